//! One tile: its solids by a z-buffer, shaded once; then its layers; then its overlays.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};
use glam::{DVec2, UVec2, Vec3, Vec4};

use super::coverage::{Covered, Planes, cover};
use super::lanes::{BLOCK, LANE_X, LANE_Y, LANES, Triple};
use super::lists::Lists;
use super::setup::{Batch, Path, Setup};
use super::shading::{Corners, Rays};
use crate::cpu::composite::heat_color;
use crate::cpu::shade::Shader;
use crate::frame::Frame;
use crate::frame::item::Kind;
use crate::frame::screen::Rect;
use crate::scene::{AlphaTest, Show};

/// Red, green, blue and alpha in each lane.
type Colors = [[f32; LANES]; 4];

/// A triangle that may reach a tile.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub batch: &'a Batch,
    pub setup: &'a Setup,
}

/// A tile's triangles in the scene's order, by their [`Kind`].
pub type Bin<'a> = [Vec<Entry<'a>>; 3];

/// The buffers of one thread. A sample's index is its block's, times the lanes, plus its lane.
pub struct Tile<'a> {
    frame: &'a Frame<'a>,
    shader: &'a Shader<'a>,
    is_all_over: bool,
    rect: Rect,
    blocks_across: usize,
    rays: Vec<Rays>,
    /// Of the nearest solid; -1 for none.
    depths: Vec<[f32; LANES]>,
    /// Its place in the bin; -1 for none.
    nearest: Vec<[i32; LANES]>,
    has_won: Vec<bool>,
    covered: Vec<Covered>,
    lists: Lists,
    /// Premultiplied.
    colors: Vec<Vec4>,
}

impl<'a> Tile<'a> {
    pub fn new(frame: &'a Frame<'a>, shader: &'a Shader<'a>, size: UVec2) -> Self {
        let grid = (size + BLOCK - 1) / BLOCK;
        let blocks = grid.element_product() as usize;
        Self {
            frame,
            shader,
            is_all_over: frame.is_all_over(),
            rect: Rect::of_size(size),
            blocks_across: grid.x as usize,
            rays: vec![Rays::default(); blocks],
            depths: vec![[0.0; LANES]; blocks],
            nearest: vec![[0; LANES]; blocks],
            has_won: Vec::new(),
            covered: vec![Covered::default(); blocks + 1],
            lists: Lists::new(blocks),
            colors: vec![Vec4::ZERO; blocks * LANES],
        }
    }

    /// The colour of a sample, counted from the tile's corner.
    #[inline(always)]
    pub fn color(&self, x: usize, y: usize) -> Vec4 {
        self.colors[(y / 2 * self.blocks_across + x / 4) * LANES + y % 2 * 4 + x % 4]
    }

