//! A body's creases as corners, straight edges and arcs.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Circle;
use crate::geometry::topology::Topology;
use crate::scene::{Bounds, position_key};

/// A chain that turns by more than 40° has a corner there: an octagon is no circle.
const CORNER_COSINE: f64 = 0.766;
/// Fewer points, or a shorter sweep in radians, would fit a circle by chance.
const LEAST_ARC_POINTS: usize = 4;
const LEAST_SWEEP: f64 = 0.3;

pub enum Shape {
    Straight,
    /// With how far its radius may be off.
    Arc(Circle, f64),
    /// One chord of a free curve, with its sag.
    Chord(f64),
}

pub struct Curve {
    pub points: Vec<DVec3>,
    pub shape: Shape,
    /// The curves of a chain run on from each other, with no corner.
    pub chain: usize,
}

#[derive(Default)]
pub struct Curves {
    pub corners: Vec<DVec3>,
    pub curves: Vec<Curve>,
    /// The rounding of the coordinates.
    pub precision: f64,
}

impl Curves {
    /// `slack` is how far the points may lie off their true curves, beyond their rounding.
    pub fn new(topology: &Topology, slack: f64) -> Self {
        let Some(bounds) = Bounds::of_points(topology.positions.iter().copied()) else {
            return Self::default();
        };
        let mut curves = Self { precision: precision(bounds) + slack, ..Self::default() };
        for chain in chains(topology) {
            let is_loop = chain.first() == chain.last() && !turns_sharply(&chain);
            if !is_loop {
                curves.corners.extend([chain[0], chain[chain.len() - 1]]);
            }
            curves.add_chain(&straightened(chain, is_loop, curves.precision));
        }
        curves
    }

    fn add_chain(&mut self, points: &[DVec3]) {
        let (mut start, chain) = (0, self.curves.len());
        while start + 1 < points.len() {
            let rest = &points[start..];
            let count = match longest_arc(rest, self.precision) {
                Some((count, shape)) => {
                    self.curves.push(Curve { points: rest[..count].into(), shape, chain });
                    count
                }
                None => {
                    let shape = side_shape(points, start);
                    if matches!(shape, Shape::Straight) && points.len() > 2 {
                        self.corners.extend(&rest[..2]);
                    }
                    self.curves.push(Curve { points: rest[..2].into(), shape, chain });
                    2
                }
            };
            start += count - 1;
        }
    }
}

/// That of 32-bit numbers or six printed digits, unless the model lies far from the origin.
pub fn precision(bounds: Bounds) -> f64 {
    let (size, largest) = (bounds.size().length(), bounds.min.abs().max(bounds.max.abs()));
    2e-6 * size + (4e-7 * largest.max_element()).min(2e-5 * size)
}

fn is_sharp([before, point, after]: [DVec3; 3]) -> bool {
    (point - before).normalize_or_zero().dot((after - point).normalize_or_zero()) < CORNER_COSINE
}

/// Whether a closed chain has a corner where its ends meet.
fn turns_sharply(chain: &[DVec3]) -> bool {
    is_sharp([chain[chain.len() - 2], chain[0], chain[1]])
}

/// The creases, joined from corner to corner or into loops.
fn chains(topology: &Topology) -> Vec<Vec<DVec3>> {
    let (mut numbers, mut points) = (FxHashMap::default(), Vec::new());
    let mut links = Vec::<Vec<usize>>::new();
    for crease in &topology.creases {
        let [from, to] = crease.ends.map(|end| {
            let point = topology.positions[end as usize];
            *numbers.entry(position_key(point)).or_insert_with(|| {
                points.push(point);
                links.push(Vec::new());
                points.len() - 1
            })
        });
        if from != to && !links[from].contains(&to) {
            links[from].push(to);
            links[to].push(from);
        }
    }
    let is_corner: Vec<bool> = (links.iter().zip(&points))
        .map(|(around, &point)| match around[..] {
            [a, b] => is_sharp([points[a], point, points[b]]),
            _ => true,
        })
        .collect();
    let mut chains = Vec::new();
    let corners = (0..points.len()).filter(|&vertex| is_corner[vertex]);
    for start in corners.chain(0..points.len()) {
        while !links[start].is_empty() {
            let (mut chain, mut vertex) = (vec![points[start]], start);
            while let Some(next) = links[vertex].pop() {
                links[next].retain(|&other| other != vertex);
                chain.push(points[next]);
                vertex = next;
                if is_corner[next] {
                    break;
                }
            }
            chains.push(chain);
        }
    }
    chains
}

