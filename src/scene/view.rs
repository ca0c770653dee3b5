//! A camera's matrices.
//!
//! View space has the eye at its origin, looking down -z, and counts in `unit`s: a power of two
//! near the scene's size, so that f32 serves a model of any scale and no rounding is added.
//! Clip space has depth reversed: 1 at `near` and 0 at `far`, where floats are densest.

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};

use super::camera::view_rotation;
use super::{Camera, Projection};

/// With no `near` stated and the eye inside the scene, `near` is this share of `far`.
const LEAST_NEAR: f64 = 1e-7;
/// The same for a frustum. Its window lies at `near`, so the value is a part of its picture.
const LEAST_NEAR_OF_FRUSTUM: f64 = 1e-4;

/// A half-line in view space. `origin + direction * t` lies at depth `t`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
}

/// Where the camera stands and how it projects.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub eye: DVec3,
    pub rotation: DMat3,
    /// World units in one view unit.
    pub unit: f64,
    pub clip_from_view: DMat4,
    pub is_perspective: bool,
    /// The depths between which the scene is drawn, in view units.
    pub depth_range: [f64; 2],
}

impl View {
    /// The view of a framed `camera`. `depths_of` gives the least and greatest depth of the
    /// scene's contents, in world units, for an eye and the unit vector that it looks along.
    pub fn new(
        camera: &Camera,
        aspect: f64,
        depths_of: impl FnOnce(DVec3, DVec3) -> Option<[f64; 2]>,
    ) -> Self {
        let (eye, at) = (camera.eye.unwrap_or(DVec3::Z), camera.at.unwrap_or_default());
        let rotation = view_rotation(eye - at, camera.up);
        let is_perspective = matches!(
            camera.projection,
            Projection::Perspective { .. } | Projection::Frustum { .. }
        );
        let distance = eye.distance(at);
        // Under a parallel projection, `near` may lie behind the eye.
        let back = camera.near.unwrap_or(0.0).min(0.0);
        let contents = depths_of(eye, -rotation.row(2)).filter(|[_, most]| *most > back);
        let [near, far] = depth_range(camera, contents.unwrap_or([distance; 2]), is_perspective);
        let unit = far.abs().max(near.abs()).log2().round().exp2();

        let perspective = |[left, right, bottom, top]: [f64; 4]| {
            let (width, height) = (right - left, top - bottom);
            DMat4::from_cols(
                DVec4::X * 2.0 / width,
                DVec4::Y * 2.0 / height,
                DVec4::new(
                    (right + left) / width,
                    (top + bottom) / height,
                    near / (far - near),
                    -1.0,
                ),
                DVec4::Z * (near / unit) * far / (far - near),
            )
        };
        let parallel = |height: Option<f64>, shear: DVec2| {
            let scale = DVec2::new(1.0 / aspect, 1.0) * 2.0 * unit / height.unwrap_or(distance);
            let slant = -scale * shear;
            DMat4::from_cols(
                DVec4::X * scale.x,
                DVec4::Y * scale.y,
                slant.extend(unit / (far - near)).extend(0.0),
                (slant * distance / unit).extend(far / (far - near)).extend(1.0),
            )
        };
        let clip_from_view = match camera.projection {
            Projection::Perspective { fovy } => {
                let top = (fovy.to_radians() / 2.0).tan();
                perspective([-top * aspect, top * aspect, -top, top])
            }
            Projection::Frustum { window } => {
                perspective(window.map(|side| side / camera.near.unwrap_or(near)))
            }
            Projection::Orthographic { height } => parallel(height, DVec2::ZERO),
            Projection::Oblique { height, shear } => parallel(height, shear),
        };
        let depth_range = [near / unit, far / unit];
        Self { eye, rotation, unit, clip_from_view, is_perspective, depth_range }
    }

    /// The eye is subtracted first, so that a model far from the origin loses nothing.
    pub fn view_from_model(&self, world_from_model: &DAffine3) -> DAffine3 {
        DAffine3::from_mat3_translation(
            self.rotation * world_from_model.matrix3 / self.unit,
            self.view_point(world_from_model.translation),
        )
    }

    pub fn view_point(&self, world: DVec3) -> DVec3 {
        self.rotation * (world - self.eye) / self.unit
    }

    pub fn world_point(&self, view: DVec3) -> DVec3 {
        self.eye + self.rotation.transpose() * view * self.unit
    }

    /// The eye as a homogeneous point; under a parallel projection it is infinitely far.
    pub fn homogeneous_eye(&self) -> DVec4 {
        if self.is_perspective { DVec4::W } else { -self.ray(DVec2::ZERO).direction.extend(0.0) }
    }

