//! The ways in which the user moves the camera.

use glam::{DQuat, DVec2, DVec3};

use super::Lens;
use crate::scene::camera::magnify;
use crate::scene::camera::view_rotation;
use crate::scene::{Bounds, Camera, Image, Projection, Scene, Viewpoint};

/// An orbit stops short of the poles, where left and right would swap.
const STEEPEST_DEGREES: f64 = 89.9;
/// The least and the most that the picture's height may span, in diagonals of the model.
const ZOOM_LIMITS: [f64; 2] = [1e-4, 1e3];
/// Focusing on a point shrinks the picture's span by this.
const FOCUS_ZOOM: f64 = 0.6;

pub fn is_parallel(camera: &Camera) -> bool {
    matches!(camera.projection, Projection::Orthographic { .. } | Projection::Oblique { .. })
}

/// The camera that shows all of `scene`'s own picture in one of another `aspect`.
pub fn opening_camera(scene: &Scene, bounds: Bounds, aspect: f64) -> Camera {
    if scene.style.camera.is_some() && scene.camera.eye.is_none() {
        return scene.framed_camera();
    }
    let framed = |aspect: f64| {
        if scene.camera.view.is_none() && !scene.style.xray && scene.style.fit.is_empty() {
            return scene.camera.framed(|| Some(bounds), aspect, 1).zoomed();
        }
        let size = [(aspect * 1e4) as u32, 10_000];
        Scene { image: Image { size, ..scene.image }, ..scene.clone() }.framed_camera()
    };
    if let (None, Projection::Perspective { .. } | Projection::Orthographic { height: None }) =
        (scene.camera.eye, scene.camera.projection)
    {
        return framed(aspect);
    }
    let mut camera = framed(scene.image.aspect());
    reshape(&mut camera, aspect / scene.image.aspect());
    camera
}

/// Keeps all that is in view there, as the picture's aspect is multiplied by `widening`.
pub fn reshape(camera: &mut Camera, widening: f64) {
    stretch(camera, widening);
    if widening < 1.0 {
        magnify(&mut camera.projection, DVec2::splat(widening));
    }
}

/// Keeps shapes true as the picture's aspect is multiplied by `widening`.
pub fn stretch(camera: &mut Camera, widening: f64) {
    // The other projections take their width from the picture.
    if let Projection::Frustum { .. } = camera.projection {
        magnify(&mut camera.projection, DVec2::new(1.0 / widening, 1.0));
    }
}

/// A camera in motion.
pub struct Navigator {
    /// All but its eye and the point looked at.
    camera: Camera,
    at: DVec3,
    /// From `at` to the eye.
    arm: DVec3,
    aspect: f64,
    model: Bounds,
}

impl Navigator {
    pub fn new(mut camera: Camera, aspect: f64, model: Bounds) -> Self {
        // A file's clipping planes suit its own view alone. A frustum's `near` is part of its shape.
        camera.far = None;
        camera.near =
            camera.near.filter(|_| matches!(camera.projection, Projection::Frustum { .. }));
        camera.up = camera.up.normalize_or(DVec3::Y);
        let at = camera.at.unwrap_or_default();
        Self { camera, at, arm: camera.eye.unwrap_or(DVec3::Z) - at, aspect, model }
    }

    pub fn finish(mut self) -> Camera {
        if is_parallel(&self.camera) {
            // Distance changes nothing here, but what lies behind the eye would be cut off.
            let clear = self.at.distance(self.model.center()) + 4.0 * self.model.size().length();
            self.arm = self.arm.normalize() * clear;
        }
        self.current()
    }

    /// Moves the eye to the right and up round the point looked at, by degrees.
    pub fn orbit(&mut self, degrees: DVec2) {
        let up = self.camera.up;
        let level = view_rotation(self.arm, up).row(0).cross(up);
        let elevation = self.arm.dot(up).atan2(self.arm.dot(level)).to_degrees() + degrees.y;
        let (sin, cos) =
            elevation.clamp(-STEEPEST_DEGREES, STEEPEST_DEGREES).to_radians().sin_cos();
        let turn = DQuat::from_axis_angle(up, degrees.x.to_radians());
        self.arm = turn * (level * cos + up * sin) * self.arm.length();
    }

