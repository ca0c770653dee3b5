//! The order in which items come off, and how far each goes.
//!
//! The largest stays. The smallest that has a free way goes first, so screws leave before what they
//! hold. They are then laid out in the opposite order, each clear of all that came off after it.

use glam::DVec3;

use super::blocking::Way;
use super::{Item, Move};
use crate::scene::Bounds;

/// The room left round an item, as a share of its diagonal, within these shares of the model's.
const GAP: f64 = 0.2;
const GAPS: [f64; 2] = [0.015, 0.06];

/// Each item's move, and the items that had no free way.
pub fn moves(items: &[Item], ways: &[Vec<Way>], all: Bounds) -> (Vec<Move>, Vec<usize>) {
    let (order, stuck) = order(items, ways, all);
    let mut moves: Vec<Option<Move>> = vec![None; items.len()];
    for (item, way) in order.into_iter().rev() {
        let placed = way.map_or(Move::default(), |way| {
            place(items, &moves, item, [way, way ^ 1].map(|it| &ways[item][it]), all)
        });
        moves[item] = Some(placed);
    }
    (moves.into_iter().map(Option::unwrap_or_default).collect(), stuck)
}

/// Each item with its way, the first to come off first; and those that had no free one.
fn order(
    items: &[Item],
    ways: &[Vec<Way>],
    all: Bounds,
) -> (Vec<(usize, Option<usize>)>, Vec<usize>) {
    // Copies have one size, though their boxes are rounded otherwise.
    let size = |&it: &usize| {
        (items[it].bounds.size().element_product().max(1e-300).ln() * 1e4).round() as i64
    };
    let mut left = Vec::from_iter(0..items.len());
    left.sort_by_key(size);
    let (fixed, mut is_there) = (left.pop(), vec![true; items.len()]);
    let (mut order, mut stuck) = (Vec::new(), Vec::new());
    while !left.is_empty() {
        let blocked =
            |way: &Way| way.blockers.iter().filter(|it| is_there[it.0]).map(|it| it.1).sum::<f64>();
        // It goes straight away from what it sits on, or else outwards.
        let best_way = |item: usize, is_allowed: &dyn Fn(&Way) -> bool| {
            let (own, bounds) = (&ways[item], items[item].bounds);
            let near = bounds.padded(0.02 * bounds.size().length());
            let merit = |&way: &usize| {
                let seats = own[way ^ 1]
                    .blockers
                    .iter()
                    .filter(|it| is_there[it.0] && items[it.0].bounds.touches(near));
                let across =
                    (DVec3::ONE - own[way].direction.abs()).max(DVec3::splat(1e-3)) * bounds.size();
                let outline = across.element_product()
                    / across.min_element().max(1e-300)
                    / bounds.size().length_squared().max(1e-300);
                let outwards =
                    own[way].direction.dot(bounds.center() - all.center()) / all.size().length();
                seats.map(|it| it.1).fold(0.0, f64::max) * outline + 0.01 * outwards
            };
            let allowed = (0..own.len()).filter(|&it| is_allowed(&own[it]));
            allowed.max_by(|a, b| merit(a).total_cmp(&merit(b)))
        };
        let first_with = |is_allowed: &dyn Fn(&Way) -> bool| {
            left.iter()
                .enumerate()
                .find_map(|(place, &item)| Some((place, best_way(item, is_allowed)?)))
        };
        let is_free = |way: &Way| way.blockers.iter().all(|it| !is_there[it.0]);
        let free =
            first_with(&|it| !it.is_sideways && is_free(it)).or_else(|| first_with(&is_free));
        let (place, way) = free.unwrap_or_else(|| {
            let hindrance = |way: &Way| blocked(way) + f64::from(way.is_sideways);
            let least =
                left.iter().flat_map(|&it| &ways[it]).map(hindrance).fold(f64::INFINITY, f64::min);
            first_with(&|it| hindrance(it) <= least).unwrap_or_default()
        });
        let item = left.remove(place);
        stuck.extend(free.is_none().then_some(item));
        is_there[item] = false;
        order.push((item, Some(way)));
    }
    order.extend(fixed.map(|it| (it, None)));
    (order, stuck)
}

/// `moves` has those of the items that come off after this one. It goes by `way`, and not `back`.
fn place(
    items: &[Item],
    moves: &[Option<Move>],
    item: usize,
    [way, back]: [&Way; 2],
    all: Bounds,
) -> Move {
    let (own, size) = (items[item].bounds, items[item].bounds.size().length());
    let gap = (GAP * size).clamp(GAPS[0] * all.size().length(), GAPS[1] * all.size().length());
    let is_seat = |&other: &usize| {
        moves[other].is_some() && items[other].bounds.touches(own.padded(0.02 * size))
    };
    let under = back.blockers.iter().filter(|it| is_seat(&it.0)).max_by(|a, b| a.1.total_cmp(&b.1));
    let shared = |&other: &usize| {
        let other = items[other].bounds;
        (other.max.min(own.max) - other.min.max(own.min) + 0.02 * size)
            .max(DVec3::ZERO)
            .element_product()
    };
    let beside = || (0..items.len()).filter(is_seat).max_by(|a, b| shared(a).total_cmp(&shared(b)));
    let seat = under.map(|it| it.0).or_else(beside).and_then(|it| moves[it]);
    let carried = seat.map_or(DVec3::ZERO, |it| it.offset);

    // The distances between which its box meets each other's.
    let meeting = |(other, placed): (usize, &Option<Move>)| {
        let (bounds, shift) = (items[other].bounds, placed.as_ref()?.offset - carried);
        let (mut from, mut to) = (f64::NEG_INFINITY, f64::INFINITY);
        for axis in 0..3 {
            let [low, high] = [bounds.min[axis] - own.max[axis], bounds.max[axis] - own.min[axis]]
                .map(|it| it + shift[axis]);
            let speed = way.direction[axis];
            if speed.abs() > 1e-6 {
                (from, to) = (
                    from.max((low / speed).min(high / speed)),
                    to.min((low / speed).max(high / speed)),
                );
            } else if low > -1e-3 * size || high < 1e-3 * size {
                return None;
            }
        }
        (from < to).then_some((other, from - gap, to + gap))
    };
    let mut meetings = Vec::from_iter(moves.iter().enumerate().filter_map(meeting));
    meetings.sort_by(|a, b| a.1.total_cmp(&b.1));
    let covered = meetings.iter().filter(|it| back.blockers.iter().any(|under| under.0 == it.0));
    let least = covered.map(|it| it.2).fold(gap, f64::max);
    let distance =
        meetings.iter().fold(
            least,
            |distance, &(_, from, to)| if from < distance { distance.max(to) } else { distance },
        );
    Move { offset: carried + way.direction * distance, carried }
}
