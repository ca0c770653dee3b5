//! Keeps the window's picture up to date.
//!
//! Every change first gets a draft at a resolution that the adapter can keep up with, and the full
//! picture follows once the changes stop. On the window's own device one thread draws both.
//! Elsewhere each kind has its own thread and renderer: a frame cannot be interrupted, and a full
//! one may take seconds on a software adapter.

mod device;
mod difference;
mod outline;
mod render_worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use device::{Pixels, SharedDevice, WindowDevice};
pub use difference::Difference;
pub use render_worker::{Drawn, FrameRequest};

use self::render_worker::{Done, Quality, RenderWorker, Task};
use super::worker::Worker;
use crate::document::Stage;
use crate::error::Error;
use crate::page::Page;
use crate::renderer::{Engine, Preparer, RendererOptions};
use crate::scene::Method;

/// The full picture is begun after this long with no change.
const REST: Duration = Duration::from_millis(180);
/// What a draft may take. Where the full picture takes no longer, there are no drafts.
const DRAFT_TIME: Duration = Duration::from_millis(50);
/// How many times narrower than the window's picture a draft may be.
const DRAFT_DIVISORS: [f32; 6] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0];
/// A draft's pixel is at most this many points wide, however slow the adapter.
const COARSEST_DRAFT: f32 = 3.0;

pub enum Event {
    Drawn(Box<Drawn>),
    /// With any warnings.
    Saved(PathBuf, Vec<String>),
    NotDrawn(Error),
    NotSaved(Error),
    /// No renderer could be started.
    Fatal(Error),
}

pub struct Drawing {
    drafts: Option<Worker<Task, Done>>,
    full: Worker<Task, Done>,
    wanted: Option<Arc<FrameRequest>>,
    wanted_since: Instant,
    /// Counts the requests.
    serial: u64,
    is_full_begun: bool,
    /// The request that was answered last, and whether in full.
    answered: (u64, bool),
    full_time: Duration,
    /// An index into `DRAFT_DIVISORS`.
    coarseness: usize,
}

impl Drawing {
    pub fn new(
        window: &egui::Context,
        options: &RendererOptions,
        device: &WindowDevice,
        preparer: &Preparer,
    ) -> Self {
        let spawn = |options: RendererOptions, shared| {
            let preparer = preparer.clone();
            Worker::spawn(window, || {
                let mut render_worker = RenderWorker::new(options, shared, preparer);
                move |task| render_worker.perform(task)
            })
        };
        let (drafts, shared) = match device {
            WindowDevice::Shared(shared) => (None, Some(shared.clone())),
            // It is the faster on a CPU, and needs no device.
            WindowDevice::Software => (Some(Engine::Raster.into()), None),
            WindowDevice::Private => (Some(options.clone()), None),
        };
        let (drafts, full) = (drafts.map(|it| spawn(it, None)), spawn(options.clone(), shared));
        Self {
            drafts,
            full,
            wanted: None,
            wanted_since: Instant::now(),
            serial: 0,
            is_full_begun: false,
            answered: (0, true),
            full_time: Duration::MAX,
            coarseness: 2,
        }
    }

    /// Whether the full picture of the last request is still to come.
    pub fn is_busy(&self) -> bool {
        self.answered != (self.serial, true)
    }

    /// Asks for `request`'s picture. Call it in every pass: nothing is drawn twice.
    pub fn want(&mut self, window: &egui::Context, request: FrameRequest) {
        if self.wanted.as_deref() != Some(&request) {
            let is_drawn =
                !self.is_busy() && self.wanted.as_ref().is_some_and(|it| request.draws_like(it));
            let skips_draft = is_drawn || self.full_time <= DRAFT_TIME;
            (self.wanted, self.wanted_since) = (Some(Arc::new(request)), Instant::now());
            self.serial += 1;
            let divisor = DRAFT_DIVISORS[self.coarseness];
            self.begin(if skips_draft { Quality::Full } else { Quality::Draft { divisor } });
        }
        if !self.is_full_begun && self.answered.0 == self.serial {
            match REST.checked_sub(self.wanted_since.elapsed()) {
                Some(wait) => window.request_repaint_after(wait),
                None => self.begin(Quality::Full),
            }
        }
    }

    pub fn save_screenshot(&self, stage: Stage, second: Option<Method>, path: PathBuf) {
        self.full.send(Task::Screenshot { stage: Box::new(stage), second, path });
    }

    pub fn save_page(&self, page: Page, path: PathBuf) {
        self.full.send(Task::Page { page: Box::new(page), path });
    }

    pub fn events(&mut self) -> Vec<Event> {
        let mut events = Vec::new();
        for Done { serial, event } in
            self.drafts.iter().chain([&self.full]).flat_map(Worker::results).collect::<Vec<_>>()
        {
            if let Event::Drawn(drawn) = &event {
                self.learn_from(drawn);
            }
            // A slow full picture may arrive after the drafts of later requests.
            if serial.is_none_or(|serial| serial > self.answered) {
                self.answered = serial.unwrap_or(self.answered);
                events.push(event);
            }
        }
        events
    }

    fn begin(&mut self, quality: Quality) {
        let Some(request) = self.wanted.clone() else { return };
        self.is_full_begun = quality == Quality::Full;
        let worker = self.drafts.as_ref().filter(|_| !self.is_full_begun).unwrap_or(&self.full);
        worker.send(Task::Picture { request, serial: self.serial, quality });
    }

    fn learn_from(&mut self, drawn: &Drawn) {
        let limit = COARSEST_DRAFT * drawn.request.pixels_per_point;
        let may_coarsen =
            DRAFT_DIVISORS.get(self.coarseness + 1).is_some_and(|&next| next <= limit);
        if !drawn.is_draft {
            self.full_time = drawn.time;
        } else if drawn.time > DRAFT_TIME && may_coarsen {
            self.coarseness += 1;
        } else if drawn.time < DRAFT_TIME / 3 {
            self.coarseness = self.coarseness.saturating_sub(1);
        }
    }
}
