//! How the triangles of a body join: its creases, its open borders and its shells.
//!
//! Vertices are welded by position. Edges that are then left with one face are matched by place,
//! which closes T-junctions and the gaps that rounding opens.

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::borders::{self, Overlap};
use super::shells::Shells;
use crate::scene::{Bounds, Mesh, position_key};

/// Faces that meet at more than 30° make a crease. The slack keeps a 12-sided prism smooth.
const CREASE_COSINE: f32 = 0.8655;
/// Up to 65°, they do not if the file's normals are smooth across the edge.
const SMOOTHED_COSINE: f32 = 0.42;
/// The sine of the angle below which two faces are one flat side.
const FLAT_SINE: f32 = 1e-3;

#[derive(Clone, Copy)]
pub struct Edge {
    /// Indices in [`Topology::positions`].
    pub ends: [u32; 2],
    /// For each face, the unit vector into it, square to the edge. A border has its one twice.
    pub wings: [Vec3; 2],
}

pub struct Topology {
    pub positions: Vec<DVec3>,
    /// Creases and open borders.
    pub creases: Vec<Edge>,
    /// Edges within curved sides, which may be silhouettes.
    pub curved: Vec<Edge>,
    /// For each triangle of the meshes in turn, the number of its connected shell.
    pub shell_of: Vec<u32>,
    /// For each of them, whether it is wound against most of its shell.
    pub is_backwards: Vec<bool>,
    pub is_closed: bool,
}

/// A triangle's number times three, plus the corner that the edge starts at.
type HalfEdge = u32;

enum Kind {
    Crease,
    Curved,
}

/// A body's triangles over welded vertices.
struct Welded<'a> {
    meshes: &'a [&'a Mesh],
    /// The number of each mesh's first triangle.
    starts: Vec<usize>,
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    is_all_creased: bool,
}

impl Topology {
    pub fn new(meshes: &[&Mesh]) -> Self {
        Self::of(Welded::new(meshes))
    }

    /// With every edge as a crease.
    pub fn wireframe(meshes: &[&Mesh]) -> Self {
        Self::of(Welded { is_all_creased: true, ..Welded::new(meshes) })
    }

    fn of(welded: Welded) -> Self {
        let tolerance = Bounds::of_points(welded.positions.iter().copied()).map_or(0.0, tolerance);
        let half_edges = welded.sorted_half_edges(tolerance);
        let edges = || half_edges.par_chunk_by(|a, b| a.0 == b.0);
        let shared = edges().filter(|around| around.len() > 1);
        let (mut creases, mut curved): (Vec<Edge>, Vec<Edge>) = shared
            .filter_map(|around| welded.classify(&mut around.iter().map(|it| it.1)))
            .partition_map(|(kind, edge)| match kind {
                Kind::Crease => rayon::iter::Either::Left(edge),
                Kind::Curved => rayon::iter::Either::Right(edge),
            });

        let (mut shells, mut loose, mut has_fin) =
            (Shells::new(welded.triangles.len()), vec![], false);
        for around in half_edges.chunk_by(|a, b| a.0 == b.0) {
            match *around {
                [(_, only)] => loose.push(only),
                [(_, a), (_, b)] => shells.join([a / 3, b / 3], welded.ends(a) == welded.ends(b)),
                _ => has_fin |= around.len() % 2 == 1,
            }
        }
        drop(half_edges);

        let segments: Vec<[DVec3; 2]> = loose.iter().map(|&it| welded.segment(it)).collect();
        let (overlaps, borders) = borders::matched(&segments, tolerance);
        let mut added = Vec::new();
        let mut add = |segment: [DVec3; 2]| {
            added.extend(segment);
            [2, 1].map(|back| (welded.positions.len() + added.len() - back) as u32)
        };
        for Overlap { pair, segment, runs_alike } in overlaps {
            let pair = pair.map(|index| loose[index]);
            shells.join(pair.map(|it| it / 3), runs_alike);
            if let Some((kind, edge)) = welded.classify(&mut pair.into_iter()) {
                let list = if matches!(kind, Kind::Crease) { &mut creases } else { &mut curved };
                list.push(Edge { ends: add(segment), ..edge });
            }
        }
        let is_closed = borders.is_empty() && !has_fin && !welded.triangles.is_empty();
        for (index, segment) in borders {
            creases.push(Edge { ends: add(segment), wings: [welded.wing(loose[index]); 2] });
        }
        let shell_of = shells.numbers();
        let is_backwards = shells.backwards(&shell_of, |triangle| welded.corners(triangle));
        let positions = [welded.positions, added].concat();
        Self { positions, creases, curved, shell_of, is_backwards, is_closed }
    }
}

/// How far apart two edges may lie and be one: the rounding of 32 bits, or of a text file.
pub(super) fn tolerance(bounds: Bounds) -> f64 {
    let (size, largest) = (bounds.size().length(), bounds.min.abs().max(bounds.max.abs()));
    1e-5 * size + (2e-6 * largest.max_element()).min(1e-4 * size)
}

