//! Distances to a body's surface: to its true faces if it has them, and else to its mesh.
//!
//! A true face is known by its surface and by its triangles. The surface gives the distance across
//! the face exactly. The triangles say where the face ends, to within their *margins*.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::triangle_tree::{TriangleTree, distance_to_triangle};
use crate::scene::exact::{self, ExactFace, Surface, distance_to_segment};
use crate::scene::{Bounds, Mesh, position_key};

/// A margin over what was measured at the middles of a triangle's sides.
const SAFETY: f64 = 1.5;

/// A mesh, and its place in the body's space.
pub type Placed = (Arc<Mesh>, DAffine3);

/// A point of a surface. It may lie `overhang` beyond the end of its face.
#[derive(Clone, Copy)]
pub struct Sample {
    pub point: DVec3,
    pub overhang: f64,
}

pub struct Face {
    mesh: Arc<Mesh>,
    index: usize,
    pub triangles: Range<usize>,
    pub body_from_chart: DAffine3,
    chart_from_body: DAffine3,
    /// The largest of its triangles'.
    pub margin: f64,
    /// Along u and v, on a free-form surface: close enough that no feature lies between two.
    lines: [Vec<f64>; 2],
}

/// How a triangle stands for a piece of a true face.
#[derive(Clone, Copy, Default)]
struct Facet {
    face: u32,
    /// How far the two may be apart.
    margin: f32,
    /// How far its corners lie off the surface, as a file's edges may.
    gap: f32,
    /// From the middle of each side to the edge that it stands for.
    bulges: [Vec3; 3],
}

pub struct Boundary {
    /// In the meshes' order. A line or a point is a triangle whose corners repeat.
    pub tree: TriangleTree,
    /// Empty unless every triangle lies on one.
    pub faces: Vec<Face>,
    facets: Vec<Facet>,
}

/// Whether the mesh has true faces for all its triangles, as they are now.
pub fn is_exact(mesh: &Mesh) -> bool {
    let faces = || mesh.exact_faces.iter();
    faces().map(|face| face.triangles.len()).sum::<usize>() == mesh.primitives.count()
        && faces().all(|face| exact::checksum(mesh, &face.triangles) == Some(face.checksum))
}

/// The corners of each triangle, line or point.
pub fn primitives((mesh, place): &Placed) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.primitives.indices().chunks(mesh.primitives.corners_each()).map(|corners| {
        let position =
            |corner: usize| mesh.positions[corners[corner.min(corners.len() - 1)] as usize];
        [0, 1, 2].map(|corner| place.transform_point3(position(corner)))
    })
}

pub fn centroid([a, b, c]: [DVec3; 3]) -> DVec3 {
    a + (b - a + (c - a)) / 3.0
}

