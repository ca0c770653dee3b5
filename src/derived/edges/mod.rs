//! Lines on creases, open borders and silhouettes, as parts for one frame.

mod culling;
mod depth_map;
mod pen;

use std::sync::Arc;

use glam::{DAffine3, DVec3, DVec4, Vec3};
use rayon::prelude::*;

pub use self::culling::Solids;
pub use self::depth_map::DepthMap;
use self::pen::{EDGE_ON, Line, Pen};
use super::assembly::{Body, Cuts};
use super::glass::Glass;
use crate::geometry::topology::{Edge, Topology};
use crate::scene::view::View;
use crate::scene::{Material, Mesh, Part, Primitives, Role, Scene, Shading};

/// In sRGB: of solids' edges, of the paler ones of glass, and of those of dark solids.
const COLORS: [[f32; 3]; 3] = [[0.07, 0.08, 0.1], [0.4, 0.47, 0.57], [0.6, 0.62, 0.66]];
/// The linear luminance under which a solid is dark.
const DARK: f32 = 0.06;
/// Lines in one frame. They take about 1 GB.
const MOST_LINES: usize = 4_000_000;
/// The edges of one job, and the bodies whose lines are made before their number is looked at.
const RUN: usize = 4096;
const BATCH: usize = 256;

/// The ends of the lines in each of the [`COLORS`].
type Ends = [Vec<DVec3>; 3];

/// What of the edges holds from any camera.
pub struct Edges {
    pub(super) bodies: Arc<Vec<Body>>,
    pub(super) topologies: Arc<Vec<Arc<Topology>>>,
    pub(super) cuts: Arc<Vec<Cuts>>,
    pub(super) glass: Glass,
    /// In pixels.
    pub(super) width: f32,
    /// Linear. By default they are dark.
    pub(super) color: Option<Vec3>,
    /// Whether dark solids get light ones.
    pub(super) shows_on_dark: bool,
}

/// One frame's edges.
#[derive(Default)]
pub struct Lines {
    pub parts: Vec<Part>,
    /// For each of the scene's parts, whether it was found to show nowhere. It may be empty.
    pub is_hidden: Vec<bool>,
    pub warning: Option<String>,
}

impl Edges {
    /// With `solids`, what they and other lines hide is left out.
    pub fn lines(&self, scene: &Scene, solids: Option<Solids>) -> Lines {
        let (pen, mut lines) = (Pen::new(scene, self.width), Lines::default());
        let culled = solids.and_then(|solids| self.showing(scene, &pen, solids));
        let has_solid_lines =
            |body| !self.is_glass(body, scene) && edge_count(&self.topologies[body]) > 0;
        let mut stands_out = culled.is_some() && (0..self.bodies.len()).any(has_solid_lines);
        let mut ends = Ends::default();
        match culled {
            Some(culled) => (ends, lines.is_hidden) = culled,
            None => lines.warning = self.add_all(scene, &pen, &mut ends),
        }
        // Glass recedes only where there is something to stand out.
        stands_out |= !(ends[0].is_empty() && ends[2].is_empty())
            || scene.parts.iter().any(|it| it.visible && it.role == Role::Highlight);
        if !stands_out {
            ends.swap(0, 1);
        }
        let part = |(ends, color): (Vec<DVec3>, [f32; 3])| {
            let lines = (0..ends.len() as u32 / 2).map(|line| [2 * line, 2 * line + 1]).collect();
            let color = scene.image.color_space.decode_color(Vec3::from(color).extend(1.0));
            let color = self.color.map_or(color, |own| own.extend(1.0));
            let material = Material {
                shading: Shading::Unlit,
                line_width: self.width,
                ..Material::new(color)
            };
            Part {
                role: Role::Edges,
                ..Part::new("edges", Mesh::new(ends, Primitives::Lines(lines)), material)
            }
        };
        lines.parts =
            ends.into_iter().zip(COLORS).filter(|(ends, _)| !ends.is_empty()).map(part).collect();
        lines
    }

    /// Gives a warning if they are too many.
    fn add_all(&self, scene: &Scene, pen: &Pen, ends: &mut Ends) -> Option<String> {
        let mut largest_first = Vec::from_iter(0..self.bodies.len());
        largest_first.sort_by_cached_key(|&it| std::cmp::Reverse(self.size_of(it).to_bits()));
        for batch in largest_first.chunks(BATCH) {
            if is_full(ends) {
                return Some(format!(
                    "the model has more than {MOST_LINES} edges; the smallest bodies get none"
                ));
            }
            self.add(batch, scene, pen, &|_| true, ends);
        }
        None
    }

