//! Gathers facets into groups that lie in one plane.
//!
//! The largest free facet starts a group, which grows outwards in rounds and refits its plane after
//! each. A tree over place, normal and offset finds the candidates, so the time is near linear.
//! Rounding each plane to a grid would be simpler, but would part faces at every cell's border.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::facet::{Facet, Plane};
use super::fit::PlaneFit;
use super::keys::KeySpace;
use crate::geometry::box_tree::{Aabb, BoxTree};
use crate::scene::Bounds;

/// Each round can make a group half as long again, so this is no limit on its size.
const MOST_ROUNDS: usize = 100;
/// How many times its reach a facet may lie from a plane, to stay with one that lies just nearer.
const HYSTERESIS: f64 = 2.0;

/// Two or more facets in one plane, by their numbers. The first is the largest.
pub struct Group {
    pub plane: Plane,
    pub members: Vec<u32>,
}

/// The groups among the facets with these `numbers`, which lie within `bounds`.
pub fn groups(
    numbers: &[u32],
    bounds: Bounds,
    facet_of: impl Fn(u32) -> Option<Facet> + Sync,
) -> Vec<Group> {
    let (space, count) = (KeySpace::new(bounds), numbers.len());
    let facet_of = |place: u32| facet_of(numbers[place as usize]);
    let places = (0..count as u32).into_par_iter().with_min_len(1024);
    let area_of = |place| Some((facet_of(place)?.area, place));
    let mut seeds: Vec<(f64, u32)> = places.filter_map(area_of).collect();
    let key_of = |place| facet_of(place).map_or(Aabb::EMPTY, |it| space.key(&it, 0.0));
    let entries = seeds.par_iter().with_min_len(1024).map(|&(_, place)| (key_of(place), place));
    let tree = BoxTree::new(entries.collect());
    seeds.par_sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));

    let mut search = Search { space, tree: &tree, facet_of, is_free: vec![true; count] };
    let mut groups = Vec::from_iter(seeds.into_iter().filter_map(|it| search.group_from(it.1)));
    for member in groups.iter_mut().flat_map(|group| &mut group.members) {
        *member = numbers[*member as usize];
    }
    groups
}

struct Search<'a, F> {
    space: KeySpace,
    tree: &'a BoxTree<7>,
    facet_of: F,
    is_free: Vec<bool>,
}

/// A group while it grows.
struct Growth {
    first: Facet,
    members: Vec<u32>,
    fit: PlaneFit,
    bounds: Bounds,
}

impl<F: Fn(u32) -> Option<Facet>> Search<'_, F> {
    fn group_from(&mut self, number: u32) -> Option<Group> {
        let was_free = std::mem::take(&mut self.is_free[number as usize]);
        let first = was_free.then(|| (self.facet_of)(number))??;
        let (fit, bounds) = (PlaneFit::new(&first), first.padded_bounds());
        let mut growth = Growth { first, members: vec![number], fit, bounds };
        for _ in 0..MOST_ROUNDS {
            let count = growth.members.len();
            growth.take_from(self.near(&growth), &self.facet_of);
            growth.members[count..].iter().for_each(|&it| self.is_free[it as usize] = false);
            if growth.members.len() == count {
                break;
            }
        }
        let Growth { members, fit, .. } = growth;
        (members.len() > 1).then(|| Group { plane: fit.plane(), members })
    }

    /// The free facets around a group, each with its distance from the plane, the nearest first.
    fn near(&self, growth: &Growth) -> Vec<(f64, u32)> {
        let place = growth.bounds.padded(growth.bounds.size().max_element() / 2.0);
        let mut numbers = Vec::new();
        _ = self.tree.search(&self.space.key_within(&growth.first, place, 0.0), |number| {
            numbers.extend(self.is_free[number as usize].then_some(number));
            ControlFlow::Continue(())
        });
        if numbers.is_empty() {
            return Vec::new();
        }
        let plane = growth.fit.plane();
        let measured = |it| Some((plane.distance_to(&(self.facet_of)(it)?.corners), it));
        let mut near: Vec<_> = numbers.into_iter().filter_map(measured).collect();
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        near
    }
}

impl Growth {
    fn take_from(&mut self, near: Vec<(f64, u32)>, facet_of: impl Fn(u32) -> Option<Facet>) {
        let (count, widest) = (self.members.len(), self.first.reach() * HYSTERESIS);
        let (mut last_taken, mut rival) = (f64::NEG_INFINITY, None);
        for (distance, number) in near {
            let Some(facet) = facet_of(number) else { continue };
            let reach = facet.reach_to(&self.first);
            // Facets that differ by rounding alone must not fall on two sides of the limit.
            let follows = distance <= (last_taken + facet.rounding).min(widest.max(reach));
            if distance <= reach || follows {
                last_taken = distance;
                self.take(number, &facet);
            } else if rival.is_none() && self.can_turn_to(&facet) {
                rival = Some((number, facet));
            }
        }
        if let Some((number, facet)) = rival.filter(|_| self.members.len() == count) {
            self.take(number, &facet);
        }
    }

    fn take(&mut self, number: u32, facet: &Facet) {
        self.members.push(number);
        self.fit = self.fit.with(facet);
        self.bounds = self.bounds.union(facet.padded_bounds());
    }

    /// Whether one plane holds both the group and `facet`, which reaches far beyond it. The group's
    /// own plane says little of places so far away.
    fn can_turn_to(&self, facet: &Facet) -> bool {
        let (bounds, first) = (facet.padded_bounds(), &self.first);
        if !bounds.touches(self.bounds) || facet.size < 2.0 * first.area / first.size {
            return false;
        }
        let plane = self.fit.with(facet).plane();
        plane.distance_to(&facet.corners) <= facet.rounding
            && plane.distance_to(&first.corners) <= first.rounding
    }
}
