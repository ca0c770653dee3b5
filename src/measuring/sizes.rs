//! The size, area, volume and mass of the selection, and the mass of the whole.

use glam::DVec3;

use super::Separation;
use super::curves::precision;
use crate::derived::selection;
use crate::document::{Selection, Stage};
use crate::geometry::TotalVolume;
use crate::parts_list::{Mass, Scales};
use crate::scene::{Bounds, Mesh, Part, Scene};

/// The share by which a CAD file's curved faces may differ from their facets.
const FACETING: f64 = 1e-3;

pub struct SizeRequest(pub Stage);

/// Each value comes with how far it may be off.
pub struct Sizes {
    pub selection: Selection,
    /// Along the world's axes.
    pub size: (DVec3, f64),
    pub area: (f64, f64),
    /// Of the bodies that are closed.
    pub volume: Option<(f64, f64)>,
    pub open_bodies: usize,
    pub mass: Mass,
    pub separation: Option<Separation>,
}

impl Sizes {
    pub fn of(SizeRequest(stage): SizeRequest) -> Option<Self> {
        let shown = |index: usize| Part { visible: true, ..stage.parts()[index].clone() };
        let (is_shown, is_whole) = (stage.shown(), stage.selection.is_empty());
        let has_density = stage.targets().any(|it| stage.parts()[it].density.is_some());
        let wanted = stage
            .targets()
            .filter(|&it| !is_whole || has_density && is_shown[it] && stage.fade.is_none());
        let scene = Scene::new(wanted.map(shown));
        let bounds = scene.parts.iter().filter_map(Part::bounds).reduce(Bounds::union)?;
        let (sizes, rounding) = (crate::measure(&scene).ok()?, precision(bounds));
        let share = if scene.parts.iter().any(|it| is_faceted(&it.mesh)) { FACETING } else { 0.0 };
        let area: f64 = sizes.iter().map(|it| it.area).sum();
        let TotalVolume { volume, open_bodies } = TotalVolume::of(&scene, &sizes);
        let bodies = if has_density { selection::bodies(&scene).ok()? } else { vec![] };
        Some(Self {
            mass: Scales::new(&scene.parts, &bodies, stage.units.model).total(0..bodies.len()),
            separation: (stage.selection.len() > 1).then(|| Separation::of(&stage)).flatten(),
            selection: stage.selection,
            size: (bounds.size(), rounding + share * bounds.size().max_element() / 2.0),
            area: (area, area * share + rounding * area.sqrt()),
            volume: volume.map(|volume| (volume, volume * share + rounding * area)),
            open_bodies,
        })
    }
}

/// Whether the mesh stands for exact surfaces that are curved.
fn is_faceted(mesh: &Mesh) -> bool {
    let normal = |vertex: u32| mesh.normals.get(vertex as usize);
    !mesh.surfaces.is_empty()
        && mesh
            .triangles()
            .iter()
            .any(|&[a, b, c]| normal(a) != normal(b) || normal(b) != normal(c))
}
