//! The open files: what they hold, and the user's view of it.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use glam::DVec3;

use super::fields::Fields;
use super::navigation::{Navigator, opening_camera, stretch};
use super::revision::{self, Changes};
use super::{Stage, Tree};
use crate::changes::{SceneDiff, Shown};
use crate::derived;
use crate::endings::{SCENE_ENDINGS, has_ending};
use crate::error::Result;
use crate::load::Loaded;
use crate::page::Page;
use crate::scene::camera::with_some_size;
use crate::scene::{
    Animation, Bounds, ExplodeAlong, Part, Primitives, Scene, Section, Style, Unit, Units, posing,
};

/// A style's `explode_along` and `explode_depth`.
pub type Way = (Option<ExplodeAlong>, Option<usize>);

pub struct Document {
    pub inputs: Vec<PathBuf>,
    pub loaded: Loaded,
    pub stage: Stage,
    pub tree: Tree,
    pub fields: Fields,
    pub animations: Vec<Animation>,
    /// The time and the clip that `part_bounds` are of.
    moment: (Option<f64>, Option<String>),
    /// If its two inputs are revisions of one model.
    pub changes: Option<Changes>,
    pub triangles: u64,
    pub points: u64,
    /// Around every part, hidden ones too.
    pub bounds: Bounds,
    part_bounds: Vec<Option<Bounds>>,
    /// The way that exploding goes by items, and how far a factor of 1 then moves each part.
    item_offsets: (Way, Vec<DVec3>),
    /// The named view that was last gone to.
    pub view: Option<usize>,
    /// Until the user moves the camera, it frames the model anew for each size of the window.
    pub(super) is_camera_moved: bool,
}

impl Document {
    /// This reads every vertex, so it belongs on the loading thread.
    pub fn new(inputs: &[PathBuf], mut loaded: Loaded) -> Self {
        // The sliders need a place for the plane.
        loaded.scene.section = loaded.scene.placed_section();
        if loaded.scene.section.is_some() {
            loaded.scene.style.overlaps.get_or_insert(true);
        }
        loaded.scene.style.explode = loaded.scene.style.explode_factor();
        let part_bounds: Vec<_> = loaded.scene.parts.iter().map(Part::bounds).collect();
        let points = loaded.scene.parts.iter().map(|part| match &part.mesh.primitives {
            Primitives::Points(points) => points.len() as u64,
            _ => 0,
        });
        let mut document = Self {
            points: points.sum(),
            inputs: inputs.to_vec(),
            stage: Stage::new(loaded.scene.clone()),
            tree: Tree::new(&loaded.scene),
            fields: Fields::of(&loaded.scene.parts),
            animations: loaded.scene.animations(),
            moment: (loaded.scene.style.time, loaded.scene.style.animation.clone()),
            changes: None,
            triangles: loaded.scene.triangle_count(),
            bounds: with_some_size(part_bounds.iter().flatten().copied().reduce(Bounds::union)),
            part_bounds,
            item_offsets: item_offsets(&loaded.scene),
            view: loaded
                .scene
                .named_views
                .iter()
                .position(|it| Some(&it.name) == loaded.scene.chosen_view.as_ref()),
            loaded,
            is_camera_moved: false,
        };
        document.stage.units.model = document.stage.units.model.or(document.loaded.unit);
        document.stage.units.shown = document.stage.units.shown.or(document.own_unit());
        document.reset_camera();
        document
    }

    /// The `new` revision, with how it differs from the old.
    pub fn comparing(inputs: &[PathBuf], mut new: Loaded, diff: SceneDiff) -> Self {
        let (changes, fade);
        new.unit = diff.unit;
        (new.scene, changes, fade) = revision::split(diff);
        // What was removed lies where its successor is.
        new.scene.style.overlaps = Some(false);
        let mut document = Self::new(inputs, new);
        (document.changes, document.stage.fade) = (Some(changes), Some(fade));
        document.animations.clear();
        document
    }

    /// Moves the time on by `seconds`, and round at the clip's end.
    pub fn play(&mut self, seconds: f64) {
        let length = posing::duration(&self.stage.style, self.stage.parts()).filter(|&it| it > 0.0);
        let time = self.stage.style.time.get_or_insert(0.0);
        *time = length.map_or(0.0, |length| (*time + seconds).rem_euclid(length));
    }

    /// Poses the parts, if the stage's time is not theirs.
    pub fn follow_time(&mut self) {
        let style = &self.stage.style;
        if self.moment == (style.time, style.animation.clone()) {
            return;
        }
        self.moment = (style.time, style.animation.clone());
        if !posing::is_posed(style, self.stage.parts()) {
            // The picture reports a fault.
            _ = posing::pose(&style.clone(), self.stage.parts_mut());
        }
        if self.stage.style.camera.is_some() && !self.is_camera_moved {
            let scene = Scene { camera: self.loaded.scene.camera, ..self.stage.scene() };
            self.stage.camera = opening_camera(&scene, self.bounds, self.stage.image.aspect());
        }
        self.part_bounds = self.stage.parts().iter().map(Part::bounds).collect();
        self.bounds =
            with_some_size(self.part_bounds.iter().flatten().copied().reduce(Bounds::union));
    }

