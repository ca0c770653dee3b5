//! What is left of a triangle when all that another surface covers is cut away.
//!
//! Points on a large triangle would miss a small hole in its twin. Cutting misses nothing, however
//! the two surfaces are divided.

use glam::{DAffine3, DVec3};

use crate::geometry::boundary::Boundary;
use crate::geometry::form::scale_of;
use crate::geometry::triangle::{area_vector, sides};
use crate::scene::Bounds;

/// Convex and flat.
type Polygon = Vec<DVec3>;

/// Triangles that are steeper to each other than this cosine cross, and do not cover.
const LEAST_COSINE: f64 = 0.3;

/// The pieces of a triangle that lie on no flat triangle of `other`, to within `limit`. They are
/// in the triangle's space, and `limit` is in that of `other`.
pub fn uncovered(
    corners: [DVec3; 3],
    other: &Boundary,
    [other_from_own, own_from_other]: [&DAffine3; 2],
    limit: f64,
) -> Vec<[DVec3; 3]> {
    let (normal, scale) = (area_vector(corners).normalize_or_zero(), scale_of(other_from_own));
    let (mut open, mut left, reach) = (vec![Polygon::from(corners)], Vec::new(), limit / scale);
    let mut steps = 0..64 + 32 * other.tree.triangles.len();
    while let Some(polygon) = open.pop() {
        let middle = polygon.iter().sum::<DVec3>() / polygon.len() as f64;
        let radius = polygon.iter().map(|it| it.distance(middle)).fold(0.0, f64::max);
        let least_area = 1e-4 * reach * reach + 1e-12 * radius * radius;
        let mut covers = |index: usize| {
            let cover = other.corners(index).map(|it| own_from_other.transform_point3(it));
            let facing = area_vector(cover).normalize_or_zero();
            if !other.is_flat(index) || facing.dot(normal).abs() < LEAST_COSINE {
                return false;
            }
            let rest = subtract(&polygon, cover, facing, reach, least_area);
            rest.map(|rest| open.extend(rest)).is_some()
        };
        let there = other_from_own.transform_point3(middle);
        let is_covered = steps.next().is_some()
            && (other.find_near(there.into(), limit, &mut covers).is_some()
                || area(&polygon) > radius * reach / 2.0
                    && other.nearest(there.into()).1 < radius * scale + limit
                    && Bounds::of_points(
                        polygon.iter().map(|&it| other_from_own.transform_point3(it)),
                    )
                    .is_some_and(|it| other.tree.find(it.padded(limit), covers).is_some()));
        if !is_covered {
            left.extend(polygon[1..].array_windows().map(|&[b, c]| [polygon[0], b, c]));
        }
    }
    left
}

fn area(polygon: &[DVec3]) -> f64 {
    let fan = polygon[1..].array_windows().map(|&[b, c]| area_vector([polygon[0], b, c]));
    fan.sum::<DVec3>().length() / 2.0
}

/// What lies further than `reach` from the plane of `cover` or beyond its sides. `None` if that
/// would take away less than `least_area`.
fn subtract(
    polygon: &[DVec3],
    cover: [DVec3; 3],
    normal: DVec3,
    reach: f64,
    least_area: f64,
) -> Option<Vec<Polygon>> {
    let walls =
        sides(cover).map(|[from, to]| (from, (to - from).cross(normal).normalize_or_zero()));
    let planes = || walls.into_iter().chain([(cover[0], normal), (cover[0], -normal)]);
    let height =
        |(origin, outwards): (DVec3, DVec3), it: DVec3| (it - origin).dot(outwards) - reach;
    if planes().any(|plane| polygon.iter().all(|&it| height(plane, it) >= 0.0)) {
        return None;
    }
    let (mut inside, mut rest) = (polygon.to_vec(), Vec::new());
    for plane in planes() {
        if inside.iter().all(|&it| height(plane, it) <= 0.0) {
            continue;
        }
        let mut halves = [Polygon::new(), Polygon::new()];
        for (&from, &to) in inside.iter().zip(inside.iter().cycle().skip(1)) {
            let [a, b] = [from, to].map(|it| height(plane, it));
            halves[usize::from(a > 0.0)].push(from);
            if (a > 0.0) != (b > 0.0) {
                halves.iter_mut().for_each(|half| half.push(from.lerp(to, a / (a - b))));
            }
        }
        let [within, beyond] = halves;
        rest.push(beyond);
        inside = Some(within).filter(|it| it.len() > 2)?;
    }
    (area(&inside) > least_area).then_some(rest)
}
