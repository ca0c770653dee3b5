//! What kind of difference each pixel shows.

use std::ops::Range;

use rayon::prelude::*;

use crate::picture::{Picture, Region, Tolerance, premultiplied};

/// Where half of a square of this side differs, a surface has changed and not just an edge.
const PATCH_SIDE: usize = 6;
/// Up to this alpha a pixel shows no colour: it is no more than noise on a clear pixel.
const CLEAR_ALPHA: u32 = 3;
/// From this alpha up, colour counts in full, so that a tint on glass is still seen.
const SOLID_ALPHA: u32 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Ignored,
    /// Within the tolerance.
    Same,
    /// Within twice the tolerance, and in no patch: noise on top of another rounding.
    Faint,
    /// Each picture has a colour that the other has here or next door: an edge moved a little.
    Moved,
    /// One picture has a colour that the other lacks here, or the pixel is in a patch.
    Changed,
    /// Moved or changed, in a group that is forgiven.
    Stray,
    /// Moved or changed, in a group that is not.
    Spot,
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub mark: Mark,
    /// The largest difference in red, green or blue, weighed by alpha.
    pub color_levels: u8,
    pub alpha_levels: u8,
}

impl Cell {
    const IGNORED: Self = Self { mark: Mark::Ignored, color_levels: 0, alpha_levels: 0 };

    pub fn levels(self) -> u8 {
        self.color_levels.max(self.alpha_levels)
    }

    fn differs(self) -> bool {
        !matches!(self.mark, Mark::Ignored | Mark::Same)
    }
}

/// A cell for each pixel of two pictures of one size.
pub(super) struct Marks {
    pub width: usize,
    pub height: usize,
    pub cells: Vec<Cell>,
    /// The tolerance's `levels`.
    pub noise: u8,
}

impl Marks {
    pub fn new(expected: &Picture, actual: &Picture, tolerance: &Tolerance) -> Self {
        let [width, height] = expected.size.map(|side| side as usize);
        let cells = (0..width * height).into_par_iter().with_min_len(1 << 14);
        let cells = cells.map(|index| cell(expected, actual, index, tolerance.levels)).collect();
        let mut marks = Self { width, height, cells, noise: tolerance.levels };
        tolerance.ignore.iter().for_each(|&region| marks.ignore(region));
        marks.mark_patches();
        marks
    }

    pub fn count(&self, is_counted: impl Fn(Mark) -> bool) -> u64 {
        self.cells.iter().filter(|cell| is_counted(cell.mark)).count() as u64
    }

    fn ignore(&mut self, region: Region) {
        let within = |start: u32, length: u32, side: usize| {
            (start as usize).min(side)..(start.saturating_add(length) as usize).min(side)
        };
        let columns = within(region.x, region.width, self.width);
        for y in within(region.y, region.height, self.height) {
            self.cells[y * self.width..][columns.clone()].fill(Cell::IGNORED);
        }
    }

    /// On a busy background every colour is found next door, so density has to tell instead.
    fn mark_patches(&mut self) {
        let (wide, high) = (PATCH_SIDE.min(self.width), PATCH_SIDE.min(self.height));
        // For each column, the differing pixels in the last `high` rows.
        let mut columns = vec![0; self.width];
        for y in 0..self.height {
            for (x, count) in columns.iter_mut().enumerate() {
                let differs = |y: usize| usize::from(self.cells[y * self.width + x].differs());
                *count = *count + differs(y) - y.checked_sub(high).map_or(0, differs);
            }
            let Some(top) = (y + 1).checked_sub(high) else { continue };
            for (left, square) in columns.windows(wide).enumerate() {
                if square.iter().sum::<usize>() * 2 >= wide * high {
                    self.mark_changed(left..left + wide, top..top + high);
                }
            }
        }
    }

    fn mark_changed(&mut self, columns: Range<usize>, rows: Range<usize>) {
        for y in rows {
            let row = &mut self.cells[y * self.width..][columns.clone()];
            row.iter_mut().filter(|cell| cell.differs()).for_each(|cell| cell.mark = Mark::Changed);
        }
    }
}

/// The indices of the pixels no more than `reach` columns and rows from the one at `index`.
pub(super) fn around(
    index: usize,
    reach: usize,
    [width, height]: [usize; 2],
) -> impl Iterator<Item = usize> {
    let near = move |at: usize, side: usize| at.saturating_sub(reach)..(at + reach + 1).min(side);
    near(index / width, height)
        .flat_map(move |y| near(index % width, width).map(move |x| y * width + x))
}

/// The largest difference that could be noise on top of another rounding.
pub(super) fn slack(noise: u8) -> u8 {
    noise.saturating_mul(2)
}

fn cell(expected: &Picture, actual: &Picture, index: usize, noise: u8) -> Cell {
    let (old, new) = (expected.pixels[index], actual.pixels[index]);
    let [red, green, blue, alpha_levels] = std::array::from_fn(|i| old[i].abs_diff(new[i]));
    // Weighing both colours by one alpha keeps noise in alpha from adding to noise in colour.
    let weight = u32::from(old[3].min(new[3])).clamp(CLEAR_ALPHA, SOLID_ALPHA) - CLEAR_ALPHA;
    let weighed = u32::from(red.max(green).max(blue)) * weight;
    let color_levels = weighed.div_ceil(SOLID_ALPHA - CLEAR_ALPHA) as u8;

    let (levels, slack) = (color_levels.max(alpha_levels), slack(noise));
    let mark = if levels <= noise {
        Mark::Same
    } else if levels <= slack {
        Mark::Faint
    } else if is_near(new, expected, index, slack) && is_near(old, actual, index, slack) {
        Mark::Moved
    } else {
        Mark::Changed
    };
    Cell { mark, color_levels, alpha_levels }
}

/// Whether `color` could be a mix of `picture`'s pixel at `index` and one of its neighbours.
fn is_near(color: [u8; 4], picture: &Picture, index: usize, slack: u8) -> bool {
    let (color, own) = (premultiplied(color), premultiplied(picture.pixels[index]));
    around(index, 1, picture.size.map(|side| side as usize)).any(|neighbour| {
        let other = premultiplied(picture.pixels[neighbour]);
        (0..4).all(|i| {
            let (least, most) = (own[i].min(other[i]), own[i].max(other[i]));
            (least.saturating_sub(slack)..=most.saturating_add(slack)).contains(&color[i])
        })
    })
}
