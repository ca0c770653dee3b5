//! One tile's z-buffer and fragment lists.

use glam::UVec2;

use crate::frame::screen::Rect;

/// A triangle at a sample. The greater fragment is the nearer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fragment {
    /// Never 0.
    pub depth: u64,
    /// Its index among the frame's triangles, which are in the scene's order.
    pub triangle: u32,
}

impl Fragment {
    /// `depth` runs from 1 at `near` to 0 at `far`. Its last 20 bits are rounded away: they hold
    /// only the rounding errors that would keep faces in one plane from being equal.
    pub fn new(depth: f64, triangle: u32) -> Self {
        Self { depth: ((depth.max(0.0).to_bits() + (1 << 19)) >> 20) + 1, triangle }
    }
}

pub struct Fragments<'a> {
    /// For each triangle, whether it is opaque and has no holes.
    hides_all_behind: &'a [bool],
    tile: Rect,
    z_buffer: Vec<Fragment>,
    found: Vec<(u32, Fragment)>,
    list_ends: Vec<usize>,
    lists: Vec<Fragment>,
}

impl<'a> Fragments<'a> {
    pub fn new(hides_all_behind: &'a [bool]) -> Self {
        Self {
            hides_all_behind,
            tile: Rect::of_size(UVec2::ZERO),
            z_buffer: Vec::new(),
            found: Vec::new(),
            list_ends: Vec::new(),
            lists: Vec::new(),
        }
    }

    pub fn start(&mut self, tile: Rect) {
        self.tile = tile;
        self.z_buffer.clear();
        self.z_buffer.resize(tile.area() as usize, Fragment::default());
        self.found.clear();
    }

    pub fn add(&mut self, sample: UVec2, fragment: Fragment) {
        let index = self.tile.index_of(sample);
        if self.hides_all_behind[fragment.triangle as usize] {
            self.z_buffer[index] = self.z_buffer[index].max(fragment);
        } else {
            self.found.push((index as u32, fragment));
        }
    }

    /// Calls `visit` with each sample and its fragments, in no order, row by row.
    pub fn for_each_sample(&mut self, mut visit: impl FnMut(UVec2, &mut Vec<Fragment>)) {
        // A counting sort by sample.
        self.list_ends.clear();
        self.list_ends.resize(self.z_buffer.len(), 0);
        self.found.iter().for_each(|&(index, _)| self.list_ends[index as usize] += 1);
        let mut total = 0;
        for end in &mut self.list_ends {
            total += std::mem::replace(end, total);
        }
        self.lists.resize(total, Fragment::default());
        for &(index, fragment) in &self.found {
            self.lists[self.list_ends[index as usize]] = fragment;
            self.list_ends[index as usize] += 1;
        }

        let (mut start, mut list) = (0, Vec::new());
        for (index, sample) in self.tile.positions().enumerate() {
            list.clear();
            list.extend_from_slice(&self.lists[start..self.list_ends[index]]);
            list.extend(Some(self.z_buffer[index]).filter(|nearest| nearest.depth > 0));
            start = self.list_ends[index];
            visit(sample, &mut list);
        }
    }
}
