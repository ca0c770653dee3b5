//! How finely curves are divided.

use std::f64::consts::TAU;

use glam::DVec3;

use super::{Curve, Edge, canonical_frame, distance_to_segment, steps, wrapped};

/// Points on one edge, or lines of a face's grid in one direction.
const MOST_DIVISIONS: usize = 8192;

#[derive(Clone, Copy)]
pub struct Fineness {
    /// The angle that one segment may turn through: a whole share of a quarter turn.
    pub angle: f64,
    /// The diagonal of the shell.
    pub size: f64,
    /// How far any chord may stray, whatever it turns through. Endless by default.
    pub most_sag: f64,
}

impl Fineness {
    pub fn new(segments: u32, size: f64) -> Self {
        let angle = TAU / f64::from(segments.next_multiple_of(4));
        Self { angle, size, most_sag: f64::INFINITY }
    }

    /// Lengths below this are rounding.
    pub fn tolerance(&self) -> f64 {
        1e-6 * self.size
    }

    /// How far a curve may stray from a chord: as far as a circle does, within bounds that keep
    /// long curves true and ignore ripples.
    pub fn sag(&self, chord: f64) -> f64 {
        let most = self.size * self.angle * self.angle / 16.0;
        (chord * self.angle / 8.0).max(most / 64.0).min(most).min(self.most_sag)
    }

    /// The ends of `range`, and between them the angles `phase` plus whole steps, on a circle of
    /// `radius`. Steps only ever halve, so a finer circle keeps a coarser one's corners.
    pub fn angles(&self, [from, to]: [f64; 2], phase: f64, radius: f64) -> Vec<f64> {
        let mut each = self.angle;
        while radius * each * each / 8.0 > self.most_sag
            && (to - from) / each < (MOST_DIVISIONS / 2) as f64
            && each > 1e-9
        {
            each /= 2.0;
        }
        let in_steps = |angle: f64| (angle - phase) / each;
        let (first, last) = ((in_steps(from) + 0.1).ceil(), (in_steps(to) - 0.1).floor());
        let within = (first as i64..=last as i64).map(|step| phase + step as f64 * each);
        [from].into_iter().chain(within.take(16 * MOST_DIVISIONS)).chain([to]).collect()
    }

    /// Whether the chord over `range` stands for the curve, judged at `features` too.
    pub fn is_straight(
        &self,
        point: impl Fn(f64) -> DVec3,
        range: [f64; 2],
        features: &[f64],
    ) -> bool {
        let chord = range.map(&point);
        let sag = self.sag(chord[0].distance(chord[1]));
        let within = features.partition_point(|&t| t <= range[0])
            ..features.partition_point(|&t| t < range[1]);
        let features = features.get(within).unwrap_or_default();
        let spread = features.iter().step_by(features.len() / 64 + 1).copied();
        let mut probes =
            [0.5, 0.23, 0.77].into_iter().map(|it| range[0] + (range[1] - range[0]) * it);
        let strays = |t| distance_to_segment(point(t), chord) > sag;
        !probes.any(strays) && !spread.into_iter().any(strays)
    }

    /// The points of an edge, from its start to its end, in at least `fewest` segments.
    pub fn divide(&self, edge: &Edge, fewest: usize) -> Polyline {
        let (curve, [from, to]) = (&edge.curve, edge.range(self.tolerance()));
        let range = [from.min(to), from.max(to)];
        let cycle = curve.cycle();
        let point = |t| curve.point(cycle.map_or(t, |cycle| wrapped(t, cycle)));
        let mut parameters = match curve {
            Curve::Line { .. } => steps(range, fewest).collect(),
            Curve::Ellipse { frame, radii } => {
                let start = canonical_frame(frame.translation, frame.z_axis).x_axis;
                let phase = start.dot(frame.y_axis).atan2(start.dot(frame.x_axis));
                let phase = if radii[0] == radii[1] { phase } else { 0.0 };
                let angles = self.angles(range, phase, radii[0].max(radii[1]));
                // An arc that shares both ends with another edge must not collapse onto it.
                if angles.len() > fewest.max(2) {
                    angles
                } else {
                    steps(range, fewest.max(2)).collect()
                }
            }
            _ => {
                let features = repeated(curve.samples(), cycle, range);
                let turns = |&t: &f64| {
                    let nudge = 1e-7 * (range[1] - range[0]);
                    (point(t) - point(t - nudge)).angle_between(point(t + nudge) - point(t))
                        > self.angle / 2.0
                };
                let corners = curve.corners().into_iter().chain(cycle.map(|it| it[0])).collect();
                let corners = repeated(corners, cycle, range).into_iter().filter(turns);
                let starts = steps(range, fewest).chain(corners).collect();
                refined(starts, |range| self.is_straight(point, range, &features))
            }
        };
        if to < from {
            parameters.reverse();
        }
        Polyline::new(edge, parameters)
    }
}

