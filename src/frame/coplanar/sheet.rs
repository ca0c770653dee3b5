//! Proves that no two triangles of a patch overlap, without comparing any two.
//!
//! Seen from a direction that all of them face, they cover each point as often as their border
//! winds round it. So they cannot overlap if that border neither crosses nor encloses itself. This
//! is the self-collision test of Volino and Magnenat-Thalmann (Eurographics 1994).

use std::ops::ControlFlow;

use glam::{DVec2, DVec3};

use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::geometry::triangle::area_vector;
use crate::geometry::{hash_of, mixed};

/// The triangles that choose the direction.
const SAMPLE_SIZE: usize = 32;
/// The least cosine between it and a normal, for the sample and for all. Faces that touch, seen
/// from farther aside, might seem to lie side by side.
const LEAST_COSINES: [f64; 2] = [0.3, 0.1];
/// A border with more edges than this for each triangle costs more than comparing them would.
const LONGEST_BORDER: f64 = 0.25;

/// Whether the triangles numbered from 0 to `count` surely do not overlap.
pub fn is_sheet(count: usize, corners: impl Fn(usize) -> [DVec3; 3]) -> bool {
    let normal = |place| area_vector(corners(place * count / SAMPLE_SIZE)).normalize_or_zero();
    let sample: [DVec3; SAMPLE_SIZE] = std::array::from_fn(normal);
    let direction = sample.iter().sum::<DVec3>().normalize_or_zero();
    if sample.iter().any(|normal| normal.dot(direction) < LEAST_COSINES[0]) {
        return false;
    }
    let Some(border) = border(count, &corners, direction) else { return false };
    // Askew, so that no ray runs along a side of a grid.
    let (x, y) = direction.any_orthonormal_pair();
    let (x, origin) = (x * 0.8 + y * 0.6, corners(0)[0]);
    let y = direction.cross(x);
    let flat = |point: DVec3| DVec2::new(x.dot(point - origin), y.dot(point - origin));
    winds_once(&Vec::from_iter(border.into_iter().map(|edge| edge.map(flat))))
}

/// The edges with no twin. `None` if a triangle does not face `direction`, an edge is there twice,
/// or they are too many.
fn border(
    count: usize,
    corners: impl Fn(usize) -> [DVec3; 3],
    direction: DVec3,
) -> Option<Vec<[DVec3; 2]>> {
    let edge_hash = |from: u64, to: u64| mixed(from.wrapping_add(to));
    // An edge adds its hash at its start and takes it away at its end, so twins cancel. Vertices
    // that share a place here only add to the candidates.
    let mut sums = vec![0_u64; count.next_power_of_two()];
    let (mask, mut places) = (sums.len() as u32 - 1, Vec::with_capacity(count));
    for triangle in (0..count).map(&corners) {
        let normal = area_vector(triangle);
        let facing = normal.dot(direction);
        if facing * facing.abs() < normal.length_squared() * LEAST_COSINES[1].powi(2) {
            return None;
        }
        let hashes = [hash_of(triangle[0]), hash_of(triangle[1]), hash_of(triangle[2])];
        let at = hashes.map(|hash| hash as u32 & mask);
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            let hash = edge_hash(hashes[from], hashes[to]);
            sums[at[from] as usize] = sums[at[from] as usize].wrapping_add(hash);
            sums[at[to] as usize] = sums[at[to] as usize].wrapping_sub(hash);
        }
        places.push(at);
    }

    let mut candidates = Vec::new();
    for (number, at) in places.into_iter().enumerate() {
        let is_loose = at.map(|place| sums[place as usize] != 0);
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            if is_loose[from] & is_loose[to] {
                let ends = [from, to].map(|corner| corners(number)[corner]);
                let [from, to] = ends.map(hash_of);
                candidates.push((edge_hash(from, to), from < to, ends));
            }
        }
        if candidates.len() as f64 > 2.0 * LONGEST_BORDER * count as f64 {
            return None;
        }
    }
    candidates.sort_unstable_by_key(|edge| edge.0);
    let mut border = Vec::new();
    for same in candidates.chunk_by(|a, b| a.0 == b.0) {
        match same {
            [only] => border.push(only.2),
            [first, second] if first.1 != second.1 => {}
            _ => return None,
        }
    }
    (border.len() as f64 <= LONGEST_BORDER * count as f64).then_some(border)
}

