//! `a-buffer`: a list of fragments for each sample, sorted and composited.
//!
//! The host guesses how long the lists in each cell of 8×8 samples will be, from the geometry and
//! from the last frame, and gives them room in a pool.
//! The gather pass shades every blended fragment once and adds it to its sample's list. The
//! key sort composites nearly all lists, and marks the samples that need the full sort.
//!
//! Linked lists would need no guess, but they cost a second atomic for each fragment, on a counter
//! that all share. Counting first would cost a second pass over all the triangles.
//!
//! - Passes: two, and one wait, for each piece of the tile that fills the pool.
//! - Memory: 10 bytes a sample, and a pool of at most `Capabilities::list_bytes`.
//! - Exact, with no limit on layers. It needs fragment atomics.
//! - Equal depths: lists are sorted on (depth, order).
//! - A full list loses nothing: the gather pass counts on, and its cell is drawn again with the room
//!   that it needs. A sample with more than 32,766 layers hands the tile to `peel`.

mod lists;
mod plan;

#[cfg(test)]
pub use lists::{ADVANCE, FULL_SORT, FULL_SORT_TO_PIXELS, GATHER, KEY_SORT, KEY_SORT_TO_PIXELS};

use super::layered::Layered;
use crate::error::Result;
use crate::gpu::list_reports::{CELL, ListReports};
use crate::gpu::opaque::Backdrop;
use crate::gpu::tile::Tile;
use lists::Lists;
use plan::{LONGEST_LIST, Load, Plan};

/// `None` if a list is too long.
pub async fn draw(
    tile: &mut Tile<'_>,
    backdrop: &Backdrop,
    history: &mut ListReports,
) -> Result<Option<Layered>> {
    let (samples, pool) =
        (starting_samples(tile, backdrop), lists::most_pages(&tile.resources.caps));
    let mut plan = first_plan(tile, history, pool);
    let mut longest = vec![0; plan.capacities.len()];
    loop {
        let pieces = plan.pieces(pool);
        if pieces.is_empty() {
            let deepest = longest.iter().copied().max();
            history.remember(tile.rect, longest);
            return Ok(Some(Layered::new(samples, deepest)));
        }
        lists::wait_until_free(tile).await;
        let lists = Lists::new(tile, backdrop, &plan, &pieces);
        let mut next_plan = Plan::empty(plan.grid);
        for piece in pieces {
            lists::wait_until_free(tile).await;
            lists.gather(tile, piece).await;
            lists.sort_by_short_keys(tile, piece, &samples);
            let mut unsorted = Vec::new();
            for (cell, report) in
                piece.cells.positions().zip(lists.read_reports(tile, piece).await?)
            {
                let index = plan.grid.index_of(cell);
                longest[index] = longest[index].max(report.longest);
                if report.longest > LONGEST_LIST || u64::from(plan::storable(report.longest)) > pool
                {
                    return Ok(None);
                } else if report.longest > plan.capacities[index] {
                    next_plan.capacities[index] = plan::storable(report.longest);
                } else if report.needs_full_sort {
                    unsorted.push((cell, report.longest));
                }
            }
            lists.sort_fully(tile, &unsorted, &samples);
        }
        plan = next_plan;
    }
}

/// With no wait, and so no second try: a list that is too long is cut short. The reports that say
/// so come later, and plan the frames after.
pub async fn draw_unchecked(
    tile: &mut Tile<'_>,
    backdrop: &Backdrop,
    history: &mut ListReports,
) -> Layered {
    let (samples, pool) =
        (starting_samples(tile, backdrop), lists::most_pages(&tile.resources.caps));
    let plan = first_plan(tile, history, pool);
    let pieces = plan.pieces(pool);
    if tile.resources.caps.clears_early {
        tile.resources.release(lists::LENGTHS);
    }
    let lists = Lists::new(tile, backdrop, &plan, &pieces);
    for piece in pieces {
        lists.gather(tile, piece).await;
        lists.sort_by_short_keys(tile, piece, &samples);
        let cells = piece.cells.positions().map(|cell| (cell, plan.capacity(cell)));
        lists.sort_fully(tile, &Vec::from_iter(cells), &samples);
    }
    if history.has_room() {
        history.expect(tile.rect, plan.capacities.clone(), lists.copy_reports(tile));
    }
    Layered::new(samples, None)
}

/// Samples with no list are left as they are.
fn starting_samples(tile: &mut Tile, backdrop: &Backdrop) -> wgpu::TextureView {
    if backdrop.depth.is_none() {
        return backdrop.samples.clone();
    }
    let samples = tile.other_samples(&backdrop.samples);
    tile.copy(&backdrop.samples, &samples);
    samples
}

fn first_plan(tile: &Tile, history: &ListReports, pool: u64) -> Plan {
    let loads = tile.uploaded.blended.list.draws.iter().filter_map(|draw| {
        let rect = tile.local(draw.rect)?;
        let fragments = f64::from(draw.fragments) * rect.area() as f64 / draw.rect.area() as f64;
        Some(Load { rect, fragments, triangles: draw.indices.len() as u32 / 3 })
    });
    Plan::guess(tile.area().cells(CELL), loads, history.longest(tile.rect), pool)
}
