//! One tile: its solids by a z-buffer, shaded once; then its layers; then its overlays.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};
use glam::{DVec4, Mat4, UVec2, Vec3, Vec4};

use super::composite::{self, Compositor};
use super::corners::{Corners, Vertices};
use super::coverage::{Covered, Grid, Planes};
use super::finish::{Finishes, Model, Path};
use super::lanes::{
    Colors, LANES, Lanes, Triple, color_in, fill_in, mask_of, saturate, set_color_in,
};
use super::lighting::{TileRays, light};
use super::maps::Lookup;
use super::pages::{Details, Pages};
use super::plain::{Plain, Run};
use super::setup::{Batch, Setup};
use crate::cpu::composite::heat_color;
use crate::cpu::shade::Shader;
use crate::frame::item::Kind;
use crate::frame::mipmaps::BASE_MAP;
use crate::frame::screen::Rect;
use crate::frame::{Frame, LayerWindow};
use crate::scene::{AlphaTest, Show};

/// From this many see-through triangles on, a tile takes the nearest first, as they may hide others.
const CROWDED: usize = 1500;

/// How far a triangle's corners lie above where each of the section's planes cuts.
#[derive(Clone, Copy)]
struct Heights {
    above: [Vec3; 3],
    count: usize,
}

impl Heights {
    /// The lanes that lie under some plane.
    #[inline(always)]
    fn kept<S: Simd>(&self, weights: Triple<S>) -> u8 {
        let mut kept = 0;
        for &above in &self.above[..self.count] {
            kept |= weights.along(above).simd_le(0.0).to_bitmask() as u8;
        }
        kept
    }
}

/// A triangle that may reach a tile.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub batch: &'a Batch,
    pub setup: &'a Setup,
}

/// A tile's triangles in the scene's order, by their [`Kind`].
pub type Bin<'a> = [Vec<Entry<'a>>; 3];

/// The buffers of one thread. Most have an element for each block.
pub struct Tile<'a> {
    frame: &'a Frame<'a>,
    shader: &'a Shader<'a>,
    finishes: &'a Finishes,
    /// Whether every layer is kept, and blended by `over`.
    is_all_over: bool,
    has_point_lights: bool,
    grid: Grid,
    /// Of the nearest solid; -1 for none.
    depths: Vec<Lanes>,
    /// Its place in the bin; -1 for none.
    nearest: Vec<[i32; LANES]>,
    /// For each solid in the bin, whether it is the nearest anywhere.
    has_won: Vec<bool>,
    /// The triangles of one batch that are to be gathered, each with its place in the bin.
    ready: Vec<(usize, Planes, Corners)>,
    covered: Vec<Covered>,
    pages: Vec<Pages>,
    plain: Plain,
    compositor: Compositor,
    /// Premultiplied.
    colors: Vec<Colors>,
}

impl<'a> Tile<'a> {
    pub fn new(
        frame: &'a Frame<'a>,
        shader: &'a Shader<'a>,
        finishes: &'a Finishes,
        size: UVec2,
    ) -> Self {
        let grid = Grid::new(size);
        let blocks = grid.block_count();
        Self {
            frame,
            shader,
            finishes,
            is_all_over: frame.is_all_over() && frame.window == LayerWindow::default(),
            has_point_lights: frame.lighting.has_point_lights(),
            plain: Plain::new(&grid),
            grid,
            ready: Vec::new(),
            depths: vec![[0.0; LANES]; blocks],
            nearest: vec![[0; LANES]; blocks],
            has_won: Vec::new(),
            covered: vec![Covered::default(); blocks + 1],
            pages: vec![Pages::new(); blocks],
            compositor: Compositor::default(),
            colors: vec![Colors::default(); blocks],
        }
    }

    /// The colour of a sample, counted from the tile's corner.
    #[inline(always)]
    pub fn color(&self, x: usize, y: usize) -> Vec4 {
        color_in(&self.colors[y / 2 * self.grid.across + x / 4], y % 2 * 4 + x % 4)
    }

    /// Those of the four samples of a row from `x` on, which is a multiple of four.
    #[inline(always)]
    pub fn four_colors(&self, x: usize, y: usize) -> [Vec4; 4] {
        let [red, green, blue, alpha] = &self.colors[y / 2 * self.grid.across + x / 4];
        let four = |lanes: &Lanes| Vec4::from_slice(&lanes[y % 2 * 4..]);
        let colors = Mat4::from_cols(four(red), four(green), four(blue), four(alpha)).transpose();
        [colors.x_axis, colors.y_axis, colors.z_axis, colors.w_axis]
    }

