//! Lines on creases, open borders and silhouettes, as parts for one frame.
//!
//! A line is a rectangle on the screen, which the faces beside it would half hide. A fixed depth
//! offset would either break it or let it show through thin walls. So each is lifted towards the
//! eye by just what the slopes of its own faces need, and where a face is too steep for that, as at
//! a silhouette, it is moved to the other side. The host does this, so all engines get one result.

use glam::{DAffine3, DVec2, DVec3, DVec4, UVec2, Vec3};
use rayon::prelude::*;

use super::assembly::{Assembly, Topologies};
use super::caps::Cuts;
use super::glass::Glass;
use crate::geometry::topology::{Edge, Topology};
use crate::scene::view::View;
use crate::scene::{Material, Mesh, Part, Primitives, Role, Scene, Shading};

/// In sRGB: of solids' edges, and of the paler ones of glass.
const COLORS: [[f32; 3]; 2] = [[0.07, 0.08, 0.1], [0.4, 0.47, 0.57]];
/// Every line is lifted by this many pixels, and by its faces' slope up to this steepness. Those of
/// glass get less, so that a solid's win where both lie.
const LEAST_LIFTS: [f64; 2] = [0.4, 0.28];
const STEEPEST: f64 = 3.0;
/// The sine below which a face is seen edge-on.
const EDGE_ON: f64 = 1e-4;
/// Lines in one frame. They take about 2 GB.
const MOST_LINES: usize = 4_000_000;

pub struct Bodies<'a> {
    pub assembly: &'a Assembly,
    pub cuts: &'a Cuts,
    pub glass: &'a Glass,
}

/// An edge in world space.
struct Line {
    ends: [DVec3; 2],
    wings: [DVec3; 2],
    is_crease: bool,
}

#[derive(Clone, Copy)]
struct Pen {
    view: View,
    rows: u32,
    /// The picture's size in samples.
    samples: DVec2,
    least_lift: f64,
    /// In pixels.
    radius: f64,
}

pub fn parts(
    scene: &Scene,
    bodies: &Bodies,
    topologies: &mut Topologies,
    width: f32,
    warnings: &mut Vec<String>,
) -> Vec<Part> {
    let (all, parts) = (&bodies.assembly.bodies, &scene.parts);
    let view = View::new(&scene.camera, scene.image.aspect(), |_, _| None);
    let samples = (UVec2::from(scene.image.size) * scene.image.antialias).as_dvec2();
    let pen = Pen {
        view,
        rows: scene.image.size[1],
        samples,
        least_lift: 0.0,
        radius: f64::from(width) / 2.0,
    };
    let topologies = topologies.of(all, parts);
    let lines_of = |&index: &usize| {
        let first = &parts[all[index].parts[0]];
        let is_glass =
            |&it: &usize| bodies.glass.is_all_glass(it) || parts[it].role == Role::Highlight;
        let is_glass = all[index].parts.iter().all(is_glass);
        let pen = Pen { least_lift: LEAST_LIFTS[usize::from(is_glass)], ..pen };
        let plane = scene.section.map(|section| {
            let (normal, size) = (
                section.normal.normalize(),
                all[index].bounds.map_or(0.0, |it| it.size().length()),
            );
            let margin = if let Role::Capped(margin) = first.role { margin } else { -1e-6 * size };
            (section.point - normal * margin, normal)
        });
        let lines = lines(&topologies[index], &first.world_from_model, &pen.view);
        let mut ends: Vec<DVec3> =
            lines.filter_map(|it| it.clipped(plane)).flat_map_iter(|it| pen.stroke(&it)).collect();
        let outline =
            bodies.cuts.of_body.get(index).into_iter().flatten().flat_map(|cut| &cut.outline);
        let to_world = &bodies.cuts.world_from_plane;
        ends.extend(outline.flat_map(|&[from, to]| {
            let wings = [(to - from).perp().extend(0.0), DVec3::NEG_Z]
                .map(|it| (to_world.matrix3 * it).normalize());
            pen.stroke(&Line {
                ends: [from, to].map(|it| to_world.transform_point3(it.extend(0.0))),
                wings,
                is_crease: true,
            })
        }));
        (is_glass, ends)
    };

    let mut largest_first: Vec<usize> = (0..all.len()).collect();
    let size = |&index: &usize| all[index].bounds.map_or(0.0, |it| it.size().length());
    largest_first.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let mut ends = [Vec::new(), Vec::new()];
    for batch in largest_first.chunks(256) {
        if ends[0].len() + ends[1].len() > 2 * MOST_LINES {
            warnings.push(format!(
                "the model has more than {MOST_LINES} edges; the smallest bodies get none"
            ));
            break;
        }
        for (is_glass, more) in batch.par_iter().map(lines_of).collect::<Vec<_>>() {
            ends[usize::from(is_glass)].extend(more);
        }
    }
    // Glass recedes only where there is something to stand out.
    if ends[0].is_empty() && !parts.iter().any(|it| it.visible && it.role == Role::Highlight) {
        ends.swap(0, 1);
    }
    let part = |(ends, color): (Vec<DVec3>, [f32; 3])| {
        let lines = (0..ends.len() as u32 / 2).map(|line| [2 * line, 2 * line + 1]).collect();
        let color = scene.image.color_space.decode_color(Vec3::from(color).extend(1.0));
        let material =
            Material { shading: Shading::Unlit, line_width: width, ..Material::new(color) };
        Part {
            role: Role::Edges,
            ..Part::new("edges", Mesh::new(ends, Primitives::Lines(lines)), material)
        }
    };
    ends.into_iter().zip(COLORS).filter(|(ends, _)| !ends.is_empty()).map(part).collect()
}

