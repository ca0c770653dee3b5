//! Hands out a frame's tiles, a row at a time, each with the triangles that reach it.
//!
//! A large frame is swept from the top in bands of rows. A cluster is set up when the sweep comes to
//! it and dropped once that is past, so only a part of the frame is ever in memory.

use std::sync::Mutex;

use fearless_simd::Level;
use glam::UVec2;
use rayon::prelude::*;

use super::dots::{Cloud, Dots, is_cloud};
use super::finish::Finishes;
use super::setup::{Batch, Span};
use super::tile::{Bin, Entry, Tile};
use crate::cpu::shade::Shader;
use crate::frame::Frame;
use crate::frame::screen::Rect;

/// In samples, before it is rounded up to whole pixels.
const TILE: UVec2 = UVec2::new(32, 32);
/// A band ends once it has this many new primitives, and this many rows for each thread.
const BAND: (usize, usize) = (1 << 18, 2);

/// What is drawn to: pixels, or depths.
pub struct Canvas<'a> {
    /// The instructions to draw with.
    pub level: Level,
    pub cells: &'a mut [[u8; 4]],
    /// Samples along a cell's side.
    pub side: u32,
    /// What all are set to first.
    pub blank: Option<[u8; 4]>,
}

/// The rows of cells that a row of tiles covers.
pub type Strip<'a> = std::slice::ChunksMut<'a, [u8; 4]>;

/// Calls `draw` with each tile that the `items` reach, and gives the most that it gave. They are
/// given by their places, in order.
pub fn sweep(
    frame: &Frame,
    shader: &Shader,
    finishes: &Finishes,
    items: &[usize],
    Canvas { level, cells, side, blank }: Canvas,
    draw: &(dyn Fn(&mut Tile, Rect, &Bin, Strip) -> u32 + Sync),
) -> u32 {
    let (samples, threads) = (frame.screen.samples, rayon::current_num_threads());
    let (size, width) = ((TILE + side - 1) / side * side, (samples.max.x / side) as usize);
    let (clouds, others): (Vec<usize>, Vec<usize>) =
        items.par_iter().with_min_len(1024).partition(|&&it| is_cloud(&frame.items[it]));
    let clouds: Vec<Cloud> =
        clouds.into_par_iter().flat_map(|it| Cloud::runs(frame, it, size)).collect();
    let clusters = frame.clusters(samples, &others);
    let mut starting = vec![Vec::new(); samples.max.y.div_ceil(size.y) as usize];
    for (number, cluster) in clusters.iter().enumerate() {
        starting[(cluster.rect.min.y / size.y) as usize].push(number);
    }

    let strips = cells.chunks_mut(width * (size.y / side) as usize);
    let mut strips = strips.zip(samples.pieces(samples.max.with_y(size.y)));
    let mut tiles: Vec<Option<Tile>> = (0..threads.min(starting.len())).map(|_| None).collect();
    let (mut batches, mut band, mut most) = (Vec::<(usize, Batch)>::new(), 0..0, 0);
    while band.end < starting.len() {
        let mut primitives = 0;
        band.start = band.end;
        while band.end < starting.len() && (primitives < BAND.0 || band.len() < BAND.1 * threads) {
            primitives +=
                starting[band.end].iter().map(|&it| clusters[it].primitives.len()).sum::<usize>();
            band.end += 1;
        }
        batches
            .retain(|(_, it)| it.spans.last().is_some_and(|it| usize::from(it.row) >= band.start));
        let mut new = starting[band.clone()].concat();
        new.sort_unstable();
        let set_up = |number: usize| {
            Some((number, Batch::of(level, frame, shader, &clusters[number], size)?))
        };
        batches.par_extend(new.into_par_iter().filter_map(set_up));
        batches.sort_by_key(|it| it.0);
        let mut rows: Vec<Vec<(&Batch, &[Span])>> = vec![vec![]; band.len()];
        for (_, batch) in &batches {
            for spans in batch.spans.chunk_by(|a, b| a.row == b.row) {
                let row = usize::from(spans[0].row)
                    .checked_sub(band.start)
                    .and_then(|it| rows.get_mut(it));
                row.into_iter().for_each(|row| row.push((batch, spans)));
            }
        }

        // Each worker takes the next row, so that it keeps its buffers from one to the next.
        let jobs = Mutex::new(rows.into_iter().zip(&mut strips));
        let next_job = || jobs.lock().ok()?.next();
        let work = |tile: &mut Option<_>| {
            let (tile, mut most) =
                (tile.get_or_insert_with(|| Tile::new(frame, shader, finishes, size)), 0);
            let mut bins = vec![Bin::default(); samples.max.x.div_ceil(size.x) as usize];
            let mut dots = Dots::new(bins.len());
            while let Some((batches, (pixels, strip))) = next_job() {
                file(frame, &batches, &mut bins);
                dots.file(frame, &clouds, (strip.min.y / size.y) as usize, size.x);
                blank.into_iter().for_each(|blank| pixels.fill(blank));
                for (column, (rect, bin)) in strip.pieces(size).zip(&mut bins).enumerate() {
                    let points = dots.set_up(frame, shader, column, rect);
                    if !points.is_empty() {
                        most = most.max(draw(
                            tile,
                            rect,
                            &with(frame, bin, &points),
                            pixels.chunks_mut(width),
                        ));
                    } else if bin.iter().any(|it| !it.is_empty()) {
                        most = most.max(draw(tile, rect, bin, pixels.chunks_mut(width)));
                    }
                    bin.iter_mut().for_each(Vec::clear);
                }
            }
            most
        };
        most = tiles.par_iter_mut().with_max_len(1).map(work).max().unwrap_or(0).max(most);
    }
    most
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

/// `bin` with all the triangles of `batches`, in the scene's order.
fn with<'a>(frame: &Frame, bin: &Bin<'a>, batches: &'a [Batch]) -> Bin<'a> {
    let mut bin = bin.clone();
    for batch in batches {
        let entries = batch.setups.iter().map(|setup| Entry { batch, setup });
        bin[frame.items[batch.item].kind as usize].extend(entries);
    }
    bin.iter_mut().for_each(|entries| entries.sort_by_key(|entry| entry.batch.item));
    bin
}
