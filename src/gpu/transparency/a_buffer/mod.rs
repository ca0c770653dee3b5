//! `a-buffer`: a list of fragments for each sample, sorted and composited.
//!
//! The host guesses how long the lists in each cell of 8×8 samples will be, and gives them room in
//! a pool. The gather pass shades every blended fragment once and adds it to its sample's list. The
//! key sort composites nearly all lists, and marks the samples that need the full sort.
//!
//! Linked lists would need no guess, but they cost a second atomic for each fragment, on a counter
//! that all share. Counting first would cost a second pass over all the triangles.
//!
//! - Passes: two, and one wait, for each piece of the tile that fills the pool.
//! - Memory: 7 bytes a sample, and a pool of at most 128 MiB.
//! - Exact, with no limit on layers. It needs fragment atomics.
//! - Equal depths: lists are sorted on (depth, order).
//! - A full list loses nothing: the gather pass counts on, and its cell is drawn again with the room
//!   that it needs. A sample with more than 32,766 layers hands the tile to `peel`.

mod lists;
mod plan;

#[cfg(test)]
pub use lists::{ADVANCE, FULL_SORT, GATHER, KEY_SORT};

use super::layered::Layered;
use crate::error::Result;
use crate::gpu::opaque::Backdrop;
use crate::gpu::tile::Tile;
use lists::Lists;
use plan::{CELL, LONGEST_LIST, Load, Plan};

/// `None` if a list is too long.
pub fn draw(tile: &mut Tile, backdrop: &Backdrop) -> Result<Option<Layered>> {
    // Samples with no list are left as they are.
    let mut samples = backdrop.samples.clone();
    if backdrop.depth.is_some() {
        samples = tile.other_samples(&backdrop.samples);
        tile.copy(&backdrop.samples, &samples);
    }
    let pool = lists::most_pages(&tile.resources.caps);
    let longest_allowed = LONGEST_LIST.min(pool as u32);
    let (mut plan, mut deepest) = (first_plan(tile, longest_allowed), 0);
    loop {
        let pieces = plan.pieces(pool);
        if pieces.is_empty() {
            return Ok(Some(Layered::new(samples, Some(deepest))));
        }
        let lists = Lists::new(tile, backdrop, &plan, &pieces);
        let mut next_plan = Plan::empty(plan.grid);
        for piece in pieces {
            lists.gather(tile, piece);
            let reports = lists.sort_by_short_keys(tile, piece, &samples)?;
            let mut unsorted = Vec::new();
            for (cell, report) in piece.cells.positions().zip(reports) {
                let index = plan.grid.index_of(cell);
                deepest = deepest.max(report.longest);
                if report.longest > plan.capacities[index] {
                    next_plan.capacities[index] = report.longest;
                } else if report.needs_full_sort {
                    unsorted.push((cell, report.longest));
                }
            }
            if deepest > longest_allowed {
                return Ok(None);
            }
            lists.sort_fully(tile, &unsorted, &samples)?;
        }
        plan = next_plan;
    }
}

fn first_plan(tile: &Tile, longest: u32) -> Plan {
    let loads = tile.uploaded.blended.list.draws.iter().filter_map(|draw| {
        let rect = tile.local(draw.rect)?;
        let fragments = f64::from(draw.fragments) * rect.area() as f64 / draw.rect.area() as f64;
        Some(Load { rect, fragments, triangles: draw.indices.len() as u32 / 3 })
    });
    Plan::guess(tile.area().cells(CELL), loads, longest)
}
