//! Puts a block's pages in order and blends them.
//!
//! `over` needs no sort: each fragment is dimmed by all that are nearer. Their optical densities
//! and its share of the colour are summed as integers, so no order of the pages changes a bit.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use glam::Vec4;

use super::finish::Finish;
use super::lanes::{Colors, LANES, color_in, complement, exp2, log2, set_color_in};
use super::pages::{EMPTY, Pages};
use crate::frame::{HIDDEN_BELOW, LayerWindow};

/// The density that halves the light.
const HALVING: i32 = 1 << 24;
/// The density behind which nothing shows. Sums stop at it.
const OPAQUE: i32 = ((1.0 / HIDDEN_BELOW) as i32).ilog2() as i32 * HALVING;
/// A colour of 1, in the sums.
const WHITE: f32 = (1 << 29) as f32;
/// With more pages than this, sorting each lane costs less than comparing all pairs.
const MOST_PAIRED: usize = 200;

/// A page, as far as it hides others.
#[derive(Clone, Copy)]
struct Layer {
    depths: [i32; LANES],
    orders: [i32; LANES],
    densities: [i32; LANES],
    /// The density of all that is nearer.
    before: [i32; LANES],
}

#[derive(Default)]
pub struct Compositor {
    layers: Vec<Layer>,
    /// One lane's fragments, from far to near, each as its depth above its order, and its page.
    sorted: Vec<(u64, usize)>,
}

impl Compositor {
    #[inline(always)]
    pub fn blend_over<S: Simd>(&mut self, simd: S, pages: &Pages, colors: &mut Colors) {
        let mut total = i32x8::splat(simd, 0);
        self.layers.clear();
        for page in &pages.pages[..pages.count] {
            let through = complement(f32x8::load_array(simd, page.alphas));
            let densities: i32x8<S> = (log2(through).max(-17.0) * -HALVING as f32 + 0.5).to_int();
            total = (total + densities).min(OPAQUE);
            let (depths, orders) = (page.depths, page.orders);
            self.layers.push(Layer {
                depths,
                orders,
                densities: densities.to_array(),
                before: [0; LANES],
            });
        }
        if pages.count <= MOST_PAIRED {
            self.dim_by_pairs(simd)
        } else {
            self.dim_by_sorting(pages)
        }

        let mut sums = [i32x8::splat(simd, 0); 4];
        for (page, layer) in pages.pages.iter().zip(&self.layers) {
            let seen = transmittance(i32x8::load_array(simd, layer.before));
            let share = seen * f32x8::load_array(simd, page.alphas) * WHITE;
            for (sum, channel) in sums.iter_mut().zip(&page.colors) {
                *sum += (f32x8::load_array_ref(simd, channel) * share).to_int::<i32x8<S>>();
            }
            sums[3] += share.to_int::<i32x8<S>>();
        }
        let through = transmittance(total);
        for (channel, sum) in colors.iter_mut().zip(sums) {
            let sum: f32x8<S> = sum.to_float();
            *channel =
                (f32x8::load_array(simd, *channel) * through + sum * (1.0 / WHITE)).to_array();
        }
    }

    #[inline(always)]
    fn dim_by_pairs<S: Simd>(&mut self, simd: S) {
        for number in 1..self.layers.len() {
            let Some((own, earlier)) = self.layers[..=number].split_last_mut() else { continue };
            let (depths, orders) =
                (i32x8::load_array(simd, own.depths), i32x8::load_array(simd, own.orders));
            let (densities, mut before) =
                (i32x8::load_array(simd, own.densities), i32x8::splat(simd, 0));
            for other in earlier {
                // Of equal depths, the earlier in the scene counts as one step farther.
                let ranks =
                    depths + orders.simd_lt(i32x8::load_array(simd, other.orders)).to_vector();
                let is_behind = ranks.simd_lt(i32x8::load_array(simd, other.depths)).to_vector();
                before =
                    (before + (i32x8::load_array(simd, other.densities) & is_behind)).min(OPAQUE);
                other.before = (i32x8::load_array(simd, other.before) + (densities & !is_behind))
                    .min(OPAQUE)
                    .to_array();
            }
            own.before = before.to_array();
        }
    }

    fn dim_by_sorting(&mut self, pages: &Pages) {
        for lane in 0..LANES {
            self.sort(pages, lane);
            let mut before = 0;
            for &(_, number) in self.sorted.iter().rev() {
                let layer = &mut self.layers[number];
                (layer.before[lane], before) = (before, OPAQUE.min(before + layer.densities[lane]));
            }
        }
    }

    fn sort(&mut self, pages: &Pages, lane: usize) {
        let filled =
            pages.pages[..pages.count].iter().zip(0..).filter(|it| it.0.depths[lane] != EMPTY);
        self.sorted.clear();
        self.sorted.extend(filled.map(|(page, number)| {
            ((page.depths[lane] as u64) << 32 | page.orders[lane] as u64, number)
        }));
        self.sorted.sort_unstable_by_key(|it| it.0);
    }

    /// Each lane's fragments within `window`, from far to near, each by its own blend state.
    pub fn blend_sorted(
        &mut self,
        pages: &Pages,
        finishes: &[Finish],
        window: LayerWindow,
        colors: &mut Colors,
    ) {
        for lane in 0..LANES {
            self.sort(pages, lane);
            let from_far = |layer: u32| self.sorted.len().saturating_sub(layer as usize);
            let kept = &self.sorted[from_far(window.end())..from_far(window.skip)];
            blend_lane(pages, kept.iter().map(|it| it.1), finishes, lane, colors);
        }
    }
}

#[inline(always)]
fn transmittance<S: Simd>(density: i32x8<S>) -> f32x8<S> {
    let halvings = density.to_float::<f32x8<S>>() * (1.0 / HALVING as f32);
    density.simd_lt(OPAQUE).select(exp2(-halvings), f32x8::splat(density.token(), 0.0))
}

/// Every fragment in the scene's order, whatever its depth.
pub fn blend_unsorted(pages: &Pages, finishes: &[Finish], colors: &mut Colors) {
    for lane in 0..LANES {
        let numbers = (0..pages.count).filter(|&it| pages.pages[it].depths[lane] != EMPTY);
        blend_lane(pages, numbers, finishes, lane, colors);
    }
}

fn blend_lane(
    pages: &Pages,
    numbers: impl Iterator<Item = usize>,
    finishes: &[Finish],
    lane: usize,
    colors: &mut Colors,
) {
    let blended = numbers.fold(color_in(colors, lane), |behind, number| {
        let (page, blend) = (&pages.pages[number], finishes[pages.finishes[number] as usize].blend);
        let ([red, green, blue], alpha) = (&page.colors, page.alphas[lane]);
        let color = Vec4::new(red[lane], green[lane], blue[lane], alpha);
        if blend.is_over() {
            behind.lerp(color.with_w(1.0), alpha)
        } else {
            blend.apply(color, behind)
        }
    });
    set_color_in(colors, lane, blended);
}

/// For solids, of which no lane has two.
#[inline(always)]
pub fn replace<S: Simd>(simd: S, pages: &Pages, colors: &mut Colors) {
    for (channel, stored) in colors.iter_mut().enumerate() {
        let mut values = f32x8::load_array(simd, *stored);
        for page in &pages.pages[..pages.count] {
            let own = f32x8::load_array_ref(simd, page.colors.get(channel).unwrap_or(&page.alphas));
            values = i32x8::load_array(simd, page.depths).simd_gt(EMPTY).select(own, values);
        }
        *stored = values.to_array();
    }
}
