//! A bounding volume hierarchy over boxes of any number of dimensions.

use std::ops::ControlFlow;

use glam::Vec4;

use crate::scene::Bounds;

const LEAF_SIZE: usize = 12;
/// How many boxes the axis of a split is chosen from.
const SAMPLE_SIZE: usize = 12;
/// Fewer boxes than this are not worth another thread.
const PARALLEL_FROM: usize = 4096;

#[derive(Clone, Copy)]
pub struct Aabb<const N: usize> {
    pub min: [f32; N],
    pub max: [f32; N],
}

impl<const N: usize> Aabb<N> {
    pub const EMPTY: Self = Self { min: [f32::INFINITY; N], max: [f32::NEG_INFINITY; N] };

    /// Holds all that lies between `min` and `max`, though 32 bits round them.
    pub fn around(min: [f64; N], max: [f64; N]) -> Self {
        let outwards = |value: f64, sign: f64| (value + sign * value.abs() * 2e-7) as f32;
        let mut around = Self::EMPTY;
        for axis in 0..N {
            (around.min[axis], around.max[axis]) =
                (outwards(min[axis], -1.0), outwards(max[axis], 1.0));
        }
        around
    }

    fn union(self, other: &Self) -> Self {
        let pick = |is_first: bool, first: f32, second: f32| if is_first { first } else { second };
        Self {
            min: std::array::from_fn(|i| {
                pick(self.min[i] < other.min[i], self.min[i], other.min[i])
            }),
            max: std::array::from_fn(|i| {
                pick(self.max[i] > other.max[i], self.max[i], other.max[i])
            }),
        }
    }

    #[inline]
    fn meets(&self, other: &Self) -> bool {
        if (4..=8).contains(&N) {
            let four_from = |first: usize| {
                let four = |values: &[f32; N]| Vec4::from_slice(&values[first..]);
                four(&self.min).cmple(four(&other.max)) & four(&other.min).cmple(four(&self.max))
            };
            return (four_from(0) & four_from(N - 4)).all();
        }
        (0..N).fold(true, |all, i| {
            all & (self.min[i] <= other.max[i]) & (other.min[i] <= self.max[i])
        })
    }

    fn distance_to(&self, [low, high]: &[[f64; N]; 2]) -> f64 {
        let gap =
            |i: usize| (f64::from(self.min[i]) - high[i]).max(low[i] - f64::from(self.max[i]));
        (0..N).map(|axis| gap(axis).max(0.0).powi(2)).sum::<f64>().sqrt()
    }

    /// `slowness` is one over each part of the ray's direction.
    pub fn is_on_ray(&self, origin: [f64; N], slowness: [f64; N]) -> bool {
        let (mut enters, mut leaves) = (0.0_f64, f64::INFINITY);
        for axis in 0..N {
            let reached = |side: f32| (f64::from(side) - origin[axis]) * slowness[axis];
            let (a, b) = (reached(self.min[axis]), reached(self.max[axis]));
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        }
        enters <= leaves
    }

    pub fn middle(&self, axis: usize) -> f32 {
        (self.min[axis] + self.max[axis]) / 2.0
    }
}

impl Aabb<3> {
    /// `bounds` from the middle of `all`, in units of its size, so that 32 bits hold it.
    pub fn within(all: Bounds, bounds: Bounds) -> Self {
        Self::around(Self::place_within(all, bounds.min), Self::place_within(all, bounds.max))
    }

    /// A point, likewise.
    pub fn place_within(all: Bounds, point: glam::DVec3) -> [f64; 3] {
        let unit = Some(all.size().max_element()).filter(|&size| size > 0.0).unwrap_or(1.0);
        ((point - all.center()) / unit).to_array()
    }
}

/// A box, and the number of what it holds.
pub type Entry<const N: usize> = (Aabb<N>, u32);

pub struct BoxTree<const N: usize> {
    entries: Vec<Entry<N>>,
    root: Branch<N>,
}

struct Branch<const N: usize> {
    bounds: Aabb<N>,
    /// How many of its entries the first half has, and the two halves. A leaf has none.
    halves: Option<(usize, Box<[Self; 2]>)>,
}

impl<const N: usize> BoxTree<N> {
    pub fn new(mut entries: Vec<Entry<N>>) -> Self {
        Self { root: Branch::over(&mut entries), entries }
    }

    /// Neighbours come together, so queries in this order find the tree in the cache.
    pub fn entries(&self) -> &[Entry<N>] {
        &self.entries
    }

    /// Calls `visit` with the number of each box that meets `query`, until it breaks.
    pub fn search(
        &self,
        query: &Aabb<N>,
        visit: impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.search_by(|bounds| bounds.meets(query), visit)
    }

