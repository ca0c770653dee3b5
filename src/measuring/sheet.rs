//! A whole face: its triangles, and the true surface that they stand for.

use glam::{DAffine3, DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::faces;
use crate::geometry::triangle::{area_vector, centroid, nearest_on_triangle, sides, weights};
use crate::geometry::triangle_tree::TriangleTree;
use crate::scene::exact::{ExactFace, checksum};
use crate::scene::{Mesh, Part, position_key};

/// The cosines up to which two facets lie in one plane, and in one curved face.
const FLAT: f64 = 1.0 - 5e-7;
const SMOOTH: f64 = 0.866;

pub struct Sheet {
    tree: TriangleTree,
    /// With the way from its chart to the world.
    pub exact: Option<(ExactFace, DAffine3)>,
    /// How far a facet may lie from the surface.
    pub sag: f64,
}

impl Sheet {
    /// The face of `part` that has `triangle`, and the numbers of all its triangles.
    pub fn around(part: &Part, triangle: usize, sag: f64) -> (Self, Vec<u32>) {
        let (mesh, linear) = (&part.mesh, part.world_from_model.matrix3);
        let squared = linear.transpose() * linear;
        let keeps_shapes = (squared / squared.x_axis.x).abs_diff_eq(glam::DMat3::IDENTITY, 1e-6);
        let is_it = |it: &&ExactFace| it.triangles.contains(&(triangle as u32));
        let exact = mesh.exact_faces.iter().find(is_it);
        let exact =
            exact.filter(|it| keeps_shapes && checksum(mesh, &it.triangles) == Some(it.checksum));
        let numbers = match exact {
            Some(face) => face.triangles.clone().collect(),
            None => joined_to(mesh, triangle, if sag > 0.0 { SMOOTH } else { FLAT }),
        };
        let placed = |face: &ExactFace| {
            (face.clone(), part.world_from_model * DAffine3::from_scale(DVec3::splat(face.scale)))
        };
        let triangles = numbers.iter().map(|&it| faces::corners(part, it as usize)).collect();
        (Self { tree: TriangleTree::new(triangles), exact: exact.map(placed), sag }, numbers)
    }

    pub fn corners(&self) -> &[DVec3] {
        self.tree.triangles.as_flattened()
    }

    pub fn middle(&self) -> DVec3 {
        let weighed = |&it: &[DVec3; 3]| centroid(it).extend(1.0) * area_vector(it).length();
        let sum: glam::DVec4 = self.tree.triangles.iter().map(weighed).sum();
        sum.truncate() / sum.w
    }

    /// The true point, and its derivatives, at a mix of a triangle's corners.
    fn at(&self, triangle: usize, mix: DVec3) -> Option<[DVec3; 3]> {
        let (face, world_from_chart) = self.exact.as_ref()?;
        let [point, by_u, by_v] = face.chart.at(uv_at(face.uvs.get(triangle)?, mix));
        let linear = world_from_chart.matrix3;
        Some([world_from_chart.transform_point3(point), linear * by_u, linear * by_v])
    }

    /// With how far it may be off.
    pub fn area(&self) -> (f64, f64) {
        // Exact for a quadratic.
        const GAUSS: [[f64; 3]; 3] = [[4.0, 1.0, 1.0], [1.0, 4.0, 1.0], [1.0, 1.0, 4.0]];
        let flat = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).length() / 2.0;
        let faceted: f64 = self.tree.triangles.iter().copied().map(flat).sum();
        let Some((face, world_from_chart)) = &self.exact else { return (faceted, 0.0) };
        let curved = |(triangle, &[a, b, c]): (usize, &[DVec2; 3])| {
            let places =
                GAUSS.into_iter().filter_map(|it| self.at(triangle, DVec3::from(it) / 6.0));
            places.map(|[_, u, v]| u.cross(v).length()).sum::<f64>() * (b - a).perp_dot(c - a).abs()
                / 6.0
        };
        let within = if face.uvs.is_empty() {
            faceted
        } else {
            face.uvs.iter().enumerate().map(curved).sum()
        };
        // Between a side and its curve lies two thirds of their box, as under a parabola.
        let sliver = |&(side, bulge): &(u32, glam::Vec3)| {
            let (triangle, corner) = (side as usize / 3, side as usize % 3);
            let corners = self.tree.triangles[triangle];
            let ([from, to], apex) =
                ([0, 1].map(|it| corners[(corner + it) % 3]), corners[(corner + 2) % 3]);
            let on_curve =
                from.midpoint(to) + world_from_chart.matrix3 * bulge.as_dvec3() / face.scale;
            let mix = (DVec3::ONE - DVec3::AXES[(corner + 2) % 3]) / 2.0;
            let (middle, normal) = match self.at(triangle, mix) {
                Some([middle, u, v]) => (middle, u.cross(v)),
                None => (from.midpoint(to), area_vector(corners)),
            };
            let across = normal.cross(to - from).normalize_or_zero();
            (on_curve - middle).dot(across * across.dot(from - apex).signum())
                * from.distance(to)
                * 2.0
                / 3.0
        };
        let slivers = Vec::from_iter(face.bulges.iter().map(sliver));
        let corrections = (within - faceted).abs() + slivers.iter().map(|it| it.abs()).sum::<f64>();
        (within + slivers.iter().sum::<f64>(), corrections / 200.0)
    }

    /// The nearest point to `point` that lies within the face and not on its border, if there is
    /// one; with how far it may be off.
    pub fn foot(&self, point: DVec3) -> Option<(DVec3, f64)> {
        let on_facet = |point: DVec3| {
            let triangle = self.tree.nearest(point, f64::INFINITY)?.0;
            Some((triangle, nearest_on_triangle(point, self.tree.triangles[triangle])))
        };
        let (triangle, near) = on_facet(point)?;
        let corners = self.tree.triangles[triangle];
        let tiny = 1e-9 * sides(corners).map(|[a, b]| a.distance(b)).iter().sum::<f64>();
        let Some((face, world_from_chart)) = self.exact.as_ref().filter(|it| !it.0.uvs.is_empty())
        else {
            let is_square = (point - near).reject_from(area_vector(corners)).length() <= tiny;
            return (is_square || self.sag > 0.0).then_some((near, self.sag));
        };
        let start = uv_at(&face.uvs[triangle], weights(near, corners));
        let uv = face.chart.descend(world_from_chart.inverse().transform_point3(point), start).0;
        let foot = world_from_chart.transform_point3(face.chart.point(uv));
        let (offset, normal) =
            (foot - on_facet(foot)?.1, world_from_chart.matrix3 * face.chart.normal(uv));
        // Beyond the border, it lies beside the facets and not over them.
        (offset.reject_from(normal).length() <= 0.2 * offset.length() + tiny).then_some((foot, 0.0))
    }
}

