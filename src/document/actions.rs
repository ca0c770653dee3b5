//! What a key, a button or a click does to a document.

use glam::DVec3;

use super::Document;
use crate::cpu::Hit;
use crate::scene::{Bounds, Viewpoint};

impl Document {
    /// Frames the selection, or else all that shows.
    pub fn fit(&mut self) {
        let bounds = self.bounds_of(self.stage.targets());
        self.navigate(|camera| camera.fit(bounds));
    }

    pub fn look_from(&mut self, side: Viewpoint) {
        let bounds = self.whole();
        self.navigate(|camera| {
            camera.look_from(side);
            camera.fit(bounds);
        });
    }

    /// Frames `place`, which moves with `part`.
    pub fn fly_to(&mut self, part: usize, place: Bounds) {
        let shift = self.shift_of(part, self.stage.style.explode);
        let padding = (0.4 * place.size().length()).max(1e-5 * self.bounds.size().length());
        let around = Bounds { min: place.min + shift, max: place.max + shift }.padded(padding);
        self.navigate(|camera| camera.fit(around));
    }

    pub fn hide_selection(&mut self) {
        self.stage.resolve_hidden();
        if !self.stage.selection.is_empty() {
            self.stage.change_targets(|part| part.visible = false);
            self.stage.select(&[], false);
        }
    }

    pub fn isolate_selection(&mut self) {
        self.stage.resolve_hidden();
        if !self.stage.selection.is_empty() {
            self.stage.parts_mut().iter_mut().for_each(|part| part.visible = false);
            self.stage.change_targets(|part| part.visible = true);
            self.keep_section_in_sight();
        }
    }

    pub fn show_all(&mut self) {
        self.stage.resolve_hidden();
        if self.stage.parts().iter().any(|part| !part.visible) {
            self.stage.parts_mut().iter_mut().for_each(|part| part.visible = true);
        }
    }

    /// The world's axis that points most nearly at the eye.
    pub fn facing_axis(&self) -> DVec3 {
        let camera = self.stage.camera;
        DVec3::AXES
            [(camera.eye.unwrap_or_default() - camera.at.unwrap_or_default()).abs().max_position()]
    }

    /// A part of the nearest body that shows; if the click `is_again`, of the one behind the selection.
    pub fn next_body(&self, hits: &[Hit], is_again: bool) -> Option<usize> {
        let mut parts = Vec::new();
        for hit in hits.iter().skip_while(|hit| hit.share == 0.0) {
            let body = self.tree.body_of(hit.part)[0];
            if !parts.contains(&body) {
                parts.push(body);
            }
        }
        let current = parts.iter().position(|part| is_again && self.stage.selection.contains(part));
        parts.get(current.map_or(0, |place| (place + 1) % parts.len())).copied()
    }
}
