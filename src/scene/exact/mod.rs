//! The true curves and surfaces of CAD models, of which meshes are only facets.

mod curve;
mod spline;
mod surface;

use std::ops::Range;

use glam::DVec3;

pub use curve::{Curve, SurfaceCurve, Trimmed};
pub use spline::{Knots, MAX_SPLINE_DEGREE, SplineCurve, SplineSurface};
pub use surface::Surface;

/// The surface that some of a mesh's triangles stand for.
#[derive(Clone, Debug, PartialEq)]
pub struct ExactFace {
    /// In its file's unit of length.
    pub surface: Surface,
    /// From that unit to the mesh's.
    pub scale: f64,
    /// Whether the triangles face the way of the surface's normal.
    pub is_forward: bool,
    pub triangles: Range<u32>,
}

pub fn distance_to_segment(point: DVec3, [from, to]: [DVec3; 2]) -> f64 {
    let along = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}

/// `count + 1` values from one end of `range` to the other.
pub fn steps([from, to]: [f64; 2], count: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..=count).map(move |step| match step == count {
        true => to,
        false => from + (to - from) * step as f64 / count as f64,
    })
}

/// `value`, moved by whole lengths of `range` into it.
pub fn wrapped(value: f64, [from, to]: [f64; 2]) -> f64 {
    if (from..=to).contains(&value) { value } else { from + (value - from).rem_euclid(to - from) }
}