/// A body's creases, and its silhouettes in this view.
fn lines(
    topology: &Topology,
    world_from_model: &DAffine3,
    view: &View,
) -> impl ParallelIterator<Item = Line> {
    let model_from_world = world_from_model.inverse();
    let eye: DVec4 = match view.is_perspective {
        true => model_from_world.transform_point3(view.eye).extend(1.0),
        false => model_from_world.transform_vector3(view.towards_eye(view.eye)).extend(0.0),
    };
    let ends = |edge: &Edge| edge.ends.map(|end| topology.positions[end as usize]);
    let is_silhouette = move |edge: &&Edge| {
        let [from, to] = ends(edge);
        let across = (to - from).cross(eye.truncate() - from * eye.w).normalize_or_zero();
        let [a, b] = edge.wings.map(|wing| across.dot(wing.as_dvec3()));
        a * b > 0.0 || a.abs().min(b.abs()) < EDGE_ON && a.abs().max(b.abs()) > EDGE_ON
    };
    let placed = move |edge: &Edge, is_crease| Line {
        ends: ends(edge).map(|end| world_from_model.transform_point3(end)),
        wings: edge
            .wings
            .map(|it| world_from_model.transform_vector3(it.as_dvec3()).normalize_or_zero()),
        is_crease,
    };
    let silhouettes =
        topology.curved.par_iter().filter(is_silhouette).map(move |it| placed(it, false));
    topology.creases.par_iter().map(move |it| placed(it, true)).chain(silhouettes)
}

impl Line {
    /// What is left of it under a plane, given as a point and a normal.
    fn clipped(mut self, plane: Option<(DVec3, DVec3)>) -> Option<Self> {
        let Some((point, normal)) = plane else { return Some(self) };
        let heights = self.ends.map(|end| normal.dot(end - point));
        if let Some(above) = heights.iter().position(|&height| height > 0.0) {
            (heights[1 - above] < 0.0).then_some(())?;
            self.ends[above] =
                self.ends[0].lerp(self.ends[1], heights[0] / (heights[0] - heights[1]));
        }
        Some(self)
    }
}

impl Pen {
    /// Rasterisers snap corners to 1/16 of a sample or finer, which would move a thin line's sides
    /// differently on each. Ends go to odd sixteenths, and the engines round the width to eighths,
    /// so every corner is on all their grids, and no side is on a sample's centre.
    fn snapped(&self, world: DVec3) -> DVec3 {
        let (matrix, point) = (&self.view.clip_from_view, self.view.view_point(world));
        let clip = *matrix * point.extend(1.0);
        let eighths = (DVec2::new(clip.x, clip.y) / clip.w + 1.0) * self.samples * 4.0;
        let shift = (eighths.floor() + 0.5 - eighths) / (self.samples * 4.0) * clip.w;
        let shift = shift / DVec2::new(matrix.x_axis.x, matrix.y_axis.y);
        if clip.w > 0.0 { self.view.world_point(point + shift.extend(0.0)) } else { world }
    }

    /// The ends at which `line` is drawn; none if it is seen end on.
    fn stroke(&self, line: &Line) -> impl Iterator<Item = DVec3> + use<> {
        let ([from, to], radius) = (line.ends, self.radius);
        let (along, to_eye) =
            ((to - from).normalize_or_zero(), self.view.towards_eye(from.midpoint(to)));
        let across =
            Some(along.cross(to_eye)).filter(|it| it.length() > EDGE_ON).map(DVec3::normalize);
        let ends = across.map(|across| {
            // How steeply faces rise towards the eye, on the side against `across` and along it.
            let (mut rises, mut beyond, out) = ([0.0_f64; 2], 0.0_f64, across.cross(along));
            for wing in line.wings.into_iter().filter(|wing| wing.dot(across).abs() > EDGE_ON) {
                let slope = wing.dot(out) / to_eye.dot(out) / wing.dot(across).abs();
                let side = usize::from(wing.dot(across) > 0.0);
                rises[side] = rises[side].max(slope);
                // A face that falls away may stand on another part's, which goes on rising.
                beyond = beyond.max(if line.is_crease { -slope } else { 0.0 });
            }
            let lift = self.least_lift + radius * rises[0].max(rises[1]).max(beyond).min(STEEPEST);
            let hidden = rises.map(|rise| (radius - lift / rise).max(0.0));
            let shift = hidden[0] - hidden[1];
            let lift = lift.max(
                self.least_lift
                    + (radius + shift.abs()) * rises[usize::from(shift > 0.0)].min(STEEPEST),
            );
            // Each end reaches on by the radius, which fills the corners between lines.
            [(from, -radius), (to, radius)].map(|(end, overshoot)| {
                let pixel = self.view.pixel_size(end, self.rows);
                let end = end + (across * shift + along * overshoot) * pixel;
                self.snapped(end + self.view.towards_eye(end) * lift * pixel.abs())
            })
        });
        ends.into_iter().flatten()
    }
}
