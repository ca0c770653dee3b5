//! Which samples of a tile a triangle covers, with its depth and its corners' weights there.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use glam::{UVec2, Vec3};

use super::lanes::{BLOCK, LANE_X, LANE_Y, Lanes, Triple, mask_of};
use super::setup::Setup;
use crate::cpu::projected::{Edge, STEPS};
use crate::frame::screen::Rect;

/// For triangles up to this many samples across, an edge's values over a tile fit 32 bits.
const WIDEST: u32 = 4096;
/// A triangle whose box has more blocks than this may well miss the tile altogether.
const FEW_BLOCKS: u32 = 12;

/// A block with some samples that are covered.
#[derive(Clone, Copy, Default)]
pub struct Covered {
    pub block: u16,
    /// A bit for each lane.
    pub mask: u8,
    /// Whose they are, where several triangles share a list.
    pub triangle: u8,
}

/// A tile's blocks, row by row.
pub struct Grid {
    pub rect: Rect,
    pub across: usize,
    /// The x and y of each one's lanes, from the tile's first sample.
    places: Vec<[Lanes; 2]>,
    /// The lanes of each that lie within `rect`.
    masks: Vec<u8>,
}

impl Grid {
    /// For tiles of at most `size`.
    pub fn new(size: UVec2) -> Self {
        let blocks = Rect::of_size((size + BLOCK - 1) / BLOCK);
        let firsts = blocks.positions().map(|block| (block * BLOCK).as_ivec2());
        let places = firsts.map(|first| {
            [LANE_X.map(|x| (x + first.x) as f32), LANE_Y.map(|y| (y + first.y) as f32)]
        });
        let (rect, across) = (Rect::of_size(UVec2::ZERO), blocks.max.x as usize);
        Self { rect, across, places: places.collect(), masks: vec![0; blocks.area() as usize] }
    }

    pub fn block_count(&self) -> usize {
        self.places.len()
    }

    pub fn move_to(&mut self, rect: Rect) {
        let size = rect.size().as_vec2();
        if std::mem::replace(&mut self.rect, rect).size() != rect.size() {
            for (mask, [x, y]) in self.masks.iter_mut().zip(&self.places) {
                *mask = mask_of(|lane| x[lane] < size.x && y[lane] < size.y);
            }
        }
    }

    /// The x and y of a block's lanes, from the tile's first sample.
    #[inline(always)]
    pub fn samples<S: Simd>(&self, simd: S, block: usize) -> [f32x8<S>; 2] {
        let [x, y] = self.places[block];
        [f32x8::load_array(simd, x), f32x8::load_array(simd, y)]
    }

    /// One lane's sample in the picture.
    pub fn sample(&self, block: usize, lane: usize) -> UVec2 {
        self.rect.min + UVec2::from(self.places[block].map(|axis| axis[lane] as u32))
    }

    /// Fills the start of `found`, which has room for all the blocks, and gives their number.
    #[inline(always)]
    pub fn cover<S: Simd>(
        &self,
        simd: S,
        setup: &Setup,
        triangle: u8,
        found: &mut [Covered],
    ) -> usize {
        let Some(rect) = setup.rect.overlap(self.rect) else { return 0 };
        let Rect { min, max } = rect.relative_to(self.rect.min);
        let ([a, b, c], origin) = (setup.corners, self.rect.min.as_i64vec2() * STEPS);
        let (a, b, c) = (a.as_i64vec2() - origin, b.as_i64vec2() - origin, c.as_i64vec2() - origin);
        let edges = [Edge::new(a, b), Edge::new(b, c), Edge::new(c, a)];
        let (first, size) = (min / BLOCK, (max + BLOCK - 1) / BLOCK - min / BLOCK);
        if size.element_product() > FEW_BLOCKS && misses(&edges, Rect { min, max }) {
            return 0;
        }
        if setup.rect.size().max_element() > WIDEST {
            return self.cover_slowly(edges, triangle, found);
        }
        let (corner, width) = (first * BLOCK, size.x as usize);
        let mut edges = [
            LaneEdge::of(simd, &edges[0], corner, size.x),
            LaneEdge::of(simd, &edges[1], corner, size.x),
            LaneEdge::of(simd, &edges[2], corner, size.x),
        ];
        let mut block = first.y as usize * self.across + first.x as usize;
        let (mut count, mut column) = (0, 0);
        // One loop, since the end of each is mispredicted.
        for _ in 0..size.element_product() {
            let values = edges[0].values | edges[1].values | edges[2].values;
            let mask = values.simd_gt(-1).to_bitmask() as u8 & self.masks[block];
            found[count] = Covered { block: block as u16, mask, triangle };
            count += usize::from(mask != 0);
            let is_last = column + 1 == width;
            block += select_unpredictable(is_last, self.across + 1 - width, 1);
            column = select_unpredictable(is_last, 0, column + 1);
            for edge in &mut edges {
                edge.values += edge.steps[usize::from(is_last)];
            }
        }
        count
    }

