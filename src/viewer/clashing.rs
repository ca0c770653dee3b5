//! Looks for clashes on a thread, and keeps the list that the user steps through.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock, Weak};

use super::worker::Job;
use crate::clash::{Clash, ClashOptions, Clashes, Group};
use crate::document::Document;
use crate::scene::{Part, Role, Scene};

/// The share of what lies behind it that the visited clash hides.
const MARK_OPACITY: f32 = 0.8;

/// While the list is switched on.
#[derive(Default)]
pub struct ClashList {
    /// 0 for none.
    pub clearance: f64,
    pub search: Option<Arc<Search>>,
    /// The group that was clicked last, and which of its repeats was flown to.
    pub visited: Option<(usize, usize)>,
    mark: Option<Mark>,
}

/// It ends early if the list lets go of it.
pub struct Search {
    options: ClashOptions,
    moment: (Option<f64>, Option<String>),
    pub percent: AtomicUsize,
    pub result: OnceLock<Result<(Clashes, Vec<Group>), String>>,
}

pub struct ClashRequest(Scene, Weak<Search>);

/// The visited clash, as a guide that shows through the model. Compared by identity.
#[derive(Clone)]
pub struct Mark {
    pub shape: Arc<Part>,
    /// The part that it moves with, and how far that has been exploded.
    part: usize,
    pub shift: glam::DVec3,
}

impl PartialEq for Mark {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shape, &other.shape) && self.shift == other.shift
    }
}

impl Job for ClashRequest {
    fn goes_stale(&self) -> bool {
        true
    }
}

impl ClashRequest {
    pub fn run(self) {
        let Self(scene, search) = self;
        let Some(options) = search.upgrade().map(|it| it.options.clone()) else { return };
        let found = options.find(&scene, &|done, all| {
            let Some(search) = search.upgrade() else { return ControlFlow::Break(()) };
            search.percent.store(100 * done / all, Ordering::Relaxed);
            ControlFlow::Continue(())
        });
        let ready = found.map_err(|it| it.to_string()).map(|clashes| {
            clashes.prepare_marks();
            let groups = clashes.groups();
            (clashes, groups)
        });
        _ = search.upgrade().map(|it| it.result.set(ready));
    }
}

impl ClashList {
    /// With no result, as for another version of the files.
    pub fn renewed(&self) -> Self {
        Self { clearance: self.clearance, ..Self::default() }
    }

    /// What is to be worked out, if the list is not of these settings. It is of the model as its
    /// files have it, so hiding parts to see a clash leaves the list alone.
    pub fn request(&mut self, document: &Document) -> Option<ClashRequest> {
        let clearance = Some(self.clearance).filter(|&it| it > 0.0);
        let options = ClashOptions { clearance, unit: document.stage.units.model, tolerance: None };
        let moment = (document.stage.style.time, document.stage.style.animation.clone());
        if self.search.as_ref().is_some_and(|it| it.options == options && it.moment == moment) {
            return None;
        }
        let mut scene = document.loaded.scene.clone();
        (scene.style.time, scene.style.animation) = moment.clone();
        let search =
            Arc::new(Search { options, moment, percent: 0.into(), result: OnceLock::new() });
        let request = ClashRequest(scene, Arc::downgrade(&search));
        *self = Self { search: Some(search), ..self.renewed() };
        Some(request)
    }

    /// Flies to a clash, and selects its two bodies in an x-ray; asked again, to its next repeat.
    pub fn visit(&mut self, group: usize, document: &mut Document) {
        let Some(Ok((clashes, groups))) = self.search.as_ref().and_then(|it| it.result.get())
        else {
            return;
        };
        let members = &groups[group].members;
        let turn =
            self.visited.filter(|it| it.0 == group).map_or(0, |it| (it.1 + 1) % members.len());
        let clash: &Clash = &clashes.clashes[members[turn]];
        let Document { stage, tree, .. } = document;
        let parts = clash.part_indices.map(|it| tree.body_of(it)).concat();
        stage.select(&parts, false);
        stage.style.xray = true;
        if let shown = stage.shown()
            && parts.iter().any(|&it| !shown[it])
        {
            stage.resolve_hidden();
            stage.change_targets(|part| part.visible = true);
        }
        let mut shape = Part { role: Role::Guide, ..clash.mark(stage.image.color_space, false) };
        (shape.material.depth_test, shape.material.opacity) = (false, MARK_OPACITY);
        let part = clash.part_indices[0];
        let shift = document.shift_of(part, document.stage.style.explode);
        document.fly_to(part, clash.bounds());
        (self.visited, self.mark) =
            (Some((group, turn)), Some(Mark { shape: Arc::new(shape), part, shift }));
    }

    /// It shows for as long as its first body stays selected.
    pub fn mark(&self, document: &Document) -> Option<Mark> {
        let mark = self.mark.clone().filter(|it| document.stage.selection.contains(&it.part))?;
        Some(Mark { shift: document.shift_of(mark.part, document.stage.style.explode), ..mark })
    }
}
