//! The scene as the user has set it, in a form that is cheap to copy and to compare.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use glam::DVec3;
use rustc_hash::{FxHashSet, FxHasher};

use super::revision::Fade;
use crate::cache::address;
use crate::derived::selection;
use crate::scene::surroundings::Staging;
use crate::scene::tree::{Standing, stem};
use crate::scene::{
    Camera, Dimension, Image, Light, NamedView, Part, PartState, Scene, Section, Shading, Style,
    Transparency, Units,
};

/// Indices of parts.
pub type Selection = Arc<BTreeSet<usize>>;

#[derive(Clone, PartialEq)]
pub struct Stage {
    pub image: Image,
    pub camera: Camera,
    pub transparency: Transparency,
    pub lights: Vec<Light>,
    pub section: Option<Section>,
    /// Replaces every part's own.
    pub shading: Option<Shading>,
    /// Without its dimensions.
    pub style: Style,
    pub dimensions: Vec<Dimension>,
    pub views: Arc<[NamedView]>,
    pub units: Units,
    /// The up axis that the user has chosen over the files'.
    pub up: Option<DVec3>,
    /// In an x-ray, it is the focus.
    pub selection: Selection,
    /// If the parts are of two revisions.
    pub fade: Option<Fade>,
    parts: Parts,
}

/// Compared by identity. A change while a copy is kept moves the parts, and so is noticed.
#[derive(Clone)]
struct Parts(Arc<Vec<Part>>);

impl PartialEq for Parts {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Stage {
    pub fn new(scene: Scene) -> Self {
        let Scene {
            image,
            camera,
            transparency,
            lights,
            mut parts,
            section,
            mut style,
            named_views: views,
            chosen_view: _,
            staging: _,
        } = scene;
        let dimensions = std::mem::take(&mut style.dimensions);
        let units = dimensions.first().map(Dimension::units).unwrap_or_default();
        let in_focus = |(index, part): (usize, &mut Part)| {
            (style.xray && std::mem::take(&mut part.focused)).then_some(index)
        };
        let selection = Selection::new(parts.iter_mut().enumerate().filter_map(in_focus).collect());
        let parts = Parts(Arc::new(parts));
        Self {
            image,
            camera,
            transparency,
            lights,
            section,
            shading: None,
            style,
            dimensions,
            views,
            units,
            up: None,
            selection,
            fade: None,
            parts,
        }
    }

    /// Gives each part's `visible` what the style's names say, so that the user can change it.
    pub fn resolve_hidden(&mut self) {
        let (hide, only) =
            (std::mem::take(&mut self.style.hide), std::mem::take(&mut self.style.only));
        if !hide.is_empty() || !only.is_empty() {
            _ = selection::apply(&Style { hide, only, ..Style::default() }, self.parts_mut());
        }
    }

    /// Whether each part shows, all things considered.
    pub fn shown(&self) -> Vec<bool> {
        selection::shown(&self.style, self.parts())
    }

    pub fn hides_any(&self) -> bool {
        self.shown().contains(&false)
    }

    /// It changes with whatever a mass depends on.
    pub fn weighing(&self) -> u64 {
        let mut hasher = FxHasher::default();
        (self.units.model, &self.style.hide, &self.style.only).hash(&mut hasher);
        (self.style.time.map(f64::to_bits), &self.style.animation).hash(&mut hasher);
        self.parts()
            .iter()
            .for_each(|it| (it.visible, it.density.map(f64::to_bits)).hash(&mut hasher));
        hasher.finish()
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts.0
    }

    pub fn parts_mut(&mut self) -> &mut [Part] {
        Arc::make_mut(&mut self.parts.0).as_mut_slice()
    }

    /// Whether both come from one load, so that an index means the same part in each.
    pub fn has_parts_of(&self, other: &Self) -> bool {
        let is_same_mesh = |(a, b): (&Part, &Part)| Arc::ptr_eq(a.rest_mesh(), b.rest_mesh());
        self.parts().iter().zip(other.parts()).next().is_some_and(is_same_mesh)
    }

    /// Adds to the selection the parts that share a mesh with one in it, or its name and its size.
    pub fn select_instances(&mut self) {
        let parts = self.parts.0.clone();
        let key = |part: &'_ Part| {
            let product =
                part.groups.last().filter(|_| part.lineage.standing == Standing::InProduct);
            (product.cloned(), stem(&part.name).to_owned(), part.mesh.primitives.count())
        };
        let meshes: FxHashSet<_> =
            self.selection.iter().map(|&it| address(&parts[it].mesh)).collect();
        let keys: FxHashSet<_> = self.selection.iter().map(|&it| key(&parts[it])).collect();
        let is_alike = |&it: &usize| {
            meshes.contains(&address(&parts[it].mesh)) || keys.contains(&key(&parts[it]))
        };
        Arc::make_mut(&mut self.selection).extend((0..parts.len()).filter(is_alike));
    }

