//! Keeping named views, and going to them.

use super::navigation::opening_camera;
use super::{Document, Stage};
use crate::scene::{NamedView, Scene};

impl Document {
    /// Without the shading that stands in for the parts' own.
    fn own_scene(&self) -> Scene {
        let mut stage = self.stage.clone();
        stage.shading = None;
        stage.scene()
    }

    /// Keeps what the window shows under `name`, in place of any view that has it.
    pub fn keep_view(&mut self, name: &str) {
        let (new, mut views) = (NamedView::of(name, &self.own_scene()), self.stage.views.to_vec());
        let place = views.iter().position(|it| it.name == name).unwrap_or(views.len());
        views.splice(place..views.len().min(place + 1), [new]);
        (self.stage.views, self.view) = (views.into(), Some(place));
    }

    pub fn remove_view(&mut self, place: usize) {
        let others = self.stage.views.iter().enumerate().filter(|it| it.0 != place);
        (self.stage.views, self.view) = (others.map(|it| it.1.clone()).collect(), None);
    }

    /// A name that no view has.
    pub fn free_view_name(&self) -> String {
        let mut names = (self.stage.views.len() + 1..).map(|it| format!("View {it}"));
        names.find(|name| self.stage.views.iter().all(|it| it.name != *name)).unwrap_or_default()
    }

    /// `view` with a state for every part, and not just for its own file's.
    pub(super) fn widened(&self, view: &NamedView) -> NamedView {
        let mut scene = self.own_scene();
        view.apply(&mut scene);
        NamedView::of(&view.name, &scene)
    }

    /// Goes to the view `step` places on, round at the ends.
    pub fn step_view(&mut self, step: isize) {
        let from = self.view.map_or(if step > 0 { -1 } else { 0 }, |it| it as isize);
        if let Some(place) = (from + step).checked_rem_euclid(self.stage.views.len() as isize) {
            self.go_to_view(place as usize);
        }
    }

    /// Measurements and notes that no view holds stay, as they would be lost.
    pub fn go_to_view(&mut self, place: usize) {
        let (mut scene, old) = (self.own_scene(), self.stage.clone());
        let Some(view) = old.views.get(place) else { return };
        let styles = || old.views.iter().map(|it| &it.style);
        let mut loose = scene.style.clone();
        loose.dimensions.retain(|own| {
            !styles().flat_map(|it| &it.dimensions).any(|it| it.points == own.points)
        });
        loose.notes.retain(|own| {
            !styles()
                .flat_map(|it| &it.notes)
                .any(|it| (it.point, it.part) == (own.point, own.part))
        });
        view.apply(&mut scene);
        scene.style.arrows |= loose.arrows && !loose.dimensions.is_empty();
        scene.style.dimensions.extend(loose.dimensions);
        scene.style.notes.extend(loose.notes);
        (scene.section, scene.style.explode) =
            (scene.placed_section(), scene.style.explode_factor());
        scene.camera =
            opening_camera(&scene, scene.bounds().unwrap_or(self.bounds), old.image.aspect());

        self.stage = Stage::new(scene);
        (self.stage.shading, self.stage.units, self.stage.up) = (old.shading, old.units, old.up);
        (self.view, self.is_camera_moved) = (Some(place), true);
    }
}
