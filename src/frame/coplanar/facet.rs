//! A flat piece of a surface, and how far rounding may have moved it.

use glam::{DAffine3, DVec3};

use crate::scene::{Bounds, Mesh};

/// Faces touch within this share of their largest coordinate: the rounding of 32 bits, twice over,
/// with room for the transforms that an exporter applied in 32 bits.
const TOUCHING: f64 = 2e-6;
/// What storing a coordinate in 32 bits can do to it, with some room.
const ROUNDING: f64 = 2.4e-7;
/// They also touch within this share of their size, where a 32-bit depth could not tell their
/// order, and each adapter would find another.
const UNRESOLVED: f64 = 3e-6;
/// However coarse its coordinates, a face does not touch what is this share of its size away.
const WIDEST_GAP: f64 = 1.0 / 64.0;
/// What lies this many times its size from the origin is in map coordinates.
const FAR: f64 = 128.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    /// Of unit length.
    pub normal: DVec3,
    pub point: DVec3,
}

impl Plane {
    /// How far the farthest of `points` lies from it.
    pub fn distance_to(&self, points: &[DVec3; 4]) -> f64 {
        let distances = points.iter().map(|&point| self.normal.dot(point - self.point).abs());
        distances.fold(0.0, f64::max)
    }
}

/// How finely a space's coordinates are known.
#[derive(Clone, Copy)]
pub struct Precision {
    /// Coordinates count from here. In map coordinates, 10⁻⁶ of the largest would be metres.
    origin: DVec3,
    /// Whether they were stored in 32 bits all the same.
    is_single: bool,
}

impl Precision {
    pub fn of_bounds(bounds: Bounds) -> Self {
        let is_far = bounds.center().abs().max_element() > FAR * bounds.size().max_element();
        Self { origin: if is_far { bounds.center() } else { DVec3::ZERO }, is_single: false }
    }

    pub fn of_mesh(mesh: &Mesh, bounds: Bounds) -> Self {
        let origin = Self::of_bounds(bounds).origin;
        let sample = mesh.positions.iter().step_by(mesh.positions.len().div_ceil(64).max(1));
        let is_single = origin != DVec3::ZERO && sample.flat_map(DVec3::to_array).all(is_single);
        Self { origin, is_single }
    }
}

/// Whether `value` is a 32-bit number, or one that was written out in decimals.
fn is_single(value: f64) -> bool {
    let (rounded, text) = (f64::from(value as f32), value.to_string());
    let decimals = text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    rounded == value || format!("{rounded:.decimals$}") == text
}

/// A triangle, or the rectangle around several in one plane.
#[derive(Clone, Copy)]
pub struct Facet {
    /// A triangle has its last corner twice.
    pub corners: [DVec3; 4],
    /// Of unit length.
    pub normal: DVec3,
    pub area: f64,
    /// The longest edge of its largest triangle.
    pub size: f64,
    /// How far from a plane it may lie, by its coordinates' size, and be in it.
    pub tolerance: f64,
    /// How far 32 bits may really have moved it along its normal.
    pub rounding: f64,
}

impl Facet {
    /// `None` if it has no area.
    #[inline]
    pub fn of_triangle([a, b, c]: [DVec3; 3], precision: Precision) -> Option<Self> {
        let cross = (b - a).cross(c - a);
        let longest = longest_edge_squared(a, b, c);
        let twice_area = cross.length();
        let facet = || Self {
            corners: [a, b, c, c],
            normal: cross / twice_area,
            area: twice_area / 2.0,
            size: longest.sqrt(),
            tolerance: 0.0,
            rounding: 0.0,
        };
        (twice_area > longest * 1e-12).then(|| facet().known_to(precision))
    }

    /// `None` if the transform leaves it no area.
    pub fn placed(&self, world_from_model: &DAffine3, precision: Precision) -> Option<Self> {
        let place = |corner: usize| world_from_model.transform_point3(self.corners[corner]);
        let corners = [place(0), place(1), place(2), place(3)];
        let cross = |[a, b, c, _]: [DVec3; 4]| (b - a).cross(c - a);
        let (normal, twice_area) = cross(corners).normalize_and_length();
        let growth = twice_area / cross(self.corners).length();
        let across = world_from_model.matrix3.determinant().abs() / growth;
        let facet = || Self {
            corners,
            normal,
            area: self.area * growth,
            size: self.size * growth.sqrt(),
            tolerance: self.tolerance * across,
            rounding: self.rounding * across,
        };
        (growth > 0.0 && growth.is_finite()).then(|| facet().known_to(precision))
    }

    #[inline]
    fn known_to(self, Precision { origin, is_single }: Precision) -> Self {
        let Bounds { min, max } = self.bounds();
        let largest = |origin: DVec3| (max - origin).max(origin - min);
        let stored = largest(if is_single { DVec3::ZERO } else { origin });
        let rounding = self.rounding.max(ROUNDING * self.normal.abs().dot(stored));
        let tolerance = self.tolerance.max(TOUCHING * largest(origin).max_element());
        let widest = self.size * WIDEST_GAP;
        Self {
            tolerance: tolerance.max(rounding).min(widest),
            rounding: rounding.min(widest),
            ..self
        }
    }

    /// How far it may lie from the plane of `other`, the larger, and touch it.
    ///
    /// Only the other's real rounding counts, or a wide level ground would swallow all that lies
    /// just above it.
    pub fn reach_to(&self, other: &Self) -> f64 {
        let of_other = other.rounding.min(self.size * WIDEST_GAP);
        self.tolerance.max(of_other).max(UNRESOLVED * self.size.min(other.size))
    }

    /// The farthest that `reach_to` can be for it, or for another on its account.
    pub fn reach(&self) -> f64 {
        self.reach_to(self)
    }

    /// How far its normal may be off, in radians. A sliver's is far less certain than its corners.
    #[inline]
    pub fn tilt(&self) -> f64 {
        let [a, b, c, _] = self.corners;
        let longest = longest_edge_squared(a, b, c);
        2.0 * self.tolerance * (longest / (b - a).cross(c - a).length_squared()).sqrt()
    }

    pub fn plane(&self) -> Plane {
        Plane { normal: self.normal, point: self.corners.iter().sum::<DVec3>() / 4.0 }
    }

    #[inline]
    pub fn bounds(&self) -> Bounds {
        let [a, b, c, d] = self.corners;
        Bounds { min: a.min(b).min(c).min(d), max: a.max(b).max(c).max(d) }
    }

    /// Holds all that it may touch.
    #[inline]
    pub fn padded_bounds(&self) -> Bounds {
        self.bounds().padded(self.reach())
    }
}

#[inline]
fn longest_edge_squared(a: DVec3, b: DVec3, c: DVec3) -> f64 {
    DVec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)).max_element()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_tell_32_bit_coordinates_from_finer_ones() {
        assert!(
            [1_000.123_474, 1000.1235, f64::from(0.1_f32), 5_412_345.5].into_iter().all(is_single)
        );
        assert!(![1_000.123_456, 5_412_345.129].into_iter().any(is_single));
    }
}