impl<'a> Welded<'a> {
    fn new(meshes: &'a [&'a Mesh]) -> Self {
        let mut welded = Self {
            meshes,
            starts: vec![],
            positions: vec![],
            triangles: vec![],
            is_all_creased: false,
        };
        let mut vertex_at = FxHashMap::default();
        for mesh in meshes {
            welded.starts.push(welded.triangles.len());
            let count = if mesh.triangles().is_empty() { 0 } else { mesh.positions.len() };
            let weld = |&position: &DVec3| {
                let key = position_key(position);
                *vertex_at.entry(key).or_insert_with(|| {
                    welded.positions.push(position);
                    welded.positions.len() as u32 - 1
                })
            };
            let vertices: Vec<u32> = mesh.positions[..count].iter().map(weld).collect();
            let renumbered = |triangle: &[u32; 3]| triangle.map(|it| vertices[it as usize]);
            welded.triangles.extend(mesh.triangles().iter().map(renumbered));
        }
        welded
    }

    /// Each with its two vertices as a key. A triangle with no area has no edges: its neighbours
    /// meet across it as at a T-junction.
    fn sorted_half_edges(&self, tolerance: f64) -> Vec<([u32; 2], HalfEdge)> {
        let has_area = |&triangle: &u32| {
            let [a, b, c] = self.corners(triangle);
            let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
            (b - a).cross(c - a).length() > longest * tolerance / 4.0
        };
        let keyed = |half_edge| {
            let [from, to] = self.ends(half_edge);
            ([from.min(to), from.max(to)], half_edge)
        };
        let triangles = (0..self.triangles.len() as u32).into_par_iter().filter(has_area);
        let mut all: Vec<_> =
            triangles.flat_map_iter(|it| (3 * it..3 * it + 3).map(keyed)).collect();
        all.par_sort_unstable();
        all
    }

    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.triangles[triangle as usize].map(|vertex| self.positions[vertex as usize])
    }

    fn ends(&self, half_edge: HalfEdge) -> [u32; 2] {
        [0, 1].map(|step| self.triangles[half_edge as usize / 3][(half_edge as usize + step) % 3])
    }

    fn segment(&self, half_edge: HalfEdge) -> [DVec3; 2] {
        self.ends(half_edge).map(|vertex| self.positions[vertex as usize])
    }

    fn wing(&self, half_edge: HalfEdge) -> Vec3 {
        let ([from, to], apex) = (self.segment(half_edge), (half_edge as usize + 2) % 3);
        (self.corners(half_edge / 3)[apex] - from)
            .reject_from(to - from)
            .normalize_or_zero()
            .as_vec3()
    }

    /// The mesh that a half edge is of, and its triangle's number there.
    fn source(&self, half_edge: HalfEdge) -> (&Mesh, usize) {
        let triangle = half_edge as usize / 3;
        let index = self.starts.partition_point(|&start| start <= triangle) - 1;
        (self.meshes[index], triangle - self.starts[index])
    }

    fn surface(&self, half_edge: HalfEdge) -> Option<u32> {
        let (mesh, triangle) = self.source(half_edge);
        mesh.surfaces
            .get(triangle)
            .copied()
            .filter(|_| mesh.surfaces.len() == mesh.triangle_count())
    }

    /// The sum of the file's normals at the ends.
    fn normal(&self, half_edge: HalfEdge) -> Option<Vec3> {
        let (mesh, triangle) = self.source(half_edge);
        let at = |step| mesh.triangles()[triangle][(half_edge as usize + step) % 3] as usize;
        (mesh.normals.get(at(0))? + mesh.normals[at(1)]).try_normalize()
    }

    /// What the edge between these faces is; `None` within a flat side. The faces may be wound
    /// any way, and each may be there twice.
    fn classify(&self, around: &mut dyn Iterator<Item = HalfEdge>) -> Option<(Kind, Edge)> {
        let first = around.next()?;
        let own = self.wing(first);
        let (mut other, mut wing, mut is_sharp) = (first, own, false);
        for next in around {
            let next_wing = self.wing(next);
            is_sharp |= next_wing.dot(own).abs() < CREASE_COSINE;
            if next_wing.dot(own) < wing.dot(own) || other == first {
                (other, wing) = (next, next_wing);
            }
        }
        let straightness = -own.dot(wing);
        let is_smoothed = || {
            let normals = self.normal(first).zip(self.normal(other));
            (SMOOTHED_COSINE..CREASE_COSINE).contains(&straightness)
                && normals.is_some_and(|(a, b)| a.dot(b) > 0.999)
        };
        let is_crease = match self.surface(first).zip(self.surface(other)) {
            Some((a, b)) => a != b || straightness < SMOOTHED_COSINE,
            None => (is_sharp || straightness < CREASE_COSINE) && !is_smoothed(),
        };
        let edge = Edge { ends: self.ends(first), wings: [own, wing] };
        let polygon = |half_edge| {
            let (mesh, triangle) = self.source(half_edge);
            Some((std::ptr::from_ref(mesh), *mesh.polygons.get(triangle)?))
        };
        let is_cut = || polygon(first).is_some() && polygon(first) == polygon(other);
        if self.is_all_creased && is_cut() {
            return None;
        }
        if is_crease || self.is_all_creased {
            return Some((Kind::Crease, edge));
        }
        (own.cross(wing).length() > FLAT_SINE).then_some((Kind::Curved, edge))
    }
}
