//! Distances to a body's surface: to its true faces if it has them, and else to its mesh.
//!
//! A true face is known by its surface and by its triangles. The surface gives the distance across
//! the face exactly. The triangles say where the face ends, to within their *margins*.

mod face;

use std::cell::Cell;
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, Vec3};
use rayon::prelude::*;

pub use self::face::Face;
use self::face::Facet;
use super::triangle::{area_vector, distance_to_arc, distance_to_triangle, sides};
use super::triangle_tree::TriangleTree;
use crate::scene::exact;
use crate::scene::{Bounds, Mesh};

/// A mesh, and its place in the body's space.
pub type Placed = (Arc<Mesh>, DAffine3);

/// A point of a surface. It may lie `overhang` beyond the end of its face.
#[derive(Clone, Copy)]
pub struct Sample {
    pub point: DVec3,
    pub overhang: f64,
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

impl Boundary {
    /// `has_faces` if each mesh [`is_exact`], and is placed with its angles kept.
    pub fn new(meshes: &[Placed], has_faces: bool) -> Self {
        let (mut triangles, mut faces, mut has_area) = (Vec::new(), Vec::new(), Vec::new());
        for placed @ (mesh, _) in meshes {
            let first = triangles.len();
            triangles.extend(primitives(placed));
            has_area.resize(triangles.len(), mesh.triangle_count() > 0);
            for index in (0..mesh.exact_faces.len()).filter(|_| has_faces) {
                faces.push(Face::new(placed, index, first));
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
