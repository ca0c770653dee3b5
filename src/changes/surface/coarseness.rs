//! How far a mesh may lie from the solid that it was made from.
//!
//! A facet has its corners on one of the solid's curved faces, and strays from it between them.
//! That much is forgiven there, and in the triangles that touch it. A flat side is forgiven nothing.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::geometry::boundary::{Boundary, Face};
use crate::geometry::triangle::{area_vector, centroid, distance_to_triangle, sides};
use crate::scene::exact::Surface;
use crate::scene::position_key;

/// The most that a side may sag, as a share of its length, on a cylinder or cone and on any other
/// surface. The first is an arc of 52°: more is a flat that was cut, and no facet.
const MOST_SAGS: [f64; 2] = [0.115, 0.5];
/// A margin over what was measured at a few points.
const SAFETY: f64 = 1.5;

/// For each triangle of `mesh`, in the solid's space. Corners may be off by `limit`.
pub fn slacks(
    mesh: &Boundary,
    solid: &Boundary,
    solid_from_mesh: &DAffine3,
    limit: f64,
) -> Vec<f64> {
    let sag = |corners: &[DVec3; 3]| {
        let corners = corners.map(|corner| solid_from_mesh.transform_point3(corner));
        let (middle, front) = (centroid(corners).into(), area_vector(corners).normalize_or_zero());
        // A flat cap has its corners on the faces round it too.
        let is_its_plane = |index: usize| {
            solid.is_flat(index)
                && area_vector(solid.corners(index)).normalize_or_zero().dot(front).abs()
                    > 1.0 - 1e-6
        };
        if solid.find_near(middle, limit, is_its_plane).is_some() {
            return 0.0;
        }
        let (mut tried, mut most) = (Vec::new(), 0.0_f64);
        solid.find_near(corners[0].into(), limit, |index| {
            let face =
                solid.face_of(index).filter(|it| !tried.contains(it) && !solid.is_flat(index));
            tried.extend(face);
            most =
                most.max(face.and_then(|face| sag_on(corners, solid, face, limit)).unwrap_or(0.0));
            false
        });
        SAFETY * most
    };
    let triangles = &mesh.tree.triangles;
    let sags: Vec<f64> = triangles.par_iter().map(sag).collect();
    let mut sag_at: FxHashMap<[u64; 3], f64> = FxHashMap::default();
    for (corners, &sag) in triangles.iter().zip(&sags).filter(|it| *it.1 > 0.0) {
        for &corner in corners {
            let most = sag_at.entry(position_key(corner)).or_default();
            *most = most.max(sag);
        }
    }
    let at = |corner: DVec3| sag_at.get(&position_key(corner)).copied().unwrap_or(0.0);
    triangles.iter().map(|corners| DVec3::from(corners.map(at)).max_element()).collect()
}

/// How far a triangle strays from one of the solid's faces, if it is a facet of that face.
fn sag_on(corners: [DVec3; 3], solid: &Boundary, face: usize, limit: f64) -> Option<f64> {
    let Face { triangles, .. } = &solid.faces[face];
    let surface = &solid.faces[face].exact().chart.surface;
    // The distance to the surface, and its normal there.
    let stray = |point: DVec3, reach: f64| {
        let distance = |index| match triangles.contains(&index) {
            true => distance_to_triangle(point, solid.corners(index)),
            false => f64::INFINITY,
        };
        let near = match surface.is_free_form() {
            true => solid.tree.nearest_by(point, reach + solid.faces[face].margin, distance)?.0,
            false => triangles.start,
        };
        let [foot, normal] = solid.foot(near, point);
        Some((foot.distance(point), normal)).filter(|it| it.0 <= reach)
    };
    corners.iter().try_for_each(|&corner| stray(corner, limit).map(drop))?;
    let is_cone = matches!(surface, Surface::Cone { .. });
    let (mut most, mut deepest) = (0.0_f64, 0.0_f64);
    for [from, to] in sides(corners) {
        let reach = from.distance(to) * MOST_SAGS[usize::from(!is_cone)] + limit;
        (most, deepest) = (most.max(stray(from.midpoint(to), reach)?.0), deepest.max(reach));
    }
    let (sag, normal) = stray(centroid(corners), deepest)?;
    (!is_cone || normal.dot(area_vector(corners).normalize_or_zero()).abs() > 0.2)
        .then_some(most.max(sag))
}
