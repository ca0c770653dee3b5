//! Axis-aligned boxes.

use glam::{BVec3, DAffine3, DVec3};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the least x, y and z.
    pub min: DVec3,
    /// The corner with the greatest x, y and z.
    pub max: DVec3,
}

impl Bounds {
    pub(crate) fn of_points(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        points.into_iter().map(Self::at).reduce(Self::union)
    }

    pub(crate) fn at(point: DVec3) -> Self {
        Self { min: point, max: point }
    }

    /// The middle of the box.
    pub fn center(self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    /// The box's length along each axis.
    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// How far exploding by `factor` moves a body of these bounds, in an assembly of `all`.
    pub(crate) fn exploded_from(self, all: Self, factor: f64) -> DVec3 {
        (self.center() - all.center()) * factor
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub(crate) fn padded(self, padding: f64) -> Self {
        Self { min: self.min - padding, max: self.max + padding }
    }

    pub(crate) fn touches(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    /// Whether each side lies within `slack` of the same side of `other`.
    pub(crate) fn abs_diff_eq(self, other: Self, slack: f64) -> bool {
        self.min.abs_diff_eq(other.min, slack) && self.max.abs_diff_eq(other.max, slack)
    }

    pub(crate) fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|i| {
            DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        })
    }

    /// The box around this box once it is transformed.
    pub(crate) fn transformed(self, transform: &DAffine3) -> Self {
        let center = transform.transform_point3(self.center());
        let reach = transform.matrix3.abs() * (self.size() / 2.0);
        Self { min: center - reach, max: center + reach }
    }
}
