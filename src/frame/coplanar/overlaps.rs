//! Finds the facets that may lie on another, or [close](super::CLOSE) over it. Only there can depths
//! tie, so the rest need no plane.
//!
//! Space is halved until a cell is known to hold no such pair, or is small enough to search. A
//! facet goes to both halves if it reaches both, so every pair is together in some cell.

use std::borrow::Cow;
use std::ops::ControlFlow;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::facet::Facet;
use super::keys::KeySpace;
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::scene::Bounds;

/// A cell with no more facets than this is searched.
const SMALL_CELL: usize = 1024;
/// A larger cell than this is halved before all else, so that the work is shared and stays in cache.
const LARGE_CELL: usize = 1 << 16;
/// Halving must leave no more than this share in either half, and in both together.
const WORTH_HALVING: [f64; 2] = [0.9, 1.25];
const SAMPLE_SIZE: usize = 64;
/// A facet with more candidates than this, as in a fan of slivers, is taken to lie on one.
const MOST_CANDIDATES: usize = 64;

/// Facets that are numbered from 0.
pub trait Facets: Sync {
    fn facet(&self, number: u32) -> Option<Facet>;

    /// How far from it another is close.
    fn margin(&self, number: u32) -> f64;

    /// Whether no pair that matters lies among these, if that can be told quickly.
    fn are_clear(&self, numbers: &[u32]) -> bool;

    /// Whether it matters if these two overlap.
    fn are_rivals(&self, first: u32, second: u32) -> bool;
}

/// Those of `count` facets within `bounds` that may lie on a rival, in order.
pub fn overlapping(facets: &impl Facets, count: usize, bounds: Bounds) -> Vec<u32> {
    let (space, all) = (KeySpace::new(bounds), 0..count as u32);
    let mut found = if count <= SMALL_CELL {
        search(facets, space, &Vec::from_iter(all))
    } else {
        let place = |number| {
            facets.facet(number).map_or(Aabb::EMPTY, |it| space.place(&it, facets.margin(number)))
        };
        let boxes: Vec<Aabb<3>> = all.clone().into_par_iter().map(place).collect();
        let with_area = all.filter(|&it| boxes[it as usize].min[0].is_finite());
        descend(facets, space, &boxes, with_area.collect())
    };
    found.par_sort_unstable();
    found.dedup();
    found
}

fn descend(facets: &impl Facets, space: KeySpace, boxes: &[Aabb<3>], cell: Vec<u32>) -> Vec<u32> {
    if cell.len() <= SMALL_CELL {
        return search(facets, space, &cell);
    }
    if cell.len() <= LARGE_CELL && facets.are_clear(&cell) {
        return Vec::new();
    }
    let Some([low, high]) = halves(boxes, &cell) else { return search(facets, space, &cell) };
    drop(cell);
    let of_half = |half| descend(facets, space, boxes, half);
    let (mut low, high) = rayon::join(|| of_half(low), || of_half(high));
    low.extend(high);
    low
}

/// The boxes that reach either side of a plane across the longest axis that parts them well.
fn halves(boxes: &[Aabb<3>], cell: &[u32]) -> Option<[Vec<u32>; 2]> {
    // An odd step, so as not to fall in with the rows of a grid.
    let pick = |place: usize| boxes[cell[place * 0x9e37_79b9 % cell.len()] as usize];
    let sample: [Aabb<3>; SAMPLE_SIZE] = std::array::from_fn(pick);
    let mut cuts = [0, 1, 2].map(|axis| {
        let mut middles = sample.map(|it| it.middle(axis));
        middles.sort_unstable_by(f32::total_cmp);
        let [low, high] = [middles[SAMPLE_SIZE / 8], middles[SAMPLE_SIZE * 7 / 8]];
        // Off the middle, where symmetric models have faces.
        (high - low, axis, low + (high - low) * 0.483)
    });
    cuts.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    cuts.into_iter().find_map(|(_, axis, cut)| {
        let mut halves = [0, 1].map(|_| Vec::with_capacity(cell.len() * 5 / 8));
        for &number in cell {
            let Aabb { min, max } = &boxes[number as usize];
            if min[axis] <= cut {
                halves[0].push(number);
            }
            if max[axis] >= cut {
                halves[1].push(number);
            }
        }
        let [low, high] = halves.each_ref().map(|half| half.len() as f64 / cell.len() as f64);
        (low.max(high) <= WORTH_HALVING[0] && low + high <= WORTH_HALVING[1]).then_some(halves)
    })
}

fn search(facets: &impl Facets, space: KeySpace, cell: &[u32]) -> Vec<u32> {
    if cell.len() < 2 || cell.len() <= SMALL_CELL && facets.are_clear(cell) {
        return Vec::new();
    }
    // A large cell's facets would take too much memory.
    let kept = Vec::from_iter(cell.iter().take(LARGE_CELL).map(|&number| facets.facet(number)));
    let facet = |place: u32| match kept.get(place as usize) {
        Some(known) => known.as_ref().map(Cow::Borrowed),
        None => facets.facet(cell[place as usize]).map(Cow::Owned),
    };
    let places = (0..cell.len() as u32).into_par_iter().with_min_len(SMALL_CELL);
    let entry = |it: u32| Some((space.key(&*facet(it)?, facets.margin(cell[it as usize])), it));
    let tree = BoxTree::new(places.filter_map(entry).collect());
    let lies_on_any = |&(ref key, place): &(Aabb<7>, u32)| {
        let (own, number, mut candidates) = (facet(place)?, cell[place as usize], 0);
        let visit = |other: u32| {
            candidates += 1;
            let lies_on = facets.are_rivals(number, cell[other as usize])
                && facet(other).is_some_and(|other| overlap(&own, &other));
            match lies_on || candidates > MOST_CANDIDATES {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        tree.search(key, visit).is_break().then_some(number)
    };
    tree.entries().par_iter().with_min_len(SMALL_CELL).filter_map(lies_on_any).collect()
}

/// Whether their insides meet, seen along the first's normal. If not, a side of one parts them.
fn overlap(first: &Facet, second: &Facet) -> bool {
    let (origin, x) = (first.corners[0], first.corners[1] - first.corners[0]);
    let y = first.normal.cross(x);
    let flat = |corner: DVec3| DVec2::new(x.dot(corner - origin), y.dot(corner - origin));
    let all_flat = |[a, b, c, d]: &[DVec3; 4]| [flat(*a), flat(*b), flat(*c), flat(*d)];
    let (first, second) = (all_flat(&first.corners), all_flat(&second.corners));
    let is_parted = |own: &[DVec2; 4], other: &[DVec2; 4]| {
        let turn = (own[1] - own[0]).perp_dot(own[2] - own[0]).signum();
        (0..4).any(|corner| {
            let side = own[(corner + 1) % 4] - own[corner];
            let is_outside =
                |it: &DVec2| side.perp_dot(*it - own[corner]) * turn < 1e-9 * side.length_squared();
            other.iter().all(is_outside)
        })
    };
    !is_parted(&first, &second) && !is_parted(&second, &first)
}
