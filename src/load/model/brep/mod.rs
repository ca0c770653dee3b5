//! Boundary representations: curves, surfaces, and the mesher that turns faces into triangles.
//!
//! Each edge is divided once, for both its faces, so a closed shell gives a closed mesh.

mod accuracy;
mod division;
mod domain;
mod face;
mod grid;
mod patch;
mod shell;
#[cfg(test)]
mod tests;
mod triangulation;

pub(super) use face::FaceMesh;
pub(super) use shell::{Edge, Face, Loop, MeshedShell, Shell};
pub(super) use triangulation::{Region, triangulate};

use glam::{DAffine3, DVec3};

use crate::scene::exact::{Curve, Surface, distance_to_segment, steps, wrapped};

/// A frame about `axis` that depends on its line alone. Circles are divided from its x, so a shaft
/// and its bore get the same facets wherever their files start them.
fn canonical_frame(origin: DVec3, axis: DVec3) -> DAffine3 {
    // The bias settles ties the same way whatever the rounding.
    let least = (axis.abs() + DVec3::new(0.0, 1e-3, 2e-3)).min_position();
    let x = DVec3::AXES[least].reject_from_normalized(axis).normalize();
    DAffine3::from_cols(x, axis.cross(x), axis, origin)
}
