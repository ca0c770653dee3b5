//! `sorted-objects`: the painter's algorithm by part, as most viewers have it.
//!
//! Parts are drawn from far to near by the middles of their boxes; a part's triangles keep their
//! order.
//!
//! - Passes: one. Memory: 8 bytes a sample.
//! - Wrong where parts nest or cross, and where a part covers itself.
//! - Equal depths: the scene's order.

use crate::frame::item::Kind;
use crate::gpu::draws::DrawList;
use crate::gpu::upload::Uploader;

pub fn draw_list(uploader: &mut Uploader) -> DrawList {
    let mut items = uploader.items(Kind::Blended);
    items.sort_by(|a, b| a.view_z.total_cmp(&b.view_z));
    uploader.in_order(&items)
}
