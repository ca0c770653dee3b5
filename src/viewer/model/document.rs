//! The open files: what they hold, and the user's view of it.

use std::path::{Path, PathBuf};

use glam::DVec3;

use super::navigation::{Navigator, opening_camera, stretch};
use super::{Stage, Tree};
use crate::error::Result;
use crate::load::Loaded;
use crate::scene::camera::with_some_size;
use crate::scene::{Bounds, Part, Section};

pub struct Document {
    pub inputs: Vec<PathBuf>,
    pub loaded: Loaded,
    pub stage: Stage,
    pub tree: Tree,
    pub triangles: u64,
    /// Around every part, hidden ones too.
    pub bounds: Bounds,
    part_bounds: Vec<Option<Bounds>>,
    /// Until the user moves the camera, it frames the model anew for each size of the window.
    pub(super) is_camera_moved: bool,
}

impl Document {
    /// This reads every vertex, so it belongs on the loading thread.
    pub fn new(inputs: &[PathBuf], mut loaded: Loaded) -> Self {
        // The sliders need a place for the plane.
        loaded.scene.section = loaded.scene.placed_section();
        let part_bounds: Vec<_> = loaded.scene.parts.iter().map(Part::bounds).collect();
        let mut document = Self {
            inputs: inputs.to_vec(),
            stage: Stage::new(loaded.scene.clone()),
            tree: Tree::new(&loaded.scene),
            triangles: loaded.scene.triangle_count(),
            bounds: with_some_size(part_bounds.iter().flatten().copied().reduce(Bounds::union)),
            part_bounds,
            loaded,
            is_camera_moved: false,
        };
        document.reset_camera();
        document
    }

    pub fn name_of(inputs: &[PathBuf]) -> String {
        let first = inputs.first().and_then(|path| path.file_name()).unwrap_or_default().display();
        match inputs.len() {
            0 | 1 => first.to_string(),
            count => format!("{first} and {} more", count - 1),
        }
    }

    /// Goes back to the view that the files give.
    pub fn reset_camera(&mut self) {
        let bounds = self.bounds_of(0..self.part_bounds.len());
        self.stage.camera = opening_camera(&self.loaded.scene, bounds, self.stage.image.aspect());
        self.is_camera_moved = false;
    }

    pub fn resize(&mut self, size: [u32; 2]) {
        let before = self.stage.image;
        if size == before.size {
            return;
        }
        self.stage.image.size = size;
        if self.is_camera_moved {
            stretch(&mut self.stage.camera, self.stage.image.aspect() / before.aspect());
        } else {
            self.reset_camera();
        }
    }

    pub fn navigate(&mut self, moves: impl FnOnce(&mut Navigator)) {
        let mut navigator =
            Navigator::new(self.stage.camera, self.stage.image.aspect(), self.bounds);
        moves(&mut navigator);
        (self.stage.camera, self.is_camera_moved) = (navigator.finish(), true);
    }

    /// The box around those of `parts` that are visible, or else around everything.
    pub fn bounds_of(&self, parts: impl Iterator<Item = usize>) -> Bounds {
        let visible = parts.filter(|&index| self.stage.shows(index));
        let (all, factor) = (self.bounds.center(), self.stage.style.explode.unwrap_or(0.0));
        let exploded = |index: usize| {
            let body = self.tree.body_of(index).iter().filter_map(|&part| self.part_bounds[part]);
            let shift = (body.reduce(Bounds::union)?.center() - all) * factor;
            self.part_bounds[index].map(|it| Bounds { min: it.min + shift, max: it.max + shift })
        };
        let bounds = visible.filter_map(exploded).reduce(Bounds::union);
        bounds.filter(|bounds| bounds.size() != DVec3::ZERO).unwrap_or(self.bounds)
    }

    /// The plane through the middle of the model, across `axis`, that opens it towards the eye.
    pub fn section_across(&self, axis: DVec3) -> Section {
        let point = self.bounds.center();
        let side = axis.dot(self.stage.camera.eye.unwrap_or(point) - point);
        let caps = self.stage.section.is_none_or(|section| section.caps);
        Section { caps, ..Section::new(point, if side < 0.0 { DVec3::ZERO - axis } else { axis }) }
    }

    pub fn save_view(&self, path: &Path) -> Result<()> {
        self.loaded.save_scene(&self.stage.scene(), path)
    }
}
