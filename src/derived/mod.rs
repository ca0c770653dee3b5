//! The step between a scene and a frame: the scene as its [`Style`] presents it.
//!
//! Hiding, exploding, colours, glass, caps and edges are derived here, on a copy of the parts, so
//! every engine draws plain parts and the user's scene is never changed. What is dear is cached.

mod assembly;
mod caps;
mod colors;
mod dimensions;
mod edges;
mod framing;
mod glass;
mod lettering;
mod occlusion;
mod outliers;
mod points;
pub mod selection;

use std::borrow::Cow;

use glam::DVec3;

use self::assembly::{Assembly, AssemblyCache, Topologies};
use crate::error::{Error, Result};
use crate::scene::{Part, Scene, Show, Style};
use crate::timing::timed;

/// A scene with no style left to apply, and with its camera and section in place.
pub struct Derived<'a> {
    /// Its first parts are the user's, one for one.
    pub scene: Cow<'a, Scene>,
    pub warnings: Vec<String>,
    /// For each part after the user's, the one that it belongs to.
    sources: Vec<usize>,
}

impl Derived<'_> {
    /// The index among the user's parts of the one that `part` was derived from.
    pub fn source_of(&self, part: usize) -> usize {
        let first_added = self.scene.parts.len() - self.sources.len();
        part.checked_sub(first_added).map_or(part, |added| self.sources[added])
    }
}

/// Derives one scene after another, keeping what still holds.
#[derive(Default)]
pub struct Deriver {
    assembly: AssemblyCache,
    topologies: Topologies,
    recolored: colors::Whitened,
    clouds: points::Clouds,
}

impl Deriver {
    pub fn derive<'a>(&mut self, scene: &'a Scene) -> Result<Derived<'a>> {
        scene.validate_settings().map_err(Error::Invalid)?;
        if is_plain(scene) {
            let warnings = Vec::from_iter(outliers::warning(scene, &scene.parts));
            return Ok(Derived { scene: Cow::Borrowed(scene), warnings, sources: Vec::new() });
        }
        timed("derive", || self.apply_style(scene))
    }

    pub fn derive_owned(&mut self, scene: Scene) -> Result<Derived<'static>> {
        let Derived { scene: derived, warnings, sources } = self.derive(&scene)?;
        let changed = if let Cow::Owned(changed) = derived { Some(changed) } else { None };
        Ok(Derived { scene: Cow::Owned(changed.unwrap_or(scene)), warnings, sources })
    }

    fn apply_style(&mut self, scene: &Scene) -> Result<Derived<'static>> {
        let (style, show) = (&scene.style, scene.image.show);
        let assembly: &mut Assembly = self.assembly.of(scene)?;
        self.topologies.sweep();
        let mut parts = scene.parts.clone();
        selection::apply(style, &mut parts)?;
        let glass = glass::plan(style, &parts, assembly, &mut self.topologies);
        assembly.explode(style, &mut parts);
        let mut warnings = Vec::from_iter(outliers::warning(scene, &parts));
        let camera = framing::camera(scene, &parts, 1);
        let section = scene.section.map(|section| framing::placed_section(section, &parts));
        let mut derived =
            Scene { camera, section, parts, style: Style::default(), ..settings(scene) };

        points::apply(style, &mut derived.parts, &mut self.clouds);
        colors::apply(scene, &mut derived.parts, assembly, &glass, &mut self.recolored);
        let has_edges = style.has_edges() && matches!(show, Show::Color | Show::Parts);
        let cuts = caps::cut(&mut derived, assembly, has_edges);
        let mut lines = Vec::new();
        if has_edges {
            let bodies = edges::Bodies { assembly, cuts: &cuts, glass: &glass };
            let width = style.edge_width.unwrap_or(1.0);
            lines = edges::parts(&derived, &bodies, &mut self.topologies, width, &mut warnings);
        }
        let mut added = glass.apply(&mut derived.parts, style);
        added.extend(caps::parts(&derived, assembly, &cuts));
        if matches!(show, Show::Color | Show::Parts) {
            let shift_of = |part| shift(&scene.parts, &derived.parts, part);
            lines.extend(dimensions::parts(&style.dimensions, &derived, shift_of));
        }
        added.extend(lines.into_iter().map(|part| (0, part)));
        let (sources, added): (Vec<_>, Vec<_>) = added.into_iter().unzip();
        derived.parts.extend(added);
        Ok(Derived { scene: Cow::Owned(derived), warnings, sources })
    }
}

/// How far exploding has moved a part.
pub fn shift(parts: &[Part], placed: &[Part], part: usize) -> DVec3 {
    let place = |it: &[Part]| it.get(part).map(|part| part.world_from_model.translation);
    place(parts).zip(place(placed)).map_or(DVec3::ZERO, |(before, after)| after - before)
}

fn is_plain(scene: &Scene) -> bool {
    scene.style == Style::default()
        && scene.image.show != Show::Parts
        && (scene.camera.view.is_none() || scene.camera.eye.is_some())
        && scene.section.is_none_or(|section| !section.caps && !section.through_middle)
        && !scene.parts.iter().any(|part| part.focused)
}

/// `scene` with no parts.
fn settings(scene: &Scene) -> Scene {
    Scene { parts: Vec::new(), lights: scene.lights.clone(), style: scene.style.clone(), ..*scene }
}
