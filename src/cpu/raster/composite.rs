//! Puts a block's pages in order and blends them.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use glam::Vec4;

use super::finish::Finish;
use super::lanes::{Colors, LANES, Lanes, color_in, complement, set_color_in};
use super::pages::{EMPTY, Pages};
use crate::frame::LayerWindow;

/// With more pages than this, it pays to look for those that cannot show.
const DEEP: usize = 48;
/// Alphas that add up to this let less than `HIDDEN_BELOW` through.
const HIDING_ALPHA: f32 = 11.1;
const BISECTIONS: usize = 6;
/// With more pages than this, sorting each lane costs less than comparing all pairs.
const MOST_PAIRED: usize = 200;

/// A page, as far as it hides others.
#[derive(Clone, Copy)]
struct Layer {
    depths: [i32; LANES],
    alphas: Lanes,
    /// The share of it that the nearer layers let through.
    seen: Lanes,
}

#[derive(Default)]
pub struct Compositor {
    /// The numbers of the pages that may show, in order.
    pub shown: Vec<usize>,
    layers: Vec<Layer>,
    keys: Vec<u64>,
}

impl Compositor {
    /// Fills `shown`. If `can_hide`, it leaves out pages that lie behind too much to matter.
    #[inline(always)]
    pub fn choose<S: Simd>(&mut self, simd: S, pages: &Pages, can_hide: bool) {
        self.shown.clear();
        if !can_hide || pages.count <= DEEP {
            return self.shown.extend(0..pages.count);
        }
        self.layers.clear();
        let (mut far, mut near) = (i32x8::splat(simd, i32::MAX), i32x8::splat(simd, 0));
        for page in &pages.pages[..pages.count] {
            let depths = i32x8::load_array(simd, page.depths);
            (far, near) = (far.min(depths & i32::MAX), near.max(depths));
            self.layers.push(Layer {
                depths: page.depths,
                alphas: page.alphas,
                seen: [0.0; LANES],
            });
        }
        // Nothing that is behind `far` shows.
        for _ in 0..BISECTIONS {
            let (middle, none) = (far + ((near - far) >> 1), f32x8::splat(simd, 0.0));
            let mut sum = none;
            for layer in &self.layers {
                let is_behind = i32x8::load_array(simd, layer.depths).simd_lt(middle);
                sum += is_behind.select(none, f32x8::load_array(simd, layer.alphas));
            }
            let hides = sum.simd_ge(HIDING_ALPHA);
            (far, near) = (hides.select(middle, far), hides.select(near, middle));
        }
        for (number, layer) in self.layers.iter().enumerate() {
            if i32x8::load_array(simd, layer.depths).simd_ge(far).any_true() {
                self.shown.push(number);
            }
        }
    }

    pub fn can_pair(&self) -> bool {
        self.shown.len() <= MOST_PAIRED
    }

    /// `over`, with no sort: each fragment is dimmed by every one that is nearer.
    #[inline(always)]
    pub fn blend_by_pairs<S: Simd>(&mut self, simd: S, pages: &Pages, colors: &mut Colors) {
        let one = f32x8::splat(simd, 1.0);
        let mut behind = one;
        self.layers.clear();
        for &number in &self.shown {
            let page = &pages.pages[number];
            let (depths, mut seen) = (i32x8::load_array(simd, page.depths), one);
            let through = complement(f32x8::load_array(simd, page.alphas));
            for earlier in &mut self.layers {
                // Of equal depths, the later in the scene is the nearer.
                let is_behind = depths.simd_lt(i32x8::load_array(simd, earlier.depths));
                seen *= is_behind.select(complement(f32x8::load_array(simd, earlier.alphas)), one);
                earlier.seen = (f32x8::load_array(simd, earlier.seen)
                    * is_behind.select(one, through))
                .to_array();
            }
            self.layers.push(Layer {
                depths: page.depths,
                alphas: page.alphas,
                seen: seen.to_array(),
            });
            behind *= through;
        }
        let mut sums = [one; 4];
        for channel in 0..4 {
            sums[channel] = f32x8::load_array(simd, colors[channel]) * behind;
        }
        for (&number, layer) in self.shown.iter().zip(&self.layers) {
            let share = f32x8::load_array(simd, layer.seen) * f32x8::load_array(simd, layer.alphas);
            for (sum, channel) in sums.iter_mut().zip(&pages.pages[number].colors) {
                *sum += f32x8::load_array_ref(simd, channel) * share;
            }
            sums[3] += share;
        }
        for channel in 0..4 {
            colors[channel] = sums[channel].to_array();
        }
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
            let depths = self.shown.iter().map(|&it| (pages.pages[it].depths[lane], it as u64));
            self.keys.clear();
            self.keys.extend(
                depths.filter(|it| it.0 != EMPTY).map(|(depth, page)| (depth as u64) << 32 | page),
            );
            self.keys.sort_unstable();
            let from_far = |layer: u32| self.keys.len().saturating_sub(layer as usize);
            let kept = &self.keys[from_far(window.end())..from_far(window.skip)];
            blend_lane(pages, kept.iter().map(|&key| key as u32 as usize), finishes, lane, colors);
        }
    }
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
