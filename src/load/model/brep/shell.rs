//! Faces and the edges that they share.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::accuracy::{Accuracy, Bulges};
use super::division::{Fineness, Polyline};
use super::face::vector_area;
use super::patch::Patch;
use super::{Curve, FaceMesh, Surface, canonical_frame, steps, wrapped};
use crate::load::parse_error::{Parsed, contain_panic};
use crate::scene::{Bounds, position_key};

/// Edges that are looked through for the one that comes next, in a loop that is out of order.
const MOST_MISPLACED: usize = 256;

/// Times that sides which cross are halved, in both their faces.
const MOST_REFINEMENTS: usize = 6;

/// Times that a shell which is off in area or volume is meshed again.
const MOST_RETRIES: usize = 6;

pub struct Edge {
    pub curve: Curve,
    pub ends: [DVec3; 2],
    /// Whether the curve's parameter grows from the first end to the second.
    pub is_forward: bool,
}

/// An edge's index, and whether a loop follows it from its first end.
type EdgeUse = (usize, bool);

pub enum Loop {
    Edges(Vec<EdgeUse>),
    Polygon(Vec<DVec3>),
}

pub struct Face {
    /// `None` for the plane of its loops.
    pub surface: Option<Surface>,
    /// Whether it faces the way of the surface's normal.
    pub is_forward: bool,
    /// Seen from the front, each has the face on its left.
    pub loops: Vec<Loop>,
    /// Whether its shell uses it back to front.
    pub is_flipped: bool,
}

pub struct MeshedShell {
    pub faces: Vec<Parsed<FaceMesh>>,
    /// The share that its area or volume is off by, if that is more than is promised.
    pub excess_error: Option<f64>,
}

#[derive(Default)]
pub struct Shell {
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
}

impl Edge {
    /// The curve's parameters from the first end to the second.
    pub(super) fn range(&self, tolerance: f64) -> [f64; 2] {
        let from = self.curve.project(self.ends[0]);
        if self.ends[0].distance(self.ends[1]) > tolerance / 100.0 {
            return self.curve.range([from, self.curve.project(self.ends[1])], self.is_forward);
        }
        match (self.curve.cycle(), self.curve.domain()) {
            (None, Some([start, end])) => {
                if self.is_forward {
                    [start, end]
                } else {
                    [end, start]
                }
            }
            _ => self.curve.range([from; 2], self.is_forward),
        }
    }
}

impl Face {
    fn edges(&self) -> impl Iterator<Item = usize> {
        let uses = self
            .loops
            .iter()
            .filter_map(|it| if let Loop::Edges(uses) = it { Some(uses) } else { None });
        uses.flatten().map(|it| it.0)
    }
}

impl Shell {
    /// The mesh of each face, with at least `segments` in a full circle. `admit` is told of every
    /// batch of vertices, and may refuse it; so is `admit_finer`, of those that accuracy asks for.
    pub fn mesh(
        &self,
        segments: u32,
        admit: &(impl Fn(usize) -> Parsed<()> + Sync),
        admit_finer: &(impl Fn(usize) -> Parsed<()> + Sync),
    ) -> MeshedShell {
        let mut fineness = Fineness::new(segments, self.size());
        let size = fineness.size;
        let measure = |faces: &[Parsed<FaceMesh>]| {
            Accuracy::of(faces.iter().flatten(), size, segments, || self.is_closed())
        };
        let mut faces = self.mesh_faces(&fineness, admit);
        let mut accuracy = measure(&faces);
        for _ in 0..MOST_RETRIES {
            let Some(sag) = accuracy.needed_sag() else { break };
            fineness.most_sag = sag.min(fineness.most_sag / 2.0);
            let finer = self.mesh_faces(&fineness, admit_finer);
            if finer.iter().zip(&faces).any(|(new, old)| new.is_err() && old.is_ok()) {
                break;
            }
            (accuracy, faces) = (measure(&finer), finer);
        }
        MeshedShell { faces, excess_error: accuracy.is_off().then_some(accuracy.error) }
    }

