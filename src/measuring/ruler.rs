//! The measuring tool, between clicks.

use std::sync::Arc;

use super::dimensioning::{Progress, advance};
use super::{Entity, Reading, Snap, Value};
use crate::scene::{Dimension, DimensionKind};

/// What a click has found, when no kind is chosen.
#[derive(Clone)]
pub struct Finding {
    pub entity: Arc<Entity>,
    /// That of the click before, and how the two stand.
    pub relation: Option<(Arc<Entity>, Vec<Reading>)>,
}

#[derive(Default)]
pub struct Ruler {
    /// With none, a click gives all that its entity has, and the next all between the two.
    pub kind: Option<DimensionKind>,
    pub first: Option<Snap>,
    /// With no kind: none, one or two, and their readings.
    pub entities: Vec<Arc<Entity>>,
    pub readings: Vec<Reading>,
    /// Why the last click measured nothing.
    pub refusal: Option<&'static str>,
}

impl Ruler {
    pub fn new(kind: Option<DimensionKind>) -> Self {
        Self { kind, ..Self::default() }
    }

    pub fn has_begun(&self) -> bool {
        self.first.is_some() || self.entities.len() == 1
    }

    /// Gives the dimension that the click completes.
    pub fn click(&mut self, snap: Snap, finding: Option<Finding>) -> Option<Dimension> {
        let Some(kind) = self.kind else { return self.take(finding?) };
        match advance(kind, self.first.as_ref(), &snap) {
            Progress::NeedsSecond => (self.first, self.refusal) = (Some(snap), None),
            Progress::Refused(reason) => self.refusal = Some(reason),
            Progress::Done(dimension) => {
                *self = Self::new(self.kind);
                return Some(dimension);
            }
        }
        None
    }

    fn take(&mut self, Finding { entity, relation }: Finding) -> Option<Dimension> {
        let follows = |it: &(Arc<Entity>, _)| matches!(&self.entities[..], [only] if Arc::ptr_eq(only, &it.0));
        let Some((_, readings)) = relation.filter(follows) else {
            (self.readings, self.entities) = (entity.readings.clone(), vec![entity]);
            return None;
        };
        self.entities.push(entity);
        self.readings = readings;
        if let Value::Dimension(kept) = &self.readings.first()?.value {
            Some(kept.clone())
        } else {
            None
        }
    }

    /// The dimension that a click on `snap` would complete.
    pub fn preview(&self, snap: &Snap) -> Option<Dimension> {
        match advance(self.kind?, self.first.as_ref(), snap) {
            Progress::Done(dimension) => Some(dimension),
            Progress::NeedsSecond | Progress::Refused(_) => None,
        }
    }

    /// What to do next.
    pub fn prompt(&self) -> &'static str {
        use DimensionKind::{Angle, Diameter, Gap, Thickness};
        match (self.kind, self.has_begun()) {
            (Some(Gap), false) => "Click a face, an edge or a circle.",
            (Some(Gap), true) => "Click one that is parallel to it.",
            (Some(Thickness), _) => "Click a face.",
            (Some(Diameter), _) => "Click a circle or a cylinder.",
            (Some(Angle), false) => "Click a flat face or a straight edge.",
            (Some(Angle), true) => "Click the second face or edge.",
            (None, true) => "Click another for the distances and the angle.",
            (_, true) => "Click the second point.",
            (_, false) => "Click a corner, an edge, a circle or a face.",
        }
    }
}
