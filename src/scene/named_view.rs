//! Several ways to look at one scene, each under a name.

use std::sync::{Arc, Weak};

use super::part::PartState;
use super::{Camera, Mesh, Scene, Section, Style, Transparency, Viewpoint};
use crate::error::{Error, Result};

/// A camera, with the section, the style and the parts' settings that go with it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedView {
    /// No other view of its scene has it.
    pub name: String,
    pub(crate) camera: Camera,
    pub(crate) transparency: Transparency,
    pub(crate) section: Option<Section>,
    pub(crate) style: Style,
    /// Of a run of the scene's parts, which begins with the part that has the mesh `first`.
    pub(crate) states: Arc<[PartState]>,
    pub(crate) first: Weak<Mesh>,
}

impl NamedView {
    /// `scene` as it is now.
    pub fn of(name: impl Into<String>, scene: &Scene) -> Self {
        let own = scene.parts.iter().filter(|it| !it.is_guide());
        Self {
            name: name.into(),
            camera: scene.camera,
            transparency: scene.transparency,
            section: scene.section,
            style: scene.style.clone(),
            states: own.map(PartState::of).collect(),
            first: scene.parts.first().map(|it| Arc::downgrade(it.rest_mesh())).unwrap_or_default(),
        }
    }

    pub(crate) fn apply(&self, scene: &mut Scene) {
        (scene.camera, scene.transparency) = (self.camera, self.transparency);
        (scene.section, scene.style) = (self.section, self.style.clone());
        let own = scene
            .parts
            .iter_mut()
            .skip_while(|it| Arc::as_ptr(it.rest_mesh()) != self.first.as_ptr());
        own.zip(&*self.states).for_each(|(part, state)| state.apply(part));
    }
}

impl PartialEq for NamedView {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.camera, self.transparency)
            == (&other.name, other.camera, other.transparency)
            && (self.section, &self.style) == (other.section, &other.style)
            && (Arc::ptr_eq(&self.states, &other.states) || self.states == other.states)
    }
}

impl Scene {
    /// Takes the settings of one of its [`named_views`](Self::named_views).
    ///
    /// # Errors
    /// [`Error::Invalid`] if none has that name.
    pub fn show_view(&mut self, name: &str) -> Result<()> {
        let found = self.named_views.iter().find(|it| it.name == name).cloned();
        found.ok_or_else(|| Error::Invalid(self.unknown_view(name)))?.apply(self);
        self.chosen_view = Some(name.into());
        self.pose()
    }

    /// Refuses a view that was asked for where no error could be given, and is not there.
    pub(crate) fn check_view(&self) -> Result<(), String> {
        let is_missing = |name: &&String| self.named_views.iter().all(|it| it.name != **name);
        self.chosen_view.as_ref().filter(is_missing).map_or(Ok(()), |it| Err(self.unknown_view(it)))
    }

    fn unknown_view(&self, name: &str) -> String {
        let own =
            Vec::from_iter(self.named_views.iter().map(|it| format!("{:?}", it.name))).join(", ");
        let own = if own.is_empty() { own } else { format!(" the scene file has {own}; and") };
        format!("there is no view {name:?}:{own} {}", Viewpoint::choices())
    }
}
