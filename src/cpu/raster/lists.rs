//! A tile's see-through fragments: a list for each sample, sorted and composited.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8};
use glam::Vec4;

use super::lanes::LANES;
use crate::frame::{Frame, HIDDEN_BELOW, LayerWindow};

/// Longer lists than this are sorted by comparisons, and not by counting ranks.
const LONGEST_RANKED: usize = 64;

pub struct Lists {
    /// The slots of each list: an odd number of lanes' worth, so that lists spread over the cache.
    room: usize,
    lengths: Vec<u32>,
    /// In the scene's order. Depths are not negative, so their bits compare as integers.
    depths: Vec<i32>,
    /// Each is a block's place in `colors`, times the lanes, plus a lane.
    places: Vec<u32>,
    /// Red, green, blue and alpha of whole blocks, covered or not.
    colors: Vec<[[f32; LANES]; 4]>,
    items: Vec<u32>,
    /// One list's places, near to far.
    sorted: Vec<u32>,
    keys: Vec<u64>,
}

impl Lists {
    pub fn new(samples: usize) -> Self {
        let room = 3 * LANES;
        Self {
            room,
            lengths: vec![0; samples],
            depths: vec![0; samples * room],
            places: vec![0; samples * room],
            colors: vec![],
            items: vec![],
            sorted: vec![0; LONGEST_RANKED],
            keys: vec![],
        }
    }

    pub fn clear(&mut self) {
        self.lengths.fill(0);
        self.colors.clear();
        self.items.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.colors.is_empty()
    }

    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        block: usize,
        mut mask: u8,
        depths: f32x8<S>,
        colors: [[f32; LANES]; 4],
        item: usize,
    ) {
        let (first, depths) =
            ((self.colors.len() * LANES) as u32, depths.bitcast::<i32x8<S>>().to_array());
        self.colors.push(colors);
        self.items.push(item as u32);
        while mask != 0 {
            let lane = mask.trailing_zeros() as usize % LANES;
            mask &= mask - 1;
            let sample = block * LANES + lane;
            let length = self.lengths[sample] as usize;
            if length == self.room {
                self.grow();
            }
            let slot = sample * self.room + length;
            (self.depths[slot], self.places[slot]) = (depths[lane] & i32::MAX, first + lane as u32);
            self.lengths[sample] += 1;
        }
    }

    #[cold]
    fn grow(&mut self) {
        fn widened<T: Copy + Default>(values: &[T], room: usize, wider: usize) -> Vec<T> {
            let mut all = vec![T::default(); values.len() / room * wider];
            all.chunks_mut(wider)
                .zip(values.chunks(room))
                .for_each(|(to, from)| to[..room].copy_from_slice(from));
            all
        }
        let wider = 2 * self.room + LANES;
        (self.depths, self.places) =
            (widened(&self.depths, self.room, wider), widened(&self.places, self.room, wider));
        self.room = wider;
    }

    pub fn length(&self, sample: usize) -> u32 {
        self.lengths[sample]
    }

    /// The sample's layers, of those in the frame's window, over `behind`.
    #[inline(always)]
    pub fn composite<S: Simd>(
        &mut self,
        simd: S,
        frame: &Frame,
        is_all_over: bool,
        sample: usize,
        behind: Vec4,
    ) -> Vec4 {
        let (length, window @ LayerWindow { skip, .. }) =
            (self.lengths[sample] as usize, frame.window);
        self.sort(simd, sample, length);
        let kept = &self.sorted[length.min(skip as usize)..length.min(window.end() as usize)];
        let color = |place: u32| {
            let ([red, green, blue, alpha], lane) =
                (&self.colors[place as usize / LANES], place as usize % LANES);
            (Vec4::new(red[lane], green[lane], blue[lane], 1.0), alpha[lane])
        };
        if !is_all_over {
            return kept.iter().rev().fold(behind, |behind, &place| {
                let (item, (color, alpha)) = (self.items[place as usize / LANES], color(place));
                frame.items[item as usize].blend().apply(color.with_w(alpha), behind)
            });
        }
        let (mut sum, mut transmittance) = (Vec4::ZERO, 1.0);
        for &place in kept {
            let (color, alpha) = color(place);
            sum += color * (alpha * transmittance);
            transmittance *= 1.0 - alpha;
            if transmittance < HIDDEN_BELOW {
                return sum;
            }
        }
        sum + behind * transmittance
    }

    /// A fragment's rank is the number that are nearer, counted for eight at once with no branch.
    #[inline(always)]
    fn sort<S: Simd>(&mut self, simd: S, sample: usize, length: usize) {
        let start = sample * self.room;
        let (depths, places) =
            (&self.depths[start..start + self.room], &self.places[start..start + length]);
        if length > LONGEST_RANKED {
            self.keys.clear();
            self.keys.extend(
                depths
                    .iter()
                    .zip(places)
                    .map(|(&depth, &place)| !((depth as u64) << 32 | u64::from(place))),
            );
            self.keys.sort_unstable();
            self.sorted.clear();
            self.sorted.extend(self.keys.iter().map(|key| !key as u32));
            return;
        }
        let (mut first, mut taken) = (length.next_multiple_of(LANES), 0_u64);
        while first > 0 {
            first -= LANES;
            let (own, mut ranks) =
                (i32x8::from_slice(simd, &depths[first..first + LANES]), i32x8::splat(simd, 0));
            for &other in &depths[..length] {
                ranks -= own.simd_lt(other).to_vector();
            }
            // Of equal depths, the later in the scene is placed first, and so is the nearer.
            for (&rank, &place) in ranks.as_slice().iter().zip(&places[first..]).rev() {
                let free = rank as u32 + (taken >> rank).trailing_ones();
                taken |= 1 << free;
                self.sorted[free as usize] = place;
            }
        }
    }
}
