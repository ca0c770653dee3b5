//! Finds what lies under the pointer, on a thread.

use std::sync::Arc;

use super::aiming;
use super::command::Aim;
use super::measuring::{
    Entity, Finding, OverlapFinder, Snap, Snapper, Sought, Value, between, dimension_of,
};
use super::model::Stage;
use super::worker::{Job, Worker};
use crate::cpu::{Hit, Picker};
use crate::renderer::Preparer;
use crate::scene::{DimensionKind, Note, Scene};

/// Why the user points at a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Inspect,
    Select,
    AddToSelection,
    Focus,
    Measure,
    Menu,
    Aim(Aim),
    /// At no pixel in particular.
    BalloonAll,
}

#[derive(Clone, PartialEq)]
pub struct PickRequest {
    pub stage: Stage,
    pub pixel: [u32; 2],
    pub purpose: Purpose,
    /// `None` if the pointer is not to snap.
    pub sought: Option<Sought>,
    /// The click that a measurement has begun with.
    pub first: Option<Snap>,
    pub pixels_per_point: f32,
}

impl PickRequest {
    /// Whether its pixel has the same ray in `stage`.
    pub fn is_still_in_place(&self, stage: &Stage) -> bool {
        (self.stage.camera, self.stage.image.size) == (stage.camera, stage.image.size)
    }
}

impl Job for PickRequest {
    fn goes_stale(&self) -> bool {
        self.purpose == Purpose::Inspect
    }
}

#[derive(Clone)]
pub struct PickResult {
    pub query: PickRequest,
    /// Near to far.
    pub hits: Vec<Hit>,
    pub snap: Option<Snap>,
    pub finding: Option<Finding>,
    pub balloons: Vec<Note>,
}

impl PickResult {
    /// The surfaces that show in the pixel: not those that are hidden or peeled away.
    pub fn showing(&self) -> impl Iterator<Item = &Hit> {
        self.hits.iter().filter(|hit| hit.share > 0.0)
    }
}

pub fn spawn(
    window: &egui::Context,
    Preparer { deriver, frames }: Preparer,
) -> Worker<PickRequest, PickResult> {
    Worker::spawn(window, || {
        let mut picker = Picker { deriver, cache: frames, textures: Default::default() };
        let (mut snapper, mut scene) = (Snapper::default(), Scene::default());
        let (mut overlaps, mut last_click) = (OverlapFinder::default(), None);
        let mut last_entity = None::<Arc<Entity>>;
        move |query: PickRequest| {
            let [x, y] = query.pixel;
            scene = query.stage.scene_in(std::mem::take(&mut scene));
            scene.style.drop_figure();
            // A scene that cannot be picked cannot be drawn either, and the drawing says why.
            let hits = picker.pick(&scene, x, y).unwrap_or_default();
            let scale = query.pixels_per_point.into();
            let snapped = query.sought.and_then(|sought| {
                snapper.snap(&mut picker, &mut scene, &query.stage, query.pixel, scale, sought)
            });
            let (mut snap, entity) = snapped.unzip();
            let mut crosses = |picker: &Picker, dimension: &_| {
                overlaps.is_crossed(&scene.parts, &picker.deriver.bodies(&scene), dimension)
                    == Some(true)
            };
            if let (Some(snap), Some(Sought::Kind(kind))) = (&mut snap, query.sought) {
                // A quick second click is sent before the first has been answered.
                let is_click = query.purpose == Purpose::Measure;
                if let Some(first) = query.first.or(last_click.filter(|_| is_click)) {
                    let made = dimension_of(kind, [&first, snap]);
                    snap.overlaps_from =
                        made.is_some_and(|it| crosses(&picker, &it)).then_some(first.point);
                }
                last_click = if is_click { Some(*snap) } else { last_click };
            }
            let finding = entity.flatten().map(Arc::new).map(|entity| {
                let relation = last_entity.replace(entity.clone()).map(|first| {
                    let mut readings = between([&first, &entity]);
                    for reading in readings
                        .iter_mut()
                        .filter(|it| matches!(it.name, "Gap" | "Least" | "Distance"))
                    {
                        if let Value::Dimension(own) = &mut reading.value
                            && crosses(&picker, own)
                        {
                            own.kind = DimensionKind::Overlap;
                        }
                    }
                    (first, readings)
                });
                Finding { entity, relation }
            });
            let wants_balloons = query.purpose == Purpose::BalloonAll;
            let balloons = if wants_balloons {
                aiming::balloons(&query.stage, &mut picker, &scene)
            } else {
                vec![]
            };
            PickResult { query, hits, snap, finding, balloons }
        }
    })
}
