//! The pointer's place in the picture, and how near to it things show.

use glam::{DVec2, DVec3};

use crate::scene::Bounds;
use crate::scene::view::View;

/// Places are in the picture's pixels.
pub struct Pointer {
    pub view: View,
    pub size: DVec2,
    pub place: DVec2,
}

impl Pointer {
    pub fn place_of(&self, point: DVec3) -> Option<DVec2> {
        let clip = self.view.clip_from_view * self.view.view_point(point).extend(1.0);
        (clip.w > 0.0).then(|| (DVec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * self.size)
    }

    pub fn is_near(&self, bounds: Bounds, reach: f64) -> bool {
        let places = bounds.corners().map(|corner| self.place_of(corner));
        let Some(places) = places.into_iter().collect::<Option<Vec<_>>>() else { return true };
        let beyond = |side: DVec2| places.iter().all(|&it| side.dot(it - self.place) > reach);
        ![DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].into_iter().any(beyond)
    }

    /// The point of a segment that is nearest to the pointer's ray, and how far off it shows.
    pub fn nearest_on(&self, [from, to]: [DVec3; 2]) -> Option<(DVec3, f64)> {
        let ray = self.view.ray((self.place / self.size * 2.0 - 1.0) * DVec2::new(1.0, -1.0));
        let (origin, direction) =
            (self.view.world_point(ray.origin), self.view.rotation.transpose() * ray.direction);
        let (start, along) =
            ((from - origin).reject_from(direction), (to - from).reject_from(direction));
        let share = Some(-start.dot(along) / along.length_squared()).filter(|it| it.is_finite())?;
        let point = from.lerp(to, share.clamp(0.0, 1.0));
        Some((point, self.place_of(point)?.distance(self.place)))
    }
}
