//! A scene that shows the clashes: what bodies share in red, and each gap as an amber line.

use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use super::listing::Group;
use super::{Clash, ClashKind, Clashes};
use crate::changes::Shown;
use crate::changes::illustration::{add_to_body, in_glass, material, settle};
use crate::error::{Error, Result};
use crate::geometry::contact::Contact;
use crate::page::{Entry, List, Page};
use crate::renderer::marks::Marks;
use crate::renderer::{Renderer, Rendering};
use crate::scene::{Bounds, ColorSpace, Mesh, Part, Primitives, Scene, Shading};

/// In sRGB.
const OVERLAP: [f32; 3] = [0.92, 0.08, 0.06];
const CLOSE: [f32; 3] = [0.95, 0.6, 0.05];
const KNOWN: [f32; 3] = [0.5, 0.42, 0.62];
/// The share of its colour that a shared volume keeps in the shade.
const GLOW: f32 = 0.35;
const MOST_RINGS: usize = 24;

impl Clash {
    /// In the finding's space.
    fn shape(&self) -> &Arc<Mesh> {
        self.finding.shape.get_or_init(|| {
            Arc::new(match self.finding.contact {
                Contact::Close { ends, .. } => Mesh::new(ends, Primitives::Lines(vec![[0, 1]])),
                _ => self.finding.meeting.shared_mesh(),
            })
        })
    }

    fn color(&self, is_muted: bool) -> [f32; 3] {
        match self.kind {
            _ if is_muted => KNOWN,
            ClashKind::Overlap => OVERLAP,
            ClashKind::Close => CLOSE,
        }
    }

    /// The shared volume or the gap, in the world.
    pub(crate) fn mark(&self, space: ColorSpace, is_muted: bool) -> Part {
        let (mesh, mut material) = (self.shape().clone(), material(self.color(is_muted), space));
        material.emissive = material.color.truncate() * GLOW;
        if mesh.triangle_count() == 0 {
            (material.shading, material.line_width, material.depth_test) =
                (Shading::Unlit, 3.0, false);
        }
        Part { world_from_model: self.world_from_form, ..Part::new("clash", mesh, material) }
    }

    fn shown(&self, is_muted: bool) -> Shown {
        Shown { part: self.part_indices[0], places: vec![(self.bounds(), self.color(is_muted))] }
    }

    /// Around its mark, and enough of the bodies to show what it is.
    pub(crate) fn bounds(&self) -> Bounds {
        let points =
            self.shape().positions.iter().map(|&it| self.world_from_form.transform_point3(it));
        let own = Bounds::of_points(points).unwrap_or(Bounds::at(self.center));
        own.union(Bounds::at(self.center).padded(self.finding.meeting.size() / 20.0))
    }
}

impl Clashes {
    /// `scene`, in which they were found, as glass, with each shared volume in red and each gap in
    /// amber. Those that are known are violet, unless all are.
    ///
    /// # Errors
    /// [`Error::Invalid`] if `scene` lacks their parts.
    pub fn illustration(&self, scene: &Scene) -> Result<Scene> {
        if self.clashes.iter().any(|it| it.part_indices[1] >= scene.parts.len()) {
            return Err(Error::Invalid("the clashes were found in another scene".into()));
        }
        self.prepare_marks();
        let (mut glass, has_new) = (in_glass(scene), !self.passed());
        for clash in &self.clashes {
            let Part { mesh, material, .. } =
                clash.mark(scene.image.color_space, has_new && clash.known);
            let is_placed_by =
                |&it: &usize| scene.parts[it].world_from_model == clash.world_from_form;
            let host =
                clash.part_indices.into_iter().find(is_placed_by).unwrap_or(clash.part_indices[0]);
            let world_from_mesh: &DAffine3 = &clash.world_from_form;
            let mark = add_to_body(&mut glass.parts, host, mesh, world_from_mesh, material);
            glass.parts.push(mark);
        }
        settle(&mut glass);
        Ok(glass)
    }

    pub(crate) fn prepare_marks(&self) {
        self.clashes.par_iter().with_max_len(1).for_each(|clash| _ = clash.shape());
    }

    /// Draws the illustration. The worst of the small clashes get rings, and three of them close-ups.
    ///
    /// # Errors
    /// As for [`Self::illustration`] and [`Renderer::render`].
    pub fn render(&self, scene: &Scene, renderer: &mut Renderer) -> Result<Rendering> {
        let illustration = self.illustration(scene)?;
        self.marks().render(&illustration, renderer)
    }

    /// The illustration, with the list of clashes.
    ///
    /// # Errors
    /// As for [`Self::illustration`].
    pub fn page(&self, scene: &Scene) -> Result<Page> {
        let (mut page, has_new) = (Page::new(&self.illustration(scene)?), !self.passed());
        let shown = |&it: &usize| self.clashes[it].shown(has_new && self.clashes[it].known);
        let entry = |group: &Group| Entry {
            text: self.line(group),
            shown: group.members.iter().map(shown).collect(),
        };
        let (entries, remarks) = (self.groups().iter().map(entry).collect(), self.warnings.clone());
        page.list = Some(List { heading: self.summary(), entries, remarks, marks: self.marks() });
        (page.title, page.unit) = ("Clashes".into(), self.unit);
        Ok(page)
    }

    fn marks(&self) -> Marks {
        // One ring stands for its neighbours, or a few screws would fill the picture with them.
        let (mut shown, has_new) = (Vec::<Shown>::new(), !self.passed());
        for clash in self.clashes.iter().filter(|it| !(has_new && it.known)) {
            let own = clash.bounds();
            let is_near = |it: &Shown| {
                it.places[0].0.padded(it.places[0].0.size().length() / 2.0).touches(own)
            };
            if shown.len() < MOST_RINGS && !shown.iter().any(is_near) {
                shown.push(clash.shown(false));
            }
        }
        let is_drawn =
            |color: [f32; 3]| self.clashes.iter().any(|it| it.color(has_new && it.known) == color);
        let legend = [(OVERLAP, "overlap"), (CLOSE, "too close"), (KNOWN, "known")];
        Marks::new(shown, legend.into_iter().filter(|it| is_drawn(it.0)))
    }
}
