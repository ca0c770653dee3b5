//! Gathers facets into groups that lie in one plane.
//!
//! The largest free facet starts a group, which grows outwards in rounds and refits its plane after
//! each. A tree over place, normal and offset finds the candidates, so the time is near linear.
//! Rounding each plane to a grid would be simpler, but would part faces at every cell's border.

use std::ops::ControlFlow;

use glam::DVec3;
use rayon::prelude::*;

use super::facet::{Facet, Plane};
use super::fit::PlaneFit;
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

/// The groups among the facets numbered from 0 to `count`, which lie within `bounds`.
pub fn groups(
    count: usize,
    bounds: Bounds,
    facet_of: impl Fn(u32) -> Option<Facet> + Sync,
) -> Vec<Group> {
    let space = KeySpace { center: bounds.center(), unit: bounds.size().max_element() };
    let entry_of = |number| facet_of(number).map(|it| (space.key(&it, padded(&it)), number));
    let mut entries = Vec::new();
    // A place for each, as collecting only those with an area would hold them all twice.
    (0..count as u32).into_par_iter().map(entry_of).collect_into_vec(&mut entries);
    #[expect(clippy::filter_map_identity, reason = "unlike `flatten`, it collects in place")]
    let tree = BoxTree::new(entries.into_iter().filter_map(|entry| entry).collect());

    // Most facets of a curved surface are alone in their plane.
    let candidates = tree.entries().par_iter().filter_map(|(key, number)| {
        let stop_at_other = |other| {
            if other == *number { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        tree.search(key, stop_at_other).break_value()?;
        Some((facet_of(*number)?.area, *number))
    });
    let mut candidates: Vec<(f64, u32)> = candidates.collect();
    candidates.par_sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));

    let mut search = Search { space, tree: &tree, facet_of, is_free: vec![false; count] };
    candidates.iter().for_each(|&(_, number)| search.is_free[number as usize] = true);
    candidates.into_iter().filter_map(|(_, number)| search.group_from(number)).collect()
}

fn padded(facet: &Facet) -> Bounds {
    facet.bounds().padded(facet.reach())
}

/// Keys are in 32 bits, so they count from the middle of what is searched, in units of its size.
#[derive(Clone, Copy)]
struct KeySpace {
    center: DVec3,
    unit: f64,
}

impl KeySpace {
    /// Meets the key of every facet within `place` that may be in the plane of `facet`. Normals and
    /// offsets lose their signs, since faces that touch may look either way.
    fn key(&self, facet: &Facet, place: Bounds) -> Aabb<7> {
        let (tilt, from_center) = (facet.tilt().min(1.0), facet.corners[0] - self.center);
        let offset = facet.normal.dot(from_center).abs();
        let slack = facet.reach() + tilt * (from_center.length() + facet.bounds().size().length());
        let side = |corner: DVec3, sign: f64| {
            let [x, y, z] = ((corner - self.center) / self.unit).to_array();
            let [nx, ny, nz] = (facet.normal.abs() + sign * tilt).to_array();
            [x, y, z, nx, ny, nz, (offset + sign * slack) / self.unit]
        };
        Aabb::around(side(place.min, -1.0), side(place.max, 1.0))
    }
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
        let (fit, bounds) = (PlaneFit::new(&first), padded(&first));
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
        _ = self.tree.search(&self.space.key(&growth.first, place), |number| {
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
        self.bounds = self.bounds.union(padded(facet));
    }

    /// Whether one plane holds both the group and `facet`, which reaches far beyond it. The group's
    /// own plane says little of places so far away.
    fn can_turn_to(&self, facet: &Facet) -> bool {
        let (bounds, first) = (padded(facet), &self.first);
        if !bounds.touches(self.bounds) || facet.size < 2.0 * first.area / first.size {
            return false;
        }
        let plane = self.fit.with(facet).plane();
        plane.distance_to(&facet.corners) <= facet.rounding
            && plane.distance_to(&first.corners) <= first.rounding
    }
}