    /// The unit that its files are written in, if that is not the one of its coordinates.
    pub fn own_unit(&self) -> Option<Unit> {
        self.loaded.is_in_inches.then_some(Unit::Inch)
    }

    /// Whether exploding goes another way than the one whose offsets are known.
    pub fn lacks_offsets(&self) -> bool {
        self.item_offsets.0 != way_of(&self.stage.style)
    }

    pub fn take_offsets(&mut self, offsets: (Way, Vec<DVec3>)) {
        if offsets.0 == way_of(&self.stage.style)
            && [0, self.part_bounds.len()].contains(&offsets.1.len())
        {
            let before = self.whole();
            self.item_offsets = offsets;
            self.keep_in_frame(before);
        }
    }

    /// The file that an old revision can be held against: the only one, or the new of two.
    pub fn revision(&self) -> Option<&PathBuf> {
        self.inputs.last().filter(|_| self.inputs.len() == 1 || self.changes.is_some())
    }

    /// Flies to a change; asked again, to the next of its places.
    pub fn visit(&mut self, index: usize) {
        let Some(changes) = &mut self.changes else { return };
        let turn = changes.visited.filter(|it| it.0 == index).map_or(0, |it| it.1 + 1);
        changes.visited = Some((index, turn));
        let Some(Shown { part, places }) = &changes.list[index].0.shown else { return };
        let (part, Some(&(own, _))) = (*part, places.get(turn % places.len().max(1))) else {
            return;
        };
        self.fly_to(part, own);
    }

    /// Whether a scene file is among `inputs`. It then has the say over the viewer's defaults.
    pub fn has_scene_file(inputs: &[PathBuf]) -> bool {
        inputs.iter().any(|path| has_ending(path, SCENE_ENDINGS))
    }

    pub fn name_of(inputs: &[PathBuf]) -> String {
        let first = inputs.first().and_then(|path| path.file_name()).unwrap_or_default().display();
        match inputs.len() {
            0 | 1 => first.to_string(),
            count => format!("{first} and {} more", count - 1),
        }
    }

    pub fn name(&self) -> String {
        match self.changes {
            Some(_) => [&self.inputs[..1], &self.inputs[1..]].map(Self::name_of).join(" to "),
            None => Self::name_of(&self.inputs),
        }
    }

    /// That of the innermost body or group that holds all of the selection.
    pub fn selected_name(&self) -> Option<&str> {
        let mut selected = self.stage.selection.iter().map(|&it| &self.stage.parts()[it]);
        let first = selected.next()?;
        let shared = selected
            .map(|part| first.names().zip(part.names()).take_while(|(a, b)| a == b).count());
        first.names().take(shared.min().unwrap_or(usize::MAX)).last()
    }

    /// Goes back to the view that the files give, about the user's up axis.
    pub fn reset_camera(&mut self) {
        let mut scene = Cow::Borrowed(&self.loaded.scene);
        if let Some(up) = self.stage.up.filter(|&up| up != scene.camera.up) {
            let camera = &mut scene.to_mut().camera;
            (camera.up, camera.eye, camera.at) = (up, None, None);
        }
        let wanted = (self.stage.style.explode, self.item_offsets.0);
        if (scene.style.explode, way_of(&scene.style)) != wanted {
            let style = &mut scene.to_mut().style;
            (style.explode, (style.explode_along, style.explode_depth)) = wanted;
        }
        self.stage.camera = opening_camera(&scene, self.whole(), self.stage.image.aspect());
        self.is_camera_moved = false;
    }

    /// Makes a change that may explode the model further or less far, and keeps it in the picture.
    pub fn change_in_frame(&mut self, change: impl FnOnce(&mut Stage)) {
        let factor = self.stage.style.explode;
        change(&mut self.stage);
        if factor == self.stage.style.explode {
            return;
        }
        self.keep_in_frame(self.exploded_bounds(0..self.part_bounds.len(), factor));
    }

    /// `before` is the box that the model had.
    fn keep_in_frame(&mut self, before: Bounds) {
        if !self.is_camera_moved && self.loaded.scene.camera.eye.is_none() {
            self.reset_camera();
        } else {
            let after = self.whole();
            self.navigate(|camera| camera.follow(before, after));
        }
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
            Navigator::new(self.stage.camera, self.stage.image.aspect(), self.reach());
        moves(&mut navigator);
        (self.stage.camera, self.is_camera_moved) = (navigator.finish(), true);
    }