    /// Edges are known by their ends, as some files give each face its own.
    fn is_closed(&self) -> bool {
        let mut odd = FxHashSet::default();
        for edge in self.faces.iter().flat_map(Face::edges) {
            let mut ends = self.edges[edge].ends.map(position_key);
            ends.sort_unstable();
            if !odd.remove(&ends) {
                odd.insert(ends);
            }
        }
        odd.is_empty()
    }

    fn mesh_faces(
        &self,
        fineness: &Fineness,
        admit: &(impl Fn(usize) -> Parsed<()> + Sync),
    ) -> Vec<Parsed<FaceMesh>> {
        // A straight edge may be bent in a free-form surface's parameters.
        let mut fewest = vec![1; self.edges.len()];
        for face in &self.faces {
            if face.surface.as_ref().is_some_and(Surface::is_free_form) {
                face.edges().for_each(|edge| fewest[edge] = 4);
            }
        }
        let divide = |(edge, fewest)| {
            admit(0)?;
            let polyline = fineness.divide(edge, fewest);
            admit(polyline.points.len()).map(|()| polyline)
        };
        let divided: Parsed<Vec<_>> = self.edges.par_iter().zip(fewest).map(divide).collect();
        let mut divided = match divided {
            Ok(divided) => divided,
            Err(fault) => return self.faces.iter().map(|_| Err(fault.clone())).collect(),
        };
        let mut meshes: Vec<_> = self.faces.iter().map(|_| Ok(FaceMesh::default())).collect();
        let mut is_changed = vec![true; self.edges.len()];
        for round in 0..=MOST_REFINEMENTS {
            let faces = self.faces.par_iter().zip(&mut meshes).with_max_len(4);
            let stale =
                faces.filter(|(face, _)| round == 0 || face.edges().any(|it| is_changed[it]));
            stale.for_each(|(face, mesh)| {
                *mesh = admit(face.edges().map(|edge| divided[edge].points.len()).sum())
                    .and_then(|()| contain_panic(|| face_mesh(face, &divided, fineness)))
                    .and_then(|mesh| admit(mesh.positions.len()).map(|()| mesh));
            });
            is_changed.fill(false);
            for (face, mesh) in self.faces.iter().zip(&meshes) {
                let Some(mesh) = mesh.as_ref().ok().filter(|it| !it.crossed.is_empty()) else {
                    continue;
                };
                for edge in face.edges() {
                    is_changed[edge] |= divided[edge].halve(&self.edges[edge], &mesh.crossed);
                }
            }
        }
        meshes
    }

    /// For each face, a number that it shares with the neighbours that continue its surface.
    pub fn surface_numbers(&self) -> Vec<u32> {
        let mut numbers: Vec<u32> = (0..self.faces.len() as u32).collect();
        let root = |numbers: &mut [u32], mut face: usize| {
            while numbers[face] as usize != face {
                numbers[face] = numbers[numbers[face] as usize];
                face = numbers[face] as usize;
            }
            face
        };
        let (mut first_user, tolerance) = (vec![None; self.edges.len()], 1e-6 * self.size());
        for (index, face) in self.faces.iter().enumerate() {
            for edge in face.edges() {
                let other: usize = *first_user[edge].get_or_insert(index);
                let surfaces = face.surface.as_ref().zip(self.faces[other].surface.as_ref());
                if other != index && surfaces.is_some_and(|(a, b)| a.continues(b, tolerance)) {
                    let [a, b] = [index, other].map(|it| root(&mut numbers, it));
                    numbers[a] = b as u32;
                }
            }
        }
        (0..numbers.len()).map(|face| root(&mut numbers, face) as u32).collect()
    }

    /// About the diagonal of its box.
    fn size(&self) -> f64 {
        let mut points: Vec<DVec3> = self.edges.iter().flat_map(|edge| edge.ends).collect();
        for edge in
            self.edges.iter().filter(|edge| edge.ends[0] == edge.ends[1] || self.edges.len() < 16)
        {
            let at = |t| edge.curve.point(edge.curve.domain().map_or(t, |it| wrapped(t, it)));
            points.extend(steps(edge.range(0.0), 4).map(at));
        }
        for face in &self.faces {
            if let Some(surface) = face.surface.as_ref().filter(|_| face.edges().next().is_none()) {
                let patch = Patch::new(surface, &[], 0.0);
                let [us, vs] = patch.domain.map(|range| steps(range, 3));
                let grid = us.flat_map(|u| vs.clone().map(move |v| DVec2::new(u, v)));
                points.extend(grid.map(|uv| patch.point(uv)).filter(|point| point.is_finite()));
            }
            for corners in &face.loops {
                if let Loop::Polygon(corners) = corners {
                    points.extend(corners);
                }
            }
        }
        Bounds::of_points(points).map_or(1.0, |bounds| bounds.size().length())
    }
}

