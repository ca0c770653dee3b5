//! Groups of marked pixels, and which of them are too large to be chance.

use glam::DVec2;

use super::Spot;
use super::marks::{Mark, Marks, around, slack};
use crate::picture::{Region, Tolerance};

/// Pixels this close are in one group, so that a dotted line or a speckled object is one spot.
const REACH: usize = 2;
/// A moved edge is forgiven up to this many times the pixels of a changed spot.
const MOVED_PER_CHANGED: u64 = 5;
/// Likewise a faint patch, such as see-through faces in one plane leave when
/// a driver puts them in the other order.
const FAINT_PER_CHANGED: u64 = 12;
/// A wide tolerance must not make a visible object count as faint.
const MAX_FAINT_LEVELS: u8 = 6;
/// The variance across a straight run that is two pixels thick is 1/4; across one pixel, 1/12.
const MAX_VARIANCE_ACROSS: f64 = 0.3;

/// Turns every moved or changed mark into a stray or a spot. Returns the spots, largest first.
pub(super) fn find(marks: &mut Marks, tolerance: &Tolerance) -> Vec<Spot> {
    let mut spots = Vec::new();
    for start in 0..marks.cells.len() {
        if !matches!(marks.cells[start].mark, Mark::Moved | Mark::Changed) {
            continue;
        }
        let group = Group::gather(marks, start);
        if group.is_fault(marks, tolerance.max_spot.into()) {
            group.indices.iter().for_each(|&index| marks.cells[index].mark = Mark::Spot);
            spots.push(group.spot(marks));
        }
    }
    spots.sort_by_key(|spot| std::cmp::Reverse(spot.pixels));
    spots
}

#[derive(Default)]
struct Group {
    indices: Vec<usize>,
    /// How many of them were changed, and not just moved.
    changed: u64,
}

impl Group {
    /// The group of the pixel at `start`, all marked as strays.
    fn gather(marks: &mut Marks, start: usize) -> Self {
        let (mut group, mut visited) = (Self::default(), 0);
        group.take(marks, start);
        while let Some(&index) = group.indices.get(visited) {
            around(index, REACH, [marks.width, marks.height]).for_each(|it| group.take(marks, it));
            visited += 1;
        }
        group
    }

    fn take(&mut self, marks: &mut Marks, index: usize) {
        let mark = &mut marks.cells[index].mark;
        if matches!(mark, Mark::Moved | Mark::Changed) {
            self.changed += u64::from(*mark == Mark::Changed);
            self.indices.push(index);
            *mark = Mark::Stray;
        }
    }

    fn is_fault(&self, marks: &Marks, max_spot: u64) -> bool {
        let pixels = self.indices.len() as u64;
        let faint = slack(marks.noise).min(MAX_FAINT_LEVELS);
        if self.indices.iter().all(|&index| marks.cells[index].levels() <= faint) {
            return pixels > max_spot * FAINT_PER_CHANGED;
        }
        // One edge that runs through the centres of samples can fall either way along its whole
        // length. A whole outline moves only if the object did.
        let is_long = pixels > max_spot * MOVED_PER_CHANGED;
        self.changed > max_spot || is_long && (max_spot == 0 || !self.is_straight(marks.width))
    }

    /// Whether the pixels lie along one line: the least eigenvalue of their covariance is small.
    fn is_straight(&self, width: usize) -> bool {
        let count = self.indices.len() as f64;
        let points =
            self.indices.iter().map(|i| DVec2::new((i % width) as f64, (i / width) as f64));
        let mean = points.clone().sum::<DVec2>() / count;
        let offsets = points.map(|point| point - mean);
        let variance = offsets.clone().map(|offset| offset * offset).sum::<DVec2>() / count;
        let covariance = offsets.map(|offset| offset.x * offset.y).sum::<f64>() / count;
        let spread = ((variance.x - variance.y) / 2.0).hypot(covariance);
        variance.element_sum() / 2.0 - spread < MAX_VARIANCE_ACROSS
    }

    fn spot(&self, marks: &Marks) -> Spot {
        let extent = |coordinate: &dyn Fn(usize) -> usize| {
            let values = self.indices.iter().map(|&index| coordinate(index) as u32);
            let least = values.clone().min().unwrap_or(0);
            (least, values.max().unwrap_or(0) - least + 1)
        };
        let (x, width) = extent(&|index| index % marks.width);
        let (y, height) = extent(&|index| index / marks.width);
        let mut cells = self.indices.iter().map(|&index| marks.cells[index]);
        Spot {
            region: Region { x, y, width, height },
            pixels: self.indices.len() as u64,
            levels: cells.clone().map(|cell| cell.levels()).max().unwrap_or(0),
            alpha_only: cells.all(|cell| cell.color_levels <= marks.noise),
        }
    }
}
