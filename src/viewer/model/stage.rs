//! The scene as the user has set it, in a form that is cheap to copy and to compare.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::scene::{Camera, Image, Light, Material, Part, Scene, Section, Shading, Transparency};

/// In the X-ray view, no part but the selection is more opaque than this.
const X_RAY_OPACITY: f32 = 0.12;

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
    /// Whether everything is see-through but the selection.
    pub is_x_ray: bool,
    pub selection: Selection,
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
        let Scene { image, camera, transparency, lights, parts, section } = scene;
        Self {
            image,
            camera,
            transparency,
            lights,
            section,
            shading: None,
            is_x_ray: false,
            selection: Selection::default(),
            parts: Parts(Arc::new(parts)),
        }
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts.0
    }

    pub fn parts_mut(&mut self) -> &mut [Part] {
        Arc::make_mut(&mut self.parts.0).as_mut_slice()
    }

    /// Whether both come from one load, so that an index means the same part in each.
    pub fn has_parts_of(&self, other: &Self) -> bool {
        let is_same_mesh = |(a, b): (&Part, &Part)| Arc::ptr_eq(&a.mesh, &b.mesh);
        self.parts().iter().zip(other.parts()).next().is_some_and(is_same_mesh)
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

    /// Whether the two give the same scene. A selection alone changes none.
    pub fn draws_like(&self, other: &Self) -> bool {
        let selection = if self.is_x_ray { &self.selection } else { &other.selection }.clone();
        *other == Self { selection, ..self.clone() }
    }

    /// The scene that is drawn, picked from and saved.
    pub fn scene(&self) -> Scene {
        let mut parts = self.parts().to_vec();
        for (index, Part { material, .. }) in parts.iter_mut().enumerate() {
            material.shading = self.shading.unwrap_or(material.shading);
            if self.is_x_ray && self.selection.contains(&index) {
                set_opacity(material, 1.0);
            } else if self.is_x_ray {
                material.opacity = material.opacity.min(X_RAY_OPACITY);
            }
        }
        let Self { image, camera, transparency, section, .. } = *self;
        Scene { image, camera, transparency, lights: self.lights.clone(), parts, section }
    }
}

/// How opaque a material looks: its `opacity`, and its colour's alpha where that blends.
pub fn opacity_of(material: &Material) -> f32 {
    material.opacity * if blends_by_color(material) { material.color.w } else { 1.0 }
}

/// The inverse of [`opacity_of`], so that a part that its file made see-through can be made solid.
pub fn set_opacity(material: &mut Material, opacity: f32) {
    if blends_by_color(material) {
        material.color.w = 1.0;
    }
    material.opacity = opacity;
}

fn blends_by_color(material: &Material) -> bool {
    material.keeps_alpha(false) && material.alpha_test.is_none()
}
