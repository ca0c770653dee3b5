//! A point, a line or an arc in the world: what edges and the borders of faces are made of.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};

use super::Circle;

/// It runs through `points`, or with a `circle`, round that from the first to the last.
pub struct Piece {
    pub points: Vec<DVec3>,
    /// With the angle that it sweeps, counter-clockwise.
    pub circle: Option<(Circle, f64)>,
    /// How far it may be from the true curve.
    pub error: f64,
}

impl Piece {
    pub fn new(points: Vec<DVec3>, circle: Option<Circle>, error: f64) -> Self {
        let swept = |circle: Circle| {
            let turn = |&[a, b]: &[DVec3; 2]| {
                let [a, b] = [a, b].map(|it| circle.spoke_to(it));
                a.cross(b).dot(circle.axis).atan2(a.dot(b))
            };
            let sweep: f64 = points.array_windows().map(turn).sum();
            (Circle { axis: circle.axis * sweep.signum(), ..circle }, sweep.abs())
        };
        Self { circle: circle.map(swept), points, error }
    }

    pub fn length(&self) -> f64 {
        match self.circle {
            Some((circle, sweep)) => circle.radius * sweep,
            None => self.points.array_windows().map(|[a, b]| a.distance(*b)).sum(),
        }
    }

    /// Its true course, finely enough to be drawn.
    pub fn course(&self) -> Vec<DVec3> {
        let Some((circle, sweep)) = self.circle else { return self.points.clone() };
        let (spoke, steps) =
            (circle.spoke_to(self.points[0]) * circle.radius, (sweep * 12.0).ceil());
        let at = |step: u32| DQuat::from_axis_angle(circle.axis, sweep * f64::from(step) / steps);
        (0..=steps as u32).map(|step| circle.center + at(step) * spoke).collect()
    }

    /// The point of its arc along `spoke`, if it sweeps so far.
    fn on_arc(&self, spoke: impl Fn(Circle) -> DVec3) -> Option<DVec3> {
        let (circle, sweep) = self.circle?;
        let (start, spoke) = (circle.spoke_to(self.points[0]), spoke(circle));
        let angle = start.cross(spoke).dot(circle.axis).atan2(start.dot(spoke)).rem_euclid(TAU);
        (angle <= sweep + 1e-9).then(|| circle.center + spoke * circle.radius)
    }

    pub fn nearest(&self, point: DVec3) -> DVec3 {
        let foot = |&[a, b]: &[DVec3; 2]| {
            let share = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
            a.lerp(b, share.clamp(0.0, 1.0))
        };
        let feet = self.points.array_windows().filter(|_| self.circle.is_none()).map(foot);
        let all = feet.chain(self.ends()).chain(self.on_arc(|it| it.spoke_to(point)));
        all.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point))).unwrap_or(point)
    }

    pub fn farthest(&self, point: DVec3) -> DVec3 {
        let all = self.points.iter().copied().chain(self.on_arc(|it| -it.spoke_to(point)));
        all.max_by(|a, b| a.distance(point).total_cmp(&b.distance(point))).unwrap_or(point)
    }

    fn ends(&self) -> [DVec3; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }

    /// Whether `point` lies between its arc and one of the chords that a mesh has for that.
    pub fn has_in_sliver(&self, point: DVec3) -> bool {
        self.circle.is_some_and(|(circle, _)| {
            let is_beyond =
                |&[a, b]: &[DVec3; 2]| (point - a).dot(circle.spoke_to(a.midpoint(b))) > 0.0;
            point.distance(circle.center) < circle.radius
                && self.points.array_windows().any(is_beyond)
        })
    }
}