/// Twice as long as the triangle is large.
pub fn area_vector([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

pub fn sides([a, b, c]: [DVec3; 3]) -> [[DVec3; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

impl From<DVec3> for Sample {
    fn from(point: DVec3) -> Self {
        Self { point, overhang: 0.0 }
    }
}

impl Sample {
    /// `scale` is that of `transform`.
    pub fn transformed(self, transform: &DAffine3, scale: f64) -> Self {
        Self { point: transform.transform_point3(self.point), overhang: self.overhang * scale }
    }
}

impl Face {
    pub fn exact(&self) -> &ExactFace {
        &self.mesh.exact_faces[self.index]
    }

    pub fn is_flat(&self) -> bool {
        matches!(self.exact().chart.surface, Surface::Plane(_))
    }

    /// How many places on it may differ with no other differing; 0 unless it is free-form.
    pub fn freedom(&self) -> usize {
        self.lines[0].len() * self.lines[1].len()
    }

    /// The parameters that a point of one of its triangles stands for. Its foot would not do: a
    /// narrow face's triangles may sag by more than it is wide.
    fn parameters(&self, index: usize, corners: [DVec3; 3], point: DVec3) -> DVec2 {
        let Some(uvs) = self.exact().uvs.get(index - self.triangles.start) else {
            let local = self.chart_from_body.transform_point3(point);
            return self.exact().chart.surface.invert(local).unwrap_or_default();
        };
        let ([a, b, c], normal) = (corners, area_vector(corners));
        let weight = |from, to| area_vector([point, from, to]).dot(normal).max(0.0);
        let weights = DVec3::new(weight(b, c), weight(c, a), weight(a, b)) + f64::MIN_POSITIVE;
        (uvs[0] * weights.x + uvs[1] * weights.y + uvs[2] * weights.z) / weights.element_sum()
    }

    /// The parameters of the surface's nearest point, sought from one of its triangles.
    fn project(&self, index: usize, corners: [DVec3; 3], point: DVec3) -> DVec2 {
        let (chart, local) = (&self.exact().chart, self.chart_from_body.transform_point3(point));
        let search = || chart.descend(local, self.parameters(index, corners, point)).0;
        chart.surface.invert(local).unwrap_or_else(search)
    }

    /// Whether the parameters lie within those of one of its triangles.
    fn holds(&self, index: usize, corners: [DVec3; 3], mut uv: DVec2) -> bool {
        let ExactFace { chart, uvs, .. } = self.exact();
        let flat = || corners.map(|it| self.parameters(index, corners, it));
        let [a, b, c] = uvs.get(index - self.triangles.start).copied().unwrap_or_else(flat);
        for axis in (0..2).filter(|&axis| chart.is_periodic[axis]) {
            let period = chart.domain[axis][1] - chart.domain[axis][0];
            uv[axis] += ((a[axis] - uv[axis]) / period).round() * period;
        }
        let whole = (b - a).perp_dot(c - a);
        [[a, b], [b, c], [c, a]]
            .iter()
            .all(|&[from, to]| (to - from).perp_dot(uv - from) / whole >= -1e-9)
    }

    fn point(&self, uv: DVec2) -> DVec3 {
        self.body_from_chart.transform_point3(self.exact().chart.point(uv))
    }

    fn facets(&self, number: u32, triangles: &[[DVec3; 3]]) -> Vec<Facet> {
        let mut facets = vec![Facet { face: number, ..Facet::default() }; self.triangles.len()];
        let body_from_mesh = self.body_from_chart.matrix3 / self.exact().scale;
        for &(side, bulge) in &self.exact().bulges {
            facets[side as usize / 3].bulges[side as usize % 3] =
                (body_from_mesh * bulge.as_dvec3()).as_vec3();
        }
        // A curve may cut into the triangles that only touch the ends of its chord.
        let mut bulge_at: FxHashMap<[u64; 3], f32> = FxHashMap::default();
        for (facet, &corners) in facets.iter().zip(&triangles[self.triangles.clone()]) {
            let curved =
                sides(corners).into_iter().zip(facet.bulges).filter(|it| it.1 != Vec3::ZERO);
            for (end, bulge) in curved.flat_map(|(ends, bulge)| ends.map(|end| (end, bulge))) {
                let most = bulge_at.entry(position_key(end)).or_default();
                *most = most.max(bulge.length());
            }
        }
        for (facet, index) in facets.iter_mut().zip(self.triangles.clone()) {
            let corners = triangles[index];
            let stray = |point: DVec3| {
                let lifted = self.point(self.parameters(index, corners, point));
                distance_to_triangle(lifted, corners) as f32
            };
            let middles = sides(corners).map(|[from, to]| from.midpoint(to));
            let sag =
                middles.into_iter().chain([centroid(corners)]).take_while(|_| !self.is_flat());
            let bulge = corners.iter().filter_map(|&it| bulge_at.get(&position_key(it)).copied());
            facet.gap = corners.map(stray).into_iter().fold(0.0, f32::max);
            facet.margin = facet.gap
                + SAFETY as f32 * (sag.map(stray).fold(0.0, f32::max) + bulge.fold(0.0, f32::max));
        }
        facets
    }
}

impl Boundary {
    /// `has_faces` if each mesh [`is_exact`], and is placed with its angles kept.
    pub fn new(meshes: &[Placed], has_faces: bool) -> Self {
        let (mut triangles, mut faces, mut has_area) = (Vec::new(), Vec::new(), Vec::new());
        for placed @ (mesh, place) in meshes {
            let first = triangles.len();
            triangles.extend(primitives(placed));
            has_area.resize(triangles.len(), mesh.triangle_count() > 0);
            for (index, face) in mesh.exact_faces.iter().enumerate().filter(|_| has_faces) {
                let body_from_chart = *place * DAffine3::from_scale(DVec3::splat(face.scale));
                faces.push(Face {
                    mesh: mesh.clone(),
                    index,
                    triangles: first + face.triangles.start as usize
                        ..first + face.triangles.end as usize,
                    body_from_chart,
                    chart_from_body: body_from_chart.inverse(),
                    margin: 0.0,
                    lines: [0, 1].map(|axis| face.chart.samples(axis)),
                });
            }
        }
        let facets = faces.par_iter().enumerate();
        let facets: Vec<Facet> =
            facets.flat_map_iter(|(number, face)| face.facets(number as u32, &triangles)).collect();
        for facet in &facets {
            let most = &mut faces[facet.face as usize].margin;
            *most = most.max(facet.margin.into());
        }
        // A triangle with no area is not drawn, and many exporters drop it.
        let is_drawn =
            |index: usize, corners| !has_area[index] || area_vector(corners) != DVec3::ZERO;
        let is_any_drawn = triangles.iter().enumerate().any(|(index, &it)| is_drawn(index, it));
        let tree = TriangleTree::with_margins(triangles, |index, corners| {
            (is_drawn(index, corners) || !is_any_drawn)
                .then(|| facets.get(index).map_or(0.0, |it| it.margin.into()))
        });
        Self { tree, faces, facets }
    }

    pub fn corners(&self, index: usize) -> [DVec3; 3] {
        self.tree.triangles[index]
    }

    /// The index in `faces` of a triangle's.
    pub fn face_of(&self, index: usize) -> Option<usize> {
        self.facets.get(index).map(|facet| facet.face as usize)
    }

    fn face(&self, index: usize) -> Option<&Face> {
        self.face_of(index).map(|face| &self.faces[face])
    }

    /// Whether the triangle lies in the surface.
    pub fn is_flat(&self, index: usize) -> bool {
        self.face(index).is_none_or(Face::is_flat)
    }

    /// How far the triangle may be from the piece of surface that it stands for.
    pub fn margin(&self, index: usize) -> f64 {
        self.facets.get(index).map_or(0.0, |facet| facet.margin.into())
    }

    /// How far its corners lie off that surface.
    pub fn gap(&self, index: usize) -> f64 {
        self.facets.get(index).map_or(0.0, |facet| facet.gap.into())
    }

    /// From the middle of each of its sides to the edge that it stands for.
    pub fn bulges(&self, index: usize) -> [DVec3; 3] {
        self.facets.get(index).map_or([DVec3::ZERO; 3], |it| it.bulges.map(Vec3::as_dvec3))
    }

    /// The point of the surface that a point of a triangle stands for.
    pub fn lift(&self, index: usize, point: DVec3) -> Sample {
        let (Some(face), corners) = (self.face(index), self.corners(index)) else {
            return point.into();
        };
        let overhang = if corners.contains(&point) { self.gap(index) } else { self.margin(index) };
        Sample { point: face.point(face.parameters(index, corners, point)), overhang }
    }

    /// Whether a point of a flat face's triangle lies between a chord and its edge, off the face.
    pub fn overhangs(&self, index: usize, point: DVec3) -> bool {
        let margin = self.margin(index);
        let cuts_off = |([from, to], bulge): ([DVec3; 2], DVec3)| {
            let share = (point - from).dot(to - from) / from.distance_squared(to);
            let height = (point - from.lerp(to, share)).dot(bulge) / bulge.length_squared();
            (-1e-3..4.0 * share * (1.0 - share) - 1e-3).contains(&height)
                && (1e-6..1.0 - 1e-6).contains(&share)
        };
        let is_beside = |other: usize| {
            self.face_of(other) == self.face_of(index)
                && sides(self.corners(other)).into_iter().zip(self.bulges(other)).any(cuts_off)
        };
        margin > 0.0
            && self.is_flat(index)
            && self.tree.find(Bounds::at(point), is_beside).is_some()
    }

    /// Into how many parts a triangle's sides are divided so that no feature lies between them.
    pub fn divisions(&self, index: usize) -> usize {
        let crossed = |face: &Face| {
            let uvs = face.exact().uvs.get(index - face.triangles.start);
            let [a, b, c] = *uvs.filter(|_| face.exact().chart.surface.is_free_form())?;
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            let below =
                |axis: usize, uv: DVec2| face.lines[axis].partition_point(|&it| it < uv[axis]);
            (0..2).map(|axis| (below(axis, high) - below(axis, low)).div_ceil(2).max(2)).max()
        };
        self.face(index).and_then(crossed).unwrap_or(1)
    }

    /// The nearest point to `point` of the surface that a triangle lies on, taken past its face's
    /// ends, and the unit normal there, on the triangle's front.
    pub fn foot(&self, index: usize, point: DVec3) -> [DVec3; 2] {
        let corners = self.corners(index);
        let front = area_vector(corners).normalize_or_zero();
        let Some(face) = self.face(index) else {
            return [point - front * front.dot(point - corners[0]), front];
        };
        let [foot, by_u, by_v] = face.exact().chart.at(face.project(index, corners, point));
        let normal = (face.body_from_chart.matrix3 * by_u.cross(by_v)).normalize_or(front);
        [face.body_from_chart.transform_point3(foot), normal * normal.dot(front).signum()]
    }

    /// From `sample` to the piece of surface that a triangle stands for.
    pub fn distance_to(&self, index: usize, sample: Sample) -> f64 {
        if self.margin(index) + sample.overhang == 0.0 {
            return distance_to_triangle(sample.point, self.corners(index));
        }
        self.distance_by(self.foot(index, sample.point)[0], index, sample)
    }

    /// The same, given the sample's foot on that surface.
    fn distance_by(&self, foot: DVec3, index: usize, Sample { point, overhang }: Sample) -> f64 {
        let (corners, across) = (self.corners(index), foot.distance(point));
        let rounding = 1e-9 * (across + corners[0].abs().element_sum());
        if distance_to_triangle(foot, corners) <= self.margin(index) + overhang + rounding {
            return across;
        }
        self.distance_to_sides(index, point).max(across)
    }

    fn distance_to_sides(&self, index: usize, point: DVec3) -> f64 {
        let arcs = sides(self.corners(index)).into_iter().zip(self.bulges(index));
        arcs.map(|(ends, bulge)| distance_to_arc(point, ends, bulge).0)
            .fold(f64::INFINITY, f64::min)
    }

    /// From `point` to the faces, with none taken past its ends. Where an edge bulges out of its
    /// face's triangles, a point between the two is measured to the edge.
    pub fn strict_distance(&self, point: DVec3) -> f64 {
        let distance = |index: usize| {
            let corners = self.corners(index);
            let Some(face) = self.face(index) else { return distance_to_triangle(point, corners) };
            let uv = face.project(index, corners, point);
            let across = face.point(uv).distance(point);
            if face.holds(index, corners, uv) {
                across
            } else {
                self.distance_to_sides(index, point).max(across)
            }
        };
        self.tree.nearest_by(point, f64::INFINITY, distance).map_or(f64::INFINITY, |it| it.1)
    }

    /// The nearest triangle's index, and the distance to the surface there.
    pub fn nearest(&self, sample: Sample) -> (usize, f64) {
        let (best, last_foot) = (Cell::new(f64::INFINITY), Cell::new(None));
        let found = self.tree.nearest_by(sample.point, f64::INFINITY, |index| {
            let distance = self.distance_within(index, sample, best.get(), &last_foot);
            best.set(best.get().min(distance));
            distance + sample.overhang
        });
        found.map_or((0, f64::INFINITY), |(index, _)| (index, best.get()))
    }

    /// As [`Self::distance_to`], or else anything above `reach`. Triangles cost far less than
    /// surfaces, and those of one face mostly share their foot.
    fn distance_within(
        &self,
        index: usize,
        sample: Sample,
        reach: f64,
        last_foot: &LastFoot,
    ) -> f64 {
        let (face, slack) = (self.face_of(index), self.margin(index) + sample.overhang);
        let known = last_foot.get().filter(|it| Some(it.0) == face).map(|it| it.1);
        let is_too_far = |foot: DVec3| foot.distance_squared(sample.point) > reach * reach;
        if known.is_some_and(is_too_far) {
            return f64::INFINITY;
        }
        let flat = distance_to_triangle(sample.point, self.corners(index));
        if slack == 0.0 || flat - slack > reach {
            return flat;
        }
        let foot = known.unwrap_or_else(|| self.foot(index, sample.point)[0]);
        let has_one_foot = |&it: &usize| !self.faces[it].exact().chart.surface.is_free_form();
        last_foot.set(face.filter(has_one_foot).map(|face| (face, foot)));
        if is_too_far(foot) { f64::INFINITY } else { self.distance_by(foot, index, sample) }
    }

    /// Whether the surface at a triangle is within `reach` of `sample`.
    pub fn is_near(&self, index: usize, sample: Sample, reach: f64) -> bool {
        self.distance_within(index, sample, reach, &Cell::new(None)) <= reach
    }

    /// A triangle that [`is_near`](Self::is_near), and that `is_wanted`.
    pub fn find_near(
        &self,
        sample: Sample,
        reach: f64,
        mut is_wanted: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let (around, last_foot) =
            (Bounds::at(sample.point).padded(reach + sample.overhang), Cell::new(None));
        self.tree.find(around, |index| {
            self.distance_within(index, sample, reach, &last_foot) <= reach && is_wanted(index)
        })
    }
}

/// A face, and a sample's foot on it.
type LastFoot = Cell<Option<(usize, DVec3)>>;

/// The distance to the parabola through `ends` that passes `bulge` from their middle, and the
/// share of its length at which it is nearest.
pub fn distance_to_arc(point: DVec3, ends @ [from, to]: [DVec3; 2], bulge: DVec3) -> (f64, f64) {
    if bulge == DVec3::ZERO {
        return (distance_to_segment(point, ends), 0.0);
    }
    let at = |share: f64| from.lerp(to, share) + bulge * 4.0 * share * (1.0 - share);
    let share = (0..4).fold(0.5, |share: f64, _| {
        let slope = to - from + bulge * (4.0 - 8.0 * share);
        let step = (point - at(share)).dot(slope) / slope.length_squared().max(f64::MIN_POSITIVE);
        (share + step).clamp(0.0, 1.0)
    });
    (point.distance(at(share)), share)
}
