//! A body's place and shape, as a few lengths. They pair bodies, and are all that the first records
//! kept of them.

use glam::{DMat3, DQuat, DVec3, Vec4};
use rustc_hash::FxHashSet;

use crate::scene::{Bounds, Mesh, Part, Primitives, position_key};

/// What is known of a body's geometry, in world space.
#[derive(Clone, Default, PartialEq)]
pub struct Shape {
    /// Of its surface.
    pub center: DVec3,
    /// From there: the two corners of its box, which way it is lopsided, and which way it leans. A
    /// turn changes them.
    pub pose: [DVec3; 4],
    /// Which way its colours and texture coordinates grow. It shows a ball that has rolled.
    pub paint: DVec3,
    /// The root of its area, its reach from the centre, and its spread along its principal axes.
    pub extents: [f64; 5],
    /// How far off centre and how spread out its vertices are, each counted once and then once for
    /// every corner. They show what a large body's area hides, such as a small hole that moved.
    pub detail: [[f64; 2]; 2],
}

/// The vertices that a mesh uses, without those that repeat another's position.
pub fn distinct_vertices(mesh: &Mesh) -> Vec<u32> {
    let (mut is_met, mut seen) = (vec![false; mesh.positions.len()], FxHashSet::default());
    let is_new = |&vertex: &u32| {
        let key = position_key(mesh.positions[vertex as usize]);
        !std::mem::replace(&mut is_met[vertex as usize], true) && seen.insert(key)
    };
    mesh.primitives.indices().iter().copied().filter(is_new).collect()
}

impl Shape {
    /// Each part comes with its mesh's distinct vertices. There is at least one.
    pub fn of(parts: &[(&Part, &[u32])]) -> Self {
        let placed = |part: &Part, vertex: u32| {
            part.world_from_model.transform_point3(part.mesh.positions[vertex as usize])
        };
        let distinct = || {
            parts
                .iter()
                .flat_map(|&(part, vertices)| vertices.iter().map(move |&it| placed(part, it)))
        };
        let corners = parts.iter().flat_map(|&(part, _)| {
            part.mesh.primitives.indices().iter().map(move |&it| placed(part, it))
        });
        let Some(bounds) = Bounds::of_points(distinct()) else { return Self::default() };

        let (mut total, mut sum) = (0.0, DVec3::ZERO);
        integrate(parts, |point, weight| {
            (total, sum) = (total + weight, sum + (point - bounds.min) * weight)
        });
        let is_solid = total > 0.0;
        let center = if is_solid { bounds.min + sum / total } else { bounds.center() };
        let (mut covariance, mut skew) = (DMat3::ZERO, DVec3::ZERO);
        integrate(parts, |point, weight| {
            let (arm, share) = (point - center, if is_solid { weight / total } else { 0.0 });
            covariance += DMat3::from_cols(arm * arm.x, arm * arm.y, arm * arm.z) * share;
            skew += arm * arm.length_squared() * share;
        });
        let [least, middle, most] = eigenvalues(covariance).map(|it| it.max(0.0).sqrt());
        let reach = distinct().map(|it| it.distance(center)).fold(0.0, f64::max);
        let area: f64 = parts.iter().map(|(part, _)| part.area()).sum();
        Self {
            center,
            pose: [
                bounds.min - center,
                bounds.max - center,
                skew / (reach * reach).max(f64::MIN_POSITIVE),
                DVec3::new(covariance.y_axis.z, covariance.z_axis.x, covariance.x_axis.y)
                    / reach.max(f64::MIN_POSITIVE),
            ],
            paint: paint_moment(parts, center),
            extents: [area.sqrt(), reach, least, middle, most],
            detail: [scatter(distinct(), center), scatter(corners, center)],
        }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.center + self.pose[0], max: self.center + self.pose[1] }
    }

    /// Whether one can be laid on the other, if coordinates are known to within `tolerance`.
    pub fn is_congruent(&self, other: &Self, tolerance: f64) -> bool {
        let agree =
            |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 2.0 * tolerance);
        // Rounding changes the area of a thin or folded body by more than it does its spread.
        let folds = (self.extents[1] / self.extents[0].max(tolerance))
            .max(self.extents[0] / self.extents[1].max(tolerance) / 4.0);
        // Welding changes the first count of vertices, and another triangulation the second.
        (self.extents[0] - other.extents[0]).abs() <= 2.0 * tolerance * folds.max(1.0)
            && agree(&self.extents[1..], &other.extents[1..])
            && self.detail.iter().zip(&other.detail).any(|(a, b)| agree(a, b))
    }

    /// Whether two that lie in one place have their colours on the same sides.
    pub fn is_painted_like(&self, other: &Self, tolerance: f64) -> bool {
        self.paint.distance(other.paint) <= 3.0 * tolerance + 0.005 * self.extents[1]
    }

    /// How far the box's sides, the lopsidedness and the lean differ.
    pub fn turn_to(&self, other: &Self) -> f64 {
        self.pose
            .iter()
            .zip(other.pose)
            .map(|(a, b)| (a - b).abs().max_element())
            .fold(0.0, f64::max)
    }
}

