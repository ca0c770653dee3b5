//! The coarse picture that stands in while the model moves.

use crate::scene::{Part, Scene};

/// Makes `scene` its own draft, `divisor` times as narrow.
pub fn coarsen(scene: &mut Scene, divisor: f32) {
    scene.image.size = scene.image.size.map(|side| (side as f32 / divisor).ceil() as u32);
    scene.image.antialias = 1;
    for pixels in [&mut scene.style.edge_width, &mut scene.style.point_size].into_iter().flatten() {
        *pixels = (*pixels / divisor).max(1.0);
    }
    for Part { material, .. } in &mut scene.parts {
        // Strokes under a pixel wide would break up.
        material.line_width = (material.line_width / divisor).max(1.0);
        material.point_size = (material.point_size / divisor).max(1.0);
    }
}