    /// Adds the lines of `bodies` that are `wanted`.
    fn add(
        &self,
        bodies: &[usize],
        scene: &Scene,
        pen: &Pen,
        wanted: &(dyn Fn(&[DVec3; 2]) -> bool + Sync),
        ends: &mut Ends,
    ) {
        let firsts = |body: usize| (0..edge_count(&self.topologies[body]).max(1)).step_by(RUN);
        let jobs = Vec::from_iter(
            bodies.iter().flat_map(|&body| firsts(body).map(move |first| (body, first))),
        );
        let add = |mut ends: Ends, (body, first)| {
            let is_glass = self.is_glass(body, scene);
            let strokes =
                self.run(body, first, scene, &pen.view).filter_map(|it| pen.stroke(&it, is_glass));
            let color = if is_glass { 1 } else { 2 * usize::from(self.is_dark(body, scene)) };
            strokes.filter(wanted).for_each(|pair| ends[color].extend(pair));
            ends
        };
        let share = jobs.len().div_ceil(4 * rayon::current_num_threads()).max(1);
        let empty = || [(); 3].map(|()| Vec::with_capacity(RUN));
        for more in jobs.into_par_iter().fold_chunks(share, empty, add).collect::<Vec<_>>() {
            ends.iter_mut().zip(more).for_each(|(ends, more)| ends.extend(more));
        }
    }

    /// A run of a body's lines, with the outline of its cut if it is the last.
    fn run(
        &self,
        body: usize,
        first: usize,
        scene: &Scene,
        view: &View,
    ) -> impl Iterator<Item = Line> {
        let (part, topology) = (&scene.parts[self.bodies[body].parts[0]], &self.topologies[body]);
        let margin = match part.role {
            Role::Capped(margin) => margin,
            _ => -1e-6 * self.size_of(body),
        };
        let section = scene.section.filter(|_| part.role != Role::Uncut);
        let planes = section.iter().flat_map(|it| it.planes());
        let planes =
            Vec::from_iter(planes.map(|(point, normal)| (point - normal * margin, normal)));
        let is_last = first + RUN >= edge_count(topology);
        let outline = self.cuts.iter().filter(move |_| is_last).flat_map(move |cuts| {
            let (cut, to_world) = (&cuts.of_body[body], &cuts.world_from_plane);
            let rims = cut.iter().flat_map(|it| &it.outline).map(|it| (it, DVec3::NEG_Z));
            let valleys = cut.iter().flat_map(|it| &it.valleys).map(|it| (it, DVec3::Z));
            rims.chain(valleys).map(|(&[from, to], wing)| Line {
                ends: [from, to].map(|it| to_world.transform_point3(it.extend(0.0))),
                wings: [(to - from).perp().extend(0.0), wing]
                    .map(|it| (to_world.matrix3 * it).normalize()),
                is_crease: true,
            })
        });
        let lines = lines(topology, first, &part.world_from_model, view);
        lines.flat_map(move |line| line.clipped(&planes)).flatten().chain(outline)
    }

    fn size_of(&self, body: usize) -> f64 {
        self.bodies[body].bounds.map_or(0.0, |it| it.size().length())
    }

    fn is_dark(&self, body: usize, scene: &Scene) -> bool {
        let parts = self.bodies[body]
            .parts
            .iter()
            .map(|&it| &scene.parts[it])
            .filter(|_| self.shows_on_dark);
        let main = parts.max_by_key(|it| it.mesh.triangle_count());
        main.is_some_and(|it| it.material.color.truncate().dot(Vec3::new(0.21, 0.72, 0.07)) < DARK)
    }

    fn is_glass(&self, body: usize, scene: &Scene) -> bool {
        let is_glass =
            |&it: &usize| self.glass.is_all_glass(it) || scene.parts[it].role == Role::Highlight;
        self.bodies[body].parts.iter().all(is_glass)
    }
}

fn is_full(ends: &Ends) -> bool {
    ends.iter().map(Vec::len).sum::<usize>() > 2 * MOST_LINES
}

fn edge_count(topology: &Topology) -> usize {
    topology.creases.len() + topology.curved.len()
}

/// The creases, and the silhouettes in this view, among a run of a body's edges.
fn lines(
    topology: &Topology,
    first: usize,
    world_from_model: &DAffine3,
    view: &View,
) -> impl Iterator<Item = Line> {
    let model_from_world = world_from_model.inverse();
    let eye: DVec4 = match view.is_perspective {
        true => model_from_world.transform_point3(view.eye).extend(1.0),
        false => model_from_world.transform_vector3(view.towards_eye(view.eye)).extend(0.0),
    };
    let end = |edge: &Edge, end: usize| topology.positions[edge.ends[end] as usize];
    let is_silhouette = move |edge: &&Edge| {
        let (from, to) = (end(edge, 0), end(edge, 1));
        let across = (to - from).cross(eye.truncate() - from * eye.w).normalize_or_zero();
        let (a, b) = (across.dot(edge.wings[0].as_dvec3()), across.dot(edge.wings[1].as_dvec3()));
        a * b > 0.0 || a.abs().min(b.abs()) < EDGE_ON && a.abs().max(b.abs()) > EDGE_ON
    };
    (first..edge_count(topology)).take(RUN).filter_map(move |number| {
        let (edge, is_crease) = match number.checked_sub(topology.creases.len()) {
            None => (&topology.creases[number], true),
            Some(number) => (Some(&topology.curved[number]).filter(is_silhouette)?, false),
        };
        let place = |number| world_from_model.transform_point3(end(edge, number));
        let wing =
            |wing: Vec3| world_from_model.transform_vector3(wing.as_dvec3()).normalize_or_zero();
        Some(Line {
            ends: [place(0), place(1)],
            wings: [wing(edge.wings[0]), wing(edge.wings[1])],
            is_crease,
        })
    })
}
