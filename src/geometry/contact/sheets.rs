//! Two surfaces of which neither has an inside. They clash where each passes through the other.

use glam::DVec3;

use super::crossing::{Crossing, Segment};
use super::pair::Pair;
use crate::geometry::triangle::area_vector;

/// Of the segments where they truly cross, this many are followed to the sheets' ends.
const FOLLOWED: usize = 16;

pub struct Passage {
    /// How far the one that sticks out least does so.
    pub depth: f64,
    pub segments: Vec<[DVec3; 2]>,
    /// Whether it is deeper than their facets could make it.
    pub is_certain: bool,
}

/// `None` if they do not meet. Only segments where they pass by more than `tolerance` are kept.
pub fn passage(pair: &Pair, crossing: &Crossing, tolerance: f64) -> Option<Passage> {
    let is_on_both = |segment: &&Segment| {
        let middle = segment.ends[0].midpoint(segment.ends[1]);
        pair.bodies
            .iter()
            .zip(&crossing.facets)
            .zip(segment.facets)
            .all(|((body, facets), it)| !body.solid.overhangs(facets[it].1, body.own(middle)))
    };
    let met = Vec::from_iter(crossing.segments.iter().filter(is_on_both));
    met.first()?;
    let depth = |it: &Segment, enough| depth_at(pair, crossing, it, tolerance, enough);
    let deep = Vec::from_iter(met.into_iter().filter(|it| depth(it, tolerance) > tolerance));
    let bar = if deep.is_empty() { tolerance } else { tolerance + pair.most_allowance() };
    let certain = Vec::from_iter(deep.iter().copied().filter(|it| depth(it, bar) > bar));
    let (is_certain, kept) = if certain.is_empty() { (false, deep) } else { (true, certain) };
    let followed = kept.iter().step_by(kept.len() / FOLLOWED + 1);
    Some(Passage {
        depth: followed.map(|it| depth(it, f64::INFINITY)).fold(0.0, f64::max),
        segments: kept.iter().map(|it| it.ends).collect(),
        is_certain,
    })
}

/// Follows each sheet away from a segment, both ways, until it is more than `enough` from the other.
fn depth_at(pair: &Pair, crossing: &Crossing, segment: &Segment, first: f64, enough: f64) -> f64 {
    let middle = segment.ends[0].midpoint(segment.ends[1]);
    let normals = [0, 1].map(|it| {
        area_vector(crossing.facets[it][segment.facets[it]].0.corners).normalize_or_zero()
    });
    let mut least = f64::INFINITY;
    for (body, side) in [(0, 1.0), (1, 1.0), (0, -1.0), (1, -1.0)] {
        let (own, other, up) =
            (&pair.bodies[body], &pair.bodies[1 - body], normals[1 - body] * side);
        let way = up.reject_from_normalized(normals[body]).normalize_or_zero();
        let (mut most, mut step) = (0.0_f64, 4.0 * first);
        while most <= enough.min(least) && step < 4.0 * own.size() {
            let Some(point) = own.nearest(middle + way * step) else { break };
            // Where the sheet has ended, what is nearest may lie along the other.
            if (point - middle).dot(way) < step / 8.0 {
                break;
            }
            let clear = other.nearest(point).map_or(0.0, |it| it.distance(point));
            most = most.max(clear.min((point - middle).dot(up)));
            step *= 4.0;
        }
        least = least.min(most);
        if least <= first {
            break;
        }
    }
    least
}
