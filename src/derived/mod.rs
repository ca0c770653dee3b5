//! The step between a scene and a frame: the scene as its [`Style`] presents it.
//!
//! Hiding, exploding, colours, glass, caps and edges are derived here, on a copy of the parts, so
//! every engine draws plain parts and the user's scene is never changed. What is dear is kept, for
//! as long as what it comes from stays the same.

mod assembly;
mod caps;
mod colors;
mod crowds;
mod dimensions;
mod edges;
mod explosion;
mod fields;
mod fit;
mod framing;
mod glass;
mod identity;
mod lettering;
mod occlusion;
mod outliers;
mod overlaps;
mod points;
pub mod selection;
pub mod studio;
mod wires;

use std::borrow::Cow;

use glam::DVec3;

use self::assembly::{Topologies, arrangement};
pub use self::edges::{DepthMap, Edges, Lines};
use self::identity::Identities;
use crate::cache::Shared;
use crate::error::{Error, Result};
use crate::scene::coloring::{Scale, Scales};
use crate::scene::limits::MAX_STROKE;
use crate::scene::{Part, Scene, Show, Style};
use crate::timing::timed;

/// A scene with no style left to apply, and with its camera and section in place.
pub struct Derived<'a> {
    /// Its first parts are the user's, one for one, and may lack their names.
    pub scene: Cow<'a, Scene>,
    pub warnings: Vec<String>,
    /// The edges, until [`add_lines`](Self::add_lines) has placed them.
    pub edges: Option<Edges>,
    /// Likewise, those that single parts ask for.
    wires: Vec<Edges>,
    /// Likewise, with any trails.
    dimensions: Vec<Part>,
    /// As [`Lines::is_hidden`].
    pub is_hidden: Vec<bool>,
    /// Of the user's parts. A part that one colours has its values as its mesh's only field.
    pub scales: Scales,
    /// For each part after the user's, the one that it belongs to.
    sources: Vec<usize>,
}

impl<'a> Derived<'a> {
    fn new(scene: Cow<'a, Scene>, warning: impl IntoIterator<Item = String>) -> Self {
        let (edges, wires, dimensions, is_hidden, scales, sources) = Default::default();
        let warnings = Vec::from_iter(warning);
        Self { scene, warnings, edges, wires, dimensions, is_hidden, scales, sources }
    }

    /// Adds what its `edges` gave, and the dimensions. Picking needs neither.
    pub fn add_lines(&mut self, Lines { parts, is_hidden, warning }: Lines) {
        for wires in std::mem::take(&mut self.wires) {
            let lines = wires.lines(&self.scene, None);
            self.add(lines.parts.into_iter().map(|part| (0, part)));
            self.warnings.extend(lines.warning);
        }
        let dimensions = std::mem::take(&mut self.dimensions);
        self.add(parts.into_iter().chain(dimensions).map(|part| (0, part)));
        self.warnings.extend(warning);
        (self.edges, self.is_hidden) = (None, is_hidden);
    }

    /// The index among the user's parts of the one that `part` was derived from.
    pub fn source_of(&self, part: usize) -> usize {
        let first_added = self.scene.parts.len() - self.sources.len();
        part.checked_sub(first_added).map_or(part, |added| self.sources[added])
    }

    /// Each part comes with the index of the user's that it belongs to.
    fn add(&mut self, parts: impl IntoIterator<Item = (usize, Part)>) {
        for (source, part) in parts {
            self.sources.push(source);
            self.scene.to_mut().parts.push(part);
        }
    }
}

/// Derives one scene after another, keeping what still holds. Its clones keep it together.
#[derive(Clone, Default)]
pub struct Deriver(Shared<Kept>);

#[derive(Default)]
struct Kept {
    identities: Identities,
    topologies: Topologies,
    wireframes: Topologies,
    recolored: colors::Whitened,
    clouds: points::Clouds,
    painter: fields::Painter,
    studio: studio::Studio,
}

impl Deriver {
    /// `settings` stand in for the scene's own.
    pub fn derive<'a>(&self, scene: &'a Scene, settings: Option<Scene>) -> Result<Derived<'a>> {
        settings.as_ref().unwrap_or(scene).validate_settings().map_err(Error::Invalid)?;
        if settings.is_none() && is_plain(scene) {
            let warning = outliers::warning(scene, &scene.parts, &scene.parts);
            return Ok(Derived::new(Cow::Borrowed(scene), warning));
        }
        let settings = settings.unwrap_or_else(|| scene.settings());
        let scene = scene.posed()?;
        timed("derive", || self.0.lock().apply_style(&settings, &scene.parts))
    }

    /// The parts of each body, guides aside.
    #[cfg(any(feature = "viewer", web))]
    pub fn bodies(&self, scene: &Scene) -> Vec<Vec<usize>> {
        let bodies = self.0.lock().identities.assembly(&scene.parts).bodies.clone();
        bodies.iter().map(|body| body.parts.clone()).collect()
    }
}

