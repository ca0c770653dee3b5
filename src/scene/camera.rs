//! The camera as users state it, and the choice of what they leave out.

use std::f64::consts::TAU;

use glam::{DMat3, DQuat, DVec2, DVec3};

use super::{Bounds, Viewpoint};

/// The share of the picture's width or height that framed bounds fill.
const FILL: f64 = 0.94;
const DEFAULT_FOVY: f64 = 30.0;

/// How space is flattened onto the picture. Lengths are in world units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// A symmetric perspective.
    Perspective {
        /// The vertical field of view in degrees, between 0 and 180.
        fovy: f64,
    },
    /// A perspective through any window.
    Frustum {
        /// Left, right, bottom and top, at the distance `near`.
        window: [f64; 4],
    },
    /// Parallel rays at a right angle to the picture.
    Orthographic {
        /// What the picture's height spans; `None` fits the bounds.
        height: Option<f64>,
    },
    /// Parallel rays at a slant: x′ = x + shear.x × (depth − distance to `at`), and likewise y.
    Oblique {
        /// What the picture's height spans; `None` fits the bounds.
        height: Option<f64>,
        /// The slant along x and y.
        shear: DVec2,
    },
}

/// Where the picture is taken from. Each `None` is chosen from the scene's bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The eye. By default a three-quarter view that the bounds fill.
    pub eye: Option<DVec3>,
    /// The point looked at. By default the middle of the bounds.
    pub at: Option<DVec3>,
    /// Which way is up. +y by default.
    pub up: DVec3,
    /// Nothing nearer than this depth from the eye, in world units, is drawn. By default it is
    /// in front of the bounds, or close to an eye inside them.
    pub near: Option<f64>,
    /// Nothing farther is drawn. By default it is behind the bounds.
    pub far: Option<f64>,
    /// A 30° perspective by default.
    pub projection: Projection,
    /// With no `eye`: the side to look from. The vertices are then framed, and not their box.
    pub view: Option<Viewpoint>,
    /// Makes everything this many times as large, once it is framed. 1 by default.
    pub zoom: f64,
}

impl Default for Camera {
    fn default() -> Self {
        let projection = Projection::Perspective { fovy: DEFAULT_FOVY };
        Self {
            eye: None,
            at: None,
            up: DVec3::Y,
            near: None,
            far: None,
            projection,
            view: None,
            zoom: 1.0,
        }
    }
}

impl Camera {
    /// The default camera at `eye`, looking at `at`.
    pub fn looking_at(eye: impl Into<DVec3>, at: impl Into<DVec3>) -> Self {
        Self { eye: Some(eye.into()), at: Some(at.into()), ..Self::default() }
    }

    /// Turns the eye about `at` and `up`, counter-clockwise seen from above.
    ///
    /// It needs both `eye` and `at`, which [`Scene::framed_camera`](super::Scene::framed_camera)
    /// fills in; without them it does nothing.
    pub fn orbit(&mut self, degrees: f64) {
        if let (Some(eye), Some(at), Some(up)) = (self.eye, self.at, self.up.try_normalize()) {
            self.eye = Some(at + DQuat::from_axis_angle(up, degrees.to_radians()) * (eye - at));
        }
    }

    /// The unit vector from `at` to the eye, if no eye is given.
    pub(crate) fn default_direction(&self) -> DVec3 {
        self.view.unwrap_or(Viewpoint::ISO).direction(self.up)
    }

    /// This camera with `eye`, `at` and any `height` chosen, so that the bounds fit from `turns`
    /// places evenly spaced round its orbit. `bounds` is called only if needed.
    pub(crate) fn framed(
        mut self,
        bounds: impl FnOnce() -> Option<Bounds>,
        aspect: f64,
        turns: u32,
    ) -> Self {
        let open_height = matches!(
            self.projection,
            Projection::Orthographic { height: None } | Projection::Oblique { height: None, .. }
        );
        if self.eye.is_some() && self.at.is_some() && !open_height {
            return self;
        }
        let bounds = with_some_size(bounds());
        let at = *self.at.get_or_insert(bounds.center());
        let back = self.eye.map_or_else(|| self.default_direction(), |eye| eye - at);
        let view_from_world = view_rotation(back, self.up);
        let turned = |turn: u32| {
            let angle = TAU * f64::from(turn) / f64::from(turns);
            let spin = DQuat::from_axis_angle(self.up.normalize_or(DVec3::Y), angle);
            bounds.corners().map(|corner| view_from_world * (spin * (corner - at)))
        };
        let corners: Vec<DVec3> = (0..turns).flat_map(turned).collect();
        if self.eye.is_none() {
            self.eye = Some(at + back * self.fitting_distance(&corners, aspect));
        }
        match &mut self.projection {
            Projection::Orthographic { height } => {
                height.get_or_insert(fitting_height(&corners, DVec2::ZERO, aspect));
            }
            Projection::Oblique { height, shear } => {
                height.get_or_insert(fitting_height(&corners, *shear, aspect));
            }
            Projection::Perspective { .. } | Projection::Frustum { .. } => {}
        }
        self
    }