    /// Gives the most layers at any sample.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, rect: Rect, bin: &Bin) -> u32 {
        self.rect = rect;
        self.depths.fill([-1.0; LANES]);
        self.colors.fill(self.frame.background_premul);
        self.lists.clear();
        self.aim_rays(simd);
        self.find_nearest(simd, &bin[Kind::Opaque as usize]);
        let mut deepest = 0;
        // One loop serves all kinds, so that the shading is compiled once.
        for kind in [Kind::Opaque, Kind::Blended, Kind::Overlay] {
            if kind == Kind::Overlay {
                deepest = self.composite(simd);
            }
            for (index, &entry) in bin[kind as usize].iter().enumerate() {
                if kind != Kind::Opaque || self.has_won[index] {
                    self.shade(simd, kind, index, entry);
                }
            }
        }
        if self.frame.scene.image.show == Show::Layers {
            for (sample, color) in self.colors.iter_mut().enumerate() {
                let layers = self.lists.length(sample);
                *color = if layers > 0 { heat_color(layers) } else { self.frame.background_premul };
            }
        }
        deepest
    }

    #[inline(always)]
    fn block_of(&self, covered: Covered) -> usize {
        usize::from(covered.y / 2) * self.blocks_across + usize::from(covered.x / 4)
    }

    #[inline(always)]
    fn aim_rays<S: Simd>(&mut self, simd: S) {
        let first = self.rect.min.as_dvec2() + 0.5;
        let [ray, right, below] =
            [DVec2::ZERO, DVec2::X, DVec2::Y].map(|step| self.frame.ray(first + step));
        let origins = [right.origin - ray.origin, below.origin - ray.origin, ray.origin]
            .map(|it| it.as_vec3());
        let directions =
            [right.direction - ray.direction, below.direction - ray.direction, ray.direction]
                .map(|it| it.as_vec3());
        for block in 0..self.rays.len() {
            let (x, y) = (block % self.blocks_across * 4, block / self.blocks_across * 2);
            let [x, y] = Covered { x: x as u8, y: y as u8, mask: 0 }.samples(simd);
            let samples = Triple { x, y, z: f32x8::splat(simd, 1.0) };
            let direction = samples.mix(&directions);
            let to_eye = match self.frame.view.is_perspective {
                true => direction.normalized() * f32x8::splat(simd, -1.0),
                false => Triple::splat(simd, Vec3::Z),
            };
            self.rays[block] = Rays {
                origins: samples.mix(&origins).stored(),
                directions: direction.stored(),
                to_eye: to_eye.stored(),
            };
        }
    }

    #[inline(always)]
    fn find_nearest<S: Simd>(&mut self, simd: S, solids: &[Entry]) {
        self.has_won.clear();
        if solids.is_empty() {
            return;
        }
        self.nearest.fill([-1; LANES]);
        for (index, &entry) in solids.iter().enumerate() {
            let count = cover(simd, entry.setup, self.rect, &mut self.covered);
            if count == 0 {
                continue;
            }
            let planes = Planes::new(entry.setup, self.rect);
            let item = &self.frame.items[entry.batch.item];
            let (is_cut, is_tested) =
                (item.cut_above.is_some(), item.material().alpha_test.is_some());
            for place in 0..count {
                let (covered, block) = (self.covered[place], self.block_of(self.covered[place]));
                let (samples, known) =
                    (covered.samples(simd), f32x8::load_array(simd, self.depths[block]));
                let depth = planes.depth(samples);
                let mut mask = covered.mask & depth.simd_ge(known).to_bitmask() as u8;
                if mask != 0
                    && (is_tested || is_cut && item.stroke_radius > 0.0)
                    && entry.batch.path == Path::Scalar
                {
                    mask = self.shade_singly(entry, Covered { mask, ..covered }).0;
                } else if mask != 0 && (is_cut || is_tested) {
                    let weights = planes.weights(samples);
                    mask &= weights.along(entry.setup.heights).simd_le(0.0).to_bitmask() as u8;
                    if let Some(test) = item.material().alpha_test {
                        let alpha =
                            Corners::new(self.frame, entry.batch, entry.setup).alpha(simd, weights);
                        mask &= passing(test, alpha.to_array());
                    }
                }
                let wins = mask32x8::from_bitmask(simd, mask.into());
                self.depths[block] = wins.select(depth, known).to_array();
                let nearest = i32x8::load_array(simd, self.nearest[block]);
                self.nearest[block] =
                    wins.select(i32x8::splat(simd, index as i32), nearest).to_array();
            }
        }
        // The last place is for the samples that have none.
        self.has_won.resize(solids.len() + 1, false);
        for &index in self.nearest.as_flattened() {
            self.has_won[(index as usize).min(solids.len())] = true;
        }
    }

    #[inline(always)]
    fn shade<S: Simd>(
        &mut self,
        simd: S,
        kind: Kind,
        index: usize,
        entry @ Entry { batch, setup }: Entry,
    ) {
        let count = cover(simd, setup, self.rect, &mut self.covered);
        if count == 0 {
            return;
        }
        let (item, planes) = (&self.frame.items[batch.item], Planes::new(setup, self.rect));
        let corners = (batch.path != Path::Scalar).then(|| Corners::new(self.frame, batch, setup));
        for place in 0..count {
            let (covered, block) = (self.covered[place], self.block_of(self.covered[place]));
            let samples = covered.samples(simd);
            let depth = planes.depth(samples);
            let mut mask = covered.mask
                & match kind {
                    Kind::Opaque => i32x8::load_array(simd, self.nearest[block])
                        .simd_eq(index as i32)
                        .to_bitmask() as u8,
                    Kind::Blended => depth
                        .simd_ge(f32x8::load_array(simd, self.depths[block]))
                        .to_bitmask() as u8,
                    Kind::Overlay => u8::MAX,
                };
            if mask == 0 {
                continue;
            }
            let colors: Colors;
            if let Some(corners) = &corners {
                let weights = planes.weights(samples);
                let alpha = corners.alpha(simd, weights);
                if item.cut_above.is_some() {
                    mask &= weights.along(setup.heights).simd_le(0.0).to_bitmask() as u8;
                }
                if let Some(test) = item.material().alpha_test {
                    mask &= passing(test, alpha.to_array());
                }
                let [red, green, blue] = corners.color(simd, weights, &self.rays[block]).stored();
                let alpha =
                    if item.keeps_alpha { alpha } else { f32x8::splat(simd, 1.0) } * item.opacity;
                colors = [red, green, blue, alpha.to_array()];
            } else {
                (mask, colors) = self.shade_singly(entry, Covered { mask, ..covered });
            }
            if kind == Kind::Blended {
                self.lists.add(simd, block, mask, depth, colors, batch.item);
                continue;
            }
            while mask != 0 {
                let lane = mask.trailing_zeros() as usize % LANES;
                mask &= mask - 1;
                let color =
                    Vec4::new(colors[0][lane], colors[1][lane], colors[2][lane], colors[3][lane]);
                let sample = &mut self.colors[block * LANES + lane];
                *sample =
                    if kind == Kind::Opaque { color } else { item.blend().apply(color, *sample) };
            }
        }
    }

    /// The lanes that are not discarded, and their colours.
    fn shade_singly(&self, Entry { batch, setup }: Entry, covered: Covered) -> (u8, Colors) {
        let (triangle, mut mask, mut colors) =
            (&batch.triangles[usize::from(setup.triangle)], 0, Colors::default());
        let first = self.rect.min + UVec2::new(covered.x.into(), covered.y.into());
        for lane in (0..LANES).filter(|lane| covered.mask >> lane & 1 == 1) {
            let point =
                first.as_dvec2() + DVec2::new(LANE_X[lane].into(), LANE_Y[lane].into()) + 0.5;
            if let Some(color) = self.shader.shade(triangle, point, &self.frame.ray(point)) {
                mask |= 1 << lane;
                (0..4).for_each(|channel| colors[channel][lane] = color[channel]);
            }
        }
        (mask, colors)
    }

    #[inline(always)]
    fn composite<S: Simd>(&mut self, simd: S) -> u32 {
        if self.lists.is_empty() {
            return 0;
        }
        self.lists.gather(simd);
        let mut deepest = 0;
        for sample in 0..self.colors.len() {
            if self.lists.length(sample) > 0 {
                deepest = deepest.max(self.lists.length(sample));
                self.colors[sample] = self.lists.composite(
                    simd,
                    self.frame,
                    self.is_all_over,
                    sample,
                    self.colors[sample],
                );
            }
        }
        deepest
    }
}

fn passing(test: AlphaTest, alphas: [f32; LANES]) -> u8 {
    (0..LANES).filter(|&lane| test.passes(alphas[lane])).fold(0, |mask, lane| mask | 1 << lane)
}
