//! What a point of a face tells: its normal, how curved it is, and the wall behind it.

use glam::DVec3;

use crate::scene::Part;

/// Between facets of one curved face, in radians. Above it there is a crease.
const SMOOTH_TURNS: std::ops::Range<f64> = 1e-3..0.53;

pub fn corners(part: &Part, triangle: usize) -> [DVec3; 3] {
    let corner = |vertex: u32| part.mesh.positions[vertex as usize];
    part.mesh.triangles()[triangle].map(|it| part.world_from_model.transform_point3(corner(it)))
}

pub fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a).normalize_or_zero()
}

/// How far the true surface may lie from a triangle, going by how its neighbours turn.
pub fn sag(part: &Part, triangle: usize) -> f64 {
    let (mesh, own) = (&part.mesh, corners(part, triangle));
    let places = mesh.triangles()[triangle].map(|it| mesh.positions[it as usize]);
    let is_own = |vertex: &&u32| places.contains(&mesh.positions[**vertex as usize]);
    let sags = mesh.triangles().iter().enumerate().filter_map(|(index, vertices)| {
        let is_beside = vertices.iter().filter(is_own).count() == 2;
        (is_beside && mesh.surfaces.get(index) == mesh.surfaces.get(triangle)).then_some(())?;
        let other = corners(part, index);
        let shared: Vec<DVec3> = other.into_iter().filter(|it| own.contains(it)).collect();
        let width =
            |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).length() / shared[0].distance(shared[1]);
        let turn = normal(own).dot(normal(other)).abs().min(1.0).acos();
        // A facet far wider than its neighbour is a flat face that a fillet runs into.
        let is_curved = SMOOTH_TURNS.contains(&turn) && width(own) < 3.0 * width(other);
        is_curved.then(|| width(own) * turn / 8.0)
    });
    sags.fold(0.0, f64::max)
}

/// Where a ray first meets `parts` beyond `least`, and that triangle's sag.
pub fn first_hit(
    parts: &[&Part],
    (origin, direction): (DVec3, DVec3),
    least: f64,
) -> Option<(DVec3, f64)> {
    let triangles =
        parts.iter().flat_map(|&part| (0..part.mesh.triangle_count()).map(move |it| (part, it)));
    let hits = triangles.filter_map(|(part, triangle)| {
        // Möller and Trumbore's test.
        let [a, b, c] = corners(part, triangle);
        let (across, lever) = (direction.cross(c - a), (origin - a).cross(b - a));
        let weights =
            DVec3::new((origin - a).dot(across), direction.dot(lever), (c - a).dot(lever));
        let [u, v, distance] = (weights / (b - a).dot(across)).to_array();
        (u >= -1e-9 && v >= -1e-9 && u + v <= 1.0 + 1e-9 && distance > least)
            .then_some((distance, part, triangle))
    });
    let (distance, part, triangle) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((origin + direction * distance, sag(part, triangle)))
}