/// Without the points that lie within a straight side. A loop then starts with its longest side.
fn straightened(chain: Vec<DVec3>, is_loop: bool, tolerance: f64) -> Vec<DVec3> {
    let is_between = |before: DVec3, point: DVec3, after: DVec3| {
        let offset = (point - before).reject_from(after - before).length();
        offset <= tolerance && offset <= 2e-3 * before.distance(after)
    };
    let mut kept: Vec<DVec3> = Vec::new();
    for point in chain {
        if matches!(kept[..], [.., before, last] if is_between(before, last, point)) {
            kept.pop();
        }
        kept.push(point);
    }
    if is_loop && kept.len() > 3 {
        kept.pop();
        if is_between(kept[kept.len() - 1], kept[0], kept[1]) {
            kept.remove(0);
        }
        let side = |&index: &usize| kept[index].distance(kept[(index + 1) % kept.len()]);
        let longest = (0..kept.len()).max_by(|a, b| side(a).total_cmp(&side(b)));
        kept.rotate_left(longest.unwrap_or(0));
        kept.push(kept[0]);
    }
    kept
}

/// A side much longer than those beside it is a straight edge; others are chords of a curve.
fn side_shape(points: &[DVec3], start: usize) -> Shape {
    let side = points[start + 1] - points[start];
    let before = start.checked_sub(1).map(|it| points[start] - points[it]);
    let after = points.get(start + 2).map(|&it| it - points[start + 1]);
    let alike = before.into_iter().chain(after).filter(|it| 2.0 * it.length() > side.length());
    let turn = alike.map(|other| other.angle_between(side)).reduce(f64::max);
    turn.map_or(Shape::Straight, |turn| Shape::Chord(side.length() * turn / 8.0))
}

/// How many of the first `points` lie on a circle, and that arc.
fn longest_arc(points: &[DVec3], tolerance: f64) -> Option<(usize, Shape)> {
    let (mut fitting, mut failing) = (LEAST_ARC_POINTS, points.len() + 1);
    fit(points.get(..fitting)?, tolerance)?;
    while failing - fitting > 1 {
        let count = (2 * fitting).min(fitting.midpoint(failing));
        if fit(&points[..count], tolerance).is_some() { fitting = count } else { failing = count }
    }
    let circle = fit(&points[..fitting], tolerance)?;
    let length: f64 = points[..fitting].array_windows().map(|[a, b]| a.distance(*b)).sum();
    let sweep = (length / circle.radius).min(std::f64::consts::PI);
    // Any four points that mirror each other fit, so four count only as a whole chain.
    let is_sure = sweep >= LEAST_SWEEP && (fitting > LEAST_ARC_POINTS || fitting == points.len());
    is_sure.then(|| (fitting, Shape::Arc(circle, tolerance / (1.0 - (sweep / 2.0).cos()))))
}

fn fit(points: &[DVec3], tolerance: f64) -> Option<Circle> {
    let last = points.len() - 1;
    let spread =
        if points[0] == points[last] { [last / 3, 2 * last / 3] } else { [last / 2, last] };
    let [a, b] = spread.map(|index| points[index] - points[0]);
    let normal = a.cross(b);
    let offset = (b * a.length_squared() - a * b.length_squared()).cross(normal);
    let offset = offset / (2.0 * normal.length_squared());
    let circle = Circle {
        center: points[0] + offset,
        axis: normal.try_normalize()?,
        radius: offset.length(),
    };
    let is_on = |&point: &DVec3| circle.nearest(point).distance(point) <= 3.0 * tolerance;
    // A chord of more than 45° is a flat on a shaft.
    let is_short = |[a, b]: &[DVec3; 2]| a.distance(*b) <= 0.77 * circle.radius;
    (points.iter().all(is_on) && points.array_windows().all(is_short)).then_some(circle)
}
