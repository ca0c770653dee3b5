//! A bounding volume hierarchy over triangles, split at the median of the longest axis.

use glam::DVec3;

use crate::frame::triangles::Triangle;
use crate::scene::Bounds;
use crate::scene::view::Ray;

const LEAF_SIZE: usize = 4;
/// Boxes grow by this, in view units, so that rounding cannot make a ray miss one that it grazes.
const PADDING: f64 = 1e-9;

enum Contents {
    Leaf(Vec<u32>),
    Branch(Box<[Bvh; 2]>),
}

pub struct Bvh {
    bounds: Bounds,
    contents: Contents,
}

impl Bvh {
    pub fn new(triangles: &[Triangle]) -> Self {
        Self::over(&mut (0..triangles.len() as u32).collect::<Vec<_>>(), triangles)
    }

    fn over(indices: &mut [u32], triangles: &[Triangle]) -> Self {
        let corners = |index: &u32| triangles[*index as usize].corners;
        let nothing = Bounds { min: DVec3::ZERO, max: DVec3::ZERO };
        if indices.len() <= LEAF_SIZE {
            let tight = Bounds::of_points(indices.iter().flat_map(corners)).unwrap_or(nothing);
            let bounds = Bounds { min: tight.min - PADDING, max: tight.max + PADDING };
            return Self { bounds, contents: Contents::Leaf(indices.to_vec()) };
        }
        let middle = |index: &u32| corners(index).iter().sum::<DVec3>();
        let spread = Bounds::of_points(indices.iter().map(middle)).unwrap_or(nothing);
        let (axis, half) = (spread.size().max_position(), indices.len() / 2);
        indices.select_nth_unstable_by(half, |a, b| middle(a)[axis].total_cmp(&middle(b)[axis]));
        let (low, high) = indices.split_at_mut(half);
        let (low, high) =
            rayon::join(|| Self::over(low, triangles), || Self::over(high, triangles));
        Self {
            bounds: low.bounds.union(high.bounds),
            contents: Contents::Branch(Box::new([low, high])),
        }
    }

    /// Calls `visit` with the index of every triangle that the line of `ray` may meet.
    pub fn along(&self, ray: &Ray, visit: &mut impl FnMut(u32)) {
        // A finite stand-in for 1/0 keeps a ray along a box's face from giving NaN.
        let per_step = ray.direction.recip().clamp(DVec3::splat(-1e100), DVec3::splat(1e100));
        self.descend(ray.origin, per_step, visit);
    }

    fn descend(&self, origin: DVec3, per_step: DVec3, visit: &mut impl FnMut(u32)) {
        let [a, b] = [self.bounds.min, self.bounds.max].map(|corner| (corner - origin) * per_step);
        if a.min(b).max_element() > a.max(b).min_element() {
            return;
        }
        match &self.contents {
            Contents::Leaf(indices) => indices.iter().for_each(|&index| visit(index)),
            Contents::Branch(halves) => {
                halves.iter().for_each(|half| half.descend(origin, per_step, visit));
            }
        }
    }
}