    /// The box around those of `parts` that are visible, or else around everything.
    pub fn bounds_of(&self, parts: impl Iterator<Item = usize>) -> Bounds {
        self.exploded_bounds(parts, self.stage.style.explode)
    }

    /// The box around all that is visible.
    pub fn whole(&self) -> Bounds {
        self.bounds_of(0..self.part_bounds.len())
    }

    /// The box around every part, hidden ones too, where exploding has put them.
    pub fn reach(&self) -> Bounds {
        if self.stage.is_apart() { self.whole().union(self.bounds) } else { self.bounds }
    }

    /// How far exploding by `factor`, and dragging, move a part.
    pub fn shift_of(&self, part: usize, factor: Option<f64>) -> DVec3 {
        self.stage.parts().get(part).map_or(DVec3::ZERO, |it| it.offset)
            + self.exploded_by(part, factor)
    }

    fn exploded_by(&self, part: usize, factor: Option<f64>) -> DVec3 {
        let Some(factor) = factor.filter(|_| part < self.part_bounds.len()) else {
            return DVec3::ZERO;
        };
        if let Some(offset) = self.item_offsets.1.get(part) {
            return offset * factor;
        }
        let body = self.tree.body_of(part).iter().filter_map(|&part| self.part_bounds[part]);
        body.reduce(Bounds::union).map_or(DVec3::ZERO, |own| own.exploded_from(self.bounds, factor))
    }

    /// Those of the parts that show, where exploding by `factor` puts them.
    pub fn shown_boxes(&self, factor: Option<f64>) -> Vec<Bounds> {
        self.exploded_boxes(0..self.part_bounds.len(), factor).collect()
    }

    fn exploded_boxes(
        &self,
        parts: impl Iterator<Item = usize>,
        factor: Option<f64>,
    ) -> impl Iterator<Item = Bounds> {
        let exploded = move |index: usize| {
            let shift = self.shift_of(index, factor);
            self.part_bounds[index].map(|it| Bounds { min: it.min + shift, max: it.max + shift })
        };
        let shown = self.stage.shown();
        parts.filter(move |&index| shown[index]).filter_map(exploded)
    }

    fn exploded_bounds(&self, parts: impl Iterator<Item = usize>, factor: Option<f64>) -> Bounds {
        let bounds = self.exploded_boxes(parts, factor).reduce(Bounds::union);
        bounds.filter(|bounds| bounds.size() != DVec3::ZERO).unwrap_or(self.bounds)
    }

    /// The plane through the middle of what shows, across `axis`, that opens it towards the eye.
    pub fn section_across(&self, axis: DVec3) -> Section {
        let point = self.whole().center();
        let side = axis.dot(self.stage.camera.eye.unwrap_or(point) - point);
        let caps = self.stage.section.is_none_or(|section| section.caps);
        Section { caps, ..Section::new(point, if side < 0.0 { DVec3::ZERO - axis } else { axis }) }
    }

    /// Moves a section that leaves nothing of what shows to the middle of that.
    pub fn keep_section_in_sight(&mut self) {
        let shown = self.whole();
        let is_beyond =
            |it: &&mut Section| shown.corners().iter().all(|&corner| it.height(corner) >= 0.0);
        if let Some(section) = self.stage.section.as_mut().filter(is_beyond) {
            section.point = shown.center();
            section.others.iter_mut().flatten().for_each(|it| it.point = Some(shown.center()));
        }
    }

    /// A page that opens as the stage is now.
    pub fn page(&self) -> Page {
        let (mut page, Units { model, shown }) = (Page::new(&self.stage.scene()), self.stage.units);
        (page.title, page.unit, page.is_in_inches) =
            (self.name(), model, shown == Some(Unit::Inch));
        page.scene.staging.is_draft = false;
        if let Some(Changes { list, remarks, .. }) = &self.changes {
            page.list_changes(&Vec::from_iter(list.iter().map(|it| it.0.clone())), remarks.clone());
        }
        page
    }

    pub fn save_view(&self, path: &Path) -> Result<()> {
        self.loaded.save_scene(&self.stage.scene(), path)
    }
}

pub fn way_of(style: &Style) -> Way {
    (style.explode_along, style.explode_depth)
}

/// It may take seconds.
pub fn item_offsets(scene: &Scene) -> (Way, Vec<DVec3>) {
    let way @ (explode_along, explode_depth) = way_of(&scene.style);
    if !scene.style.explodes_items() {
        return (way, vec![]);
    }
    let style = Style { explode: Some(1.0), explode_along, explode_depth, ..Style::default() };
    let in_place = scene.parts.iter().map(|it| Part { offset: DVec3::ZERO, ..it.clone() });
    let once = Scene { style, ..Scene::new(in_place) };
    let placed = once.placed_parts();
    (way, (0..placed.len()).map(|part| derived::shift(&scene.parts, &placed, part)).collect())
}