/// An edge as it is divided.
pub struct Polyline {
    parameters: Vec<f64>,
    pub points: Vec<DVec3>,
    /// From the middle of each segment to the curve. A line has none.
    pub bulges: Vec<DVec3>,
}

impl Polyline {
    fn new(edge: &Edge, parameters: Vec<f64>) -> Self {
        let cycle = edge.curve.cycle();
        let point = |&t: &f64| edge.curve.point(cycle.map_or(t, |cycle| wrapped(t, cycle)));
        let mut points: Vec<DVec3> = parameters.iter().map(point).collect();
        let segments = parameters.array_windows().zip(points.array_windows());
        let bulges = (segments.filter(|_| !matches!(edge.curve, Curve::Line { .. })))
            .map(|(&[from, to], &[a, b])| point(&from.midpoint(to)) - a.midpoint(b))
            .collect();
        [points[0], points[parameters.len() - 1]] = edge.ends;
        Self { parameters, points, bulges }
    }

    /// Halves the segments that are among `sides`, and says if there were any.
    pub fn halve(&mut self, edge: &Edge, sides: &[[DVec3; 2]]) -> bool {
        let mut parameters = vec![self.parameters[0]];
        for (&[a, b], &[from, to]) in
            self.points.array_windows().zip(self.parameters.array_windows())
        {
            let is_among = sides.contains(&[a, b]) || sides.contains(&[b, a]);
            parameters.extend(is_among.then(|| from.midpoint(to)).into_iter().chain([to]));
        }
        let has_grown = parameters.len() > self.parameters.len();
        if has_grown {
            *self = Self::new(edge, parameters);
        }
        has_grown
    }
}

/// In order, those of `values` that lie within `range`, as they come round in each `cycle`.
pub fn repeated(values: Vec<f64>, cycle: Option<[f64; 2]>, [from, to]: [f64; 2]) -> Vec<f64> {
    let (start, period) = cycle.map_or((0.0, 0.0), |[start, end]| (start, end - start));
    let turn = |t: f64| if period > 0.0 { ((t - start) / period).floor() as i64 } else { 0 };
    let turns = (turn(from)..=turn(to)).take(256);
    let all = turns.flat_map(|turn| values.iter().map(move |value| value + turn as f64 * period));
    let margin = 1e-6 * (to - from);
    let mut within: Vec<f64> = all.filter(|&t| from + margin < t && t < to - margin).collect();
    within.sort_by(f64::total_cmp);
    within
}

/// `starts` in order, with the spans between them halved until each `is_fine`. There are at least
/// as many as were given, up to repeats, and never fewer than two.
pub fn refined(mut starts: Vec<f64>, is_fine: impl Fn([f64; 2]) -> bool) -> Vec<f64> {
    starts.sort_by(f64::total_cmp);
    let mut spans: Vec<([f64; 2], bool)> =
        starts.windows(2).map(|it| ([it[0], it[1]], false)).collect();
    for _ in 0..12 {
        if spans.len() > MOST_DIVISIONS / 2 || spans.iter().all(|span| span.1) {
            break;
        }
        for ([from, to], is_done) in std::mem::take(&mut spans) {
            if is_done || is_fine([from, to]) {
                spans.push(([from, to], true));
            } else {
                spans
                    .extend([([from, from.midpoint(to)], false), ([from.midpoint(to), to], false)]);
            }
        }
    }
    [starts[0]].into_iter().chain(spans.iter().map(|span| span.0[1])).collect()
}
