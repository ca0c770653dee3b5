//! Finds what lies under the pointer, on a thread.

use super::measuring::{OverlapFinder, Snap, Snapper};
use super::model::Stage;
use super::worker::{Job, Worker};
use crate::cpu::{Hit, Picker};
use crate::renderer::Preparer;
use crate::scene::{DimensionKind, Scene};

/// Why the user points at a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Inspect,
    Select,
    AddToSelection,
    Focus,
    Measure,
    Menu,
}

#[derive(Clone, PartialEq)]
pub struct PickRequest {
    pub stage: Stage,
    pub pixel: [u32; 2],
    pub purpose: Purpose,
    /// What is being measured, if the pointer is to snap.
    pub measures: Option<DimensionKind>,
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
        move |query: PickRequest| {
            let [x, y] = query.pixel;
            scene = query.stage.scene_in(std::mem::take(&mut scene));
            // A scene that cannot be picked cannot be drawn either, and the drawing says why.
            let hits = picker.pick(&scene, x, y).unwrap_or_default();
            let scale = query.pixels_per_point.into();
            let snap = query.measures.and_then(|kind| {
                let mut snap = snapper.snap(
                    &mut picker,
                    &mut scene,
                    &query.stage,
                    query.pixel,
                    scale,
                    kind,
                )?;
                // A quick second click is sent before the first has been answered.
                let is_click = query.purpose == Purpose::Measure;
                if let Some(first) = query.first.or(last_click.filter(|_| is_click)) {
                    let bodies = picker.deriver.bodies(&scene);
                    let is_crossed =
                        overlaps.is_crossed(&scene.parts, &bodies, kind, [&first, &snap]);
                    snap.overlaps_from = (is_crossed == Some(true)).then_some(first.point);
                }
                last_click = if is_click { Some(snap) } else { last_click };
                Some(snap)
            });
            PickResult { query, hits, snap }
        }
    })
}
