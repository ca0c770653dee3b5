//! Curves in space, with the parameters that ISO 10303-42 gives them.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DAffine2, DAffine3, DVec3};

use super::{SplineCurve, Surface, distance_to_segment, steps, wrapped};

/// Ends that are closer than this share of a curve's length meet.
const CLOSING_GAP: f64 = 1e-5;

#[derive(Clone, Debug, PartialEq)]
pub enum Curve {
    Line {
        origin: DVec3,
        direction: DVec3,
    },
    Ellipse {
        frame: DAffine3,
        radii: [f64; 2],
    },
    Hyperbola {
        frame: DAffine3,
        radii: [f64; 2],
    },
    Parabola {
        frame: DAffine3,
        focal_length: f64,
    },
    Spline(Arc<SplineCurve>),
    /// Pieces end to end, each over one unit of the parameter. There is at least one.
    Composite(Arc<[Trimmed]>),
    OnSurface(Arc<SurfaceCurve>),
}

/// A curve that is drawn in a surface's parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct SurfaceCurve {
    pub surface: Surface,
    /// In the plane z = 0.
    pub curve: Curve,
    pub uv_from_plane: DAffine2,
    pub domain: Option<[f64; 2]>,
}

/// A curve from one parameter to another, which may be lower.
#[derive(Clone, Debug, PartialEq)]
pub struct Trimmed {
    pub curve: Curve,
    pub range: [f64; 2],
}

impl Curve {
    /// The point and its derivative.
    pub fn at(&self, t: f64) -> [DVec3; 2] {
        let placed = |frame: &DAffine3, [x, y]: [f64; 2], [dx, dy]: [f64; 2]| {
            [frame.transform_point3(DVec3::new(x, y, 0.0)), frame.matrix3 * DVec3::new(dx, dy, 0.0)]
        };
        match self {
            Self::Line { origin, direction } => [origin + direction * t, *direction],
            Self::Ellipse { frame, radii: [a, b] } => {
                let (sin, cos) = t.sin_cos();
                placed(frame, [a * cos, b * sin], [-a * sin, b * cos])
            }
            Self::Hyperbola { frame, radii: [a, b] } => {
                placed(frame, [a * t.cosh(), b * t.sinh()], [a * t.sinh(), b * t.cosh()])
            }
            Self::Parabola { frame, focal_length: f } => {
                placed(frame, [f * t * t, 2.0 * f * t], [2.0 * f * t, 2.0 * f])
            }
            Self::Spline(spline) => spline.at(t),
            Self::Composite(pieces) => {
                let index = (t as usize).min(pieces.len() - 1);
                let Trimmed { curve, range: [from, to] } = &pieces[index];
                let t = from + (to - from) * (t - index as f64);
                let [point, slope] = curve.at(curve.domain().map_or(t, |it| wrapped(t, it)));
                [point, slope * (to - from)]
            }
            Self::OnSurface(on) => {
                let [place, slope] = on.curve.at(t).map(DVec3::truncate);
                let [point, by_u, by_v] = on.surface.at(on.uv_from_plane.transform_point2(place));
                let slope = on.uv_from_plane.transform_vector2(slope);
                [point, by_u * slope.x + by_v * slope.y]
            }
        }
    }

    pub fn point(&self, t: f64) -> DVec3 {
        self.at(t)[0]
    }

    /// `None` if the curve has no ends.
    pub fn domain(&self) -> Option<[f64; 2]> {
        match self {
            Self::Line { .. } | Self::Hyperbola { .. } | Self::Parabola { .. } => None,
            Self::Ellipse { .. } => Some([0.0, TAU]),
            Self::Spline(spline) => Some(spline.knots.domain()),
            Self::Composite(pieces) => Some([0.0, pieces.len() as f64]),
            Self::OnSurface(on) => on.domain,
        }
    }

    /// The domain, if its ends meet.
    pub fn cycle(&self) -> Option<[f64; 2]> {
        self.domain().filter(|&[from, to]| {
            let start = self.point(from);
            let reach = steps([from, to], 7).map(|t| self.point(t).distance(start)).sum::<f64>();
            start.distance(self.point(to)) <= CLOSING_GAP * reach
        })
    }

