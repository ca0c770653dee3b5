//! The curved borders of a sheet. They may move within its surface, and no other face shows it.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::geometry::boundary::Boundary;
use crate::geometry::triangle::{distance_to_arc, sides};
use crate::geometry::triangle_tree::TriangleTree;
use crate::scene::position_key;

/// A curved side that only one triangle has.
#[derive(Clone, Copy)]
pub struct Border {
    pub triangle: usize,
    pub ends: [DVec3; 2],
    pub bulge: DVec3,
}

pub struct Borders {
    /// In their triangles' order.
    pub all: Vec<Border>,
    tree: TriangleTree,
}

impl Borders {
    pub fn of(boundary: &Boundary) -> Self {
        let mut unpaired = FxHashMap::default();
        for triangle in boundary.faces.iter().flat_map(|face| face.triangles.clone()) {
            for (ends, bulge) in
                sides(boundary.corners(triangle)).into_iter().zip(boundary.bulges(triangle))
            {
                let key = position_key(ends[0] + ends[1]);
                if bulge != DVec3::ZERO && unpaired.remove(&key).is_none() {
                    unpaired.insert(key, Border { triangle, ends, bulge });
                }
            }
        }
        let mut all = Vec::from_iter(unpaired.into_values());
        all.sort_by_key(|it| (it.triangle, position_key(it.ends[0])));
        let chords = all.iter().map(|it| [it.ends[0], it.ends[1], it.ends[1]]).collect();
        Self {
            tree: TriangleTree::with_margins(chords, |index, _| Some(all[index].bulge.length())),
            all,
        }
    }

    /// The triangle of the nearest, and how far it surely is, if that is within `reach`.
    pub fn nearest(&self, point: DVec3, reach: f64) -> Option<(usize, f64)> {
        let distance = |index: usize| {
            let Border { ends, bulge, .. } = self.all[index];
            let (distance, share) = distance_to_arc(point, ends, bulge);
            // The parabola is true at its ends and its middle, and off by a cubic between.
            distance - 2.0 * bulge.length() * share * (1.0 - share) * (1.0 - 2.0 * share).abs()
        };
        let (index, distance) = self.tree.nearest_by(point, reach, distance)?;
        Some((self.all[index].triangle, distance))
    }
}
