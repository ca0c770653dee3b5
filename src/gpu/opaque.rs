//! The opaque step: the background, and the nearest opaque fragment over it.

use wgpu::TextureView;

use super::host_depth::HostDepth;
use super::output;
use super::pass::{DEPTH_FORMAT, Pass, SAMPLE_FORMAT, Test, sample_color};
use super::program::{Program, Subject};
use super::tile::Tile;

pub const PROGRAM: Program =
    Program { name: "opaque", subject: Subject::Parts, entry: "opaque", file: "direct" };
pub const TO_PIXELS: Program =
    Program { name: "opaque to pixels", entry: "opaque_to_pixels", ..PROGRAM };

/// What the see-through layers go over.
pub struct Backdrop {
    /// Premultiplied colours; or pixels, see `Destination::takes_samples_as_pixels`.
    pub samples: TextureView,
    /// `None` if the frame has nothing opaque.
    pub depth: Option<TextureView>,
}

pub async fn draw(tile: &mut Tile<'_>, host: Option<HostDepth<'_>>) -> Backdrop {
    let (parts, background) = (&tile.uploaded.opaque, tile.frame.background_premul);
    let (samples, has_solids) =
        (tile.target("samples", SAMPLE_FORMAT), !parts.list.draws.is_empty());
    let depth = (has_solids || host.is_some()).then(|| tile.target("opaque depth", DEPTH_FORMAT));
    let host = host.zip(depth.as_ref());
    if let Some((host, depth)) = host {
        host.import(tile, depth);
    }
    let pass = Pass::new(&PROGRAM, [&samples]).cleared(sample_color(background));
    let test = if host.is_some() { Test::KeepNearer } else { Test::KeepNearest };
    tile.draw_parts(pass.testing(depth.as_ref(), test), parts).await;
    if let Some((host, depth)) = host.filter(|_| has_solids) {
        host.export(tile, depth, &samples);
    }
    Backdrop { samples, depth }
}

/// For a frame whose samples are its pixels, and whose parts are all opaque or all blended.
pub async fn draw_pixels(tile: &mut Tile<'_>) -> Backdrop {
    let (parts, pixels) = (&tile.uploaded.opaque, output::background(tile));
    if !parts.list.draws.is_empty() {
        let depth = tile.target("opaque depth", DEPTH_FORMAT);
        let pass = output::encoding(tile, Pass::new(&TO_PIXELS, [&pixels]));
        tile.draw_parts(pass.testing(Some(&depth), Test::KeepNearest), parts).await;
    }
    Backdrop { samples: pixels, depth: None }
}