    /// The unit vector from a point of the world to the eye.
    pub fn towards_eye(&self, world: DVec3) -> DVec3 {
        let parallel = || self.rotation.transpose() * self.homogeneous_eye().truncate();
        if self.is_perspective { self.eye - world } else { parallel() }.normalize_or_zero()
    }

    /// What a pixel spans at a point of the world, in a picture of so many `rows`. It is negative
    /// behind the eye.
    pub fn pixel_size(&self, world: DVec3, rows: u32) -> f64 {
        let w = if self.is_perspective { -self.view_point(world).z } else { 1.0 };
        2.0 * w * self.unit / (self.clip_from_view.y_axis.y * f64::from(rows))
    }

    /// The ray through a point of the picture, whose x and y run from -1 to 1, with y up.
    pub fn ray(&self, ndc: DVec2) -> Ray {
        let matrix = &self.clip_from_view;
        let scale = DVec2::new(matrix.x_axis.x, matrix.y_axis.y);
        let slant = matrix.z_axis.truncate().truncate();
        if self.is_perspective {
            Ray { origin: DVec3::ZERO, direction: ((ndc + slant) / scale).extend(-1.0) }
        } else {
            let offset = matrix.w_axis.truncate().truncate();
            let origin = ((ndc - offset) / scale).extend(0.0);
            Ray { origin, direction: (slant / scale).extend(-1.0) }
        }
    }
}

/// The stated `near` and `far`, drawn in around the contents: depth is most precise that way.
fn depth_range(camera: &Camera, [least, most]: [f64; 2], is_perspective: bool) -> [f64; 2] {
    let margin = (most - least) * 0.01 + most.max(-camera.near.unwrap_or(0.0)) * 1e-3;
    let far = camera.far.unwrap_or(f64::INFINITY).min(most + margin);
    let default_near = match camera.projection {
        Projection::Perspective { .. } => far * LEAST_NEAR,
        Projection::Frustum { .. } => far * LEAST_NEAR_OF_FRUSTUM,
        Projection::Orthographic { .. } | Projection::Oblique { .. } => 0.0,
    };
    let nearest = if is_perspective { (least - margin).max(least / 2.0) } else { least - margin };
    let near = camera.near.unwrap_or(default_near.min(nearest).max(0.0)).max(nearest);
    let near = if near <= 0.0 && camera.near.is_none() { default_near } else { near };
    if near < far {
        return [near, far];
    }
    // Everything is clipped, which any range within the stated one shows.
    match (camera.near, camera.far) {
        (Some(near), Some(far)) => [near, far],
        (Some(near), None) => [near, near + near.abs().max(most)],
        (None, _) => [far - far.abs() / 2.0, far],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn view_of(projection: Projection) -> View {
        let mut camera = Camera::looking_at([0.0, 0.0, 4.0], [0.0; 3]);
        (camera.projection, camera.near, camera.far) = (projection, Some(1.0), Some(9.0));
        View::new(&camera, 2.0, |_, _| Some([-100.0, 100.0]))
    }

    fn ndc(view: &View, world: [f64; 3]) -> DVec3 {
        view.clip_from_view.project_point3(view.view_point(world.into()))
    }

    #[test]
    fn the_frustum_window_maps_to_the_picture_corners() {
        let view = view_of(Projection::Frustum { window: [-1.0, 3.0, 0.5, 1.5] });
        assert!(ndc(&view, [3.0, 0.5, 3.0]).abs_diff_eq(DVec3::new(1.0, -1.0, 1.0), 1e-12));
        assert!(ndc(&view, [-9.0, 13.5, -5.0]).abs_diff_eq(DVec3::new(-1.0, 1.0, 0.0), 1e-12));
    }

    #[test]
    fn an_oblique_ray_returns_to_the_point_that_it_shows() {
        let view = view_of(Projection::Oblique { height: Some(2.0), shear: DVec2::new(0.5, 0.25) });
        // Two units behind `at`, x moves by 1 of the half width 2, and y by 0.5 of the half height 1.
        let projected = ndc(&view, [0.0, 0.0, -2.0]);
        assert!(projected.truncate().abs_diff_eq(DVec2::splat(0.5), 1e-12));
        let ray = view.ray(projected.truncate());
        let point = view.world_point(ray.origin + ray.direction * 6.0 / view.unit);
        assert!(point.abs_diff_eq(DVec3::new(0.0, 0.0, -2.0), 1e-12));
    }
}
