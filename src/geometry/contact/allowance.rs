//! How far a plain mesh's facets may stand proud of the round face that they stand for.
//!
//! A bore's corners lie on its true surface and its facets cut across the hole, so a shaft of the
//! same size pokes through them. A shaft's facets only fall short, and need no allowance.

use glam::{DMat3, DVec3};
use rustc_hash::FxHashMap;

use crate::geometry::hash_of;
use crate::geometry::shells::Shells;
use crate::geometry::triangle::{area_vector, centroid, sides};

/// In radians. Triangles that meet at less are one facet.
const LEAST_BEND: f64 = 2e-3;
/// A circle of twelve bends by less. Sharper bends, up to an octagon's, count only between equals,
/// as a chamfer bends as much.
const ROUND_BEND: f64 = 0.54;
const SHARPEST_BEND: f64 = 0.8;
/// A facet that is this many times as wide as the next is a flat face beside a fillet.
const MOST_UNEVENNESS: f64 = 4.0;
/// So is one with more triangles than this.
const MOST_TRIANGLES: usize = 256;
const SAFETY: f64 = 1.3;

#[derive(Default)]
pub struct Allowances {
    facet_of: Vec<u32>,
    /// Of each facet that has one.
    of_facet: FxHashMap<u32, Allowance>,
    pub most: f64,
}

struct Allowance {
    most: f64,
    /// Gives the square of the sag at some way from a corner, at the most.
    slopes: DMat3,
    bends: usize,
}

impl Allowances {
    /// `triangles` face outwards if they are closed. A sheet may be hollow on either side.
    pub fn new(triangles: &[[DVec3; 3]], is_closed: bool) -> Self {
        let normal = |index: u32| area_vector(triangles[index as usize]).normalize_or_zero();
        let (mut facets, mut unpaired) = (Shells::new(triangles.len()), FxHashMap::default());
        let mut bends = Vec::new();
        for (index, &corners) in (0..).zip(triangles).filter(|it| normal(it.0) != DVec3::ZERO) {
            for ends @ [from, to] in sides(corners) {
                let (start, end) = (hash_of(from), hash_of(to));
                let key = start.wrapping_add(end);
                let Some((other, other_start)) = unpaired.remove(&key) else {
                    unpaired.insert(key, (index, start));
                    continue;
                };
                let facing = if other_start == start { -1.0 } else { 1.0 };
                let angle = normal(index).angle_between(normal(other) * facing);
                let rise = (centroid(triangles[other as usize]) - from).dot(normal(index));
                if angle < LEAST_BEND {
                    facets.join([index, other], false);
                } else if angle < SHARPEST_BEND && (rise > 0.0 || !is_closed) {
                    bends.push(([index, other], ends, angle));
                }
            }
        }
        if bends.is_empty() {
            return Self::default();
        }
        let facet_of = facets.numbers();
        let mut members = Vec::from_iter(0..triangles.len() as u32);
        members.sort_by_key(|&it| facet_of[it as usize]);
        let members =
            Vec::from_iter(members.chunk_by(|&a, &b| facet_of[a as usize] == facet_of[b as usize]));

        let mut of_facet = FxHashMap::<u32, Allowance>::default();
        for (pair, [from, to], angle) in bends {
            let own = pair.map(|it| members[facet_of[it as usize] as usize]);
            if own.iter().any(|it| it.len() > MOST_TRIANGLES) {
                continue;
            }
            let corners = |side: usize| own[side].iter().map(|&it| triangles[it as usize]);
            let across = pair.map(|it| normal(it).cross(to - from).normalize_or_zero());
            let widths = [0, 1].map(|side| {
                let reach = |it: DVec3| (it - from).dot(across[side]).abs();
                corners(side).flatten().map(reach).fold(0.0, f64::max)
            });
            for side in 0..2 {
                let (width, unevenness) = (widths[side], widths[side] / widths[1 - side]);
                let is_even = (0.9..1.1).contains(&unevenness);
                if !(is_even || angle < ROUND_BEND && unevenness < MOST_UNEVENNESS) {
                    continue;
                }
                let area = corners(side).map(|it| area_vector(it).length()).sum::<f64>() / 2.0;
                // It is 1 for each long side of a strip, and 2 for each side of a lone triangle.
                let weight = (from.distance(to) * width / area).min(2.0);
                let none = Allowance { most: 0.0, slopes: DMat3::ZERO, bends: 0 };
                let sum = of_facet.entry(facet_of[pair[side] as usize]).or_insert(none);
                let (way, slope) = (across[side], weight * (SAFETY * angle / 2.0).powi(2));
                sum.slopes += DMat3::from_cols(way * way.x, way * way.y, way * way.z) * slope;
                sum.most += SAFETY * weight * angle * width / 16.0;
                sum.bends += 1;
            }
        }
        // The first facet of an arc bends on one side only.
        of_facet.values_mut().filter(|it| it.bends == 1).for_each(|it| it.most *= 2.0);
        let most = of_facet.values().map(|it| it.most).fold(0.0, f64::max);
        Self { facet_of, of_facet, most }
    }

    /// At a `point` of the triangle of this `index`, which has these `corners`.
    pub fn at(&self, index: usize, corners: [DVec3; 3], point: DVec3) -> f64 {
        let Some(own) = self.facet_of.get(index).and_then(|it| self.of_facet.get(it)) else {
            return 0.0;
        };
        let from = |corner: DVec3| (point - corner).dot(own.slopes * (point - corner)).abs().sqrt();
        corners.map(from).into_iter().fold(own.most, f64::min)
    }
}
