//! What `raster` uses for the approximate methods: each triangle walks the samples of its box,
//! stepping three edge functions.

use glam::UVec2;

use super::fragments::Fragments;
use super::projected::Projected;
use crate::frame::screen::Rect;

pub fn find(tile: Rect, triangles: &[Projected], fragments: &mut Fragments) {
    for triangle in triangles {
        let Some(rect) = triangle.rect.overlap(tile) else { continue };
        for y in rect.min.y..rect.max.y {
            let mut values = triangle.edges.map(|edge| edge.at(UVec2::new(rect.min.x, y)));
            let mut has_entered = false;
            for x in rect.min.x..rect.max.x {
                if values[0] | values[1] | values[2] >= 0 {
                    let sample = UVec2::new(x, y);
                    fragments.add(sample, triangle.fragment(sample));
                    has_entered = true;
                } else if has_entered {
                    break;
                }
                for (value, edge) in values.iter_mut().zip(&triangle.edges) {
                    *value += edge.slope.x;
                }
            }
        }
    }
}
