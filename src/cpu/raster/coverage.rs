//! Which samples of a tile a triangle covers, with its depth and its corners' weights there.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use glam::{IVec2, UVec2, Vec3};

use super::lanes::{BLOCK, LANE_X, LANE_Y, LANES, Triple};
use super::setup::Setup;
use crate::cpu::projected::{Edge, STEPS};
use crate::frame::screen::Rect;

/// With slopes up to this, an edge's values over a tile fit 32 bits.
const STEEPEST: i64 = 1 << 22;

/// A block with some samples that are covered.
#[derive(Clone, Copy, Default)]
pub struct Covered {
    /// Its first sample, from the tile's corner.
    pub x: u8,
    pub y: u8,
    /// A bit for each lane.
    pub mask: u8,
}

/// Fills the start of `found`, which has room for all the tile's blocks, and gives their number.
#[inline(always)]
pub fn cover<S: Simd>(simd: S, setup: &Setup, tile: Rect, found: &mut [Covered]) -> usize {
    let Some(rect) = setup.rect.overlap(tile) else { return 0 };
    let Rect { min, max } = rect.relative_to(tile.min);
    let first = min / BLOCK * BLOCK;
    let [a, b, c] = setup.corners;
    let (a, b, c) = (a.as_i64vec2(), b.as_i64vec2(), c.as_i64vec2());
    let edges = [Edge::new(a, b), Edge::new(b, c), Edge::new(c, a)];
    if (a.max(b).max(c) - a.min(b).min(c)).max_element() > STEEPEST {
        return cover_slowly(&edges, tile, Rect { min: first, max }, found);
    }
    let (lane_x, lane_y) = (i32x8::load_array(simd, LANE_X), i32x8::load_array(simd, LANE_Y));
    let (mut rows, mut slopes) = ([lane_x; 3], [IVec2::ZERO; 3]);
    for index in 0..3 {
        // Slopes are whole steps, so dividing by a step and rounding down keeps every sign.
        let start =
            (edges[index].at(tile.min + first) >> STEPS.ilog2()).clamp(-(1 << 30), 1 << 30) as i32;
        let slope = (edges[index].slope >> STEPS.ilog2()).as_ivec2();
        if start + slope.max(IVec2::ZERO).dot((max - first - 1).as_ivec2()) < 0 {
            return 0;
        }
        (rows[index], slopes[index]) = (lane_x * slope.x + lane_y * slope.y + start, slope);
    }
    let (size, mut count, mut y) = (tile.size(), 0, first.y);
    while y < max.y {
        let (mut values, mut x) = (rows, first.x);
        let in_tile = if y + 1 < size.y { 0xff } else { 0x0f };
        while x < max.x {
            let columns = [0, 0x11, 0x33, 0x77, 0xff][(size.x - x).min(4) as usize];
            let mask = (values[0] | values[1] | values[2]).simd_gt(-1).to_bitmask() as u8
                & in_tile
                & columns;
            found[count] = Covered { x: x as u8, y: y as u8, mask };
            count += usize::from(mask != 0);
            for index in 0..3 {
                values[index] += slopes[index].x * BLOCK.x as i32;
            }
            x += BLOCK.x;
        }
        for index in 0..3 {
            rows[index] += slopes[index].y * BLOCK.y as i32;
        }
        y += BLOCK.y;
    }
    count
}

/// For triangles thousands of samples wide, which mostly cover a tile or miss it.
fn cover_slowly(edges: &[Edge; 3], tile: Rect, rect: Rect, found: &mut [Covered]) -> usize {
    let corners = [tile.min, tile.max, tile.min.with_x(tile.max.x), tile.min.with_y(tile.max.y)];
    if edges.iter().any(|edge| corners.iter().all(|&it| edge.at(it) < 0)) {
        return 0;
    }
    let is_all_inside = edges.iter().all(|edge| corners.iter().all(|&it| edge.at(it) >= 0));
    let mut count = 0;
    for block in rect.pieces(BLOCK) {
        let is_inside = |&lane: &usize| {
            let sample =
                tile.min + block.min + UVec2::new(LANE_X[lane] as u32, LANE_Y[lane] as u32);
            sample.cmplt(tile.max).all()
                && (is_all_inside || edges.iter().all(|edge| edge.at(sample) >= 0))
        };
        let mask = (0..LANES).filter(is_inside).fold(0, |mask, lane| mask | 1 << lane);
        found[count] = Covered { x: block.min.x as u8, y: block.min.y as u8, mask };
        count += usize::from(mask != 0);
    }
    count
}

/// A triangle's planes, from a tile's first sample.
pub struct Planes {
    depth: Vec3,
    depth_range: [f32; 2],
    weights: [Vec3; 3],
    /// The tile's first sample, from the weights' origin.
    offset: [f32; 2],
}

impl Planes {
    /// Faces that touch have one plane, and so get the very same depths.
    #[inline(always)]
    pub fn new(setup: &Setup, tile: Rect) -> Self {
        let at_origin = setup.depth_plane.dot((tile.min.as_dvec2() + 0.5).extend(1.0));
        let depth = setup.depth_plane.with_z(at_origin).as_vec3();
        Self {
            depth: if depth.is_finite() { depth } else { Vec3::ZERO },
            depth_range: setup.depth_range,
            weights: setup.weights,
            offset: (tile.min.as_ivec2() - setup.rect.min.as_ivec2()).as_vec2().into(),
        }
    }

    #[inline(always)]
    pub fn depth<S: Simd>(&self, [x, y]: [f32x8<S>; 2]) -> f32x8<S> {
        (x * self.depth.x + y * self.depth.y + self.depth.z)
            .max(self.depth_range[0])
            .min(self.depth_range[1])
    }

    #[inline(always)]
    fn shares<S: Simd>(&self, [x, y]: [f32x8<S>; 2]) -> Triple<S> {
        let (x, y, [a, b, c]) = (x + self.offset[0], y + self.offset[1], self.weights);
        let shares = Triple {
            x: x * a.x + y * a.y + a.z,
            y: x * b.x + y * b.y + b.z,
            z: x * c.x + y * c.y + c.z,
        };
        // Snapping can put a sample just outside the triangle; on a sliver that is a long way.
        shares.max(f32x8::splat(x.token(), 1e-18))
    }

    #[inline(always)]
    pub fn weights<S: Simd>(&self, samples: [f32x8<S>; 2]) -> Triple<S> {
        let shares = self.shares(samples);
        shares * (shares.x + shares.y + shares.z).recip()
    }

    /// The weights' change along x and along y.
    #[inline(always)]
    pub fn slopes<S: Simd>(&self, simd: S, samples: [f32x8<S>; 2]) -> [Triple<S>; 2] {
        let (shares, [a, b, c]) = (self.shares(samples), self.weights);
        let (scale, sum) = ((shares.x + shares.y + shares.z).recip(), a + b + c);
        let (along_x, along_y) = (Vec3::new(a.x, b.x, c.x), Vec3::new(a.y, b.y, c.y));
        [
            (Triple::splat(simd, along_x) - shares * (scale * sum.x)) * scale,
            (Triple::splat(simd, along_y) - shares * (scale * sum.y)) * scale,
        ]
    }
}

impl Covered {
    /// Its lanes' x and y, from the tile's first sample.
    #[inline(always)]
    pub fn samples<S: Simd>(self, simd: S) -> [f32x8<S>; 2] {
        let x = i32x8::load_array(simd, LANE_X) + i32::from(self.x);
        let y = i32x8::load_array(simd, LANE_Y) + i32::from(self.y);
        [x.to_float(), y.to_float()]
    }
}
