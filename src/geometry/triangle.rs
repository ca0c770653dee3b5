//! One triangle, and distances to it and to its sides.

use glam::DVec3;

use crate::scene::exact::distance_to_segment;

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

pub fn distance_to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let normal = (b - a).cross(c - a);
    // The nearest place is on a side only if the point is beyond that side.
    let beyond = |from: DVec3, to: DVec3| match (to - from).cross(point - from).dot(normal) > 0.0 {
        true => f64::INFINITY,
        false => distance_to_segment(point, [from, to]),
    };
    match beyond(a, b).min(beyond(b, c)).min(beyond(c, a)) {
        f64::INFINITY => (point - a).dot(normal).abs() / normal.length(),
        distance => distance,
    }
}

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