fn face_mesh(face: &Face, edges: &[Polyline], fineness: &Fineness) -> Parsed<FaceMesh> {
    let is_sphere = matches!(face.surface, Some(Surface::Torus { major: 0.0, .. }));
    let mut loops: Vec<Vec<DVec3>> = Vec::new();
    for bound in &face.loops {
        match bound {
            Loop::Polygon(points) => loops.push(points.clone()),
            // A sphere is given other poles than its file's, so the file's seam means nothing.
            Loop::Edges(uses) if is_sphere => {
                loops.extend(without_seams(uses).into_iter().map(|it| chained(it, edges)))
            }
            Loop::Edges(uses) => loops.push(chained(uses.clone(), edges)),
        }
    }
    let had_loops = loops.iter().any(|points| points.len() > 1);
    for points in &mut loops {
        points.dedup();
        if points.first() == points.last() {
            points.pop();
        }
        if !face.is_forward {
            points.reverse();
        }
    }
    loops.retain(|points| points.len() > 2);
    if had_loops && loops.is_empty() {
        return Ok(FaceMesh::default());
    }
    let plane = || {
        let areas = loops.iter().map(|points| (vector_area(points), points[0]));
        let (area, origin) =
            areas.max_by(|a, b| a.0.length().total_cmp(&b.0.length())).unwrap_or_default();
        Surface::Plane(canonical_frame(origin, area.normalize_or(DVec3::Z)))
    };
    let surface = face.surface.clone().unwrap_or_else(plane);
    let bulges = Bulges::of(face.edges().map(|edge| &edges[edge]));
    let mut mesh = FaceMesh::new(&surface, &loops, &bulges, fineness)?;
    // A facet's plane is not its part's true surface.
    mesh.chart = mesh.chart.filter(|_| face.surface.is_some());
    if face.is_forward == face.is_flipped {
        mesh.flip();
    }
    Ok(mesh)
}

/// The loops that are left when edges that are followed there and back are taken out.
fn without_seams(uses: &[EdgeUse]) -> Vec<Vec<EdgeUse>> {
    let (mut loops, mut open, mut place_of) =
        (Vec::new(), Vec::<EdgeUse>::new(), FxHashMap::default());
    for &(edge, is_forward) in uses {
        match place_of.insert(edge, open.len()) {
            Some(place) if open.get(place) == Some(&(edge, !is_forward)) => {
                loops.push(open.split_off(place + 1));
                open.pop();
            }
            _ => open.push((edge, is_forward)),
        }
    }
    loops.push(open);
    loops
}

/// The points round a loop. Edges that are listed out of order or backwards are put right.
fn chained(mut uses: Vec<EdgeUse>, edges: &[Polyline]) -> Vec<DVec3> {
    let start = |(edge, is_forward): EdgeUse| {
        edges[edge].points[if is_forward { 0 } else { edges[edge].points.len() - 1 }]
    };
    let mut points: Vec<DVec3> = Vec::new();
    for index in 0..uses.len() {
        if let Some(&end) = points.last().filter(|&&end| end != start(uses[index])) {
            let later = (index..uses.len()).take(MOST_MISPLACED);
            let choices = later.flat_map(|it| [(it, uses[it]), (it, (uses[it].0, !uses[it].1))]);
            let gap = |choice: &(usize, EdgeUse)| start(choice.1).distance(end);
            if let Some((place, next)) = choices.min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                uses[place] = uses[index];
                uses[index] = next;
            }
        }
        let (edge, is_forward) = uses[index];
        if is_forward {
            points.extend(&edges[edge].points)
        } else {
            points.extend(edges[edge].points.iter().rev())
        }
    }
    points
}
