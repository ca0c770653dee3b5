//! The opaque step: the background, and the nearest opaque fragment over it.

use wgpu::TextureView;

use super::pass::{DEPTH_FORMAT, Pass, SAMPLE_FORMAT, Test, sample_color};
use super::program::{Program, Subject};
use super::tile::Tile;

pub const PROGRAM: Program =
    Program { name: "opaque", subject: Subject::Parts, entry: "opaque", file: "direct" };

/// What the see-through layers go over.
pub struct Backdrop {
    /// Premultiplied colours.
    pub samples: TextureView,
    /// `None` if the frame has nothing opaque.
    pub depth: Option<TextureView>,
}

pub fn draw(tile: &mut Tile) -> Backdrop {
    let (parts, background) = (&tile.uploaded.opaque, tile.frame.background_premul);
    let samples = tile.target("samples", SAMPLE_FORMAT);
    let depth = (!parts.list.draws.is_empty()).then(|| tile.target("opaque depth", DEPTH_FORMAT));
    let pass = Pass::new(&PROGRAM, [&samples]).cleared(sample_color(background));
    tile.draw_parts(pass.testing(depth.as_ref(), Test::KeepNearest), parts);
    Backdrop { samples, depth }
}
