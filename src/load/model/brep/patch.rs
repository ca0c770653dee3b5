//! A surface as one face uses it: which sheet, where it closes, and where it shrinks to a pole.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::f64::consts::{PI, TAU};
use std::ops::Deref;

use glam::{DAffine3, DVec2, DVec3};

use super::{Curve, Surface, canonical_frame, distance_to_segment, steps, wrapped};
use crate::scene::exact::Chart;

const TURN: [f64; 2] = [-PI, PI];
/// Seeds that one search starts from. The nearest may all be on another turn of a thread.
const MOST_STARTS: usize = 32;
const ENDLESS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A side of the domain that is a single point in space.
#[derive(Clone, Copy)]
pub struct Pole {
    /// The parameter that is constant along the side.
    pub axis: usize,
    /// 0 at the low end of that parameter, 1 at the high end.
    pub side: usize,
    pub point: DVec3,
}

pub struct Patch {
    pub chart: Chart,
    /// Whether its normal is against that of the surface that was given, as on its other sheet.
    pub is_reversed: bool,
    pub poles: Vec<Pole>,
    /// Where searches for a point's parameters start.
    seeds: OnceCell<Vec<(DVec2, DVec3)>>,
}

impl Deref for Patch {
    type Target = Chart;

    fn deref(&self) -> &Chart {
        &self.chart
    }
}

impl Patch {
    pub fn new(given: &Surface, loops: &[Vec<DVec3>], tolerance: f64) -> Self {
        let surface = fitted(given, loops);
        let is_reversed = matches!((given, &surface), (Surface::Torus { major: a, .. }, Surface::Torus { major: b, .. }) if a * b < 0.0);
        let points = || loops.iter().flatten().copied();
        let domain = match surface.basis() {
            Surface::Plane(_) | Surface::Offset { .. } => [ENDLESS; 2],
            Surface::Cone { angle, .. } if angle.abs() < 1e-9 => [TURN, ENDLESS],
            Surface::Cone { radius, angle, .. } => {
                let apex = -radius / angle.sin();
                [TURN, if *angle > 0.0 { [apex, ENDLESS[1]] } else { [ENDLESS[0], apex] }]
            }
            Surface::Torus { major, minor, .. } => {
                let reach = (-major / minor).clamp(-1.0, 1.0).acos();
                [TURN, [-reach, reach]]
            }
            Surface::Spline(spline) => spline.knots.each_ref().map(|knots| knots.domain()),
            Surface::Revolution { profile, origin, axis } => {
                [[0.0, TAU], profile_range(profile, *origin, *axis, &Vec::from_iter(points()))]
            }
            Surface::Extrusion { profile, direction } => {
                let along = profile.domain().unwrap_or_else(|| reach(profile, points()));
                let height = |point: DVec3| point.dot(*direction) / direction.length_squared();
                let [low, high] = extent(steps(along, 32).map(|t| height(profile.point(t))));
                let [bottom, top] = extent(points().map(height));
                let slack = 0.1 * (top - bottom + high - low);
                [along, [bottom - high - slack, top - low + slack]]
            }
        };
        let mut patch = Self {
            chart: Chart { surface, domain, is_periodic: [false; 2] },
            is_reversed,
            poles: vec![],
            seeds: OnceCell::new(),
        };
        patch.find_closures(tolerance);
        patch
    }

    fn find_closures(&mut self, tolerance: f64) {
        if let Surface::Plane(_) = self.surface {
            return;
        }
        for axis in 0..2 {
            let across = self.domain[1 - axis];
            let across = if across.iter().all(|it| it.is_finite()) { across } else { [0.0, 1.0] };
            let side = |value: f64| -> Vec<DVec3> {
                steps(across, 5).map(|it| self.surface.basis().at(uv(axis, value, it))[0]).collect()
            };
            let sides = self.domain[axis].map(side);
            let meet = |a: &DVec3, b: &DVec3| a.distance(*b) < 10.0 * tolerance;
            let is_pole = sides.each_ref().map(|side| side.iter().all(|it| meet(it, &side[0])));
            self.chart.is_periodic[axis] =
                is_pole == [false; 2] && sides[0].iter().zip(&sides[1]).all(|(a, b)| meet(a, b));
            for side in (0..2).filter(|&side| is_pole[side]) {
                let at = uv(axis, self.domain[axis][side], across[0]);
                let point = match self.surface {
                    Surface::Offset { distance, .. } => sides[side][0] + self.normal(at) * distance,
                    _ => sides[side][0],
                };
                self.poles.push(Pole { axis, side, point });
            }
        }
    }

