//! Measuring: what the pointer snaps to, and the dimension that one or two snaps make.
//!
//! Values are those of the assembled model, however far it is exploded. Each carries how far it may
//! be off: the file's rounding at a corner, a facet's sag on a curved face, a pixel at a free point.

mod curves;
mod dimensioning;
mod entity;
mod faces;
mod finder;
mod piece;
mod pointer;
mod relation;
mod ruler;
mod separation;
mod sheet;
mod sizes;
mod snapping;
mod solid;

use glam::DVec3;

pub use self::entity::{Entity, Reading, Value};
pub use self::finder::{Finder, Query};
pub use self::ruler::{Finding, Ruler};
pub use self::separation::Separation;
pub use self::sizes::{SizeRequest, Sizes};
pub use self::snapping::Sought;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    pub center: DVec3,
    /// Of unit length.
    pub axis: DVec3,
    pub radius: f64,
}

impl Circle {
    /// The unit vector from the axis towards `point`.
    fn spoke_to(&self, point: DVec3) -> DVec3 {
        let spoke = (point - self.center).reject_from_normalized(self.axis);
        spoke.normalize_or(self.axis.any_orthonormal_vector())
    }

    fn nearest(&self, point: DVec3) -> DVec3 {
        self.center + self.spoke_to(point) * self.radius
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    Corner,
    Center(Circle),
    /// A straight edge, by its ends.
    Edge([DVec3; 2]),
    Arc(Circle),
    /// A cylinder, by its circle through the point.
    Wall(Circle),
    /// `normal` points to the eye's side, and `reach` is how far the face is known to be flat.
    Face {
        normal: DVec3,
        reach: f64,
    },
    /// A curved face or edge with no simple shape.
    Curve,
}

impl Feature {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Corner => "corner",
            Self::Center(_) => "centre",
            Self::Edge(_) => "edge",
            Self::Arc(_) => "circle",
            Self::Wall(_) => "cylinder",
            Self::Face { .. } => "face",
            Self::Curve => "curve",
        }
    }
}

/// Where a feature is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Element {
    None,
    /// Its place among its body's curves.
    Curve(usize),
    /// The indices of the derived part, and of the triangle.
    Triangle(usize, usize),
}

/// A point of the assembled model, and what it lies on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snap {
    pub point: DVec3,
    pub feature: Feature,
    pub element: Element,
    pub part: usize,
    /// How far the feature may be from the true one.
    pub uncertainty: f64,
    /// What a pixel spans here, which is how well a point along an edge or a face can be chosen.
    pub pixel: f64,
    /// For a thickness: the point on the wall's other side.
    pub opposite: Option<DVec3>,
    /// The point of an earlier snap, if both their bodies have material between the two.
    pub overlaps_from: Option<DVec3>,
}

impl Snap {
    fn moved(mut self, shift: DVec3) -> Self {
        match &mut self.feature {
            Feature::Center(circle) | Feature::Arc(circle) | Feature::Wall(circle) => {
                circle.center += shift
            }
            Feature::Edge(ends) => *ends = ends.map(|end| end + shift),
            Feature::Corner | Feature::Face { .. } | Feature::Curve => {}
        }
        Self { point: self.point + shift, opposite: self.opposite.map(|it| it + shift), ..self }
    }
}
