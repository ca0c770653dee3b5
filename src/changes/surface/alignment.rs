//! Motions that may lay one body on another, where its file does not say how it moved.

use glam::{DAffine3, DMat3, DQuat, DVec3};
use rustc_hash::FxHashSet;

use crate::geometry::boundary::{Boundary, Sample};
use crate::geometry::form::{Form, scale_of};
use crate::geometry::triangle::{area_vector, centroid};
use crate::scene::position_key;

const PROBES: usize = 48;
/// Of the vertices that may be where the furthest one went, this many are tried.
const MOST_ANCHORS: usize = 400;
/// Of the motions that nearly fit true faces, this many are refined.
const MOST_REFINED: usize = 4;

/// A few points of one surface, to try against another.
pub struct Fit<'a> {
    own: &'a Form,
    other: &'a Form,
    probes: Vec<Sample>,
}

impl<'a> Fit<'a> {
    /// The probes are vertices, as those of a mesh lie on the solid that it was made from.
    pub fn new([own, other]: [&'a Form; 2]) -> Self {
        let (boundary, indices) = (own.boundary(), own.boundary().tree.indices());
        let stride = indices.len() / PROBES + 1;
        let probe = |index: usize| boundary.lift(index, boundary.corners(index)[index % 3]);
        Self { own, other, probes: indices.step_by(stride).map(probe).collect() }
    }

    fn moved(&self, motion: DAffine3) -> impl Iterator<Item = Sample> {
        let scale = scale_of(&motion);
        self.probes.iter().map(move |probe| probe.transformed(&motion, scale))
    }

    fn meetings(&self, motion: DAffine3, limit: f64) -> impl Iterator<Item = bool> {
        let other = self.other.boundary();
        self.moved(motion).map(move |it| other.find_near(it, limit, |_| true).is_some())
    }

    /// Whether `motion` takes every probe to within `limit` of the other surface.
    pub fn holds(&self, motion: DAffine3, limit: f64) -> bool {
        self.meetings(motion, limit).all(|is_met| is_met)
    }

    /// The share of the probes that it does.
    pub fn share(&self, motion: DAffine3, limit: f64) -> f64 {
        self.meetings(motion, limit).filter(|&it| it).count() as f64 / self.probes.len() as f64
    }

    /// The share of the area that it does, roughly.
    pub fn area_share(&self, motion: DAffine3, limit: f64) -> f64 {
        let (own, scale) = (self.own.boundary(), scale_of(&motion));
        let areas =
            || own.tree.indices().map(|index| (index, area_vector(own.corners(index)).length()));
        let (step, mut passed, mut met) =
            (areas().map(|it| it.1).sum::<f64>() / PROBES as f64, 0.5, 0.0);
        for (index, area) in areas() {
            let count = (passed + area / step).floor();
            passed += area / step - count;
            let middle =
                || own.lift(index, centroid(own.corners(index))).transformed(&motion, scale);
            if count > 0.0 && self.other.boundary().find_near(middle(), limit, |_| true).is_some() {
                met += count;
            }
        }
        met / PROBES as f64
    }

    /// The first that `is_right` of the motions that hold. Each has the scale of `start`.
    pub fn search(
        &self,
        start: DAffine3,
        limit: f64,
        is_right: impl Fn(DAffine3) -> bool,
    ) -> Option<DAffine3> {
        let [(own_area, own_center), (area, center)] = [self.own, self.other].map(area_and_center);
        let (scale, size) = (scale_of(&start), self.other.size());
        // True faces may be divided otherwise, which moves their meshes' vertices and centres.
        let slack = if self.other.is_exact { 0.01 * size } else { 0.0 } + 2.0 * limit;
        if (own_area * scale * scale - area).abs() > 0.03 * area + 8.0 * limit * size {
            return None;
        }
        let centered =
            |linear: DMat3| DAffine3::from_mat3_translation(linear, center - linear * own_center);
        let own_arms = arms(self.own, |it| start.matrix3 * (it - own_center));
        let turns = turns(own_arms, arms(self.other, |it| it - center), slack);
        let shifts = [start.matrix3, DMat3::IDENTITY * scale];
        let motions =
            shifts.into_iter().chain(turns.map(|turn| turn * start.matrix3)).map(centered);
        let (mut near, mut tries) = (Vec::new(), 0..MOST_REFINED);
        for motion in motions {
            if self.holds(motion, limit) {
                if is_right(motion) {
                    return Some(motion);
                }
                tries.next()?;
            } else if self.other.is_exact && self.holds(motion, 4.0 * slack) {
                let other = self.other.boundary();
                near.push((self.moved(motion).map(|it| other.nearest(it).1).sum::<f64>(), motion));
            }
        }
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut refined = near.into_iter().take(MOST_REFINED).map(|it| self.refined(it.1, center));
        refined.find(|&motion| self.holds(motion, limit) && is_right(motion))
    }

    /// Gauss–Newton steps on the probes' distances across the other surface.
    fn refined(&self, start: DAffine3, pivot: DVec3) -> DAffine3 {
        let (other, size): (&Boundary, f64) = (self.other.boundary(), self.other.size());
        let step = |motion: DAffine3, _| {
            let mut equations = [[0.0; 7]; 6];
            // A centroid's foot is on its own face, where a vertex's may be on the next.
            let own = self.own.boundary();
            let probes = own.tree.indices().step_by(own.tree.indices().len() / (4 * PROBES) + 1);
            for index in probes {
                let corners = own.corners(index);
                let point = if self.own.is_exact { centroid(corners) } else { corners[0] };
                let probe = own.lift(index, point).transformed(&motion, scale_of(&motion));
                let [foot, normal] = other.foot(other.nearest(probe).0, probe.point);
                let lever = (probe.point - pivot).cross(normal) / size;
                let row = [
                    &lever.to_array()[..],
                    &normal.to_array(),
                    &[(foot - probe.point).dot(normal)],
                ]
                .concat();
                for (equation, weight) in equations.iter_mut().zip(&row) {
                    equation.iter_mut().zip(&row).for_each(|(sum, it)| *sum += weight * it);
                }
            }
            let solution = solve(equations);
            let turn = DQuat::from_scaled_axis(DVec3::from_slice(&solution) / size);
            DAffine3::from_rotation_translation(turn, pivot + DVec3::from_slice(&solution[3..]))
                * DAffine3::from_translation(-pivot)
                * motion
        };
        (0..12).fold(start, step)
    }
}

/// Normal equations, damped so that a motion which changes nothing stays 0.
fn solve(mut equations: [[f64; 7]; 6]) -> [f64; 6] {
    (0..6).for_each(|row| equations[row][row] += 1e-6);
    for pivot in 0..6 {
        let unit = equations[pivot].map(|it| it / equations[pivot][pivot]);
        for equation in &mut equations {
            let factor = equation[pivot];
            equation.iter_mut().zip(unit).for_each(|(it, unit)| *it -= factor * unit);
        }
        equations[pivot] = unit;
    }
    equations.map(|equation| equation[6])
}

/// Twice the area, and its centre; or that of the corners, with no area.
fn area_and_center(form: &Form) -> (f64, DVec3) {
    let (mut total, mut moment, origin) = (0.0, DVec3::ZERO, form.bounds.center());
    for &corners in &form.boundary().tree.triangles {
        let weight = area_vector(corners).length() + 1e-100;
        (total, moment) = (total + weight, moment + (centroid(corners) - origin) * weight);
    }
    (total, origin + moment / total)
}

/// Each distinct vertex, as `arm` takes it.
fn arms(form: &Form, arm: impl Fn(DVec3) -> DVec3) -> Vec<DVec3> {
    let (mut seen, corners) = (FxHashSet::default(), form.boundary().tree.triangles.as_flattened());
    corners.iter().filter(|&&it| seen.insert(position_key(it))).map(|&it| arm(it)).collect()
}

/// The rotations and reflections that take two far-flung vertices of `own` to some of `others`.
fn turns(own: Vec<DVec3>, others: Vec<DVec3>, slack: f64) -> impl Iterator<Item = DMat3> {
    let furthest = |by: &dyn Fn(DVec3) -> f64| {
        own.iter().copied().max_by(|&a, &b| by(a).total_cmp(&by(b))).unwrap_or_default()
    };
    let first = furthest(&|it| it.length_squared());
    let second = furthest(&|it| it.cross(first).length_squared());
    let frame = |first: DVec3, second: DVec3, hand: f64| {
        let x = first.normalize_or(DVec3::X);
        let y = second.reject_from_normalized(x).normalize_or(x.any_orthonormal_vector());
        DMat3::from_cols(x, y, x.cross(y) * hand)
    };
    let [firsts, seconds] = [first, second].map(|own| {
        Vec::from_iter(
            others.iter().copied().filter(|it| (it.length() - own.length()).abs() <= slack),
        )
    });
    let stride = firsts.len().div_ceil(MOST_ANCHORS).max(1);
    let from_own = frame(first, second, 1.0).transpose();
    firsts.into_iter().step_by(stride).flat_map(move |to| {
        let misfit = |it: &DVec3| {
            (it.distance(to) - second.distance(first)).abs() + (it.length() - second.length()).abs()
        };
        // The best few, each well apart from those before.
        let mut chosen: Vec<DVec3> = Vec::new();
        for _ in 0..4 {
            let is_new = |it: &&DVec3| chosen.iter().all(|old| old.distance(**it) > 16.0 * slack);
            let near = seconds.iter().filter(|it| misfit(it) <= 8.0 * slack).filter(is_new);
            chosen.extend(near.min_by(|a, b| misfit(a).total_cmp(&misfit(b))).copied());
        }
        let turns =
            chosen.into_iter().flat_map(move |it| [1.0, -1.0].map(|hand| frame(to, it, hand)));
        turns.map(move |turn| turn * from_own)
    })
}