    /// The period of each parameter, or 0.
    pub fn periods(&self) -> DVec2 {
        let period = |axis: usize| self.domain[axis][1] - self.domain[axis][0];
        DVec2::from([0, 1].map(|axis| if self.is_periodic[axis] { period(axis) } else { 0.0 }))
    }

    pub fn cycle(&self, axis: usize) -> Option<[f64; 2]> {
        self.is_periodic[axis].then_some(self.domain[axis])
    }

    /// The parameters at which the surface may have a crease.
    pub fn corners(&self, axis: usize) -> Vec<f64> {
        match (self.surface.basis(), axis) {
            (Surface::Spline(spline), _) => spline.knots[axis].corners(),
            (Surface::Revolution { profile, .. }, 1) | (Surface::Extrusion { profile, .. }, 0) => {
                profile.corners()
            }
            _ => vec![],
        }
    }

    /// The parameters of a point on or near the surface. `hint` has those of a point nearby, and
    /// how far from the surface a search from there may end.
    pub fn project(&self, point: DVec3, hint: Option<(DVec2, f64)>) -> DVec2 {
        if let Some(uv) = self.surface.invert(point) {
            return uv;
        }
        let near = hint.map(|(uv, slack)| (self.descend(point, uv), slack));
        if let Some(((uv, miss), slack)) = near
            && miss <= slack
        {
            return uv;
        }
        let seeds = self.seeds.get_or_init(|| self.make_seeds()).iter();
        let mut seeds: Vec<_> = seeds.map(|&(uv, at)| (at.distance(point), uv)).collect();
        seeds.select_nth_unstable_by(MOST_STARTS, |a, b| a.0.total_cmp(&b.0));
        seeds[..MOST_STARTS].sort_by(|a, b| a.0.total_cmp(&b.0));
        // The search from the hint keeps the boundary in one piece, so it has an advantage.
        let mut best =
            near.map_or((DVec2::ZERO, f64::INFINITY), |((uv, miss), _)| (uv, miss / 2.0));
        for &(_, start) in &seeds[..MOST_STARTS] {
            let found = self.descend(point, start);
            best = if found.1 < best.1 { found } else { best };
            if best.1 < 0.02 * seeds[0].0 {
                break;
            }
        }
        best.0
    }

    fn make_seeds(&self) -> Vec<(DVec2, DVec3)> {
        let mut lines = [0, 1].map(|axis| {
            let [low, high] = self.domain[axis];
            let mut samples = self.samples(axis);
            samples.retain(|&it| low < it && it < high);
            samples.extend(steps([low, high], 10));
            samples.sort_by(f64::total_cmp);
            // Midway between samples, no seed is on a pole.
            Vec::from_iter(samples.windows(2).map(|pair| pair[0].midpoint(pair[1])))
        });
        while lines[0].len() * lines[1].len() > 8192 {
            let longer = &mut lines[usize::from(lines[1].len() > lines[0].len())];
            *longer = longer.iter().step_by(2).copied().collect();
        }
        let all = lines[0].iter().flat_map(|&u| lines[1].iter().map(move |&v| DVec2::new(u, v)));
        all.map(|uv| (uv, self.point(uv))).collect()
    }
}

/// The parameters that have `value` on `axis`.
pub fn uv(axis: usize, value: f64, other: f64) -> DVec2 {
    if axis == 0 { DVec2::new(value, other) } else { DVec2::new(other, value) }
}

pub fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], it| [low.min(it), high.max(it)])
}

/// The surface with a canonical frame, on the sheet that the loops lie on.
fn fitted(surface: &Surface, loops: &[Vec<DVec3>]) -> Surface {
    let canonical = |frame: DAffine3| canonical_frame(frame.translation, frame.z_axis);
    let misfit = |surface: &Surface| {
        let points = loops.iter().flatten().step_by(3);
        points.filter_map(|&it| Some(surface.at(surface.invert(it)?)[0].distance(it))).sum::<f64>()
    };
    let better = |own, other| if misfit(&other) < 0.1 * misfit(&own) { other } else { own };
    match *surface {
        Surface::Cone { frame, radius, angle } => {
            let cone = |sign: f64| Surface::Cone {
                frame: canonical(frame),
                radius: radius * sign,
                angle: angle * sign,
            };
            if angle == 0.0 { cone(radius.signum()) } else { better(cone(1.0), cone(-1.0)) }
        }
        Surface::Torus { frame, major: 0.0, minor } => {
            Surface::Torus { frame: sphere_frame(&frame, minor, loops), major: 0.0, minor }
        }
        Surface::Torus { frame, major, minor } => {
            let torus = |major| Surface::Torus { frame: canonical(frame), major, minor };
            if major.abs() < minor {
                better(torus(major), torus(-major))
            } else {
                torus(major.abs())
            }
        }
        _ => surface.clone(),
    }
}

