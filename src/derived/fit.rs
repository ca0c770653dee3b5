//! What the camera frames if a style names parts to `fit`: those, less what a section cuts away.

use glam::DVec3;
use rayon::prelude::*;

use super::selection;
use crate::geometry::boundary::primitives;
use crate::geometry::triangle::clipped;
use crate::scene::{Material, Mesh, Part, Primitives, Role, Section};

/// Parts that reach as far as what is left of the named ones. `parts` are the user's `sources`,
/// where the style puts them, and `section` is in its place.
pub fn left_of(
    names: &[String],
    sources: &[Part],
    parts: &[Part],
    section: Option<Section>,
) -> Vec<Part> {
    // Drawing reports a name that matches nothing.
    let chosen = selection::matches("fit", names, sources).unwrap_or_default();
    let shown = parts
        .par_iter()
        .zip(chosen)
        .filter(|(it, is_chosen)| *is_chosen && it.visible && !it.is_guide());
    let left = shown.map(|(part, _)| match section.filter(|_| part.role != Role::Uncut) {
        Some(section) => cloud(corners_left(part, &section)),
        None => part.nameless(),
    });
    left.filter(|it| it.mesh.primitives.count() > 0).collect()
}

fn cloud(points: Vec<DVec3>) -> Part {
    let all = Primitives::Points((0..points.len() as u32).collect());
    Part::new("", Mesh::new(points, all), Material::default())
}

fn corners_left(part: &Part, section: &Section) -> Vec<DVec3> {
    let (placed, mut left) = ((part.mesh.clone(), part.world_from_model), Vec::new());
    let planes = Vec::from_iter(section.planes());
    for corners in primitives(&placed) {
        left.extend(corners.into_iter().filter(|&it| section.height(it) <= 0.0));
        let is_under = |&(point, normal): &(DVec3, DVec3)| {
            corners.iter().all(|&it| normal.dot(it - point) <= 0.0)
        };
        if planes.iter().any(is_under) || corners.iter().all(|&it| section.height(it) > 0.0) {
            continue;
        }
        // What is cut away has its new corners on the rim of what is left.
        let gone = planes.iter().fold(corners.to_vec(), |polygon, &(point, normal)| {
            clipped(&polygon, |it| normal.dot(it - point)).0
        });
        left.extend(gone.into_iter().filter(|it| !corners.contains(it)));
    }
    left
}
