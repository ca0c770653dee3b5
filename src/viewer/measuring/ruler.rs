//! The measuring tool, between clicks.

use super::Snap;
use super::dimensioning::{Progress, advance};
use crate::scene::{Dimension, DimensionKind};

#[derive(Default)]
pub struct Ruler {
    pub kind: DimensionKind,
    pub first: Option<Snap>,
    /// Why the last click measured nothing.
    pub refusal: Option<&'static str>,
}

impl Ruler {
    pub fn new(kind: DimensionKind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Gives the dimension that the click completes.
    pub fn click(&mut self, snap: Snap) -> Option<Dimension> {
        match advance(self.kind, self.first.as_ref(), &snap) {
            Progress::NeedsSecond => (self.first, self.refusal) = (Some(snap), None),
            Progress::Refused(reason) => self.refusal = Some(reason),
            Progress::Done(dimension) => {
                *self = Self::new(self.kind);
                return Some(dimension);
            }
        }
        None
    }

    /// The dimension that a click on `snap` would complete.
    pub fn preview(&self, snap: &Snap) -> Option<Dimension> {
        match advance(self.kind, self.first.as_ref(), snap) {
            Progress::Done(dimension) => Some(dimension),
            Progress::NeedsSecond | Progress::Refused(_) => None,
        }
    }

    /// What to do next.
    pub fn prompt(&self) -> &'static str {
        match (self.kind, self.first.is_some()) {
            (DimensionKind::Distance, false) => "Click a corner, a centre, an edge or a face.",
            (DimensionKind::Distance, true) => "Click the second point.",
            (DimensionKind::Gap | DimensionKind::Overlap, false) => {
                "Click a face, an edge or a circle."
            }
            (DimensionKind::Gap | DimensionKind::Overlap, true) => {
                "Click one that is parallel to it."
            }
            (DimensionKind::Thickness, _) => "Click a face.",
            (DimensionKind::Diameter, _) => "Click a circle or a cylinder.",
            (DimensionKind::Angle, false) => "Click a flat face or a straight edge.",
            (DimensionKind::Angle, true) => "Click the second face or edge.",
        }
    }
}
