//! Between the world and places on the picture, whose x and y run from -1 to 1, with y up.

use glam::{DMat3, DVec2, DVec3};

use crate::scene::Camera;
use crate::scene::view::View;

pub struct Lens {
    view: View,
    /// From the eye to the point looked at.
    distance: f64,
}

impl Lens {
    pub fn new(camera: &Camera, aspect: f64) -> Self {
        let distance = camera.eye.unwrap_or(DVec3::Z).distance(camera.at.unwrap_or_default());
        Self { view: View::new(camera, aspect, |_, _| None), distance }
    }

    /// Its rows point right, up and back at the eye.
    pub fn view_from_world(&self) -> DMat3 {
        self.view.rotation
    }

    /// The point that shows at `place`, as far away as the one looked at.
    pub fn point_at(&self, place: DVec2) -> DVec3 {
        let ray = self.view.ray(place);
        self.view.world_point(ray.origin + ray.direction * self.distance / self.view.unit)
    }

    /// The point that shows at `place`, as far away as `other`.
    pub fn point_beside(&self, place: DVec2, other: DVec3) -> DVec3 {
        let ray = self.view.ray(place);
        self.view.world_point(ray.origin + ray.direction * -self.view.view_point(other).z)
    }

    /// Where `point` shows, unless it is behind the eye.
    pub fn place_of(&self, point: DVec3) -> Option<DVec2> {
        let clip = self.view.clip_from_view * self.view.view_point(point).extend(1.0);
        (clip.w > 0.0).then(|| DVec2::new(clip.x, clip.y) / clip.w)
    }

    /// What the picture's height spans at the point looked at.
    pub fn height(&self) -> f64 {
        self.point_at(DVec2::Y).distance(self.point_at(DVec2::NEG_Y))
    }
}
