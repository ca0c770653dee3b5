//! The triangle that is nearest to a point.

use glam::DVec3;

use super::box_tree::{Aabb, BoxTree};
use crate::scene::Bounds;
use crate::scene::exact::distance_to_segment;

pub struct TriangleTree {
    triangles: Vec<[DVec3; 3]>,
    /// Boxes are measured from here, so that 32 bits hold them wherever the model is.
    origin: DVec3,
    boxes: BoxTree<3>,
}

impl TriangleTree {
    pub fn new(triangles: Vec<[DVec3; 3]>) -> Self {
        let bounds = Bounds::of_points(triangles.iter().flatten().copied());
        let origin = bounds.map_or(DVec3::ZERO, |it| it.center());
        let entry = |(number, &[a, b, c]): (u32, &[DVec3; 3])| {
            let [min, max] = [a.min(b).min(c), a.max(b).max(c)].map(|it| (it - origin).to_array());
            (Aabb::around(min, max), number)
        };
        Self { boxes: BoxTree::new((0..).zip(&triangles).map(entry).collect()), triangles, origin }
    }

    /// The nearest triangle's index and distance, if one is within `reach`.
    pub fn nearest(&self, point: DVec3, reach: f64) -> Option<(usize, f64)> {
        let distance = |number: u32| distance_to_triangle(point, self.triangles[number as usize]);
        let (number, distance) =
            self.boxes.nearest((point - self.origin).to_array(), reach, distance)?;
        Some((number as usize, distance))
    }
}

fn distance_to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [[a, b], [b, c], [c, a]]);
    if sides.iter().all(|&[from, to]| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs() / normal.length();
    }
    sides.map(|side| distance_to_segment(point, side)).into_iter().fold(f64::INFINITY, f64::min)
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
