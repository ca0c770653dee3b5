//! How long the A-buffer's lists were, which plans the next frame and proves this one exact.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use glam::UVec2;
use rustc_hash::FxHashMap;

use super::resources::{ReadBack, device_error};
use crate::error::Result;
use crate::frame::screen::Rect;

/// Samples along a cell's side.
pub const CELL: u32 = 8;
/// As in `transparency/a_buffer/lists.wgsl`.
pub const NEEDS_FULL_SORT: u16 = 0x8000;
/// Frames whose reports may be on their way at once. Later ones go unchecked.
const MOST_IN_FLIGHT: usize = 4;

/// What the key sort found in one cell.
#[derive(Clone, Copy, Default)]
pub struct CellReport {
    pub longest: u32,
    pub needs_full_sort: bool,
}

impl CellReport {
    /// Takes one row of samples' reports into those of a row of cells.
    pub fn add_row(cells: &mut [Self], row: &[u8]) {
        let (whole, rest) = row.as_chunks::<{ 2 * CELL as usize }>();
        let mut last = [0; 2 * CELL as usize];
        last[..rest.len()].copy_from_slice(rest);
        let each = whole.iter().chain((!rest.is_empty()).then_some(&last));
        for (report, &bytes) in cells.iter_mut().zip(each) {
            let words: [u16; CELL as usize] = bytemuck::cast(bytes);
            let longest = words.map(|word| word & !NEEDS_FULL_SORT).into_iter().fold(0, u16::max);
            report.longest = report.longest.max(longest.into());
            report.needs_full_sort |= words.into_iter().fold(0, u16::max) >= NEEDS_FULL_SORT;
        }
    }
}

/// A tile's reports, on their way from the device.
struct Awaited {
    tile: Rect,
    capacities: Vec<u32>,
    copy: ReadBack,
    mapped: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
}

/// A frame that was not waited for.
struct InFlight {
    number: u64,
    tiles: Vec<Awaited>,
    /// The most layers that it may have and be exact; `None` if it is not, for another reason.
    allowed_layers: Option<u32>,
}

#[derive(Default)]
pub struct ListReports {
    /// Each cell's longest list when a tile was last drawn, by the tile's corners.
    longest: FxHashMap<[UVec2; 2], Vec<u32>>,
    recording: Vec<Awaited>,
    has_skipped_tile: bool,
    in_flight: VecDeque<InFlight>,
    frames: u64,
}

/// What became of a frame that was drawn with no wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EarlierFrame {
    /// How many such frames have been drawn since: 1 for the one just before.
    pub age: u32,
    /// Whether every layer was drawn, in the right order.
    pub exact: bool,
}

impl ListReports {
    pub fn longest(&self, tile: Rect) -> Option<&[u32]> {
        self.longest.get(&[tile.min, tile.max]).map(Vec::as_slice)
    }

    pub fn remember(&mut self, tile: Rect, longest: Vec<u32>) {
        // The tiles of pictures of other sizes are of no more use.
        self.longest.retain(|&[min, max], _| Rect { min, max }.overlap(tile).is_none());
        self.longest.insert([tile.min, tile.max], longest);
    }

    /// Whether another frame's reports can be asked for. If not, that frame goes unchecked.
    pub fn has_room(&mut self) -> bool {
        self.has_skipped_tile = self.in_flight.len() >= MOST_IN_FLIGHT;
        !self.has_skipped_tile
    }

    /// `copy` has been submitted, and has the reports of all the tile's samples.
    pub fn expect(&mut self, tile: Rect, capacities: Vec<u32>, copy: ReadBack) {
        let mapped = Arc::new(OnceLock::new());
        let told = mapped.clone();
        copy.buffer.map_async(wgpu::MapMode::Read, .., move |result| _ = told.set(result));
        self.recording.push(Awaited { tile, capacities, copy, mapped });
    }

    pub fn end_frame(&mut self, allowed_layers: Option<u32>) {
        let tiles = std::mem::take(&mut self.recording);
        if !std::mem::take(&mut self.has_skipped_tile) && self.in_flight.len() < MOST_IN_FLIGHT {
            self.in_flight.push_back(InFlight { number: self.frames, tiles, allowed_layers });
        }
        self.frames += 1;
    }

    /// Takes in the reports that have arrived, and tells of the latest frame among them.
    pub fn collect(&mut self) -> Result<Option<EarlierFrame>> {
        let has_arrived =
            |frame: &mut InFlight| frame.tiles.iter().all(|it| it.mapped.get().is_some());
        let mut latest = None;
        while let Some(frame) = self.in_flight.pop_front_if(has_arrived) {
            let mut exact = frame.allowed_layers.is_some();
            for Awaited { tile, capacities, copy, .. } in frame.tiles {
                let grid = Rect::of_size(tile.size()).cells(CELL);
                let mut reports = vec![CellReport::default(); capacities.len()];
                let bytes = copy.buffer.get_mapped_range(..).map_err(device_error)?;
                for (y, row) in (0..).zip(copy.rows(&bytes)) {
                    CellReport::add_row(
                        &mut reports[grid.index_of(UVec2::new(0, y / CELL))..],
                        row,
                    );
                }
                let fits = |(report, &capacity): (&CellReport, &u32)| {
                    report.longest <= capacity.min(frame.allowed_layers.unwrap_or(0))
                };
                exact &= reports.iter().zip(&capacities).all(fits);
                self.remember(tile, reports.iter().map(|report| report.longest).collect());
            }
            latest = Some(EarlierFrame { age: (self.frames - frame.number) as u32, exact });
        }
        Ok(latest)
    }
}
