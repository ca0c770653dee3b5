//! `raster`: a tiled rasteriser that covers, shades and sorts eight samples at a time.
//!
//! Clusters are set up in parallel. Each row of tiles is then one job, which files the triangles
//! under its tiles and draws those in turn, within a core's own cache.

mod coverage;
mod lanes;
mod lists;
mod setup;
mod shading;
#[cfg(test)]
mod tests;
mod tile;

use fearless_simd::{Level, dispatch};
use glam::{UVec2, Vec4};
use rayon::prelude::*;

use self::setup::{Batch, Span};
use self::tile::{Bin, Entry, Tile};
use super::shade::Shader;
use crate::frame::Frame;
use crate::frame::pixels::Encoder;
use crate::frame::screen::Rect;
use crate::picture::Picture;
use crate::timing::timed;

/// In samples, before it is rounded up to whole pixels.
const TILE: UVec2 = UVec2::new(32, 32);

/// Gives the most layers at any sample.
pub fn render(frame: &Frame, shader: &Shader, level: Level, picture: &mut Picture) -> u32 {
    let (antialias, samples) = (frame.screen.antialias, frame.screen.samples);
    let size = (TILE + antialias - 1) / antialias * antialias;
    let batches = timed("set up triangles", || setup::batches(frame, shader, size));
    let mut rows: Vec<Vec<(&Batch, &[Span])>> =
        vec![vec![]; samples.max.y.div_ceil(size.y) as usize];
    for batch in &batches {
        for spans in batch.spans.chunk_by(|a, b| a.row == b.row) {
            rows[usize::from(spans[0].row)].push((batch, spans));
        }
    }

    let (width, encoder) = (frame.scene.image.size[0] as usize, Encoder::of(frame.output_space));
    let background = encoder.pixel(frame.background_premul);
    let strips = picture.pixels_mut().par_chunks_mut(width * (size.y / antialias) as usize);
    let buffers = || {
        (
            Tile::new(frame, shader, size),
            vec![Bin::default(); samples.max.x.div_ceil(size.x) as usize],
        )
    };
    let layers = strips.zip(rows).enumerate().with_max_len(1).map_init(
        buffers,
        |(tile, bins), (row, (pixels, batches))| {
            let min = UVec2::new(0, row as u32 * size.y);
            let strip = Rect { min, max: samples.max.with_y(samples.max.y.min(min.y + size.y)) };
            file(frame, &batches, bins);
            pixels.fill(background);
            let mut deepest = 0;
            for (rect, bin) in
                strip.pieces(size).zip(bins).filter(|(_, bin)| bin.iter().any(|it| !it.is_empty()))
            {
                deepest = deepest.max(dispatch!(level, simd => tile.draw(simd, rect, bin)));
                let (cells, side) = (rect.cells(antialias), antialias as usize);
                for (y, row) in pixels.chunks_mut(width).enumerate() {
                    for (x, pixel) in
                        row[cells.min.x as usize..cells.max.x as usize].iter_mut().enumerate()
                    {
                        let mut sum = Vec4::ZERO;
                        for below in 0..side {
                            sum = (0..side).fold(sum, |sum, right| {
                                sum + tile.color(x * side + right, y * side + below)
                            });
                        }
                        *pixel = encoder.pixel(sum / (side * side) as f32);
                    }
                }
                bin.iter_mut().for_each(Vec::clear);
            }
            deepest
        },
    );
    layers.max().unwrap_or(0)
}

/// Files each triangle of a row under the tiles that its box reaches.
fn file<'a>(frame: &Frame, batches: &[(&'a Batch, &[Span])], bins: &mut [Bin<'a>]) {
    for &(batch, spans) in batches {
        let kind = frame.items[batch.item].kind as usize;
        for &Span { setup, columns: [first, end], .. } in spans {
            let entry = Entry { batch, setup: &batch.setups[setup as usize] };
            bins[first.into()..end.into()].iter_mut().for_each(|bin| bin[kind].push(entry));
        }
    }
}
