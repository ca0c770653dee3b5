//! A tile's see-through fragments: a list for each sample, sorted and composited.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};
use glam::Vec4;

use super::lanes::LANES;
use crate::frame::{Frame, HIDDEN_BELOW, LayerWindow};

/// Longer lists than this are sorted by comparisons, and not by counting ranks.
const LONGEST_RANKED: usize = 64;

/// The fragments that one triangle has in one block.
struct Block {
    index: usize,
    /// Not negative, so their bits compare as integers.
    depths: [i32; LANES],
    /// Each lane's place in its sample's list; negative if it has no fragment.
    slots: [i32; LANES],
}

pub struct Lists {
    lengths: Vec<[i32; LANES]>,
    /// In the scene's order.
    blocks: Vec<Block>,
    /// For each of those, red, green, blue and alpha.
    colors: Vec<[[f32; LANES]; 4]>,
    items: Vec<u32>,
    /// Where each sample's list is in `depths` and `places`, once they are gathered.
    starts: Vec<[i32; LANES]>,
    depths: Vec<i32>,
    /// Each is a block's place, times the lanes, plus a lane.
    places: Vec<u32>,
    /// One list's places, near to far.
    sorted: Vec<u32>,
    keys: Vec<u64>,
}

impl Lists {
    pub fn new(blocks: usize) -> Self {
        Self {
            lengths: vec![[0; LANES]; blocks],
            blocks: vec![],
            colors: vec![],
            items: vec![],
            starts: vec![[0; LANES]; blocks],
            depths: vec![],
            places: vec![],
            sorted: vec![0; LONGEST_RANKED],
            keys: vec![],
        }
    }

    pub fn clear(&mut self) {
        self.lengths.fill([0; LANES]);
        self.blocks.clear();
        self.colors.clear();
        self.items.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        mask: u8,
        depths: f32x8<S>,
        colors: [[f32; LANES]; 4],
        item: usize,
    ) {
        let (is_live, lengths) = (
            mask32x8::from_bitmask(simd, mask.into()).to_vector(),
            i32x8::load_array(simd, self.lengths[index]),
        );
        self.lengths[index] = (lengths - is_live).to_array();
        let depths = depths.bitcast::<i32x8<S>>() & i32::MAX;
        self.blocks.push(Block {
            index,
            depths: depths.to_array(),
            slots: (lengths | !is_live).to_array(),
        });
        self.colors.push(colors);
        self.items.push(item as u32);
    }

    /// Groups the fragments by sample, with a counting sort that has no branch.
    #[inline(always)]
    pub fn gather<S: Simd>(&mut self, simd: S) {
        let mut total = 0;
        for (start, length) in
            self.starts.as_flattened_mut().iter_mut().zip(self.lengths.as_flattened())
        {
            (*start, total) = (total, total + length);
        }
        // Empty lanes are written past the end, where the last list's lanes may also read.
        let room = self.depths.len().max(total as usize + LANES);
        self.depths.resize(room, 0);
        self.places.resize(room, 0);
        let (depths, places) = (&mut self.depths[..room], &mut self.places[..room]);
        for (first, block) in (0..).step_by(LANES).zip(&self.blocks) {
            let slots = i32x8::load_array(simd, block.slots);
            let targets = i32x8::load_array(simd, self.starts[block.index]) + slots;
            let targets = slots.simd_lt(0).select(i32x8::splat(simd, total), targets).to_array();
            for (lane, target) in targets.into_iter().enumerate() {
                (depths[target as usize], places[target as usize]) =
                    (block.depths[lane], first + lane as u32);
            }
        }
    }

    #[inline(always)]
    pub fn length(&self, sample: usize) -> u32 {
        self.lengths.as_flattened()[sample] as u32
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
            (self.length(sample) as usize, frame.window);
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
        let start = self.starts.as_flattened()[sample] as usize;
        let (depths, places) = (&self.depths[start..], &self.places[start..start + length]);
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