    /// Makes what shows at one place on the picture show at another.
    pub fn pan(&mut self, from: DVec2, to: DVec2) {
        let lens = self.lens();
        self.at += lens.point_at(from) - lens.point_at(to);
    }

    /// Multiplies the picture's span by `factor`. What shows at `place` stays there.
    pub fn zoom(&mut self, factor: f64, place: DVec2) {
        let lens = self.lens();
        let [least, most] = ZOOM_LIMITS.map(|it| it * self.model.size().length() / lens.height());
        let factor = factor.clamp(least.min(1.0), most.max(1.0));
        self.at = lens.point_at(place).lerp(self.at, factor);
        if is_parallel(&self.camera) {
            magnify(&mut self.camera.projection, DVec2::splat(1.0 / factor));
        } else {
            self.arm *= factor;
        }
    }

    /// Moves in on `point`, which becomes the middle of the picture and of orbits.
    pub fn focus(&mut self, point: DVec3) {
        let back = self.arm.normalize();
        let depth = (self.at + self.arm - point).dot(back);
        if depth > 0.0 {
            self.arm = back * depth;
        }
        self.at = point;
        self.zoom(FOCUS_ZOOM, DVec2::ZERO);
    }

    /// Fills the picture with `bounds`, from the same side as now.
    pub fn fit(&mut self, bounds: Bounds) {
        self.at = bounds.center();
        let view_from_world = view_rotation(self.arm, self.camera.up);
        let corners = bounds.corners().map(|corner| view_from_world * (corner - self.at));
        let distance = self.camera.fitting_distance(&corners, self.aspect);
        // A line seen end on would fit at any distance.
        self.arm = self.arm.normalize() * distance.max(bounds.size().length() * 0.6);
        let (Projection::Orthographic { height } | Projection::Oblique { height, .. }) =
            &mut self.camera.projection
        else {
            return;
        };
        *height = None;
        self.camera = self.current().framed(|| Some(bounds), self.aspect, 1);
        if let Projection::Orthographic { height: Some(height) } = &mut self.camera.projection {
            *height = height.max(ZOOM_LIMITS[0] * bounds.size().length());
        }
    }

    /// Keeps a model as large in the picture as it was, while its box changes.
    pub fn follow(&mut self, before: Bounds, after: Bounds) {
        let growth = after.size().length() / before.size().length();
        self.at = after.center() + (self.at - before.center()) * growth;
        self.zoom(growth, DVec2::ZERO);
    }

    pub fn look_from(&mut self, side: Viewpoint) {
        self.arm = side.direction(self.camera.up) * self.arm.length();
    }

    /// Looks at `point` against `normal`, from as far as now.
    pub fn look_against(&mut self, point: DVec3, normal: DVec3) {
        (self.at, self.arm) = (point, normal * self.arm.length());
    }

    pub fn set_up(&mut self, up: DVec3) {
        self.camera.up = up;
        self.look_from(Viewpoint::ISO);
    }

    /// Switches between perspective and orthographic. What is looked at keeps its size.
    pub fn switch_projection(&mut self) {
        let height = self.lens().height();
        self.camera.near = None;
        if is_parallel(&self.camera) {
            self.camera.projection = Camera::default().projection;
            self.arm *= height / self.lens().height();
        } else {
            self.camera.projection = Projection::Orthographic { height: Some(height) };
        }
    }

    fn current(&self) -> Camera {
        Camera { eye: Some(self.at + self.arm), at: Some(self.at), ..self.camera }
    }

    fn lens(&self) -> Lens {
        Lens::new(&self.current(), self.aspect)
    }
}
