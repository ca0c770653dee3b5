//! Where one surface departs from another, and how far.

use std::cell::LazyCell;
use std::collections::BinaryHeap;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::borders::{Border, Borders};
use super::cover::uncovered;
use crate::geometry::boundary::{Boundary, Face, Sample};
use crate::geometry::form::scale_of;
use crate::geometry::triangle::{area_vector, centroid, sides};

/// Times that a triangle which departs in part is halved, to find where.
const MOST_HALVINGS: u32 = 8;
/// A width, in units of the limit.
const HAIRLINE: f64 = 16.0;
const MOST_DIVISIONS: usize = 16;
/// The share that the largest distance is sought to, and how many tries in a row may fail.
const ACCURACY: f64 = 1e-3;
const PATIENCE: usize = 250;

/// A part of a triangle that lies off the other surface.
#[derive(Clone, Copy)]
pub struct Piece {
    pub triangle: usize,
    pub corners: [DVec3; 3],
    /// The point of it that was found to be furthest off.
    pub peak: Peak,
}

#[derive(Clone, Copy)]
pub struct Peak {
    pub point: DVec3,
    /// The other surface's nearest triangle, and how far it is in that one's space.
    pub nearest: usize,
    pub distance: f64,
}

/// A surface, held against another.
pub struct Departure<'a> {
    pub own: &'a Boundary,
    pub other: &'a Boundary,
    pub other_from_own: DAffine3,
    own_from_other: DAffine3,
    scale: f64,
    /// In the other's space, as are the slacks.
    limit: f64,
    /// What each triangle of this surface, and of the other, may be off by beside `limit`.
    slacks: [Vec<f64>; 2],
    most_slack: f64,
}

/// The points that divide a triangle's sides `divisions` times, and its middle.
pub fn lattice(corners @ [a, b, c]: [DVec3; 3], divisions: usize) -> impl Iterator<Item = DVec3> {
    let count = divisions.min(MOST_DIVISIONS);
    let steps = (0..=count).flat_map(move |i| (0..=count - i).map(move |j| [i, j, count - i - j]));
    let within = steps.filter(move |it| !it.contains(&count));
    let within =
        within.map(move |[i, j, _]| a + ((b - a) * i as f64 + (c - a) * j as f64) / count as f64);
    [centroid(corners)].into_iter().chain(corners).chain(within)
}

fn radius(corners: [DVec3; 3]) -> f64 {
    corners.map(|it| it.distance(centroid(corners))).into_iter().fold(0.0, f64::max)
}

fn halves(mut corners: [DVec3; 3]) -> [[DVec3; 3]; 2] {
    let lengths = DVec3::from(sides(corners).map(|[from, to]| from.distance_squared(to)));
    corners.rotate_left(lengths.max_position());
    let [a, b, c] = corners;
    [[a, a.midpoint(b), c], [a.midpoint(b), b, c]]
}