    /// For triangles thousands of samples wide, which mostly cover a tile or miss it.
    fn cover_slowly(&self, edges: [Edge; 3], triangle: u8, found: &mut [Covered]) -> usize {
        let is_inside = |sample: UVec2| edges.iter().all(|edge| edge.at(sample) >= 0);
        let is_all_inside =
            edges.iter().all(|edge| edge.range_over(Rect::of_size(self.rect.size())).0 >= 0);
        let mut count = 0;
        for (block, &(mut mask)) in self.masks.iter().enumerate() {
            if !is_all_inside {
                mask &= mask_of(|lane| is_inside(self.sample(block, lane) - self.rect.min));
            }
            found[count] = Covered { block: block as u16, mask, triangle };
            count += usize::from(mask != 0);
        }
        count
    }
}

/// Whether all of `rect` is outside one edge.
#[inline(always)]
fn misses(edges: &[Edge; 3], rect: Rect) -> bool {
    let best = |edge: &Edge| edge.range_over(rect).1;
    best(&edges[0]) | best(&edges[1]) | best(&edges[2]) < 0
}

/// An edge's function in 32 bits, on a walk through the blocks of a box.
struct LaneEdge<S: Simd> {
    values: i32x8<S>,
    /// To the next block of a row, and from the last to the first of the next row.
    steps: [i32x8<S>; 2],
}

impl<S: Simd> LaneEdge<S> {
    /// The box starts at the sample `corner`, and is `width` blocks wide.
    #[inline(always)]
    fn of(simd: S, edge: &Edge, corner: UVec2, width: u32) -> Self {
        // Slopes are whole steps, so dividing by a step and rounding down keeps every sign.
        let start = (edge.at(corner) >> STEPS.ilog2()).clamp(-(1 << 30), 1 << 30) as i32;
        let slope = (edge.slope >> STEPS.ilog2()).as_ivec2();
        let (x, y) = (i32x8::load_array(simd, LANE_X), i32x8::load_array(simd, LANE_Y));
        let step = slope * BLOCK.as_ivec2();
        let back = step.x * (width as i32 - 1);
        let steps = [i32x8::splat(simd, step.x), i32x8::splat(simd, step.y - back)];
        Self { values: x * slope.x + y * slope.y + start, steps }
    }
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
        let at_origin = setup.depth_plane.dot((tile.min.as_ivec2().as_dvec2() + 0.5).extend(1.0));
        let depth = setup.depth_plane.with_z(at_origin).as_vec3();
        Self {
            depth: if depth.is_finite() { depth } else { Vec3::ZERO },
            depth_range: setup.depth_range,
            weights: setup.weights,
            offset: (tile.min.as_ivec2() - setup.rect.min.as_ivec2()).as_vec2().into(),
        }
    }

    /// With the planes of its weights taken from the tile's first sample too, for [`values`](Self::values).
    #[inline(always)]
    pub fn rebased(mut self) -> Self {
        for plane in &mut self.weights {
            plane.z += plane.x * self.offset[0] + plane.y * self.offset[1];
        }
        self
    }

    #[inline(always)]
    pub fn values<S: Simd>(&self, [x, y]: [f32x8<S>; 2]) -> Triple<S> {
        let [a, b, c] = self.weights;
        Triple {
            x: x * a.x + y * a.y + a.z,
            y: x * b.x + y * b.y + b.z,
            z: x * c.x + y * c.y + c.z,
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
        let shares = self.values([x + self.offset[0], y + self.offset[1]]);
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
