//! Boxes over place, normal and offset, which meet where facets may lie in one plane.

use glam::DVec3;

use super::facet::Facet;
use crate::geometry::box_tree::Aabb;
use crate::scene::Bounds;

/// Keys are in 32 bits, so they count from the middle of what is searched, in units of its size.
#[derive(Clone, Copy)]
pub struct KeySpace {
    center: DVec3,
    per_unit: f64,
}

impl KeySpace {
    pub fn new(bounds: Bounds) -> Self {
        Self { center: bounds.center(), per_unit: bounds.size().max_element().recip() }
    }

    /// The part of its key that is its place.
    pub fn place(&self, facet: &Facet, margin: f64) -> Aabb<3> {
        let Bounds { min, max } = facet.padded_bounds().padded(margin);
        let side = |corner: DVec3| ((corner - self.center) * self.per_unit).to_array();
        Aabb::around(side(min), side(max))
    }

    /// Meets the key of every facet that may lie on `facet`, or along it within `margin`.
    pub fn key(&self, facet: &Facet, margin: f64) -> Aabb<7> {
        self.key_within(facet, facet.padded_bounds().padded(margin), margin)
    }

    /// The same for any within `place`. Normals and offsets lose their signs, since faces that
    /// touch may look either way.
    pub fn key_within(&self, facet: &Facet, place: Bounds, margin: f64) -> Aabb<7> {
        let (tilt, from_center) = (facet.tilt().min(1.0), facet.corners[0] - self.center);
        let offset = facet.normal.dot(from_center).abs();
        let slack =
            facet.reach() + margin + tilt * (from_center.length() + facet.bounds().size().length());
        let side = |corner: DVec3, sign: f64| {
            let [x, y, z] = ((corner - self.center) * self.per_unit).to_array();
            let [nx, ny, nz] = (facet.normal.abs() + sign * tilt).to_array();
            [x, y, z, nx, ny, nz, (offset + sign * slack) * self.per_unit]
        };
        Aabb::around(side(place.min, -1.0), side(place.max, 1.0))
    }
}
