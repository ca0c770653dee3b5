//! Reyes: split each triangle until its pieces are smaller than a sample.

use glam::DVec2;

use super::fragments::Fragments;
use super::projected::{Projected, STEPS, owns_its_samples};
use crate::frame::screen::Rect;

/// A micropolygon's box is less than this many samples across.
const MICROPOLYGON: f64 = 0.5;

pub fn find(tile: Rect, triangles: &[Projected], fragments: &mut Fragments) {
    for triangle in triangles {
        let corners = triangle.corners.map(|corner| corner.as_dvec2() / STEPS as f64);
        split(tile, triangle, corners, fragments);
    }
}

fn split(tile: Rect, source: &Projected, [a, b, c]: [DVec2; 3], fragments: &mut Fragments) {
    let (least, most) = (a.min(b).min(c), a.max(b).max(c));
    let Some(rect) = Rect::between(least, most).and_then(|rect| rect.overlap(tile)) else { return };
    if (most - least).max_element() < MICROPOLYGON {
        let point = rect.min.as_dvec2() + 0.5;
        if [(a, b), (b, c), (c, a)].into_iter().all(|(from, to)| is_inside(from, to, point)) {
            fragments.add(rect.min, source.fragment(rect.min));
        }
        return;
    }
    // Halving is exact in binary, so the pieces meet with no cracks.
    let longest_first = [[a, b, c], [b, c, a], [c, a, b]].into_iter().max_by(|one, other| {
        one[0].distance_squared(one[1]).total_cmp(&other[0].distance_squared(other[1]))
    });
    let [from, to, apex] = longest_first.unwrap_or([a, b, c]);
    let middle = (from + to) / 2.0;
    split(tile, source, [from, middle, apex], fragments);
    split(tile, source, [middle, to, apex], fragments);
}

fn is_inside(from: DVec2, to: DVec2, point: DVec2) -> bool {
    let side = (from - point).perp_dot(to - point);
    side > 0.0 || side == 0.0 && owns_its_samples((to - from).perp())
}