/// Whether `edges`, which close, meet only at their ends and wind round no point twice.
fn winds_once(edges: &[[DVec2; 2]]) -> bool {
    let size = edges.iter().map(|edge| edge[0].abs().max_element()).fold(0.0, f64::max);
    let key = |a: DVec2, b: DVec2| Aabb::around((a.min(b) / size).into(), (a.max(b) / size).into());
    let tree = BoxTree::new(edges.iter().map(|&[from, to]| key(from, to)).zip(0..).collect());
    let side = |[from, to]: [DVec2; 2], point: DVec2| (to - from).perp_dot(point - from);
    let straddles = |a: [DVec2; 2], b: [DVec2; 2]| side(a, b[0]) * side(a, b[1]) <= 0.0;
    edges.iter().all(|&edge @ [from, to]| {
        let crossing = tree.search(&key(from, to), |other| {
            let other = edges[other as usize];
            let is_apart = !other.contains(&from) && !other.contains(&to);
            match is_apart && straddles(edge, other) && straddles(other, edge) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        let (inside, mut winding) = (from.midpoint(to) + (to - from).perp() * 1e-6, 0);
        _ = tree.search(&key(inside, inside.with_x(2.0 * size)), |other| {
            let other = edges[other as usize];
            let rise = i32::from(other[1].y > inside.y) - i32::from(other[0].y > inside.y);
            winding += if side(other, inside) * f64::from(rise) > 0.0 { rise } else { 0 };
            ControlFlow::Continue(())
        });
        crossing.is_continue() && winding <= 1
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// The unit square in 40×40 cells, but for those that `is_hole`.
    fn grid(place: impl Fn(f64, f64) -> DVec3, is_hole: fn(u32, u32) -> bool) -> Vec<[DVec3; 3]> {
        let at = |x: u32, y: u32| place(f64::from(x) / 40.0, f64::from(y) / 40.0);
        let cells = (0..1600).map(|n| (n % 40, n / 40)).filter(|&(x, y)| !is_hole(x, y));
        let halves = cells.flat_map(|(x, y)| {
            [[at(x, y), at(x + 1, y), at(x + 1, y + 1)], [at(x, y), at(x + 1, y + 1), at(x, y + 1)]]
        });
        halves.collect()
    }

    fn passes(triangles: &[[DVec3; 3]]) -> bool {
        is_sheet(triangles.len(), |number| triangles[number])
    }

    #[test]
    fn a_wavy_patch_with_holes_and_an_island_is_a_sheet() {
        let wavy = |x: f64, y: f64| DVec3::new(x, y, 0.05 * (9.0 * x).sin() * (7.0 * y).cos());
        let moat = |x: u32, y: u32| x.abs_diff(20).max(y.abs_diff(20)) == 5 || (x, y) == (3, 3);
        assert!(passes(&grid(wavy, moat)));
    }

    #[test]
    fn no_patch_that_lies_on_itself_is_a_sheet() {
        let whole = |place: &dyn Fn(f64, f64) -> DVec3| grid(place, |_, _| false);
        let flat = whole(&|x, y| DVec3::new(x, y, 0.0));
        let speck =
            [DVec3::ZERO, DVec3::X, DVec3::Y].map(|it| it * 1e-5 + DVec3::new(0.3, 0.4, 0.0));
        let ring = |turns: f64| {
            whole(&|x, y| (DVec2::from_angle(y * turns * TAU) * (1.0 + x)).extend(0.0))
        };
        assert!(passes(&flat) && passes(&ring(0.98)));
        for (what, triangles) in [
            ("a speck on it", [&flat[..], &[speck]].concat()),
            ("one triangle twice", [&flat[..], &flat[777..778]].concat()),
            ("all twice", flat.repeat(2)),
            ("other cuts", [flat.clone(), whole(&|x, y| DVec3::new(x * x, y * y, 0.0))].concat()),
            ("a fold", whole(&|x, y| DVec3::new(x.min(1.95 - x), y, 0.0))),
            ("more than a turn", ring(1.02)),
        ] {
            assert!(!passes(&triangles), "{what}");
        }
    }
}