/// A sphere has no true poles, so they are put where no edge comes near them.
fn sphere_frame(frame: &DAffine3, radius: f64, loops: &[Vec<DVec3>]) -> DAffine3 {
    let clearance = |axis: &DVec3| {
        let poles = [radius, -radius].map(|it| frame.translation + axis * it);
        let segments = loops.iter().flat_map(|it| it.iter().zip(it.iter().cycle().skip(1)));
        let gaps = segments
            .flat_map(|(&a, &b)| poles.map(|it| distance_to_segment(it, [a, b]) / a.distance(b)));
        gaps.fold(f64::INFINITY, f64::min)
    };
    let lattice = (14..27).map(|it| DVec3::from([it % 3, it / 3 % 3, it / 9].map(f64::from)) - 1.0);
    let others = lattice.map(|it| frame.matrix3 * it.normalize());
    let axis = Some(frame.z_axis).filter(|axis| clearance(axis) > 2.0);
    let axis = axis.or_else(|| others.max_by(|a, b| clearance(a).total_cmp(&clearance(b))));
    canonical_frame(frame.translation, axis.unwrap_or(frame.z_axis))
}

/// A range of an endless curve that reaches as far as any of `points`.
fn reach(curve: &Curve, points: impl Iterator<Item = DVec3>) -> [f64; 2] {
    let start = curve.point(0.0);
    let far = 2.0 * extent(points.map(|point| point.distance(start)))[1];
    let mut sizes = (-40..60).map(|power| 2_f64.powi(power));
    let end = sizes.find(|&t| curve.point(t).distance(start) > far).unwrap_or(1.0);
    [-end, end]
}

/// The stretch of a profile, between crossings of the axis, that sweeps through `points`.
fn profile_range(profile: &Curve, origin: DVec3, axis: DVec3, points: &[DVec3]) -> [f64; 2] {
    let whole =
        profile.domain().unwrap_or_else(|| reach(profile, points.iter().copied().chain([origin])));
    let at = |t: f64| profile.point(wrapped(t, whole));
    let arm = |point: DVec3| (point - origin).reject_from_normalized(axis);
    let samples: Vec<f64> = steps(whole, 127).collect();
    let crossing = |pair: &[f64]| {
        let (mut low, mut high, side) = (pair[0], pair[1], arm(at(pair[0])));
        (side.dot(arm(at(high))) <= 0.0).then(|| {
            for _ in 0..50 {
                let middle = low.midpoint(high);
                if side.dot(arm(at(middle))) > 0.0 { low = middle } else { high = middle }
            }
            low
        })
    };
    let mut ends: Vec<f64> = samples.windows(2).filter_map(crossing).collect();
    match (ends.first(), profile.cycle()) {
        (None, _) => return whole,
        (Some(&first), Some(_)) => ends.push(first + whole[1] - whole[0]),
        (Some(_), None) => ends = [&[whole[0]], &ends[..], &[whole[1]]].concat(),
    }
    let meridian = |point: DVec3| DVec3::new(arm(point).length(), (point - origin).dot(axis), 0.0);
    let misfit = |range: &[f64; 2]| {
        let line: Vec<DVec3> = steps(*range, 64).map(|t| meridian(at(t))).collect();
        let gap = |&point: &DVec3| {
            extent(line.windows(2).map(|it| distance_to_segment(meridian(point), [it[0], it[1]])))
                [0]
        };
        points.iter().step_by(points.len() / 16 + 1).map(gap).sum::<f64>()
    };
    let ranges = ends
        .windows(2)
        .map(|it| [it[0], it[1]])
        .filter(|it| it[1] - it[0] > 1e-6 * (whole[1] - whole[0]));
    // With no points to go by, the profile starts on the stretch that is meant.
    let start = whole[0] + 1e-3 * (whole[1] - whole[0]);
    let rank = |range: &[f64; 2]| {
        (misfit(range), wrapped(start, [range[0], range[0] + whole[1] - whole[0]]) > range[1])
    };
    ranges.min_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal)).unwrap_or(whole)
}