    /// The depth of the nearest solid there; -1 for none.
    #[inline(always)]
    pub fn depth(&self, x: usize, y: usize) -> f32 {
        self.depths[y / 2 * self.grid.across + x / 4][y % 2 * 4 + x % 4]
    }

    /// Gives the most layers at any sample.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, rect: Rect, bin: &Bin) -> u32 {
        self.colors.fill(self.frame.background_premul.to_array().map(|it| [it; LANES]));
        self.find_nearest(simd, rect, &bin[Kind::Opaque as usize]);
        let mut deepest = 0;
        // One loop serves all kinds, so that the shading is compiled once.
        for kind in [Kind::Opaque, Kind::Blended, Kind::Overlay] {
            let entries = &bin[kind as usize];
            if entries.is_empty()
                || kind != Kind::Blended && self.frame.scene.image.show == Show::Layers
            {
                continue;
            }
            let is_crowded = kind == Kind::Blended && self.is_all_over && entries.len() >= CROWDED;
            let finish_of = |entry: &Entry| self.finishes.of_item[entry.batch.item];
            let is_plain = |entry: &Entry| entry.batch.path == Path::Plain;
            let go_together = |a: &Entry, b: &Entry| {
                std::ptr::eq(a.batch, b.batch)
                    || !is_crowded && is_plain(a) && is_plain(b) && finish_of(a) == finish_of(b)
            };
            let (mut runs, mut first) = (Vec::new(), 0);
            for run in entries.chunk_by(go_together) {
                runs.push((run[0].batch.farthest, first, run));
                first += run.len();
            }
            if is_crowded {
                runs.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            }
            for (_, first, entries) in runs {
                if !is_plain(&entries[0]) {
                    self.gather(simd, kind, first, entries);
                    continue;
                }
                let solids = (!self.has_won.is_empty()).then_some(&self.depths[..]);
                let run =
                    Run { first, finish: self.finishes.of_item[entries[0].batch.item], solids };
                match is_crowded {
                    true => self.plain.gather::<S, true>(
                        simd,
                        &self.grid,
                        entries,
                        run,
                        &mut self.pages,
                    ),
                    false => self.plain.gather::<S, false>(
                        simd,
                        &self.grid,
                        entries,
                        run,
                        &mut self.pages,
                    ),
                }
            }
            deepest = deepest.max(self.resolve(simd, kind));
        }
        deepest
    }

    #[inline(always)]
    pub fn find_nearest<S: Simd>(&mut self, simd: S, rect: Rect, solids: &[Entry]) {
        self.grid.move_to(rect);
        self.depths.fill([-1.0; LANES]);
        self.has_won.clear();
        if solids.is_empty() {
            return;
        }
        self.nearest.fill([-1; LANES]);
        for (index, &entry @ Entry { batch, setup }) in solids.iter().enumerate() {
            let count = self.grid.cover(simd, setup, 0, &mut self.covered);
            if count == 0 {
                continue;
            }
            let (item, planes) =
                (&self.frame.items[batch.item], Planes::new(setup, self.grid.rect));
            let heights = self.frame.may_discard(item).then(|| self.heights(entry));
            for place in 0..count {
                let (covered, block) =
                    (self.covered[place], usize::from(self.covered[place].block));
                let (samples, known) =
                    (self.grid.samples(simd, block), f32x8::load_array(simd, self.depths[block]));
                let depth = planes.depth(samples);
                let mut mask = covered.mask & depth.simd_ge(known).to_bitmask() as u8;
                if let Some(heights) = heights.filter(|_| mask != 0) {
                    mask =
                        self.surviving(simd, entry, &planes, heights, Covered { mask, ..covered });
                }
                let wins = mask32x8::from_bitmask(simd, mask.into());
                // Both only grow, so no masked store is needed.
                self.depths[block] =
                    known.max(wins.select(depth, f32x8::splat(simd, -1.0))).to_array();
                let nearest = i32x8::load_array(simd, self.nearest[block]);
                self.nearest[block] = nearest.max(!wins.to_vector() | index as i32).to_array();
            }
        }
        // The last place is for the samples that have none.
        self.has_won.resize(solids.len() + 1, false);
        for &index in self.nearest.as_flattened() {
            self.has_won[(index as usize).min(solids.len())] = true;
        }
    }

    #[inline(always)]
    fn heights(&self, Entry { batch, setup }: Entry) -> Heights {
        let mut heights = Heights { above: [Vec3::ZERO; 3], count: 1 };
        if let Some(limit) = self.frame.items[batch.item].cut_above {
            heights.count = self.frame.section.len();
            for (above, plane) in heights.above.iter_mut().zip(&self.frame.section) {
                *above = Vertices::of(self.frame, batch).heights(setup, plane - DVec4::W * limit);
            }
        }
        heights
    }

    /// The lanes that neither the section nor the alpha test discards.
    #[inline(always)]
    fn surviving<S: Simd>(
        &self,
        simd: S,
        entry @ Entry { batch, setup }: Entry,
        planes: &Planes,
        heights: Heights,
        covered: Covered,
    ) -> u8 {
        let (item, samples) =
            (&self.frame.items[batch.item], self.grid.samples(simd, covered.block.into()));
        let test = item.material().alpha_test;
        if batch.path == Path::Scalar && (test.is_some() || item.stroke_radius > 0.0) {
            return self.shade_singly(entry, covered).0;
        }
        let weights = planes.weights(samples);
        let mask = covered.mask & heights.kept(weights);
        let Some(test) = test else { return mask };
        let mut alpha = Vertices::of(self.frame, batch).corners(setup, false).at(simd, weights).1;
        if let Some(maps) = self.shader.maps_of(batch.item) {
            let slopes = planes.slopes(simd, samples);
            alpha *= Lookup { maps, item, setup, mask, weights, slopes }.read(simd, BASE_MAP).1;
        }
        mask & passing(test, saturate(alpha).to_array())
    }

    /// Adds the fragments of one batch's `entries`, from number `first` in the bin, to the pages.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, kind: Kind, first: usize, entries: &[Entry]) {
        let batch = entries[0].batch;
        let (item, vertices) = (&self.frame.items[batch.item], Vertices::of(self.frame, batch));
        let (maps, finish) = (self.shader.maps_of(batch.item), self.finishes.of_item[batch.item]);
        let model = &self.finishes.all[finish as usize].model;
        let (is_lit, test) = (!matches!(model, Model::None), item.material().alpha_test);
        let has_solids = kind == Kind::Blended && !self.has_won.is_empty();
        let is_counted_first = test.is_none() && batch.path != Path::Scalar;
        let may_be_hidden = kind == Kind::Blended && self.is_all_over && is_counted_first;
        // A loop with few branches waits for many triangles' memory at once.
        self.ready.clear();
        for (index, Entry { setup, .. }) in (first..).zip(entries) {
            if kind != Kind::Opaque || self.has_won[index] {
                self.ready.push((
                    index,
                    Planes::new(setup, self.grid.rect),
                    vertices.corners(setup, is_lit),
                ));
            }
        }
        for &(index, ref planes, ref corners) in &self.ready {
            let entry @ Entry { setup, .. } = entries[index - first];
            let view_z = self.has_point_lights.then(|| vertices.heights(setup, DVec4::Z));
            let heights = self.heights(entry);
            for place in 0..self.grid.cover(simd, setup, 0, &mut self.covered) {
                let (covered, block) =
                    (self.covered[place], usize::from(self.covered[place].block));
                let (samples, mut mask) = (self.grid.samples(simd, block), covered.mask);
                let (depth, weights) = (planes.depth(samples), planes.weights(samples));
                if kind == Kind::Opaque {
                    mask &= i32x8::load_array(simd, self.nearest[block])
                        .simd_eq(index as i32)
                        .to_bitmask() as u8;
                } else if has_solids {
                    mask &= depth.simd_ge(f32x8::load_array(simd, self.depths[block])).to_bitmask()
                        as u8;
                }
                if item.cut_above.is_some() && batch.path != Path::Scalar {
                    mask &= heights.kept(weights);
                }
                if is_counted_first {
                    self.pages[block].count_in(simd, mask);
                }
                if may_be_hidden {
                    mask &= !self.pages[block].hidden(simd, depth);
                }
                if mask == 0 {
                    continue;
                }
                let (mut color, mut alpha) = corners.at(simd, weights);
                let (mut normal, mut mapped) = (weights.mix(&corners.normals), None);
                if batch.path == Path::Scalar {
                    let (kept, [red, green, blue, alphas]) =
                        self.shade_singly(entry, Covered { mask, ..covered });
                    (mask, alpha) = (kept, f32x8::load_array(simd, alphas));
                    color = Triple::load(simd, &[red, green, blue]);
                } else {
                    if let Some(maps) = maps {
                        let slopes = planes.slopes(simd, samples);
                        let lookup = Lookup { maps, item, setup, mask, weights, slopes };
                        let base = lookup.read(simd, BASE_MAP);
                        (color, alpha) = (color * base.0, alpha * base.1);
                        if matches!(model, Model::MappedPbr) {
                            let [bent, factors, emission] = lookup.pbr(simd, normal);
                            (normal, mapped) = (bent, Some([factors.stored(), emission.stored()]));
                        }
                    }
                    alpha = saturate(alpha);
                    if let Some(test) = test {
                        mask &= passing(test, alpha.to_array());
                    }
                    alpha = if item.keeps_alpha { alpha } else { f32x8::splat(simd, 1.0) }
                        * item.opacity;
                }
                if mask == 0 {
                    continue;
                }
                let (pages, is_live) =
                    (&mut self.pages[block], mask32x8::from_bitmask(simd, mask.into()));
                if !is_counted_first {
                    pages.count_in(simd, mask);
                }
                let number = pages.reserve(mask, finish);
                pages.add_cover(is_live, depth, alpha);
                pages.pages[number].put(is_live, (depth, index as i32), alpha, color, normal);
                if let Some([factors, emission]) = &mapped {
                    let details = pages.details_mut(number);
                    Triple::load(simd, factors).fill_in(is_live, &mut details.factors);
                    Triple::load(simd, emission).fill_in(is_live, &mut details.emission);
                }
                if let Some(view_z) = view_z {
                    fill_in(weights.along(view_z), is_live, &mut pages.details_mut(number).view_z);
                }
            }
        }
    }

    /// The lanes that are not discarded, and their colours.
    fn shade_singly(&self, Entry { batch, setup }: Entry, covered: Covered) -> (u8, Colors) {
        let (triangle, mut mask, mut colors) =
            (&batch.triangles[usize::from(setup.triangle)], 0, Colors::default());
        for lane in (0..LANES).filter(|lane| covered.mask >> lane & 1 == 1) {
            let point = self.grid.sample(covered.block.into(), lane).as_dvec2() + 0.5;
            if let Some(color) = self.shader.shade(triangle, point, &self.frame.ray(point)) {
                mask |= 1 << lane;
                set_color_in(&mut colors, lane, color);
            }
        }
        (mask, colors)
    }

    /// Lights the pages, blends them onto the colours and clears them. Gives the most layers.
    #[inline(always)]
    fn resolve<S: Simd>(&mut self, simd: S, kind: Kind) -> u32 {
        let (frame, finishes, compositor) = (self.frame, &self.finishes.all, &mut self.compositor);
        let (rays, no_details, mut deepest) =
            (TileRays::new(frame, self.grid.rect), Details::default(), 0);
        for (block, (pages, colors)) in self.pages.iter_mut().zip(&mut self.colors).enumerate() {
            if pages.count == 0 {
                continue;
            }
            let rays = rays.at(simd, self.grid.samples(simd, block));
            for number in 0..pages.count {
                let model = &finishes[pages.finishes[number] as usize].model;
                let details = pages.details.get(number).unwrap_or(&no_details);
                light(simd, &frame.lighting, model, &rays, &mut pages.pages[number], details);
            }
            match kind {
                Kind::Opaque => composite::replace(simd, pages, colors),
                Kind::Overlay => composite::blend_unsorted(pages, finishes, colors),
                _ if frame.scene.image.show == Show::Layers => {
                    for (lane, &layers) in pages.lengths.iter().enumerate().filter(|it| *it.1 > 0) {
                        set_color_in(colors, lane, heat_color(layers as u32));
                    }
                }
                _ if self.is_all_over => compositor.blend_over(simd, pages, colors),
                _ => compositor.blend_sorted(pages, finishes, frame.window, colors),
            }
            if kind == Kind::Blended {
                deepest = pages.lengths.into_iter().fold(deepest, i32::max);
            }
            pages.clear();
        }
        deepest as u32
    }
}

fn passing(test: AlphaTest, alphas: Lanes) -> u8 {
    mask_of(|lane| test.passes(alphas[lane]))
}