/// Visits weighted points that sum polynomials up to cubics exactly over the body's triangles, or
/// if it has none, its lines, or else its points.
fn integrate(parts: &[(&Part, &[u32])], mut visit: impl FnMut(DVec3, f64)) {
    let dimension = parts.iter().map(|(part, _)| part.mesh.primitives.corners_each()).max();
    for (part, _) in
        parts.iter().filter(|(part, _)| Some(part.mesh.primitives.corners_each()) == dimension)
    {
        let placed = |vertex: u32| {
            part.world_from_model.transform_point3(part.mesh.positions[vertex as usize])
        };
        match &part.mesh.primitives {
            Primitives::Triangles(triangles) => {
                for [a, b, c] in triangles.iter().map(|it| it.map(placed)) {
                    let (area, middle) =
                        ((b - a).cross(c - a).length(), a + (b - a + (c - a)) / 3.0);
                    visit(middle, -27.0 * area);
                    [a, b, c]
                        .into_iter()
                        .for_each(|corner| visit(middle.lerp(corner, 0.4), 25.0 * area));
                }
            }
            Primitives::Lines(lines) => {
                for [a, b] in lines.iter().map(|it| it.map(placed)) {
                    for (share, weight) in [(0.0, 1.0), (0.5, 4.0), (1.0, 1.0)] {
                        visit(a.lerp(b, share), weight * a.distance(b));
                    }
                }
            }
            Primitives::Points(points) => {
                points.iter().for_each(|&point| visit(placed(point), 1.0))
            }
        }
    }
}

/// The covariance, over the triangles, of the place and of one number mixed from the paint.
fn paint_moment(parts: &[(&Part, &[u32])], center: DVec3) -> DVec3 {
    let (mut total, mut sum) = (f64::MIN_POSITIVE, DVec3::ZERO);
    for (Part { mesh, material, world_from_model, .. }, _) in parts {
        let shade = |vertex: u32| {
            let tint = mesh.colors.get(vertex as usize).copied().unwrap_or(Vec4::ONE);
            let uv = mesh.uvs.get(vertex as usize).filter(|_| material.texture.is_some());
            let color = (material.color * tint).dot(Vec4::new(0.55, 0.3, 0.15, 0.0));
            f64::from(color + uv.map_or(0.0, |it| (0.6 * it.x + 0.4 * it.y).clamp(-1.0, 1.0)))
        };
        for triangle in mesh.triangles() {
            let arms @ [a, b, c] = triangle
                .map(|it| world_from_model.transform_point3(mesh.positions[it as usize]) - center);
            let (area, shades) = ((b - a).cross(c - a).length(), triangle.map(shade));
            let own: DVec3 = arms.into_iter().zip(shades).map(|(arm, shade)| arm * shade).sum();
            sum += (own + (a + b + c) * shades.iter().sum::<f64>()) * area / 12.0;
            total += area;
        }
    }
    sum / total
}

/// How far the mean of `points` is from `center`, and their root mean square distance from it.
fn scatter(points: impl Iterator<Item = DVec3>, center: DVec3) -> [f64; 2] {
    let add = |(count, sum, squares): (f64, DVec3, f64), point: DVec3| {
        (count + 1.0, sum + (point - center), squares + point.distance_squared(center))
    };
    let (count, sum, squares) = points.fold((0.0, DVec3::ZERO, 0.0), add);
    [sum.length() / count, (squares / count).sqrt()]
}

/// Of a symmetric matrix, in order, by Jacobi's rotations. The closed formula is too coarse where
/// two are equal.
fn eigenvalues(mut matrix: DMat3) -> [f64; 3] {
    for axis in (0..3).cycle().take(18) {
        let (p, q) = ((axis + 1) % 3, (axis + 2) % 3);
        let angle = (2.0 * matrix.col(p)[q] / (matrix.col(p)[p] - matrix.col(q)[q])).atan() / 2.0;
        let turn = DMat3::from_quat(DQuat::from_axis_angle(
            DVec3::AXES[axis],
            if angle.is_nan() { 0.0 } else { angle },
        ));
        matrix = turn.transpose() * matrix * turn;
    }
    let mut values = [0, 1, 2].map(|axis| matrix.col(axis)[axis]);
    values.sort_by(f64::total_cmp);
    values
}

/// How finely the parts' coordinates were written down, in world units; 0 if to all their digits.
pub fn rounding<'a>(parts: impl Iterator<Item = &'a Part>) -> f64 {
    let (mut values, mut scale) = (Vec::new(), 0.0_f64);
    for part in parts {
        let positions = &part.mesh.positions;
        values.extend(positions.iter().step_by(positions.len() / 16 + 1).flat_map(DVec3::to_array));
        scale = scale.max(part.world_from_model.matrix3.determinant().abs().cbrt());
    }
    let is_multiple = |value: f64, step: f64| {
        ((value / step).round() * step - value).abs() <= 1.2e-7 * value.abs()
    };
    let decade = |value: f64| 10_f64.powf(value.abs().max(1e-30).log10().floor());
    let largest = decade(values.iter().fold(0.0, |most, it| it.abs().max(most)));
    // By decimals, or by significant digits.
    let is_step = |share: &f64| {
        values.iter().all(|&it| is_multiple(it, largest * share))
            || values.iter().all(|&it| is_multiple(it, decade(it) * share))
    };
    [1e-3, 1e-4, 1e-5].into_iter().find(is_step).map_or(0.0, |share| largest * share * scale)
}