impl<'a> Departure<'a> {
    pub fn new(
        [own, other]: [&'a Boundary; 2],
        other_from_own: DAffine3,
        limit: f64,
        slacks: [Vec<f64>; 2],
    ) -> Self {
        let (own_from_other, scale) = (other_from_own.inverse(), scale_of(&other_from_own));
        let most_slack = slacks[1].iter().copied().fold(0.0, f64::max);
        Self { own, other, other_from_own, own_from_other, scale, limit, slacks, most_slack }
    }

    /// All that departs; or with `is_any_enough`, something if anything does.
    pub fn pieces(&self, is_any_enough: bool) -> Vec<Piece> {
        let is_twin = self.twin_faces();
        let is_open = |&index: &usize| self.own.face_of(index).is_none_or(|face| !is_twin[face]);
        let indices = Vec::from_iter(self.own.tree.indices().filter(is_open));
        let batches = indices.par_chunks(256).map(|batch| {
            let (mut pieces, mut last_met) = (Vec::new(), None);
            batch.iter().for_each(|&index| self.of_triangle(index, &mut last_met, &mut pieces));
            pieces
        });
        let mut pieces: Vec<Piece> = match is_any_enough {
            true => batches.find_any(|pieces| !pieces.is_empty()).unwrap_or_default(),
            false => batches.flatten_iter().collect(),
        };
        pieces.extend(self.of_borders());
        pieces
    }

    /// A point of one of its triangles, on its true surface and in the other's space.
    pub fn sample(&self, index: usize, point: DVec3) -> Sample {
        self.own.lift(index, point).transformed(&self.other_from_own, self.scale)
    }

    fn measure(&self, index: usize, point: DVec3) -> Peak {
        let (nearest, distance) = self.other.nearest(self.sample(index, point));
        let excess = if self.own.overhangs(index, point) { self.own.margin(index) } else { 0.0 };
        Peak {
            point,
            nearest,
            distance: (distance - excess * self.scale).max(distance.min(self.limit)),
        }
    }

    /// For each true face, whether the other surface has the very same.
    fn twin_faces(&self) -> Vec<bool> {
        let others: FxHashMap<u64, &Face> =
            self.other.faces.iter().map(|face| (face.exact().checksum, face)).collect();
        let is_twin = |face: &Face| {
            let Some(twin) = others.get(&face.exact().checksum) else { return false };
            let corners = &self.own.tree.triangles[face.triangles.clone()];
            let twins = &self.other.tree.triangles[twin.triangles.clone()];
            let meet = |(&own, &other): (&DVec3, &DVec3)| {
                self.other_from_own.transform_point3(own).distance(other) < self.limit / 100.0
            };
            face.exact().chart == twin.exact().chart
                && face.exact().bulges == twin.exact().bulges
                && corners.as_flattened().iter().zip(twins.as_flattened()).all(meet)
        };
        self.own.faces.iter().map(is_twin).collect()
    }

    fn lies_on(&self, index: usize, point: DVec3, last_met: &mut Option<usize>) -> bool {
        let slack = |side: usize, index: usize| self.slacks[side].get(index).unwrap_or(&0.0);
        let (sample, reach) = (self.sample(index, point), self.limit + slack(0, index));
        let is_near = |other: usize| self.other.is_near(other, sample, reach + slack(1, other));
        if last_met.is_some_and(is_near) {
            return true;
        }
        let is_wanted = |other| self.most_slack == 0.0 || is_near(other);
        let found = self.other.find_near(sample, reach + self.most_slack, is_wanted);
        *last_met = found.or(*last_met);
        found.is_some()
    }

    fn of_triangle(&self, index: usize, last_met: &mut Option<usize>, pieces: &mut Vec<Piece>) {
        let (corners, found) = (self.own.corners(index), pieces.len());
        if corners[1] == corners[2] {
            return self.of_line(index, [corners[0], corners[1]], last_met, pieces);
        }
        if !self.own.is_flat(index) || area_vector(corners) == DVec3::ZERO {
            return self.narrow(index, corners, 0, last_met, pieces);
        }
        let samples = corners.map(|corner| self.sample(index, corner));
        let holds = |other: usize| {
            self.other.is_flat(other)
                && samples.iter().all(|&it| self.other.is_near(other, it, self.limit))
        };
        let middle = centroid(samples.map(|it| it.point));
        if self.other.find_near(middle.into(), self.limit, holds).is_some() {
            return;
        }
        let transforms = [&self.other_from_own, &self.own_from_other];
        let is_off_plane = self.own.gap(index) * self.scale > self.limit / 100.0;
        let level =
            corners.map(|it| if is_off_plane { self.own.lift(index, it).point } else { it });
        for piece in uncovered(level, self.other, transforms, self.limit) {
            // Between flat surfaces, cutting has found just where; and a hairline is too thin to tell.
            let width = area_vector(piece).length() / radius(piece) * self.scale;
            let is_found = self.other.faces.is_empty() && self.most_slack == 0.0
                || width <= HAIRLINE * self.limit + 2.0 * self.own.margin(index) * self.scale;
            self.narrow(index, piece, if is_found { MOST_HALVINGS } else { 0 }, last_met, pieces);
        }
        // A cover reaches further than the limit at its corners.
        for corner in corners.into_iter().filter(|_| pieces.len() == found).collect::<Vec<_>>() {
            self.narrow(index, [corner; 3], MOST_HALVINGS, last_met, pieces);
        }
    }

    /// Halves a line, or a point, until each part lies along one of the other's or is off.
    fn of_line(
        &self,
        index: usize,
        [from, to]: [DVec3; 2],
        last_met: &mut Option<usize>,
        pieces: &mut Vec<Piece>,
    ) {
        let (middle, end) = (from.midpoint(to), self.sample(index, to));
        let holds = |other: usize| self.other.is_near(other, end, self.limit);
        if self.other.find_near(self.sample(index, from), self.limit, holds).is_some() {
            return;
        }
        let (peak, radius) = (self.measure(index, middle), from.distance(middle) * self.scale);
        if peak.distance > self.limit.max(radius / 4.0) || radius <= self.limit {
            return self.narrow(index, [from, to, to], MOST_HALVINGS, last_met, pieces);
        }
        [[from, middle], [middle, to]]
            .into_iter()
            .for_each(|half| self.of_line(index, half, last_met, pieces));
    }

    /// Adds the parts of `corners`, within triangle `index`, that depart.
    fn narrow(
        &self,
        index: usize,
        corners: [DVec3; 3],
        halvings: u32,
        last_met: &mut Option<usize>,
        pieces: &mut Vec<Piece>,
    ) {
        let divisions = self.own.divisions(index).div_ceil(1 << (halvings / 2));
        let count = if corners == [corners[0]; 3] { 1 } else { usize::MAX };
        let points = lattice(corners, divisions).take(count);
        let off = Vec::from_iter(points.filter(|&it| !self.lies_on(index, it, last_met)));
        let Some(&first) = off.first() else { return };
        // A face that has moved still meets the old ones along its edges.
        let inner = corners.map(|corner| corner.lerp(centroid(corners), 0.1));
        let is_whole = halvings >= MOST_HALVINGS
            || off.len() == lattice(corners, divisions).count()
            || !lattice(inner, divisions).any(|it| self.lies_on(index, it, last_met));
        let measured = |&point: &DVec3| self.measure(index, point);
        let (peak, found) = (measured(&first), pieces.len());
        let share = 2.0 * peak.distance.max(self.limit) / (radius(corners) * self.scale);
        if is_whole || share >= 1.0 {
            let peak = off[1..]
                .iter()
                .map(measured)
                .fold(peak, |a, b| if b.distance > a.distance { b } else { a });
            return pieces.push(Piece { triangle: index, corners, peak });
        }
        for half in halves(corners) {
            self.narrow(index, half, halvings + 1, last_met, pieces);
        }
        if pieces.len() == found {
            let corners = corners.map(|corner| peak.point.lerp(corner, share));
            pieces.push(Piece { triangle: index, corners, peak });
        }
    }

    fn of_borders(&self) -> Vec<Piece> {
        let (own, others) = (Borders::of(self.own), LazyCell::new(|| Borders::of(self.other)));
        let departs = |&Border { triangle, ends: [from, to], bulge }: &Border| {
            let reach = self.limit + 4.0 * bulge.length() * self.scale;
            let (nearest, distance) =
                others.nearest(self.other_from_own.transform_point3(from), reach)?;
            let (corners, peak) =
                ([from, to, from.midpoint(to) + bulge], Peak { point: from, nearest, distance });
            (distance > self.limit).then_some(Piece { triangle, corners, peak })
        };
        own.all.iter().filter_map(departs).collect()
    }

    /// How far the other's corners beside `pieces` are from this surface, in this one's space. An
    /// edge that was rounded by less than the mesh sags gives no piece of its own.
    pub fn largest_of_corners(&self, pieces: &[Piece]) -> f64 {
        let are_solids = !self.own.faces.is_empty() && !self.other.faces.is_empty();
        let is_narrow =
            |it: &&Piece| are_solids && it.peak.distance < 2.0 * self.other.margin(it.peak.nearest);
        let beside = pieces
            .iter()
            .step_by(pieces.len() / 16 + 1)
            .filter(is_narrow)
            .map(|it| it.peak.nearest);
        let corners = beside.flat_map(|index| self.other.corners(index).map(|it| (index, it)));
        let distance = |(index, corner): (usize, DVec3)| {
            let sample = self
                .other
                .lift(index, corner)
                .transformed(&self.own_from_other, self.scale.recip());
            let own_gap = self.own.gap(self.own.nearest(sample).0);
            self.own.strict_distance(sample.point) - sample.overhang - own_gap
        };
        corners.map(distance).fold(0.0, f64::max)
    }

    /// The largest distance from `pieces` to the other surface, in its space.
    pub fn largest(&self, pieces: &[Piece]) -> f64 {
        let mut best = pieces.iter().map(|piece| piece.peak.distance).fold(0.0, f64::max);
        // Each with the most that it can hold.
        let entry = |it: &Piece| {
            (it.triangle, it.corners, it.peak.distance + radius(it.corners) * self.scale)
        };
        let mut open = Vec::from_iter(pieces.iter().map(entry));
        // The likeliest come first. The bits of such numbers are in their order.
        let hope = |distance: f64, ceiling: f64| ceiling.min(2.0 * distance).to_bits();
        let mut queue = BinaryHeap::from_iter(
            pieces.iter().zip(&open).map(|(a, b)| hope(a.peak.distance, b.2)).zip(0..),
        );
        let (mut in_vain, mut record) = (0, best);
        while let Some((_, next)) = queue.pop().filter(|_| in_vain < PATIENCE) {
            let (index, corners, ceiling) = open[next];
            if ceiling <= best * (1.0 + ACCURACY) {
                continue;
            }
            let (halves, Peak { nearest, distance, .. }) =
                (halves(corners), self.measure(index, centroid(corners)));
            best = best.max(distance).max(self.measure(index, halves[0][1]).distance);
            (in_vain, record) = if best > record * (1.0 + ACCURACY / 10.0) {
                (0, best)
            } else {
                (in_vain + 1, record)
            };
            // The distance to one triangle is largest at a corner.
            let to_nearest =
                corners.map(|it| self.other.distance_to(nearest, self.sample(index, it)));
            let ceiling =
                DVec3::from(to_nearest).max_element().min(distance + radius(corners) * self.scale);
            for half in halves {
                queue.push((hope(distance, ceiling), open.len()));
                open.push((index, half, ceiling));
            }
        }
        best
    }
}
