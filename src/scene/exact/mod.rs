//! The true curves and surfaces of CAD models, of which meshes are only facets.

mod chart;
mod curve;
mod spline;
mod surface;

use std::ops::Range;

use glam::{DVec2, DVec3, Vec3};

pub use chart::Chart;
pub use curve::{Curve, SurfaceCurve, Trimmed};
pub use spline::{Knots, MAX_SPLINE_DEGREE, SplineCurve, SplineSurface};
pub use surface::Surface;

use super::{Mesh, position_key};

/// The surface that some of a mesh's triangles stand for.
#[derive(Clone, Debug, PartialEq)]
pub struct ExactFace {
    /// In its file's unit of length.
    pub chart: Chart,
    /// From that unit to the mesh's.
    pub scale: f64,
    /// Whether the triangles face the way of the surface's normal.
    pub is_forward: bool,
    pub triangles: Range<u32>,
    /// The parameters of each triangle's corners, unless the surface is a plane.
    pub uvs: Vec<[DVec2; 3]>,
    /// The sides of its boundary that stand for curves: three times a triangle's place in the face
    /// plus the corner that the side starts at, and the way from the side's middle to the curve.
    pub bulges: Vec<(u32, Vec3)>,
    /// The volume between the triangles and the surface, which the solid behind them lacks.
    pub lacking_volume: f64,
    /// Of its triangles as they were read. A program may edit a mesh, and so outdate its faces.
    pub checksum: u64,
}

/// Of the corners of some of a mesh's triangles; `None` if it has no such triangles. A page compares it
/// with its author's, so it is the same at any size of word, which `FxHasher` is not.
pub fn checksum(mesh: &Mesh, triangles: &Range<u32>) -> Option<u64> {
    let mix =
        |sum: u64, bits: u64| (sum ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let triangles = mesh.triangles().get(triangles.start as usize..triangles.end as usize)?;
    triangles.as_flattened().iter().try_fold(1, |sum, &corner| {
        Some(position_key(*mesh.positions.get(corner as usize)?).into_iter().fold(sum, mix))
    })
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
