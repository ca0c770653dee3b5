//! The search for the point where two bodies overlap most deeply.

use glam::{DMat3, DVec3};
use rustc_hash::FxHashSet;

use super::crossing::Piece;
use super::pair::Pair;
use super::solid::Depth;
use crate::geometry::hash_of;
use crate::geometry::triangle::{bounds_of, centroid, distance_to_triangle};
use crate::scene::Bounds;

/// Points within the shared volume that are tried, and the best of all points that are climbed from.
const SAMPLES: usize = 32;
const CLIMBS: usize = 6;
const MOST_STEPS: usize = 160;

pub struct Search<'a> {
    pub pair: &'a Pair,
    pub pieces: &'a [Piece],
    /// About how far within the pieces the middle of the shared volume lies.
    pub inset: f64,
    /// A depth that matters.
    pub tolerance: f64,
    pub precision: f64,
}

#[derive(Clone, Copy)]
struct Start {
    point: DVec3,
    value: f64,
    /// The size of the piece that it came from.
    reach: f64,
}

impl Search<'_> {
    /// The greatest value of `depth`, which is at most [`Pair::depth`]; or any above `enough`.
    pub fn deepest(&self, depth: impl Fn(DVec3) -> Depth, enough: f64) -> f64 {
        let mut starts = self.starts(&depth, enough);
        starts.sort_by(|a, b| b.value.total_cmp(&a.value));
        let mut best = starts[0];
        let mut climbed: Vec<Start> = Vec::new();
        for start in starts {
            // Faces that only touch are not worth more than one look.
            let is_settled = !climbed.is_empty() && best.value < self.tolerance / 4.0;
            if best.value > enough || is_settled || climbed.len() == CLIMBS {
                break;
            }
            let radius = start.reach.max(2.0 * start.value).max(self.tolerance);
            // Points of one depth are mostly the like places of a round or repeated shape.
            let is_other = |it: &Start| {
                it.point.distance(start.point) > it.value.abs()
                    && it.value - start.value > self.precision
            };
            if climbed.iter().all(is_other) {
                let top = self.climb(&depth, start, radius);
                best = if top.value > best.value { top } else { best };
                climbed.push(start);
            }
        }
        if best.value > enough || best.value < self.tolerance / 4.0 {
            return best.value;
        }
        let all = self.pieces.iter().map(|it| bounds_of(it.corners)).reduce(Bounds::union);
        for radius in [all.map_or(0.0, |it| it.size().length()), best.value] {
            best = self.climb(&depth, best, radius);
        }
        best.value
    }

    /// Points within a sample of the pieces, and each point on one that is deeper than all before.
    fn starts(&self, depth: &impl Fn(DVec3) -> Depth, enough: f64) -> Vec<Start> {
        let start = |piece: &Piece, point: DVec3| Start {
            point,
            value: depth(point).value,
            reach: bounds_of(piece.corners).size().length(),
        };
        let within = |piece: &Piece| {
            let at = |inset: f64| start(piece, centroid(piece.corners) - piece.normal() * inset);
            let (mut best, mut inset) = (at(self.inset), self.inset);
            while best.value > self.tolerance / 4.0
                && let deeper = at(2.0 * inset)
                && deeper.value > best.value + self.precision
            {
                (best, inset) = (deeper, 2.0 * inset);
            }
            best
        };
        let mut starts = vec![within(&self.pieces[0])];
        let share = self.pieces.iter().map(Piece::area).sum::<f64>() / SAMPLES as f64;
        let mut passed = share / 2.0;
        for piece in self.pieces {
            passed += piece.area();
            if passed > share {
                starts.push(within(piece));
                passed %= share;
            }
        }
        let mut best = starts.iter().map(|it| it.value).fold(f64::NEG_INFINITY, f64::max);
        // A point of one surface is no deeper than it is far from any facet of the other.
        let (mut last_facets, mut seen) = ([None; 2], FxHashSet::default());
        let noise = self.precision + self.pair.sag();
        for piece in self.pieces {
            let (other, last) = (&self.pair.bodies[1 - piece.body], &mut last_facets[piece.body]);
            let corners = piece.corners.into_iter().filter(|&it| seen.insert(hash_of(it)));
            for point in corners.chain([centroid(piece.corners)]) {
                let bar = (best + noise).max(self.tolerance / 2.0);
                if best > enough || last.is_some_and(|it| distance_to_triangle(point, it) <= bar) {
                    continue;
                }
                *last = other.facet_within(point, bar);
                if let Some(found) = last.is_none().then(|| start(piece, point))
                    && found.value > best
                {
                    best = found.value;
                    starts.push(found);
                }
            }
        }
        starts
    }

    /// The ellipsoid method, as the depth has ridges where it is greatest.
    fn climb(&self, depth: &impl Fn(DVec3) -> Depth, start: Start, radius: f64) -> Start {
        let (mut best, mut center) = (start, start.point);
        let mut shape = DMat3::from_diagonal(DVec3::splat(radius * radius));
        for _ in 0..MOST_STEPS {
            let Depth { value, gradient } = depth(center);
            if value > best.value {
                (best.point, best.value) = (center, value);
            }
            let most_gain = gradient.dot(shape * gradient).sqrt();
            if most_gain.is_nan() || most_gain < self.precision {
                break;
            }
            // Only where the depth is concave may all that falls short of the best be cut away.
            let cut = ((best.value - value) / most_gain).min(0.3);
            let (way, pull) = (shape * gradient / most_gain, (1.0 + 3.0 * cut) / 4.0);
            center += way * pull;
            let along = DMat3::from_cols(way * way.x, way * way.y, way * way.z);
            shape = (shape - along * (2.0 * pull / (1.0 + cut))) * (9.0 / 8.0 * (1.0 - cut * cut));
        }
        best
    }
}
