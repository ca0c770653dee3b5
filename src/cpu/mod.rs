//! The engines that need no adapter.
//!
//! `raster` is built for speed, and does all its own work. The others only find which triangles
//! cover which samples, and at what depth; [`Compositor`] shades and composites for them. The
//! picture is cut into tiles, which run on all cores.

mod bvh;
mod composite;
mod fragments;
mod pick;
mod projected;
mod raster;
mod raycast;
mod reyes;
mod scanline;
mod shade;
mod warnock;

use glam::{UVec2, Vec4};
use rayon::prelude::*;

#[cfg(any(feature = "viewer", web))]
pub use pick::{DerivedHit, Picker};
pub use pick::{Hit, pick};
pub use raster::add_depths;
pub use shade::TextureCache;

use crate::frame::pixels::Encoder;
use crate::frame::screen::Rect;
use crate::frame::triangles::Triangle;
use crate::frame::{Frame, Outcome};
use crate::picture::Picture;
use crate::scene::Method;
use composite::Compositor;
use fragments::Fragments;

/// Samples along a tile's side, at most: a tile's fragments should stay in a core's cache.
const TILE_SIDE: u32 = 48;

/// A way to find fragments.
#[derive(Clone, Copy, Debug)]
pub enum Visibility {
    Raster,
    Raycast,
    Warnock,
    Reyes,
}

/// Adds the fragments of one tile.
type Finder<'a> = Box<dyn Fn(Rect, &mut Fragments) + Sync + 'a>;

pub fn render(
    frame: &Frame,
    visibility: Visibility,
    textures: &mut TextureCache,
    picture: &mut Picture,
) -> Outcome {
    if matches!(visibility, Visibility::Raster)
        && (frame.method.is_exact() || frame.method == Method::Bsp)
    {
        let layers = raster::render(
            frame,
            &shade::Shader::new(frame, textures),
            fearless_simd::Level::new(),
            picture,
        );
        return Outcome {
            method: Method::ABuffer,
            layers: Some(layers),
            waits: 0,
            warnings: Vec::new(),
        };
    }
    let antialias = frame.screen.antialias;
    let tile_side = TILE_SIDE / antialias * antialias;
    let triangles = frame.triangles(frame.screen.samples, |_| true);
    let compositor = Compositor::new(frame, &triangles, textures);
    let find = finder(visibility, frame, &triangles, tile_side);

    let width = frame.scene.image.size[0] as usize;
    let strips = picture.pixels_mut().par_chunks_mut(width * (tile_side / antialias) as usize);
    let layers = strips.enumerate().with_max_len(1).map(|(number, pixels)| {
        let min = UVec2::new(0, number as u32 * tile_side);
        let strip =
            Rect { min, max: frame.screen.samples.max.min(min + UVec2::new(u32::MAX, tile_side)) };
        let mut fragments = Fragments::new(&compositor.hides_all_behind);
        let (mut colors, mut deepest) = (Vec::new(), 0);
        for tile in strip.pieces(UVec2::splat(tile_side)) {
            fragments.start(tile);
            find(tile, &mut fragments);
            colors.clear();
            fragments.for_each_sample(|sample, list| {
                let (color, layers) = compositor.paint(sample.as_dvec2() + 0.5, list);
                colors.push(color);
                deepest = deepest.max(layers);
            });
            write_pixels(frame, tile, &colors, strip.cells(antialias), pixels);
        }
        deepest
    });
    let layers = layers.max();
    Outcome { method: compositor.method(), layers, waits: 0, warnings: Vec::new() }
}

fn finder<'a>(
    visibility: Visibility,
    frame: &'a Frame,
    triangles: &'a [Triangle],
    tile_side: u32,
) -> Finder<'a> {
    let find_projected = match visibility {
        Visibility::Raycast => {
            let caster = raycast::Caster::new(frame, triangles);
            return Box::new(move |tile, fragments| caster.find(tile, fragments));
        }
        Visibility::Raster => scanline::find,
        Visibility::Warnock => warnock::find,
        Visibility::Reyes => reyes::find,
    };
    let grid = frame.screen.samples.cells(tile_side);
    let mut bins = vec![Vec::new(); grid.area() as usize];
    for (triangle, index) in triangles.iter().zip(0_u32..) {
        for cell in triangle.rect.cells(tile_side).positions() {
            bins[grid.index_of(cell)].push(index);
        }
    }
    Box::new(move |tile, fragments| {
        let mut projected = Vec::new();
        for &index in &bins[grid.index_of(tile.min / tile_side)] {
            projected::project(frame, &triangles[index as usize], index, &mut projected);
        }
        find_projected(tile, &projected, fragments);
    })
}

/// Averages a tile's sample `colors` into the `pixels` of its `strip`.
fn write_pixels(frame: &Frame, tile: Rect, colors: &[Vec4], strip: Rect, pixels: &mut [[u8; 4]]) {
    let antialias = frame.screen.antialias;
    let encoder = Encoder::of(frame.output_space);
    for pixel in tile.cells(antialias).positions() {
        let samples = Rect { min: pixel * antialias, max: (pixel + 1) * antialias };
        let sum: Vec4 = samples.positions().map(|sample| colors[tile.index_of(sample)]).sum();
        pixels[strip.index_of(pixel)] = encoder.pixel(sum / samples.area() as f32);
    }
}
