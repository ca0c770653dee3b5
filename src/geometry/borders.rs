//! Finds where edges that share no vertices lie along each other.

use std::ops::ControlFlow;

use glam::DVec3;
use rayon::prelude::*;

use super::box_tree::{Aabb, BoxTree};
use crate::scene::Bounds;

/// An edge is compared with no more others than this, which keeps the time near linear.
const MOST_CANDIDATES: usize = 20_000;

type Segment = [DVec3; 2];

/// A stretch that two of the segments share.
pub struct Overlap {
    pub pair: [usize; 2],
    pub segment: Segment,
    /// Whether the two point the same way.
    pub runs_alike: bool,
}

/// A stretch that is left over, with its segment's index.
pub type Gap = (usize, Segment);

/// The shared stretches, and those that are left over.
pub fn matched(segments: &[Segment], tolerance: f64) -> (Vec<Overlap>, Vec<Gap>) {
    let Some(compare) = comparison(segments, tolerance) else { return Default::default() };
    let (overlaps, gaps): (Vec<Vec<_>>, Vec<Vec<_>>) =
        (0..segments.len()).into_par_iter().map(compare).unzip();
    (overlaps.into_iter().flatten().collect(), gaps.into_iter().flatten().collect())
}

/// Whether any stretch is left over.
pub fn has_gap(segments: &[Segment], tolerance: f64) -> bool {
    comparison(segments, tolerance).is_some_and(|compare| {
        (0..segments.len()).into_par_iter().any(|index| !compare(index).1.is_empty())
    })
}

/// Gives the stretches of the segment with an index.
fn comparison(
    segments: &[Segment],
    tolerance: f64,
) -> Option<impl Fn(usize) -> (Vec<Overlap>, Vec<Gap>) + Sync + Send> {
    let all = Bounds::of_points(segments.iter().flatten().copied())?;
    let key = move |&[a, b]: &Segment| {
        Aabb::within(all, Bounds { min: a.min(b), max: a.max(b) }.padded(tolerance))
    };
    let tree = BoxTree::new(segments.iter().map(key).zip(0..).collect());
    Some(move |index: usize| {
        let own @ &[from, to] = &segments[index];
        let (direction, length) = (to - from).normalize_and_length();
        let stretch = |range: [f64; 2]| range.map(|it| from + direction * it);
        let (mut overlaps, mut covered, mut budget) = (Vec::new(), Vec::new(), 0..MOST_CANDIDATES);
        _ = tree.search(&key(own), |other| {
            let (other, [a, b]) = (other as usize, segments[other as usize]);
            let [start, end] = [a, b].map(|point| direction.dot(point - from));
            let range = [start.min(end).max(0.0), start.max(end).min(length)];
            let is_near = |at: f64| {
                a.lerp(b, (at - start) / (end - start)).distance(from + direction * at) <= tolerance
            };
            let is_along = range[1] - range[0] > tolerance.min(length / 2.0);
            if other != index && is_along && range.into_iter().all(is_near) {
                covered.push(range);
                let (pair, segment) = ([index, other], stretch(range));
                overlaps.extend((index < other).then_some(Overlap {
                    pair,
                    segment,
                    runs_alike: start < end,
                }));
            }
            budget.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
        });
        covered.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        let (mut reached, mut gaps) = (0.0, Vec::new());
        for [start, end] in covered.into_iter().chain([[length; 2]]) {
            if start - reached > 2.0 * tolerance {
                gaps.push((index, stretch([reached, start])));
            }
            reached = end.max(reached);
        }
        (overlaps, gaps)
    })
}
