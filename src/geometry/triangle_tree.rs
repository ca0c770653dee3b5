//! The triangles that are near a point.

use std::ops::ControlFlow;

use glam::DVec3;

use super::box_tree::{Aabb, BoxTree};
use super::triangle::distance_to_triangle;
use crate::scene::Bounds;

pub struct TriangleTree {
    pub triangles: Vec<[DVec3; 3]>,
    /// Boxes are measured from here, so that 32 bits hold them wherever the model is.
    origin: DVec3,
    boxes: BoxTree<3>,
}

impl TriangleTree {
    pub fn new(triangles: Vec<[DVec3; 3]>) -> Self {
        Self::with_margins(triangles, |_, _| Some(0.0))
    }

    /// Each triangle stands for something that lies within its `margin`. One with none is left out.
    pub fn with_margins(
        triangles: Vec<[DVec3; 3]>,
        margin: impl Fn(usize, [DVec3; 3]) -> Option<f64>,
    ) -> Self {
        let bounds = Bounds::of_points(triangles.iter().flatten().copied());
        let origin = bounds.map_or(DVec3::ZERO, |it| it.center());
        let entry = |(index, &corners): (usize, &[DVec3; 3])| {
            let bounds = Bounds::of_points(corners)?.padded(margin(index, corners)?);
            Some((aabb(bounds, origin), index as u32))
        };
        let boxes = BoxTree::new(triangles.iter().enumerate().filter_map(entry).collect());
        Self { boxes, triangles, origin }
    }

    /// The triangles' indices, with neighbours together.
    pub fn indices(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.boxes.entries().iter().map(|entry| entry.1 as usize)
    }

    /// The nearest triangle's index and distance, if one is within `reach`.
    pub fn nearest(&self, point: DVec3, reach: f64) -> Option<(usize, f64)> {
        self.nearest_by(point, reach, |index| distance_to_triangle(point, self.triangles[index]))
    }

    /// As [`Self::nearest`], by a `distance` that is no less than that to the triangle's margin.
    pub fn nearest_by(
        &self,
        point: DVec3,
        reach: f64,
        distance: impl Fn(usize) -> f64,
    ) -> Option<(usize, f64)> {
        self.nearest_to_box(Bounds::at(point), reach, distance)
    }

    /// As [`Self::nearest_by`], from something that lies within `bounds`.
    pub fn nearest_to_box(
        &self,
        bounds: Bounds,
        reach: f64,
        distance: impl Fn(usize) -> f64,
    ) -> Option<(usize, f64)> {
        let corners = [bounds.min, bounds.max].map(|it| (it - self.origin).to_array());
        let (index, distance) = self.boxes.nearest(corners, reach, |it| distance(it as usize))?;
        Some((index as usize, distance))
    }

    /// Visits each triangle whose box meets `bounds`.
    pub fn within(&self, bounds: Bounds, mut visit: impl FnMut(usize)) {
        self.find(bounds, |index| {
            visit(index);
            false
        });
    }

    /// Visits each triangle whose box a ray meets.
    pub fn on_ray(&self, origin: DVec3, direction: DVec3, mut visit: impl FnMut(usize)) {
        let (origin, slowness) = ((origin - self.origin).to_array(), direction.recip().to_array());
        _ = self.boxes.search_by(
            |bounds| bounds.is_on_ray(origin, slowness),
            |index| {
                visit(index as usize);
                ControlFlow::Continue(())
            },
        );
    }

    /// The first that `is_wanted` of the triangles whose boxes meet `bounds`.
    pub fn find(&self, bounds: Bounds, mut is_wanted: impl FnMut(usize) -> bool) -> Option<usize> {
        let mut found = None;
        _ = self.boxes.search(&aabb(bounds, self.origin), |index| {
            found = Some(index as usize).filter(|&index| is_wanted(index));
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }
}

fn aabb(bounds: Bounds, origin: DVec3) -> Aabb<3> {
    Aabb::around((bounds.min - origin).to_array(), (bounds.max - origin).to_array())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_place_may_be_in_a_face_on_a_side_or_at_a_corner() {
        let at = |n: u32| {
            [DVec3::ZERO, DVec3::X, DVec3::Y].map(|it| it + DVec3::X * 20.0 * f64::from(n))
        };
        let tree = TriangleTree::new((0..100).map(at).collect());
        assert_eq!(tree.nearest(DVec3::new(140.25, 0.25, 2.0), 9.0), Some((7, 2.0)));
        assert_eq!(tree.nearest(DVec3::new(140.5, -3.0, 4.0), 9.0), Some((7, 5.0)));
        assert_eq!(tree.nearest(DVec3::new(144.0, 0.0, 4.0), 9.0), Some((7, 5.0)));
        assert_eq!(tree.nearest(DVec3::new(144.0, 0.0, 4.0), 4.0), None);
    }
}
