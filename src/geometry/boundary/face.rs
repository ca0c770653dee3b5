//! A true face in its body's space, and how its triangles stand for it.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::Placed;
use crate::geometry::triangle::{area_vector, centroid, distance_to_triangle, sides};
use crate::scene::exact::{ExactFace, Surface};
use crate::scene::{Mesh, position_key};

/// A margin over what was measured at the middles of a triangle's sides.
const SAFETY: f64 = 1.5;

pub struct Face {
    mesh: Arc<Mesh>,
    index: usize,
    pub triangles: Range<usize>,
    pub body_from_chart: DAffine3,
    chart_from_body: DAffine3,
    /// The largest of its triangles'.
    pub margin: f64,
    /// Along u and v, on a free-form surface: close enough that no feature lies between two.
    pub(super) lines: [Vec<f64>; 2],
}

/// How a triangle stands for a piece of a true face.
#[derive(Clone, Copy, Default)]
pub(super) struct Facet {
    pub face: u32,
    /// How far the two may be apart.
    pub margin: f32,
    /// How far its corners lie off the surface, as a file's edges may.
    pub gap: f32,
    /// From the middle of each side to the edge that it stands for.
    pub bulges: [Vec3; 3],
}

impl Face {
    /// The face of this `index` in a mesh whose triangles are numbered from `first`.
    pub(super) fn new((mesh, place): &Placed, index: usize, first: usize) -> Self {
        let ExactFace { chart, scale, triangles, .. } = &mesh.exact_faces[index];
        let body_from_chart = *place * DAffine3::from_scale(DVec3::splat(*scale));
        Self {
            mesh: mesh.clone(),
            index,
            triangles: first + triangles.start as usize..first + triangles.end as usize,
            body_from_chart,
            chart_from_body: body_from_chart.inverse(),
            margin: 0.0,
            lines: [0, 1].map(|axis| chart.samples(axis)),
        }
    }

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
    pub(super) fn parameters(&self, index: usize, corners: [DVec3; 3], point: DVec3) -> DVec2 {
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
    pub(super) fn project(&self, index: usize, corners: [DVec3; 3], point: DVec3) -> DVec2 {
        let (chart, local) = (&self.exact().chart, self.chart_from_body.transform_point3(point));
        let search = || chart.descend(local, self.parameters(index, corners, point)).0;
        chart.surface.invert(local).unwrap_or_else(search)
    }

    /// Whether the parameters lie within those of one of its triangles.
    pub(super) fn holds(&self, index: usize, corners: [DVec3; 3], mut uv: DVec2) -> bool {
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

    pub(super) fn point(&self, uv: DVec2) -> DVec3 {
        self.body_from_chart.transform_point3(self.exact().chart.point(uv))
    }

    pub(super) fn facets(&self, number: u32, triangles: &[[DVec3; 3]]) -> Vec<Facet> {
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
