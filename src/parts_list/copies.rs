//! Which bodies have one shape. A copy that is turned has; one that is mirrored or stretched has not.

use std::collections::BTreeMap;

use glam::{DMat3, DVec3};
use rustc_hash::FxHashMap;

use crate::cache::address;
use crate::geometry::form::stretch_of;
use crate::scene::Part;

/// The share of a body's size by which the rounded vertices of its copies may differ.
const SLACK: f64 = 1e-4;
/// Of the earlier shapes of about its size, a body is held against this many.
const MOST_RIVALS: usize = 32;

/// For each body, a number that it shares with those of the very same meshes, and one that it
/// shares with all whose vertices lie alike.
pub fn numbers(parts: &[Part], bodies: &[Vec<usize>]) -> Vec<[usize; 2]> {
    let (mut known, mut by_size) = (FxHashMap::default(), BTreeMap::<_, Vec<usize>>::new());
    let points = |body: usize| {
        let own = bodies[body].iter().map(|&it| &parts[it]);
        own.flat_map(|part| {
            let place = |&it: &u32| {
                part.world_from_model.transform_point3(part.mesh.positions[it as usize])
            };
            part.mesh.primitives.indices().iter().map(place)
        })
    };
    let number = |(index, body): (usize, &Vec<usize>)| {
        let meshes = Vec::from_iter(body.iter().map(|&it| address(&parts[it].mesh)));
        let key = (meshes, stretch_of(&parts[body[0]].world_from_model));
        *known.entry(key).or_insert_with(|| {
            let own = Vec::from_iter(points(index));
            let size = own.iter().map(|it| it.distance(own[0])).fold(1e-300, f64::max);
            let step = (size.ln() / (2.0 * SLACK)).round() as i64;
            let near = by_size.range((own.len(), step - 1)..=(own.len(), step + 1));
            let mut rivals = near.flat_map(|it| it.1.iter().rev().take(MOST_RIVALS)).copied();
            let frame = Frame::of(&own);
            let twin =
                rivals.find(|&it| frame.fits(&own, &Vec::from_iter(points(it)), SLACK * size));
            if twin.is_none() {
                by_size.entry((own.len(), step)).or_default().push(index);
            }
            [index, twin.unwrap_or(index)]
        })
    };
    bodies.iter().enumerate().map(number).collect()
}

/// The places in a list of points of two that lie far from the first, and from the line between.
struct Frame([usize; 2]);

impl Frame {
    fn of(points: &[DVec3]) -> Self {
        let farthest = |distance: &dyn Fn(DVec3) -> f64| {
            let all = (0..points.len()).map(|it| (it, distance(points[it] - points[0])));
            all.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |it| it.0)
        };
        let first = farthest(&DVec3::length_squared);
        Self([first, farthest(&|it| it.cross(points[first] - points[0]).length_squared())])
    }

    /// Whether a turn and a move take each of `points` to its like among `others`.
    fn fits(&self, points: &[DVec3], others: &[DVec3], slack: f64) -> bool {
        let axes = |points: &[DVec3]| {
            let [x, towards] = self.0.map(|it| (points[it] - points[0]).normalize_or(DVec3::X));
            let z = x.cross(towards).normalize_or(x.any_orthonormal_vector());
            DMat3::from_cols(x, z.cross(x), z)
        };
        let turn = axes(others) * axes(points).transpose();
        let lands = |(own, other): (&DVec3, &DVec3)| {
            (turn * (own - points[0])).distance(other - others[0]) <= slack
        };
        points.iter().zip(others).all(lands)
    }
}
