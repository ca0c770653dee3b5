//! What a pointer finds, and how that stands to what the last click found.

use std::sync::Arc;

use super::dimensioning::dimension_of;
use super::relation::between;
use super::separation::OverlapFinder;
use super::snapping::Snapper;
use super::{Entity, Finding, Snap, Sought, Value};
use crate::cpu::Picker;
use crate::document::Stage;
use crate::scene::{DimensionKind, Scene};

pub struct Query<'a> {
    pub stage: &'a Stage,
    pub pixel: [u32; 2],
    /// The pixels in a point.
    pub scale: f64,
    pub sought: Sought,
    /// The click that a measurement has begun with.
    pub first: Option<Snap>,
    pub is_click: bool,
}

#[derive(Default)]
pub struct Finder {
    snapper: Snapper,
    overlaps: OverlapFinder,
    last_click: Option<Snap>,
    last_entity: Option<Arc<Entity>>,
}

impl Finder {
    /// `scene` is that of the query's stage.
    pub fn find(
        &mut self,
        picker: &mut Picker,
        scene: &mut Scene,
        query: &Query,
    ) -> (Option<Snap>, Option<Finding>) {
        let &Query { stage, pixel, scale, sought, first, is_click } = query;
        let (mut snap, entity) =
            self.snapper.snap(picker, scene, stage, pixel, scale, sought).unzip();
        let mut crosses = |dimension: &_| {
            self.overlaps.is_crossed(&scene.parts, &picker.deriver.bodies(scene), dimension)
                == Some(true)
        };
        if let (Some(snap), Sought::Kind(kind)) = (&mut snap, sought) {
            // A quick second click is sent before the first has been answered.
            if let Some(first) = first.or(self.last_click.filter(|_| is_click)) {
                let made = dimension_of(kind, [&first, snap]);
                snap.overlaps_from = made.is_some_and(|it| crosses(&it)).then_some(first.point);
            }
            self.last_click = if is_click { Some(*snap) } else { self.last_click };
        }
        let finding = entity.flatten().map(Arc::new).map(|entity| {
            let relation = self.last_entity.replace(entity.clone()).map(|first| {
                let mut readings = between([&first, &entity]);
                for reading in
                    readings.iter_mut().filter(|it| matches!(it.name, "Gap" | "Least" | "Distance"))
                {
                    if let Value::Dimension(own) = &mut reading.value
                        && crosses(own)
                    {
                        own.kind = DimensionKind::Overlap;
                    }
                }
                (first, readings)
            });
            Finding { entity, relation }
        });
        (snap, finding)
    }
}
