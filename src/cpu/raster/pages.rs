//! The fragments of one block, gathered into pages of one fragment to a lane.
//!
//! A small triangle fills few lanes, so its neighbours share its page. Lighting and compositing
//! then work on nearly full vectors.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};

use super::lanes::{LANES, Lanes, Triple, fill_in};

/// The depth of a lane with no fragment. Its other values are 0.
pub const EMPTY: i32 = -1;
/// Alphas that add up to this let less than `HIDDEN_BELOW` through.
const HIDING_ALPHA: f32 = 11.1;

#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Page {
    /// Their bits, which compare as integers.
    pub depths: [i32; LANES],
    /// Their triangles' places in the scene, which break ties.
    pub orders: [i32; LANES],
    pub alphas: Lanes,
    /// The base colours, until the page is lit.
    pub colors: [Lanes; 3],
    pub normals: [Lanes; 3],
}

impl Page {
    /// Fills the lanes of `mask`, which are free.
    #[inline(always)]
    pub fn put<S: Simd>(
        &mut self,
        mask: mask32x8<S>,
        (depths, order): (f32x8<S>, i32),
        alphas: f32x8<S>,
        colors: Triple<S>,
        normals: Triple<S>,
    ) {
        let (simd, is_live) = (depths.token(), mask.to_vector());
        self.depths =
            (i32x8::load_array(simd, self.depths) & (bits_of(depths) | !is_live)).to_array();
        self.orders = (i32x8::load_array(simd, self.orders) | is_live & order).to_array();
        fill_in(alphas, mask, &mut self.alphas);
        colors.fill_in(mask, &mut self.colors);
        normals.fill_in(mask, &mut self.normals);
    }
}

const BLANK: Page = Page {
    depths: [EMPTY; LANES],
    orders: [0; LANES],
    alphas: [0.0; LANES],
    colors: [[0.0; LANES]; 3],
    normals: [[0.0; LANES]; 3],
};

/// What only point lights and PBR's maps need.
#[derive(Clone, Copy, Default)]
pub struct Details {
    pub view_z: Lanes,
    /// Metallic, roughness and occlusion.
    pub factors: [Lanes; 3],
    pub emission: [Lanes; 3],
}

/// In each lane, a fragment that came later lies in a later page.
#[derive(Clone, Default)]
pub struct Pages {
    /// How many are in use. The rest are empty.
    pub count: usize,
    pub pages: Vec<Page>,
    pub details: Vec<Details>,
    /// The number of each page's [`Finish`](super::finish::Finish).
    pub finishes: Vec<u32>,
    /// Each lane's number of fragments, with those that are hidden.
    pub lengths: [i32; LANES],
    /// The sum of each lane's alphas, and the depth of the farthest.
    alpha_sums: Lanes,
    farthest: [i32; LANES],
    /// A byte for each of the last eight pages, from the newest, with a bit for each free lane.
    free: u64,
    last_finish: u32,
}

#[inline(always)]
fn bits_of<S: Simd>(depths: f32x8<S>) -> i32x8<S> {
    depths.bitcast::<i32x8<S>>() & i32::MAX
}

impl Pages {
    pub fn new() -> Self {
        Self { farthest: [i32::MAX; LANES], ..Self::default() }
    }

    /// Takes the lanes of `mask` in the earliest page that keeps their order, and gives its number.
    #[inline(always)]
    pub fn reserve(&mut self, mask: u8, finish: u32) -> usize {
        let free = if finish == self.last_finish { self.free } else { 0 };
        let clashes = !free & (u64::from(mask) * 0x0101_0101_0101_0101);
        let with_room = clashes.trailing_zeros() as usize / 8;
        let (is_new, age) = (with_room == 0, with_room.saturating_sub(1));
        let free = std::hint::select_unpredictable(is_new, free << 8 | 0xff, free);
        (self.free, self.last_finish) = (free & !(u64::from(mask) << (8 * age)), finish);
        self.count += usize::from(is_new);
        if self.count > self.pages.len() {
            self.grow();
        }
        let number = self.count - 1 - age;
        self.finishes[number] = finish;
        number
    }

    #[cold]
    fn grow(&mut self) {
        let length = self.pages.len() + 4;
        self.pages.resize(length, BLANK);
        self.finishes.resize(length, 0);
    }

    #[inline(always)]
    pub fn count_in<S: Simd>(&mut self, simd: S, mask: u8) {
        let is_live = mask32x8::from_bitmask(simd, mask.into()).to_vector();
        self.lengths = (i32x8::load_array(simd, self.lengths) - is_live).to_array();
    }

    /// The lanes in which, under `over`, too much lies before `depths` for them to show.
    #[inline(always)]
    pub fn hidden<S: Simd>(&self, simd: S, depths: f32x8<S>) -> u8 {
        let is_behind = bits_of(depths).simd_lt(i32x8::load_array(simd, self.farthest));
        (is_behind & f32x8::load_array(simd, self.alpha_sums).simd_ge(HIDING_ALPHA)).to_bitmask()
            as u8
    }

    /// Notes fragments that may hide later ones.
    #[inline(always)]
    pub fn add_cover<S: Simd>(&mut self, mask: mask32x8<S>, depths: f32x8<S>, alphas: f32x8<S>) {
        let (simd, depths) = (depths.token(), bits_of(depths) | !mask.to_vector());
        self.alpha_sums = (f32x8::load_array(simd, self.alpha_sums)
            + mask.select(alphas, f32x8::splat(simd, 0.0)))
        .to_array();
        self.farthest = i32x8::load_array(simd, self.farthest).min(depths & i32::MAX).to_array();
    }

    pub fn details_mut(&mut self, number: usize) -> &mut Details {
        self.details.resize(self.count, Details::default());
        &mut self.details[number]
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        // Field by field, since a whole page would be a call of `memcpy`.
        for page in &mut self.pages[..self.count] {
            (page.depths, page.orders, page.alphas) = (BLANK.depths, BLANK.orders, BLANK.alphas);
            (page.colors, page.normals) = (BLANK.colors, BLANK.normals);
        }
        self.details.clear();
        (self.alpha_sums, self.farthest) = ([0.0; LANES], [i32::MAX; LANES]);
        (self.count, self.free, self.lengths) = (0, 0, [0; LANES]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_go_to_the_first_page_after_any_that_they_clash_with_and_of_their_own_finish() {
        let mut pages = Pages::new();
        let added = [(0b0011, 0), (0b0110, 0), (0b1000, 0), (0b0001, 0), (0b0100, 0), (0b1000, 1)];
        assert_eq!(added.map(|(mask, finish)| pages.reserve(mask, finish)), [0, 1, 0, 1, 2, 3]);
    }
}