    /// Parameters over the domain, close enough together that no feature lies unseen between two.
    pub fn samples(&self) -> Vec<f64> {
        match self {
            Self::Spline(spline) => spline.knots.samples(),
            Self::Composite(pieces) => {
                steps([0.0, pieces.len() as f64], 16 * pieces.len()).collect()
            }
            Self::OnSurface(on) => on
                .domain
                .map_or(vec![], |it| steps(it, on.curve.samples().len().max(128)).collect()),
            _ => self.domain().map_or(vec![], |domain| steps(domain, 32).collect()),
        }
    }

    /// The parameters at which the tangent may jump.
    pub fn corners(&self) -> Vec<f64> {
        match self {
            Self::Spline(spline) => spline.knots.corners(),
            Self::Composite(pieces) => (1..pieces.len()).map(|index| index as f64).collect(),
            Self::OnSurface(on) => on.curve.corners(),
            _ => vec![],
        }
    }

    /// The parameter of a point on or near the curve.
    pub fn project(&self, point: DVec3) -> f64 {
        let local = |frame: &DAffine3| frame.matrix3.transpose() * (point - frame.translation);
        match self {
            Self::Line { origin, direction } => {
                (point - origin).dot(*direction) / direction.length_squared()
            }
            Self::Ellipse { frame, radii: [a, b] } => {
                (local(frame).y / b).atan2(local(frame).x / a).rem_euclid(TAU)
            }
            Self::Hyperbola { frame, radii: [_, b] } => (local(frame).y / b).asinh(),
            Self::Parabola { frame, focal_length } => local(frame).y / (2.0 * focal_length),
            Self::OnSurface(on) if on.domain.is_none() => {
                // A helix passes each angle many times, but each height once.
                let [start, slope] = on.curve.at(0.0).map(DVec3::truncate);
                let (start, slope) = (
                    on.uv_from_plane.transform_point2(start),
                    on.uv_from_plane.transform_vector2(slope),
                );
                let guess = on.surface.invert(point).map(|uv| (uv.y - start.y) / slope.y);
                (0..32).fold(guess.filter(|t| t.is_finite()).unwrap_or(0.0), |t, _| {
                    let [near, slope] = self.at(t);
                    t + (point - near).dot(slope) / slope.length_squared().max(f64::MIN_POSITIVE)
                })
            }
            Self::Spline(_) | Self::Composite(_) | Self::OnSurface(_) => self.search(point),
        }
    }

    fn search(&self, target: DVec3) -> f64 {
        let samples: Vec<_> = self.samples().into_iter().map(|t| (t, self.point(t))).collect();
        let mut spans: Vec<(f64, [f64; 2])> = (samples.windows(2))
            .map(|it| (distance_to_segment(target, [it[0].1, it[1].1]), [it[0].0, it[1].0]))
            .collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Bisects for where the curve stops approaching.
        let nearest = |&(_, [mut low, mut high]): &(f64, [f64; 2])| {
            for _ in 0..40 {
                let middle = low.midpoint(high);
                let [point, slope] = self.at(middle);
                if (target - point).dot(slope) > 0.0 { low = middle } else { high = middle }
            }
            low
        };
        let distance = |t: &f64| self.point(*t).distance_squared(target);
        let found = spans.iter().take(3).map(nearest);
        found.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default()
    }

    /// The range from one parameter to another. On a closed curve it runs the way that is asked,
    /// and all the way round if the two are one place.
    pub fn range(&self, [from, to]: [f64; 2], is_forward: bool) -> [f64; 2] {
        let Some([start, end]) = self.cycle() else { return [from, to] };
        let (period, sign) = (end - start, if is_forward { 1.0 } else { -1.0 });
        let length = ((to - from) * sign).rem_euclid(period);
        [from, from + sign * if length < 1e-9 * period { period } else { length }]
    }
}
