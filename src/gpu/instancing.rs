//! Brings repeated parts together, so that one instanced draw serves them.
//!
//! Where two surfaces coincide, the later part must be drawn later. So only parts whose boxes do
//! not touch change places.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::scene::Bounds;

/// Pairs of boxes to test before the scene's own order is kept instead.
const PAIR_BUDGET: usize = 4_000_000;

/// The order in which to draw parts with these `keys` (equal for repeats) and boxes.
pub fn draw_order<Key: Hash + Eq>(keys: &[Key], bounds_of: impl Fn(usize) -> Bounds) -> Vec<usize> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    let mut first_with = FxHashMap::default();
    let groups: Vec<usize> =
        order.iter().map(|&i| *first_with.entry(&keys[i]).or_insert(i)).collect();
    if groups.is_sorted() {
        return order;
    }
    let Some(pairs) = touching_pairs(&order.iter().map(|&i| bounds_of(i)).collect::<Vec<_>>())
    else {
        return order;
    };
    // A part waits for a later wave if this one would draw it before an earlier part that it touches.
    let mut waves = vec![0; keys.len()];
    for (later, earlier) in pairs {
        waves[later] =
            waves[later].max(waves[earlier] + usize::from(groups[later] < groups[earlier]));
    }
    order.sort_by_key(|&index| (waves[index], groups[index]));
    order
}

/// Each (later, earlier) pair of boxes that touch, sorted; found by a sweep along x.
fn touching_pairs(boxes: &[Bounds]) -> Option<Vec<(usize, usize)>> {
    let mut along_x: Vec<(Bounds, usize)> = boxes.iter().copied().zip(0..).collect();
    along_x.sort_unstable_by(|a, b| a.0.min.x.total_cmp(&b.0.min.x));
    let (mut pairs, mut budget) = (Vec::new(), PAIR_BUDGET);
    for (place, &(bounds, index)) in along_x.iter().enumerate() {
        let rest = &along_x[place + 1..];
        let candidates = &rest[..rest.partition_point(|other| other.0.min.x <= bounds.max.x)];
        budget = budget.checked_sub(candidates.len())?;
        let touching = candidates.iter().filter(|other| other.0.touches(bounds));
        pairs.extend(touching.map(|other| (other.1.max(index), other.1.min(index))));
    }
    pairs.sort_unstable();
    Some(pairs)
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    fn order_of(keys: &[char], places: &[f64]) -> Vec<usize> {
        draw_order(keys, |i| Bounds { min: DVec3::X * places[i], max: DVec3::X * places[i] + 1.0 })
    }

    #[test]
    fn repeats_come_together_unless_that_would_pass_a_part_that_they_touch() {
        assert_eq!(order_of(&['a', 'b', 'a', 'b'], &[0.0, 2.0, 4.0, 6.0]), [0, 2, 1, 3]);
        assert_eq!(order_of(&['a', 'b', 'a', 'b'], &[0.0, 2.0, 3.0, 6.0]), [0, 1, 3, 2]);
    }
}
