//! `raster`: a tiled rasteriser that covers, shades and blends eight samples at a time.
//!
//! Clusters are set up in parallel. Each row of tiles is then one job, which files the triangles
//! under its tiles and draws those in turn, within a core's own cache.

mod composite;
mod corners;
mod coverage;
mod finish;
mod lanes;
mod lighting;
mod maps;
mod pages;
mod setup;
#[cfg(test)]
mod tests;
mod tile;

use std::sync::Mutex;

use fearless_simd::{Level, dispatch};
use glam::{UVec2, Vec4};
use rayon::prelude::*;

use self::finish::Finishes;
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
    let finishes = Finishes::new(frame, shader);
    let strips = picture.pixels_mut().chunks_mut(width * (size.y / antialias) as usize);
    let workers = rayon::current_num_threads().min(rows.len());
    // Each worker takes the next row, so that it keeps its buffers from one to the next.
    let jobs = Mutex::new(strips.zip(rows).zip(samples.pieces(samples.max.with_y(size.y))));
    let next_job = || jobs.lock().ok()?.next();
    let work = |_| {
        let (mut tile, mut deepest) = (Tile::new(frame, shader, &finishes, size), 0);
        let mut bins = vec![Bin::default(); samples.max.x.div_ceil(size.x) as usize];
        while let Some(((pixels, batches), strip)) = next_job() {
            file(frame, &batches, &mut bins);
            pixels.fill(background);
            for (rect, bin) in strip.pieces(size).zip(&mut bins) {
                if bin.iter().any(|it| !it.is_empty()) {
                    deepest = deepest.max(dispatch!(level, simd => tile.draw(simd, rect, bin)));
                    write_pixels(&tile, antialias, encoder, rect, pixels.chunks_mut(width));
                    bin.iter_mut().for_each(Vec::clear);
                }
            }
        }
        deepest
    };
    (0..workers).into_par_iter().with_max_len(1).map(work).max().unwrap_or(0)
}

/// Averages the samples of a tile at `rect` into the `rows` of its strip.
fn write_pixels<'a>(
    tile: &Tile,
    antialias: u32,
    encoder: &Encoder,
    rect: Rect,
    rows: impl Iterator<Item = &'a mut [[u8; 4]]>,
) {
    let (cells, side) = (rect.cells(antialias), antialias as usize);
    for (y, row) in rows.enumerate() {
        for (x, pixel) in row[cells.min.x as usize..cells.max.x as usize].iter_mut().enumerate() {
            let mean = if side == 1 {
                tile.color(x, y)
            } else {
                let row = |y| (0..side).map(|right| tile.color(x * side + right, y)).sum::<Vec4>();
                (y * side..(y + 1) * side).map(row).sum::<Vec4>() / (side * side) as f32
            };
            *pixel = encoder.pixel(mean);
        }
    }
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
