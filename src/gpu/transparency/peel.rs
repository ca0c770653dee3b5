//! `peel`: depth peeling with two depth buffers, until nothing is left.
//!
//! Each round draws the blended parts. One depth buffer, the last layer's, rejects all that is
//! already peeled; the other, the device's, keeps the farthest of the rest. That layer is blended
//! onto what is behind it, so every blend state works.
//!
//! - Passes: one to count the layers, then two for each layer. Memory: 68 bytes a sample, at any depth.
//! - Exact on any adapter, with no limit on layers.
//! - Equal depths: it peels on (depth, order), so coincident faces take a round each.
//! - To drop layers at the front or the back, it first peels from the front to find where they end.

use wgpu::{TextureFormat, TextureView};

use super::depth_complexity::DepthComplexity;
use super::layered::Layered;
use super::limits::Limits;
use crate::error::Result;
use crate::frame::screen::Rect;
use crate::gpu::opaque::Backdrop;
use crate::gpu::pass::{DEPTH_FORMAT, Input, Pass, Test, integer_color};
use crate::gpu::program::{Program, Subject};
use crate::gpu::tile::Tile;

pub const PEEL: Program =
    Program { name: "peel", subject: Subject::Parts, entry: "peel", file: "transparency/peel" };
pub const COMPOSITE: Program = Program {
    name: "peel composite",
    subject: Subject::Screen,
    entry: "composite",
    file: "transparency/peel_composite",
};

/// A fragment's key and its colour.
const LAYER_FORMAT: TextureFormat = TextureFormat::Rgba32Uint;

/// Which layer each round takes.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    FromFront,
    FromBack,
}

/// What a run of rounds did.
struct Peeled {
    last_layer: Option<TextureView>,
    /// How many layers the deepest sample had at the start; a lower bound if the run was cut short.
    deepest: u32,
}

pub async fn draw(tile: &mut Tile<'_>, backdrop: &Backdrop) -> Result<Layered> {
    let (limits, seen) = limits_of_window(tile, backdrop).await?;
    let has_mixed_blends = !tile.frame.is_all_over();
    let (mut samples, mut stale) = (backdrop.samples.clone(), tile.area());
    let labels = ["layer", "other layer"];
    let peeled =
        peel(tile, &limits, Direction::FromBack, u32::MAX, labels, |tile, layer, region| {
            let target = tile.other_samples(&samples);
            let pass = Pass::new(&COMPOSITE, [&target])
                .with("MIXED_BLENDS", has_mixed_blends)
                .reading([Input::Uints(Some(&samples)), Input::Uints(Some(layer))]);
            // The target is two rounds old, so it also needs what the last round changed.
            tile.draw_screen(pass.within(std::mem::replace(&mut stale, region).union(region)));
            samples = target;
        })
        .await?;
    Ok(Layered::new(samples, Some(seen.max(peeled.deepest))))
}

/// The limits that leave the frame's window of layers, and the most layers seen in finding them.
pub async fn limits_of_window(tile: &mut Tile<'_>, backdrop: &Backdrop) -> Result<(Limits, u32)> {
    let (window, mut limits, mut seen) = (tile.frame.window, Limits::in_front_of(backdrop), 0);
    if window.skip > 0 {
        let labels = ["skipped layer", "other skipped layer"];
        let peeled =
            peel(tile, &limits, Direction::FromFront, window.skip, labels, |_, _, _| {}).await?;
        (limits.nearer, seen) = (peeled.last_layer, peeled.deepest);
    }
    if let Some(keep) = window.keep {
        let (labels, rounds) = (["dropped layer", "other dropped layer"], keep.saturating_add(1));
        let peeled =
            peel(tile, &limits, Direction::FromFront, rounds, labels, |_, _, _| {}).await?;
        if peeled.deepest > keep {
            limits.farther = peeled.last_layer;
            seen = seen.max(peeled.deepest.saturating_add(window.skip));
        }
    }
    Ok((limits, seen))
}

/// Peels up to `rounds` layers into the targets named by `labels`, calling `visit` with each
/// and the region where it may have fragments.
async fn peel(
    tile: &mut Tile<'_>,
    limits: &Limits,
    direction: Direction,
    rounds: u32,
    labels: [&'static str; 2],
    mut visit: impl FnMut(&mut Tile, &TextureView, Rect),
) -> Result<Peeled> {
    // Where a round finds nothing, it leaves a key that no fragment lies beyond.
    let (test, nothing) = match direction {
        Direction::FromFront => (Test::KeepNearest, 0.0_f32),
        Direction::FromBack => (Test::KeepFarthest, 2.0),
    };
    let nothing = integer_color([nothing.to_bits(), 0, 0, 0]);
    let depth = tile.target("peel depth", DEPTH_FORMAT);
    let (mut limits, mut done, mut last_layer) = (limits.clone(), 0, None);
    loop {
        let depth_complexity = DepthComplexity::take(tile, &limits).await?;
        let deepest = done + depth_complexity.deepest();
        for peeled in 0..depth_complexity.deepest().min(rounds - done) {
            let layer = tile.target(labels[done as usize % 2], LAYER_FORMAT);
            let (region, draws) = depth_complexity.work_left(tile, peeled);
            let pass = Pass::new(&PEEL, [&layer]).cleared(nothing).testing(Some(&depth), test);
            tile.draw(limits.applied_to(pass).within(region), &tile.uploaded.blended, &draws).await;
            visit(tile, &layer, region);
            tile.submit();
            last_layer = Some(layer);
            match direction {
                Direction::FromFront => limits.nearer.clone_from(&last_layer),
                Direction::FromBack => limits.farther.clone_from(&last_layer),
            }
            done += 1;
        }
        if done == rounds || !depth_complexity.is_saturated() {
            return Ok(Peeled { last_layer, deepest });
        }
    }
}
