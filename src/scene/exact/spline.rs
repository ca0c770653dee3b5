//! B-spline curves and surfaces, rational or not.

use glam::{DVec2, DVec3, DVec4};

use super::steps;

pub const MAX_SPLINE_DEGREE: usize = 25;

#[derive(Debug, PartialEq)]
pub struct Knots {
    pub degree: usize,
    /// With their repeats.
    pub values: Vec<f64>,
}

/// The basis functions that are not zero at a parameter.
struct Basis {
    /// The control point that the first of them weighs.
    first: usize,
    values: [f64; MAX_SPLINE_DEGREE + 1],
    slopes: [f64; MAX_SPLINE_DEGREE + 1],
}

impl Knots {
    /// For `count` control points.
    pub fn new(degree: usize, values: Vec<f64>, count: usize) -> Result<Self, String> {
        if !(1..=MAX_SPLINE_DEGREE).contains(&degree) {
            return Err(format!(
                "a B-spline has degree {degree}; pelure takes 1 to {MAX_SPLINE_DEGREE}"
            ));
        }
        if count <= degree || values.len() != count + degree + 1 {
            let knots = values.len();
            return Err(format!(
                "a B-spline of degree {degree} has {count} control points and {knots} knots"
            ));
        }
        if !values.is_sorted() || values[degree] >= values[count] {
            return Err("a B-spline's knots do not increase".into());
        }
        Ok(Self { degree, values })
    }

    fn count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    pub fn domain(&self) -> [f64; 2] {
        [self.values[self.degree], self.values[self.count()]]
    }

    /// Parameters close enough together that no feature lies unseen between two.
    pub fn samples(&self) -> Vec<f64> {
        let spans = self.values[self.degree..=self.count()].windows(2).filter(|it| it[0] < it[1]);
        let within = spans.flat_map(|span| steps([span[0], span[1]], self.degree).skip(1));
        [self.domain()[0]].into_iter().chain(within).collect()
    }

    /// The knots at which the tangent may jump.
    pub fn corners(&self) -> Vec<f64> {
        let runs = self.values[self.degree + 1..self.count()].chunk_by(|a, b| a == b);
        runs.filter(|run| run.len() >= self.degree).map(|run| run[0]).collect()
    }

    /// By the Cox–de Boor recurrence.
    fn basis(&self, t: f64) -> Basis {
        let (knots, degree, [start, end]) = (&self.values, self.degree, self.domain());
        let t = if t >= start { t.min(end) } else { start };
        let span = knots.partition_point(|&knot| knot <= t && knot < end) - 1;
        let mut basis = Basis { first: span - degree, values: [0.0; _], slopes: [0.0; _] };
        basis.values[0] = 1.0;
        for order in 1..=degree {
            let (mut carried, mut previous) = (0.0, 0.0);
            for index in 0..order {
                let (low, high) = (knots[span + 1 + index - order], knots[span + 1 + index]);
                let share = basis.values[index] / (high - low);
                basis.values[index] = carried + (high - t) * share;
                basis.slopes[index] = order as f64 * (previous - share);
                (carried, previous) = ((t - low) * share, share);
            }
            (basis.values[order], basis.slopes[order]) = (carried, order as f64 * previous);
        }
        basis
    }
}

impl Basis {
    /// The weighted sum of `points`, and its derivative.
    fn blend(&self, points: &[DVec4], degree: usize) -> [DVec4; 2] {
        let terms = points[self.first..=self.first + degree].iter().enumerate();
        terms.fold([DVec4::ZERO; 2], |[sum, slope], (index, &point)| {
            [sum + point * self.values[index], slope + point * self.slopes[index]]
        })
    }
}

/// The derivative of the point that `sum` stands for.
fn projected(sum: DVec4, slope: DVec4) -> DVec3 {
    (slope.truncate() - sum.truncate() * (slope.w / sum.w)) / sum.w
}

#[derive(Debug, PartialEq)]
pub struct SplineCurve {
    pub knots: Knots,
    /// Homogeneous: each is multiplied by its weight.
    pub points: Vec<DVec4>,
}

impl SplineCurve {
    /// The point and its derivative.
    pub fn at(&self, t: f64) -> [DVec3; 2] {
        let [sum, slope] = self.knots.basis(t).blend(&self.points, self.knots.degree);
        [sum.truncate() / sum.w, projected(sum, slope)]
    }
}

#[derive(Debug, PartialEq)]
pub struct SplineSurface {
    pub knots: [Knots; 2],
    /// Homogeneous, in a row along v for each u.
    pub points: Vec<DVec4>,
}

impl SplineSurface {
    /// The point and its derivatives by u and v.
    pub fn at(&self, uv: DVec2) -> [DVec3; 3] {
        let [in_u, in_v] = &self.knots;
        let (u, v) = (in_u.basis(uv.x), in_v.basis(uv.y));
        let [mut sum, mut by_u, mut by_v] = [DVec4::ZERO; 3];
        for index in 0..=in_u.degree {
            let row = &self.points[(u.first + index) * in_v.count()..];
            let [point, slope] = v.blend(row, in_v.degree);
            sum += point * u.values[index];
            by_u += point * u.slopes[index];
            by_v += slope * u.values[index];
        }
        [sum.truncate() / sum.w, projected(sum, by_u), projected(sum, by_v)]
    }
}
