//! Boundary representations: curves, surfaces, and the mesher that turns faces into triangles.
//!
//! Each edge is divided once, for both its faces, so a closed shell gives a closed mesh.

mod curve;
mod division;
mod domain;
mod face;
mod grid;
mod patch;
mod shell;
mod spline;
mod surface;
#[cfg(test)]
mod tests;
mod triangulation;

pub(super) use curve::{Curve, Trimmed};
pub(super) use face::FaceMesh;
pub(super) use shell::{Edge, Face, Loop, Shell};
pub(super) use spline::{Knots, SplineCurve, SplineSurface};
pub(super) use surface::Surface;

use glam::{DAffine3, DVec3};

/// A frame about `axis` that depends on its line alone. Circles are divided from its x, so a shaft
/// and its bore get the same facets wherever their files start them.
fn canonical_frame(origin: DVec3, axis: DVec3) -> DAffine3 {
    // The bias settles ties the same way whatever the rounding.
    let least = (axis.abs() + DVec3::new(0.0, 1e-3, 2e-3)).min_position();
    let x = DVec3::AXES[least].reject_from_normalized(axis).normalize();
    DAffine3::from_cols(x, axis.cross(x), axis, origin)
}

fn distance_to_segment(point: DVec3, [from, to]: [DVec3; 2]) -> f64 {
    let along = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}

/// `count + 1` values from one end of `range` to the other.
fn steps([from, to]: [f64; 2], count: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..=count).map(move |step| match step == count {
        true => to,
        false => from + (to - from) * step as f64 / count as f64,
    })
}

/// `value`, moved by whole lengths of `range` into it.
fn wrapped(value: f64, [from, to]: [f64; 2]) -> f64 {
    if (from..=to).contains(&value) { value } else { from + (value - from).rem_euclid(to - from) }
}