fn uv_at(&[a, b, c]: &[DVec2; 3], mix: DVec3) -> DVec2 {
    a * mix.x + b * mix.y + c * mix.z
}

/// The triangles that can be reached from `first` across sides with at least this `cosine`.
fn joined_to(mesh: &Mesh, first: usize, cosine: f64) -> Vec<u32> {
    let corners =
        |triangle: u32| mesh.triangles()[triangle as usize].map(|it| mesh.positions[it as usize]);
    let normal = |triangle: u32| faces::normal(corners(triangle));
    let keys = |triangle: u32| {
        sides(corners(triangle)).map(|ends| {
            let [a, b] = ends.map(position_key);
            [a.min(b), a.max(b)]
        })
    };
    let (start, mut at_side) = (normal(first as u32), FxHashMap::<_, Vec<u32>>::default());
    let may_join = |&it: &u32| {
        mesh.surfaces.get(it as usize) == mesh.surfaces.get(first)
            && (cosine == SMOOTH || normal(it).dot(start).abs() >= cosine)
    };
    for triangle in (0..mesh.triangle_count() as u32).filter(may_join) {
        keys(triangle).into_iter().for_each(|key| at_side.entry(key).or_default().push(triangle));
    }
    let (mut found, mut is_found, mut next) =
        (vec![first as u32], vec![false; mesh.triangle_count()], 0);
    is_found[first] = true;
    while let Some(&own) = found.get(next) {
        for other in keys(own).iter().filter_map(|key| at_side.remove(key)).flatten() {
            if !is_found[other as usize] && normal(other).dot(normal(own)).abs() >= cosine {
                is_found[other as usize] = true;
                found.push(other);
            }
        }
        next += 1;
    }
    found
}