impl Kept {
    /// `scene` has the settings for the user's parts, the `sources`.
    fn apply_style(&mut self, scene: &Scene, sources: &[Part]) -> Result<Derived<'static>> {
        let (style, show) = (&scene.style, scene.image.show);
        self.identities.validate(sources)?;
        let mut scales = Scale::of_parts(style, sources)?;
        scales.retain(|_| matches!(show, Show::Color | Show::Layers));
        // With room for the lines, so that the parts need not move.
        let mut parts = Vec::with_capacity(sources.len() + 2);
        parts.extend(sources.iter().map(Part::nameless));
        if [&style.hide, &style.only, &style.focus].iter().any(|names| !names.is_empty()) {
            self.identities.chosen(style, sources)?.apply(&mut parts);
        }
        let assembly = self.identities.assembly(sources);
        let glass = glass::plan(style, &parts, assembly, &mut self.topologies);
        let explosion = assembly.explode(style, sources, &mut parts)?;
        if !style.uncut.is_empty() || sources.iter().any(|it| it.uncut) {
            selection::spare(
                style,
                sources,
                &mut parts,
                assembly.bodies.iter().map(|it| &it.parts[..]),
            )?;
        }
        if !style.fit.is_empty() {
            selection::matches("fit", &style.fit, sources)?;
        }
        let fit = (!style.fit.is_empty()).then(|| (style.fit.clone(), scene.section));
        let own = framing::model_camera(scene, sources, &parts)?;
        let key = (
            (own.unwrap_or(scene.camera), scene.image.aspect(), style.xray, fit),
            arrangement(&parts),
        );
        let (camera, warning) = assembly
            .cameras
            .get_or_insert_with(key, |_| {
                let (camera, warning) = framing::camera(scene, sources, &parts, 1);
                let speck =
                    || outliers::warning(scene, sources, &parts).filter(|_| style.fit.is_empty());
                (camera, warning.or_else(speck))
            })
            .clone();
        let shown_bounds = || {
            *assembly
                .shown_bounds
                .get_or_insert_with(arrangement(&parts), |_| framing::bounds_of(&parts))
        };
        let section = scene.section.map(|section| framing::placed_section(section, shown_bounds));
        let mut styled =
            Scene { camera, section, parts, style: Style::default(), ..scene.settings() };

        points::apply(style, &mut styled.parts, &mut self.clouds);
        let scale = scene.image.print_scale();
        let grown = |pixels: f32| (pixels * scale).min(MAX_STROKE);
        for Part { material, .. } in styled.parts.iter_mut().filter(|_| scale != 1.0) {
            (material.line_width, material.point_size) =
                (grown(material.line_width), grown(material.point_size));
        }
        colors::apply(scene, sources, &mut styled.parts, assembly, &glass, &mut self.recolored);
        let has_lines = matches!(show, Show::Color | Show::Parts);
        let has_edges = (style.has_edges() || style.wireframe) && has_lines;
        let cuts = caps::cut(&mut styled, assembly, has_edges);
        self.wireframes.are_wireframes = true;
        let known = if style.wireframe { &mut self.wireframes } else { &mut self.topologies };
        let topologies = has_edges.then(|| assembly.topologies(&styled.parts, known));
        let mut added = glass.apply(&mut styled.parts, style);
        added.extend(caps::parts(&styled, assembly, &cuts, &scales));
        let wires = if has_lines { wires::of(&styled.parts, &mut self.wireframes) } else { vec![] };
        let all =
            styled.parts.iter_mut().enumerate().chain(added.iter_mut().map(|it| (it.0, &mut it.1)));
        self.painter.paint(all.filter_map(|(source, part)| {
            (part.coloring, part.material.wire_color, part.offset) = (None, None, DVec3::ZERO);
            Some((part, scales.get(source)?.as_ref()?))
        }));
        if style.overlaps == Some(true) && show == Show::Color {
            added.extend(overlaps::parts(&styled, sources, assembly, &cuts));
        }
        let hint = framing::hint(scene, &styled);
        let mut derived = Derived::new(Cow::Owned(styled), warning.into_iter().chain(hint));
        derived.warnings.extend(explosion.iter().filter_map(|it| it.warning.clone()));
        derived.add(added);
        (derived.wires, derived.scales) = (wires, scales);
        let (bodies, width) = (assembly.bodies.clone(), grown(style.edge_width.unwrap_or(1.0)));
        derived.edges = topologies.map(|topologies| Edges {
            bodies,
            topologies,
            cuts,
            glass,
            width,
            color: None,
            shows_on_dark: style.studio,
        });
        derived.warnings.extend(crate::scene::posing::warning(style, sources));
        if show == Show::Color {
            self.studio.apply(scene, sources, &mut derived)?;
        }
        if has_lines {
            let shift_of = |part| shift(sources, &derived.scene.parts, part);
            derived.dimensions = dimensions::parts(&style.dimensions, &derived.scene, shift_of);
            let trails = explosion
                .zip(style.explode_factor())
                .and_then(|(it, factor)| it.trails(factor, &assembly.bodies, &derived.scene));
            derived.dimensions.splice(..0, trails);
        }
        Ok(derived)
    }
}

/// How far exploding has moved a part.
pub fn shift(parts: &[Part], placed: &[Part], part: usize) -> DVec3 {
    let place = |it: &[Part]| it.get(part).map(|part| part.world_from_model.translation);
    place(parts).zip(place(placed)).map_or(DVec3::ZERO, |(before, after)| after - before)
}

fn is_plain(scene: &Scene) -> bool {
    let is_styled = |it: &Part| {
        it.focused
            || it.uncut
            || it.offset != DVec3::ZERO
            || it.coloring.is_some()
            || it.material.wire_color.is_some()
    };
    scene.style == Style { legend: scene.style.legend, ..Style::default() }
        && scene.image.show != Show::Parts
        && (scene.camera.view.is_none() || scene.camera.eye.is_some())
        && scene.section.is_none_or(|section| !section.caps && !section.needs_middle())
        && scene.camera.zoom == 1.0
        && scene.image.dpi.is_none()
        && !scene.parts.iter().any(is_styled)
}
