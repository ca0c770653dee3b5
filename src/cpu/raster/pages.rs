//! The fragments of one block, gathered into pages of one fragment to a lane.
//!
//! A small triangle fills few lanes, so its neighbours share its page. Lighting and compositing
//! then work on nearly full vectors.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};

use super::lanes::{LANES, Lanes, Triple, fill_in};

/// The depth of a lane with no fragment. Its other values are 0.
pub const EMPTY: i32 = -1;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Page {
    /// Their bits, which compare as integers.
    pub depths: [i32; LANES],
    pub alphas: Lanes,
    /// The base colours, until the page is lit.
    pub colors: [Lanes; 3],
    pub normals: [Lanes; 3],
}

const BLANK: Page = Page {
    depths: [EMPTY; LANES],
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

/// In each lane, a later fragment lies in a later page.
#[derive(Clone, Default)]
pub struct Pages {
    /// How many are in use. The rest are empty.
    pub count: usize,
    pub pages: Vec<Page>,
    pub details: Vec<Details>,
    /// The number of each page's [`Finish`](super::finish::Finish).
    pub finishes: Vec<u32>,
    /// Each lane's number of fragments.
    pub lengths: [i32; LANES],
    /// A byte for each of the last eight pages, from the newest, with a bit for each free lane.
    free: u64,
    last_finish: u32,
}

impl Pages {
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
    pub fn put<S: Simd>(
        &mut self,
        number: usize,
        mask: mask32x8<S>,
        depths: f32x8<S>,
        alphas: f32x8<S>,
        colors: Triple<S>,
    ) {
        let (simd, page) = (depths.token(), &mut self.pages[number]);
        let depths = depths.bitcast::<i32x8<S>>() & i32::MAX;
        page.depths =
            (i32x8::load_array(simd, page.depths) & (depths | !mask.to_vector())).to_array();
        fill_in(alphas, mask, &mut page.alphas);
        colors.fill_in(mask, &mut page.colors);
        self.lengths = (i32x8::load_array(simd, self.lengths) - mask.to_vector()).to_array();
    }

    pub fn details_mut(&mut self, number: usize) -> &mut Details {
        self.details.resize(self.count, Details::default());
        &mut self.details[number]
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.pages[..self.count].fill(BLANK);
        self.details.clear();
        (self.count, self.free, self.lengths) = (0, 0, [0; LANES]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_go_to_the_first_page_after_any_that_they_clash_with_and_of_their_own_finish() {
        let mut pages = Pages::default();
        let added = [(0b0011, 0), (0b0110, 0), (0b1000, 0), (0b0001, 0), (0b0100, 0), (0b1000, 1)];
        assert_eq!(added.map(|(mask, finish)| pages.reserve(mask, finish)), [0, 1, 0, 1, 2, 3]);
    }
}