    /// This framed camera, with its `zoom` taken into its projection.
    pub(crate) fn zoomed(mut self) -> Self {
        if self.zoom != 1.0 {
            magnify(&mut self.projection, DVec2::splat(std::mem::replace(&mut self.zoom, 1.0)));
        }
        self
    }

    /// How far from `at` the eye must be to see `corners`, given in view axes about `at`.
    pub(crate) fn fitting_distance(&self, corners: &[DVec3], aspect: f64) -> f64 {
        let half_height = |fovy: f64| (fovy.to_radians() / 2.0).tan();
        let slopes = match (self.projection, self.near) {
            (Projection::Perspective { fovy }, _) => DVec2::new(aspect, 1.0) * half_height(fovy),
            (Projection::Frustum { window: [left, right, bottom, top] }, Some(near)) => {
                // A window beside the axis never holds `at`; its size still gives the scale.
                let half_size = DVec2::new(right - left, top - bottom) / 2.0;
                let about_axis = DVec2::new(right.min(-left), top.min(-bottom));
                (if about_axis.min_element() > 0.0 { about_axis } else { half_size }) / near
            }
            _ => DVec2::new(aspect, 1.0) * half_height(DEFAULT_FOVY),
        };
        let needed = |corner: &DVec3| {
            let to_fit = (corner.truncate().abs() / (slopes * FILL)).max_element();
            corner.z + to_fit.max(self.near.unwrap_or(0.0) / FILL)
        };
        corners.iter().map(needed).fold(0.0, f64::max)
    }
}

/// Makes what a projection shows so many times as wide and as high.
pub(crate) fn magnify(projection: &mut Projection, factor: DVec2) {
    match projection {
        Projection::Perspective { fovy } => {
            *fovy = 2.0 * ((fovy.to_radians() / 2.0).tan() / factor.y).atan().to_degrees();
        }
        Projection::Frustum { window: [left, right, bottom, top] } => {
            let (low, high) = (DVec2::new(*left, *bottom), DVec2::new(*right, *top));
            let (middle, reach) = (low.midpoint(high), (high - low) / 2.0 / factor);
            ([*left, *bottom], [*right, *top]) = ((middle - reach).into(), (middle + reach).into());
        }
        Projection::Orthographic { height } | Projection::Oblique { height, .. } => {
            *height = height.map(|height| height / factor.y);
        }
    }
}

/// Bounds that can be framed: an empty scene or a single point gets a unit box.
pub(crate) fn with_some_size(bounds: Option<Bounds>) -> Bounds {
    match bounds {
        Some(bounds) if bounds.size().max_element() > 0.0 => bounds,
        _ => {
            let center = bounds.map_or(DVec3::ZERO, Bounds::center);
            Bounds { min: center - 0.5, max: center + 0.5 }
        }
    }
}

fn fitting_height(corners: &[DVec3], shear: DVec2, aspect: f64) -> f64 {
    let half_height = |corner: &DVec3| {
        let on_picture = (corner.truncate() - shear * corner.z).abs();
        (on_picture.x / aspect).max(on_picture.y)
    };
    2.0 * corners.iter().map(half_height).fold(f64::MIN_POSITIVE, f64::max) / FILL
}

/// The rotation into view space, where the eye looks down -z. `back` points from `at` to the eye.
pub(crate) fn view_rotation(back: DVec3, up: DVec3) -> DMat3 {
    let (back, up) = (back.normalize_or(DVec3::Z), up.normalize_or(DVec3::Y));
    let mut right = up.cross(back);
    if right.length() < 1e-9 {
        // Looking along `up`: keep +x to the right, as a plan view has it.
        right = if back.x.abs() < 0.9 { DVec3::X } else { DVec3::Z }.reject_from(back);
    }
    let right = right.normalize();
    DMat3::from_cols(right, back.cross(right), back).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_orbit_takes_the_eye_from_z_to_x() {
        let mut camera = Camera::looking_at([1.0, 2.0, 5.0], [1.0, 0.0, 0.0]);
        camera.orbit(90.0);
        assert!(camera.eye.unwrap().abs_diff_eq(DVec3::new(6.0, 2.0, 0.0), 1e-12));
    }

    #[test]
    fn looking_straight_down_keeps_x_to_the_right() {
        let rotation = view_rotation(DVec3::Y, DVec3::Y);
        assert_eq!(rotation * DVec3::X, DVec3::X);
        assert_eq!(rotation * DVec3::NEG_Z, DVec3::Y);
    }
}
