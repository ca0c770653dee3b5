//! `weighted`: weighted blended transparency, after McGuire and Bavoil (2013).
//!
//! One pass adds up every fragment's colour, weighed by its alpha and by a visibility function of
//! its depth. The mean is then laid over the backdrop with the layers' true joint coverage.
//!
//! - Passes: two. Memory: 26 bytes a sample.
//! - Right for one layer. With more, near ones count for more but never hide the others.
//! - Sums have no order, so equal depths need no rule. Every blend state is taken as `over`.

use wgpu::{TextureFormat, TextureView};

use crate::frame::item::{Item, Kind};
use crate::gpu::blending::ADDITIVE;
use crate::gpu::draws::DrawList;
use crate::gpu::opaque::Backdrop;
use crate::gpu::pass::{Blending, Input, Pass, Test};
use crate::gpu::program::{Program, Subject};
use crate::gpu::tile::Tile;
use crate::gpu::upload::Uploader;

pub const ACCUMULATE: Program = Program {
    name: "weighted",
    subject: Subject::Parts,
    entry: "accumulate",
    file: "transparency/weighted",
};
pub const COMPOSITE: Program = Program {
    name: "weighted composite",
    subject: Subject::Screen,
    entry: "composite",
    file: "transparency/weighted_composite",
};

/// Half floats round each sum, so parts are added in an order that the scene's order cannot change.
pub fn draw_list(uploader: &mut Uploader) -> DrawList {
    let mut items = uploader.items(Kind::Blended);
    items.sort_by_cached_key(|item: &&Item| {
        let placement = item.view_from_model.to_cols_array().map(f64::to_bits);
        let color = item.material().color.to_array().map(f32::to_bits);
        (std::cmp::Reverse(item.view_z.abs().to_bits()), placement, color)
    });
    uploader.in_order(&items)
}

pub async fn draw(tile: &mut Tile<'_>, backdrop: &Backdrop) -> TextureView {
    let sums = tile.target("weighted sums", TextureFormat::Rgba16Float);
    let optical_depths = tile.target("optical depths", TextureFormat::R16Float);
    let pass = Pass::new(&ACCUMULATE, [&sums, &optical_depths])
        .cleared(wgpu::Color::TRANSPARENT)
        .blending(Blending::Fixed(ADDITIVE))
        .testing(backdrop.depth.as_ref(), Test::NotHidden);
    tile.draw_parts(pass, &tile.uploaded.blended).await;

    let samples = tile.other_samples(&backdrop.samples);
    let inputs = [
        Input::Uints(Some(&backdrop.samples)),
        Input::Floats(Some(&sums)),
        Input::Floats(Some(&optical_depths)),
    ];
    tile.draw_screen(Pass::new(&COMPOSITE, [&samples]).reading(inputs));
    samples
}
