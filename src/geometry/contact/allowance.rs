//! How far a plain mesh's facets may stand proud of the round face that they stand for.
//!
//! A bore's corners lie on its true surface and its facets cut across the hole, so a shaft of the
//! same size pokes through them. A shaft's facets only fall short, and need no allowance.

use glam::{DMat3, DVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use crate::geometry::hash_of;
use crate::geometry::shells::Shells;
use crate::geometry::triangle::{area_vector, centroid, sides, weights};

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
/// Normals that are averaged from uneven triangles tell less of the curve.
const LONE_SAFETY: f64 = 2.0;
/// The cosine of the widest angle between two triangles of one round face at a corner.
const WIDEST_FAN: f64 = 0.5;

#[derive(Default)]
pub struct Allowances {
    facet_of: Vec<u32>,
    /// Of each facet that has one.
    of_facet: FxHashMap<u32, Allowance>,
    /// At the middles of the sides of each triangle that is a facet by itself.
    of_lone: FxHashMap<u32, DVec3>,
    pub most: f64,
}

struct Allowance {
    most: f64,
    /// Gives the square of how far the face's tangent at a corner rises, some way from it.
    slopes: DMat3,
    bends: usize,
}

impl Allowances {
    /// `triangles` face outwards if they are closed. A sheet may be hollow on either side.
    pub fn new(triangles: &[[DVec3; 3]], is_closed: bool) -> Self {
        let normal = |index: u32| area_vector(triangles[index as usize]).normalize_or_zero();
        let (mut facets, mut unpaired) = (Shells::new(triangles.len()), FxHashMap::default());
        let (mut bends, mut is_round) = (Vec::new(), vec![false; triangles.len()]);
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
                } else if angle < SHARPEST_BEND {
                    (is_round[index as usize], is_round[other as usize]) = (true, true);
                    bends.extend((rise > 0.0 || !is_closed).then_some((
                        [index, other],
                        ends,
                        angle,
                    )));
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
                // The wider of two facets takes more of the bend between them.
                let angle = 2.0 * angle * width / (width + widths[1 - side]);
                let none = Allowance { most: 0.0, slopes: DMat3::ZERO, bends: 0 };
                let sum = of_facet.entry(facet_of[pair[side] as usize]).or_insert(none);
                let (way, slope) = (across[side], weight / 2.0 * (SAFETY * angle / 2.0).powi(2));
                sum.slopes += DMat3::from_cols(way * way.x, way * way.y, way * way.z) * slope;
                sum.most += SAFETY * weight * angle * width / 16.0;
                sum.bends += 1;
            }
        }
        // The first facet of an arc bends on one side only.
        of_facet
            .values_mut()
            .filter(|it| it.bends == 1)
            .for_each(|it| (it.most, it.slopes) = (2.0 * it.most, 2.0 * it.slopes));
        let most = of_facet.values().map(|it| it.most).fold(0.0, f64::max);
        let lone = members.iter().filter(|it| it.len() == 1 && is_round[it[0] as usize]);
        let of_lone = sags(triangles, lone.map(|it| it[0]), is_closed);
        let most = of_lone.values().map(|it| it.max_element() * 4.0 / 3.0).fold(most, f64::max);
        Self { facet_of, of_facet, of_lone, most }
    }

    /// At a `point` of the triangle of this `index`, which has these `corners`.
    pub fn at(&self, index: usize, corners: [DVec3; 3], point: DVec3) -> f64 {
        let by_bends = |own: &Allowance| {
            let from = |it: DVec3| (point - it).dot(own.slopes * (point - it)).abs().sqrt();
            // A parabola, which leaves each corner at that slope.
            let rise = corners.map(from).into_iter().fold(2.0 * own.most, f64::min);
            rise - rise * rise / (4.0 * own.most).max(f64::MIN_POSITIVE)
        };
        let by_normals = |sags: &DVec3| {
            let at = weights(point, corners).clamp(DVec3::ZERO, DVec3::ONE);
            4.0 * sags.dot(at * at.yzx())
        };
        let facet = self.facet_of.get(index).and_then(|it| self.of_facet.get(it));
        facet.map_or(0.0, by_bends).max(self.of_lone.get(&(index as u32)).map_or(0.0, by_normals))
    }
}

/// How far the sides of the `chosen` triangles cut across a hollow, by the normals at their ends.
/// Where a face curves both ways, the bend at a side says little of that.
fn sags(
    triangles: &[[DVec3; 3]],
    chosen: impl Iterator<Item = u32>,
    is_closed: bool,
) -> FxHashMap<u32, DVec3> {
    let mut fans = Vec::with_capacity(3 * triangles.len());
    for &corners @ [a, b, c] in triangles {
        let normal = area_vector(corners).normalize_or_zero();
        for [at, from, to] in
            [[a, b, c], [b, c, a], [c, a, b]].into_iter().filter(|_| normal != DVec3::ZERO)
        {
            fans.push((hash_of(at), normal.as_vec3(), (from - at).angle_between(to - at) as f32));
        }
    }
    fans.sort_unstable_by_key(|it| it.0);
    let sags = |index: u32| {
        let corners = triangles[index as usize];
        let own = area_vector(corners).normalize_or_zero();
        let normals = corners.map(hash_of).map(|key| {
            let fan =
                fans[fans.partition_point(|it| it.0 < key)..].iter().take_while(|it| it.0 == key);
            let smooth = fan.take(MOST_TRIANGLES).map(|it| (it.1.as_dvec3(), f64::from(it.2)));
            let smooth = smooth.filter(|it| it.0.dot(own) > WIDEST_FAN);
            smooth.map(|(normal, angle)| normal * angle).sum::<DVec3>().normalize_or(own)
        });
        let sag = |it: usize| {
            (normals[it] - normals[(it + 1) % 3]).dot(corners[(it + 1) % 3] - corners[it]) / 8.0
        };
        let sags = DVec3::new(sag(0), sag(1), sag(2)) * LONE_SAFETY;
        (index, if is_closed { sags.max(DVec3::ZERO) } else { sags.abs() })
    };
    chosen.map(sags).filter(|it| it.1 != DVec3::ZERO).collect()
}
