//! `raster`: a tiled rasteriser that covers, shades and blends eight samples at a time.
//!
//! Clusters are set up in parallel. Each row of tiles is then one job, which files the triangles
//! under its tiles and draws those in turn, within a core's own cache.

mod composite;
mod corners;
mod coverage;
mod dots;
mod finish;
mod lanes;
mod lighting;
mod maps;
mod pages;
mod plain;
mod rows;
mod setup;
mod studio;
#[cfg(test)]
mod tests;
mod tile;

use fearless_simd::{Level, dispatch};
use glam::Vec4;
use rayon::prelude::*;

use self::finish::Finishes;
use self::tile::{Bin, Tile};
use super::shade::Shader;
use crate::derived::DepthMap;
use crate::frame::Frame;
use crate::frame::item::{Item, Kind};
use crate::frame::pixels::Encoder;
use crate::frame::screen::Rect;
use crate::picture::Picture;

/// Gives the most layers at any sample.
pub fn render(frame: &Frame, shader: &Shader, level: Level, picture: &mut Picture) -> u32 {
    let (encoder, antialias) = (Encoder::of(frame.output_space), frame.screen.antialias);
    let blank = Some(encoder.pixel(frame.background_premul));
    let canvas = rows::Canvas { level, cells: picture.pixels_mut(), side: antialias, blank };
    let draw = |tile: &mut Tile, rect, bin: &Bin, strip: rows::Strip| {
        let layers = dispatch!(level, simd => tile.draw(simd, rect, bin));
        dispatch!(level, _simd => write_pixels(tile, antialias, encoder, rect, strip));
        layers
    };
    let items = Vec::from_iter(0..frame.items.len());
    rows::sweep(frame, shader, &Finishes::new(frame, shader), &items, canvas, &draw)
}

/// Adds to `map` the opaque faces with no holes, of the `parts` with these indices.
pub fn add_depths(frame: &Frame, parts: &[usize], map: &mut DepthMap) {
    let is_solid = |item: &Item| {
        item.kind == Kind::Opaque
            && item.stroke_radius == 0.0
            && item.material().alpha_test.is_none()
    };
    let item_of = |part| frame.items.binary_search_by_key(part, |item| item.part_index).ok();
    let mut items: Vec<usize> =
        parts.par_iter().filter_map(item_of).filter(|&it| is_solid(&frame.items[it])).collect();
    items.sort_unstable();
    let (shader, level) = (Shader::without_maps(frame), Level::new());
    // As bits, so that one sweep serves both these and pixels.
    let canvas = rows::Canvas {
        level,
        cells: bytemuck::cast_slice_mut(&mut map.depths),
        side: 1,
        blank: None,
    };
    let draw = |tile: &mut Tile, rect: Rect, bin: &Bin, strip: rows::Strip| {
        dispatch!(level, simd => tile.find_nearest(simd, rect, &bin[Kind::Opaque as usize]));
        for (y, row) in strip.enumerate() {
            let row: &mut [f32] =
                bytemuck::cast_slice_mut(&mut row[rect.min.x as usize..rect.max.x as usize]);
            row.iter_mut().enumerate().for_each(|(x, known)| *known = known.max(tile.depth(x, y)));
        }
        0
    };
    rows::sweep(frame, &shader, &Finishes::default(), &items, canvas, &draw);
}

/// Averages the samples of a tile at `rect` into the `rows` of its strip.
#[inline(always)]
fn write_pixels<'a>(
    tile: &Tile,
    antialias: u32,
    encoder: &Encoder,
    rect: Rect,
    rows: impl Iterator<Item = &'a mut [[u8; 4]]>,
) {
    let (cells, side) = (rect.cells(antialias), antialias as usize);
    for (y, row) in rows.enumerate() {
        let row = &mut row[cells.min.x as usize..cells.max.x as usize];
        if side == 1 {
            for (pixels, x) in row.chunks_mut(4).zip((0..).step_by(4)) {
                for (pixel, color) in pixels.iter_mut().zip(tile.four_colors(x, y)) {
                    *pixel = encoder.pixel(color);
                }
            }
        } else if side == 2 {
            for (pixels, x) in row.chunks_mut(2).zip((0..).step_by(4)) {
                let (upper, lower) = (tile.four_colors(x, 2 * y), tile.four_colors(x, 2 * y + 1));
                for (pixel, x) in pixels.iter_mut().zip([0, 2]) {
                    *pixel =
                        encoder.pixel((upper[x] + upper[x + 1] + (lower[x] + lower[x + 1])) / 4.0);
                }
            }
        } else {
            for (x, pixel) in row.iter_mut().enumerate() {
                let row = |y| (0..side).map(|right| tile.color(x * side + right, y)).sum::<Vec4>();
                *pixel = encoder.pixel(
                    (y * side..(y + 1) * side).map(row).sum::<Vec4>() / (side * side) as f32,
                );
            }
        }
    }
}
