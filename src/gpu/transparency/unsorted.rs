//! `unsorted`: the device's blend states, in the scene's own order.
//!
//! - Passes: one. Memory: 8 bytes a sample.
//! - Right only if the parts and their triangles happen to come from far to near.

use crate::frame::item::Kind;
use crate::gpu::draws::DrawList;
use crate::gpu::upload::Uploader;

pub fn draw_list(uploader: &mut Uploader) -> DrawList {
    uploader.in_order(&uploader.items(Kind::Blended))
}
