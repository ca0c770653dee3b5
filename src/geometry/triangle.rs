//! One triangle, and distances to it and to its sides.

use glam::DVec3;

use crate::scene::Bounds;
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

pub fn bounds_of([a, b, c]: [DVec3; 3]) -> Bounds {
    Bounds { min: a.min(b).min(c), max: a.max(b).max(c) }
}

/// How much of each corner there is in the point of the triangle's plane that lies under `point`.
pub fn weights(point: DVec3, corners @ [a, b, c]: [DVec3; 3]) -> DVec3 {
    let normal = area_vector(corners);
    let weight = |from, to| area_vector([point, from, to]).dot(normal);
    DVec3::new(weight(b, c), weight(c, a), weight(a, b))
        / normal.length_squared().max(f64::MIN_POSITIVE)
}

fn nearest_on_segment(point: DVec3, [from, to]: [DVec3; 2]) -> DVec3 {
    let along = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    from + (to - from) * along.clamp(0.0, 1.0)
}

pub fn nearest_on_triangle(point: DVec3, corners: [DVec3; 3]) -> DVec3 {
    let normal = area_vector(corners);
    let is_beyond = |&[from, to]: &[DVec3; 2]| (to - from).cross(point - from).dot(normal) <= 0.0;
    let on_sides = sides(corners).into_iter().filter(is_beyond);
    on_sides
        .map(|side| nearest_on_segment(point, side))
        .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
        .unwrap_or_else(|| point - (point - corners[0]).project_onto(normal))
}

/// The point of each that is nearest to the other, if they do not cross.
pub fn nearest_between(a: [DVec3; 3], b: [DVec3; 3]) -> [DVec3; 2] {
    let mut best = [a[0], b[0]];
    let mut offer = |ends @ [from, to]: [DVec3; 2]| {
        if from.distance_squared(to) < best[0].distance_squared(best[1]) {
            best = ends;
        }
    };
    for corner in 0..3 {
        offer([a[corner], nearest_on_triangle(a[corner], b)]);
        offer([nearest_on_triangle(b[corner], a), b[corner]]);
    }
    for [from, to] in sides(a) {
        for other @ [start, end] in sides(b) {
            let across = (to - from).cross(end - start).cross(end - start);
            let share = (start - from).dot(across) / (to - from).dot(across);
            if (0.0..1.0).contains(&share) {
                let point = from + (to - from) * share;
                offer([point, nearest_on_segment(point, other)]);
            }
        }
    }
    best
}

/// How many times `direction` from `origin` a ray passes through the triangle, and whether it comes
/// from behind. No ray slips between two triangles that share a side.
pub fn ray_crossing(origin: DVec3, direction: DVec3, corners: [DVec3; 3]) -> Option<(f64, bool)> {
    let [a, b, c] = corners.map(|it| it - origin);
    let turns = [a.cross(b), b.cross(c), c.cross(a)].map(|it| it.dot(direction));
    let is_leaving = turns[0] > 0.0;
    if turns.iter().any(|&it| (it > 0.0) != is_leaving) {
        return None;
    }
    let normal = area_vector(corners);
    let along = normal.dot(a) / normal.dot(direction);
    (along > 0.0 && along.is_finite()).then_some((along, is_leaving))
}

/// The part of a convex polygon where `height` is not negative, and the side that the cut gave it.
pub fn clipped(
    polygon: &[DVec3],
    height: impl Fn(DVec3) -> f64,
) -> (Vec<DVec3>, Option<[DVec3; 2]>) {
    let (mut kept, mut ends) = (Vec::new(), [None; 2]);
    for (&corner, &next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let is_kept = height(corner) >= 0.0;
        kept.extend(is_kept.then_some(corner));
        if is_kept != (height(next) >= 0.0) {
            // From the same end, so that both polygons of a side get the very same point.
            let [from, to] = if is_kept { [corner, next] } else { [next, corner] };
            let meeting = from + (to - from) * (height(from) / (height(from) - height(to)));
            kept.push(meeting);
            ends[usize::from(!is_kept)] = Some(meeting);
        }
    }
    (kept, ends[0].zip(ends[1]).map(Into::into))
}