    /// The indices of the selected parts, or of all if none is selected.
    pub fn targets(&self) -> impl Iterator<Item = usize> {
        let all = if self.selection.is_empty() { 0..self.parts().len() } else { 0..0 };
        self.selection.iter().copied().chain(all)
    }

    pub fn change_targets(&mut self, change: impl Fn(&mut Part)) {
        for index in self.targets().collect::<Vec<_>>() {
            change(&mut self.parts_mut()[index]);
        }
    }

    /// Selects `parts` alone, or with `extends` adds them; if all were selected, it removes them.
    pub fn select(&mut self, parts: &[usize], extends: bool) {
        let selection = Arc::make_mut(&mut self.selection);
        if !extends {
            selection.clear();
        }
        if parts.iter().all(|part| selection.contains(part)) {
            parts.iter().for_each(|part| _ = selection.remove(part));
        } else {
            selection.extend(parts);
        }
    }

    /// The stage for the window, which lays the dimensions over the picture itself, and writes
    /// nothing else on it.
    pub fn without_dimensions(&self) -> Self {
        let mut plain = Self {
            dimensions: Vec::new(),
            views: Arc::default(),
            units: Units::default(),
            ..self.clone()
        };
        plain.style.drop_figure();
        plain
    }

    /// Whether it holds work that `saved` lacks. What a key or two would bring back is none.
    pub fn has_work_beyond(&self, saved: &Self) -> bool {
        let work = |it: PartState| PartState { visible: true, focused: false, ..it };
        let states = || self.parts().iter().map(PartState::of).map(work);
        let styles = || saved.views.iter().map(|it| &it.style);
        let is_measured = |own: &Dimension| {
            saved
                .dimensions
                .iter()
                .chain(styles().flat_map(|it| &it.dimensions))
                .any(|it| it.points == own.points)
        };
        let is_noted = |own| styles().chain([&saved.style]).any(|it| it.notes.contains(own));
        let has_parts = states().eq(saved.parts().iter().map(PartState::of).map(work))
            || saved.views.iter().any(|view| states().eq(view.states.iter().copied().map(work)));
        !(self.views == saved.views
            && has_parts
            && self.dimensions.iter().all(is_measured)
            && self.style.notes.iter().all(is_noted))
    }

    pub fn add_dimension(&mut self, dimension: Dimension) {
        // Those that a scene file brought keep their look.
        self.style.arrows |= self.dimensions.is_empty();
        self.dimensions.push(dimension);
    }

    /// Whether it is exploded, or has parts that were dragged.
    pub fn is_apart(&self) -> bool {
        self.style.explode.is_some() || self.parts().iter().any(|it| it.offset != DVec3::ZERO)
    }

    pub fn is_selection_uncut(&self) -> bool {
        !self.selection.is_empty() && self.selection.iter().all(|&it| self.parts()[it].uncut)
    }

    /// Whether the two give the same scene. A selection alone changes none.
    pub fn draws_like(&self, other: &Self) -> bool {
        let selection = if self.style.xray { &self.selection } else { &other.selection }.clone();
        *other == Self { selection, ..self.clone() }
    }

    /// The scene that is drawn, picked from and saved.
    pub fn scene(&self) -> Scene {
        self.scene_in(Scene::default())
    }

    /// The same, in the room that the parts of `old` and their names have.
    pub fn scene_in(&self, Scene { parts: mut copies, .. }: Scene) -> Scene {
        // With no `..`, a setting that is added and not passed on is a compile error.
        let &Self {
            image,
            camera,
            transparency,
            ref lights,
            section,
            shading,
            ref style,
            ref dimensions,
            ref views,
            units,
            up: _,
            ref selection,
            ref fade,
            ref parts,
        } = self;
        copies.truncate(parts.0.len());
        copies.iter_mut().zip(&*parts.0).for_each(|(copy, part)| copy.assign(part));
        copies.extend_from_slice(&parts.0[copies.len()..]);
        let mut parts = copies;
        for (index, part) in parts.iter_mut().enumerate() {
            part.material.shading = shading.unwrap_or(part.material.shading);
            part.focused |= style.xray && selection.contains(&index);
        }
        fade.iter().for_each(|fade| fade.apply(&mut parts));
        let in_units =
            |it: &Dimension| Dimension { unit: units.model, shown_in: units.shown, ..it.clone() };
        let dimensions = dimensions.iter().map(in_units).collect();
        let (lights, style) = (lights.clone(), Style { dimensions, ..style.clone() });
        Scene {
            image,
            camera,
            transparency,
            lights,
            parts,
            section,
            style,
            named_views: views.clone(),
            chosen_view: None,
            // Only a full picture needs more.
            staging: Staging { is_draft: true, ..Staging::default() },
        }
    }
}