    /// Likewise for each box that `is_met`, as any box around such a one must be.
    pub fn search_by(
        &self,
        is_met: impl Fn(&Aabb<N>) -> bool,
        mut visit: impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.root.search(&self.entries, &is_met, &mut visit)
    }

    /// The number of what is nearest by `distance` to something that lies between two `corners`,
    /// and how far it is, if within `reach`.
    pub fn nearest(
        &self,
        corners: [[f64; N]; 2],
        reach: f64,
        distance: impl Fn(u32) -> f64,
    ) -> Option<(u32, f64)> {
        let mut best = (None, reach);
        self.root.nearest(&self.entries, &corners, &distance, &mut best);
        Some((best.0?, best.1))
    }
}

impl<const N: usize> Branch<N> {
    fn over(entries: &mut [Entry<N>]) -> Self {
        if entries.len() <= LEAF_SIZE {
            let bounds = entries.iter().fold(Aabb::EMPTY, |all, entry| all.union(&entry.0));
            return Self { bounds, halves: None };
        }
        let (count, is_large) = (split(entries), entries.len() >= PARALLEL_FROM);
        let (low, high) = entries.split_at_mut(count);
        let (low, high) = if is_large {
            rayon::join(|| Self::over(low), || Self::over(high))
        } else {
            (Self::over(low), Self::over(high))
        };
        Self {
            bounds: low.bounds.union(&high.bounds),
            halves: Some((count, Box::new([low, high]))),
        }
    }

    fn nearest(
        &self,
        entries: &[Entry<N>],
        corners: &[[f64; N]; 2],
        distance: &impl Fn(u32) -> f64,
        best: &mut (Option<u32>, f64),
    ) {
        let Some((count, halves)) = &self.halves else {
            for &(bounds, number) in entries {
                if bounds.distance_to(corners) < best.1
                    && let own = distance(number)
                    && own < best.1
                {
                    *best = (Some(number), own);
                }
            }
            return;
        };
        let (low, high) = entries.split_at(*count);
        let gaps = [0, 1].map(|half| halves[half].bounds.distance_to(corners));
        for half in if gaps[0] <= gaps[1] { [0, 1] } else { [1, 0] } {
            if gaps[half] < best.1 {
                halves[half].nearest([low, high][half], corners, distance, best);
            }
        }
    }

    fn search(
        &self,
        entries: &[Entry<N>],
        is_met: &impl Fn(&Aabb<N>) -> bool,
        visit: &mut impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some((count, halves)) = &self.halves else {
            let mut met = entries.iter().filter(|entry| is_met(&entry.0));
            return met.try_for_each(|entry| visit(entry.1));
        };
        let (low, high) = entries.split_at(*count);
        for (half, entries) in [(&halves[0], low), (&halves[1], high)] {
            if is_met(&half.bounds) {
                half.search(entries, is_met, visit)?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// Parts `entries` in two, along the axis where they lie farthest apart for their width, and gives
/// the size of the first half.
fn split<const N: usize>(entries: &mut [Entry<N>]) -> usize {
    let sample = || (0..SAMPLE_SIZE).map(|i| &entries[i * entries.len() / SAMPLE_SIZE].0);
    let (mut means, mut spreads, mut widths) = ([0.0; N], [0.0; N], [0.0; N]);
    for it in sample() {
        for axis in 0..N {
            means[axis] += it.middle(axis) / SAMPLE_SIZE as f32;
            widths[axis] += it.max[axis] - it.min[axis];
        }
    }
    for it in sample() {
        (0..N).for_each(|axis| spreads[axis] += (it.middle(axis) - means[axis]).abs());
    }
    let merit = |axis: usize| spreads[axis] / (widths[axis] + 1e-12);
    let axis = (0..N).max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0);

    // The mean, unlike the median, never parts equal values, which are common in normals.
    let mut count = 0;
    for index in 0..entries.len() {
        let is_low = entries[index].0.middle(axis) < means[axis];
        entries.swap(count, index);
        count += usize::from(is_low);
    }
    if count.min(entries.len() - count) > entries.len() / 32 {
        return count;
    }
    let half = entries.len() / 2;
    entries.select_nth_unstable_by(half, |a, b| a.0.middle(axis).total_cmp(&b.0.middle(axis)));
    half
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_finds_each_box_that_it_meets_once() {
        let cell = |n: u32| [f64::from(n % 100), f64::from(n / 100)];
        let entries = (0..10_000).map(|n| (Aabb::around(cell(n), cell(n).map(|it| it + 0.5)), n));
        let mut found = Vec::new();
        _ = BoxTree::new(entries.collect()).search(&Aabb::around([2.5, 6.7], [4.2, 8.0]), |n| {
            found.push(n);
            ControlFlow::Continue(())
        });
        found.sort_unstable();
        assert_eq!(found, [702, 703, 704, 802, 803, 804]);
    }
}
