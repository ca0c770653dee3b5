//! Finds what lies under the pointer, on a thread.

use super::aiming;
use super::command::Aim;
use super::worker::{Job, Worker};
use crate::cpu::{Hit, Picker};
use crate::document::Stage;
use crate::measuring::{Finder, Finding, Query, Snap, Sought};
use crate::renderer::Preparer;
use crate::scene::{Note, Scene};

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
        let (mut finder, mut scene) = (Finder::default(), Scene::default());
        move |query: PickRequest| {
            let [x, y] = query.pixel;
            scene = query.stage.scene_in(std::mem::take(&mut scene));
            scene.style.drop_figure();
            // A scene that cannot be picked cannot be drawn either, and the drawing says why.
            let hits = picker.pick(&scene, x, y).unwrap_or_default();
            let (snap, finding) = query.sought.map_or((None, None), |sought| {
                let PickRequest { ref stage, pixel, first, purpose, .. } = query;
                let (scale, is_click) =
                    (query.pixels_per_point.into(), purpose == Purpose::Measure);
                finder.find(
                    &mut picker,
                    &mut scene,
                    &Query { stage, pixel, scale, sought, first, is_click },
                )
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
