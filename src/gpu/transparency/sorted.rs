//! `sorted`: the painter's algorithm by triangle.
//!
//! The host sorts all blended triangles from far to near by their centroids, each frame.
//!
//! - Passes: one. Memory: 8 bytes a sample, and three vertices a triangle.
//! - Wrong where triangles cross or overlap in a cycle, and where a large one's centroid misleads.
//! - Equal depths: the scene's order.

use rayon::prelude::*;

use crate::frame::item::Kind;
use crate::gpu::draws::DrawList;
use crate::gpu::stream::SubTriangle;
use crate::gpu::upload::Uploader;

pub fn draw_list(uploader: &mut Uploader) -> DrawList {
    let frame = uploader.frame;
    let mut triangles = frame.triangles(frame.screen.samples, |item| item.kind == Kind::Blended);
    triangles.par_sort_by(|a, b| a.centroid().z.total_cmp(&b.centroid().z));
    let pieces = triangles.iter().map(|source| SubTriangle { source, corners: source.corners });
    uploader.streamed(&pieces.collect::<Vec<_>>())
}
