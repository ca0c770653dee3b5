//! Surfaces. Normals point as ISO 10303-42 says: along the derivative by u crossed with that by v.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec2, DVec3};

use super::{Curve, SplineSurface};

#[derive(Clone, Debug, PartialEq)]
pub enum Surface {
    Plane(DAffine3),
    /// A cylinder if `angle` is 0. v runs along the slant.
    Cone {
        frame: DAffine3,
        radius: f64,
        angle: f64,
    },
    /// A sphere if `major` is 0. Below 0 it is the inner part of a torus that crosses its axis.
    Torus {
        frame: DAffine3,
        major: f64,
        minor: f64,
    },
    Spline(Arc<SplineSurface>),
    /// u is the angle, and v the profile's parameter.
    Revolution {
        profile: Curve,
        origin: DVec3,
        axis: DVec3,
    },
    /// u is the profile's parameter.
    Extrusion {
        profile: Curve,
        direction: DVec3,
    },
    Offset {
        basis: Box<Surface>,
        distance: f64,
    },
}

impl Surface {
    /// The surface that lies `by` further along the normal.
    pub fn offset(self, by: f64) -> Self {
        let raised = |frame, height| frame * DAffine3::from_translation(DVec3::Z * height);
        match self {
            Self::Plane(frame) => Self::Plane(raised(frame, by)),
            Self::Cone { frame, radius, angle } => {
                let frame = raised(frame, -by * angle.sin());
                Self::Cone { frame, radius: radius + by * angle.cos(), angle }
            }
            Self::Torus { frame, major, minor } => {
                Self::Torus { frame, major, minor: (minor + by).abs() }
            }
            Self::Offset { basis, distance } => Self::Offset { basis, distance: distance + by },
            basis => Self::Offset { basis: Box::new(basis), distance: by },
        }
    }

    /// The surface that gives this one its parameters.
    pub fn basis(&self) -> &Self {
        if let Self::Offset { basis, .. } = self { basis } else { self }
    }

    /// The ranges of u and of v; `None` for one that has no ends.
    pub fn domain(&self) -> [Option<[f64; 2]>; 2] {
        let turn = Some([0.0, TAU]);
        match self {
            Self::Plane(_) => [None, None],
            Self::Cone { .. } => [turn, None],
            Self::Torus { major: 0.0, .. } => [turn, Some([-FRAC_PI_2, FRAC_PI_2])],
            Self::Torus { .. } => [turn, turn],
            Self::Spline(spline) => spline.knots.each_ref().map(|it| Some(it.domain())),
            Self::Revolution { profile, .. } => [turn, profile.domain()],
            Self::Extrusion { profile, .. } => [profile.domain(), None],
            Self::Offset { basis, .. } => basis.domain(),
        }
    }

    /// Whether u, and v, go on past their ranges by starting again.
    pub fn is_periodic(&self) -> [bool; 2] {
        let is_conic = |profile: &Curve| matches!(profile, Curve::Ellipse { .. });
        match self {
            Self::Plane(_) | Self::Spline(_) => [false; 2],
            Self::Cone { .. } => [true, false],
            Self::Torus { major, .. } => [true, *major != 0.0],
            Self::Revolution { profile, .. } => [true, is_conic(profile)],
            Self::Extrusion { profile, .. } => [is_conic(profile), false],
            Self::Offset { basis, .. } => basis.is_periodic(),
        }
    }

    /// The point, and its derivatives by u and v. An offset surface gives its basis's derivatives.
    pub fn at(&self, uv: DVec2) -> [DVec3; 3] {
        // From a profile's radius and height, and their derivatives.
        let turned = |frame: &DAffine3, profile: DVec2, slope: DVec2| {
            let (sin, cos) = uv.x.sin_cos();
            let (out, up) = (frame.x_axis * cos + frame.y_axis * sin, frame.z_axis);
            let point = frame.translation + out * profile.x + up * profile.y;
            [point, up.cross(out) * profile.x, out * slope.x + up * slope.y]
        };
        match self {
            Self::Plane(frame) => {
                [frame.transform_point3(uv.extend(0.0)), frame.x_axis, frame.y_axis]
            }
            Self::Cone { frame, radius, angle } => {
                let slant = DVec2::from(angle.sin_cos());
                turned(frame, DVec2::X * radius + slant * uv.y, slant)
            }
            Self::Torus { frame, major, minor } => {
                let spoke = DVec2::from_angle(uv.y) * minor;
                turned(frame, DVec2::X * major + spoke, spoke.perp())
            }
            Self::Spline(spline) => spline.at(uv),
            Self::Revolution { profile, origin, axis } => {
                let (turn, [point, slope]) =
                    (DQuat::from_axis_angle(*axis, uv.x), profile.at(uv.y));
                let arm = turn * (point - origin);
                [origin + arm, axis.cross(arm), turn * slope]
            }
            Self::Extrusion { profile, direction } => {
                let [point, slope] = profile.at(uv.x);
                [point + direction * uv.y, slope, *direction]
            }
            Self::Offset { basis, distance } => {
                let [point, by_u, by_v] = basis.at(uv);
                [point + by_u.cross(by_v).normalize_or_zero() * distance, by_u, by_v]
            }
        }
    }

    /// Whether no formula gives the parameters of a point.
    pub fn is_free_form(&self) -> bool {
        !matches!(self, Self::Plane(_) | Self::Cone { .. } | Self::Torus { .. })
    }

    /// The parameters of a point, where a formula gives them.
    pub fn invert(&self, point: DVec3) -> Option<DVec2> {
        let local = |frame: &DAffine3| frame.matrix3.transpose() * (point - frame.translation);
        let polar = |frame, radius: f64| {
            let local: DVec3 = local(frame);
            (local.y.atan2(local.x), DVec2::new(local.truncate().length() - radius, local.z))
        };
        match self {
            Self::Plane(frame) => Some(local(frame).truncate()),
            Self::Cone { frame, radius, angle } => {
                let (u, profile) = polar(frame, *radius);
                Some(DVec2::new(u, profile.dot(angle.sin_cos().into())))
            }
            Self::Torus { frame, major, .. } => {
                let (u, profile) = polar(frame, *major);
                Some(DVec2::new(u, profile.to_angle()))
            }
            _ => None,
        }
    }

    /// Whether two curved surfaces are one, so that the edge between their faces is only a seam.
    pub fn continues(&self, other: &Self, tolerance: f64) -> bool {
        let lies_on_other = |&[u, v]: &[f64; 2]| {
            let point = self.at(DVec2::new(u, v))[0];
            other.invert(point).is_some_and(|uv| other.at(uv)[0].distance(point) < tolerance)
        };
        match (self, other) {
            (&Self::Cone { radius, angle, .. }, Self::Cone { .. }) => {
                // Both heights lie on the side of the apex that widens.
                let far = (radius + 1e3 * tolerance).copysign(angle);
                (0..8).all(|it| lies_on_other(&[f64::from(it), far * f64::from(1 + it % 2)]))
            }
            (Self::Torus { .. }, Self::Torus { .. }) => {
                (0..8).all(|it| lies_on_other(&[f64::from(it), f64::from(it % 3 - 1) * 0.2]))
            }
            (Self::Spline(a), Self::Spline(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}
