//! `dual-peel`: the nearest and the farthest layer in each round.
//!
//! A round shades the fragments at the two depths that the last round found, while those between
//! them find the next two by atomic maxima. Front layers are joined from near to far, and back
//! layers from far to near.
//!
//! - Passes: one to count the layers, then four for every two layers. Memory: 100 bytes a sample, at any depth.
//! - Exact, with no limit on layers. It needs fragment atomics, and `over` as the only blend state;
//!   otherwise `peel` draws the frame.
//! - Equal depths: such fragments are taken in one round, and blended in the scene's order.

use wgpu::{BlendState, TextureFormat, TextureView};

use super::depth_complexity::DepthComplexity;
use super::layered::Layered;
use super::limits::Limits;
use super::peel;
use crate::error::Result;
use crate::frame::screen::Rect;
use crate::gpu::opaque::Backdrop;
use crate::gpu::pass::{Blending, DEPTH_FORMAT, Input, Pass, SAMPLE_FORMAT, Test};
use crate::gpu::program::{Program, Subject};
use crate::gpu::tile::Tile;

pub const ROUND: Program = Program {
    name: "dual peel",
    subject: Subject::Parts,
    entry: "dual_peel",
    file: "transparency/dual_peel",
};
pub const EARLY_ROUND: Program = Program {
    name: "dual peel, tested early",
    entry: "dual_peel_early",
    file: "transparency/dual_peel_early",
    ..ROUND
};
pub const JOIN: Program = Program {
    name: "dual peel composite",
    subject: Subject::Screen,
    entry: "join",
    file: "transparency/dual_peel_composite",
};
pub const SETTLE: Program = Program { name: "dual peel depths", entry: "settle", ..JOIN };

/// Rounds between looks at what is left, once there are more layers than one pass counts.
const ROUNDS_PER_LOOK: u32 = 64;

pub async fn draw(tile: &mut Tile<'_>, backdrop: &Backdrop) -> Result<Layered> {
    let (limits, seen) = peel::limits_of_window(tile, backdrop).await?;
    let depth_complexity = DepthComplexity::take(tile, &limits).await?;
    let mut rounds = Rounds::new(tile, limits, backdrop);
    rounds.peel(tile, &depth_complexity, None).await;
    let (mut peeled, mut total) = (0, depth_complexity.deepest());
    while peeled < total {
        let region = rounds.peel(tile, &depth_complexity, Some(peeled)).await;
        rounds.composite(tile, region);
        peeled += 2;
        if peeled >= total && depth_complexity.is_saturated() && rounds.has_more(tile).await? {
            total += 2 * ROUNDS_PER_LOOK;
        }
    }
    let samples = tile.other_samples(&rounds.back);
    tile.draw_screen(join(Some(&rounds.front), None, Some(&rounds.back), &samples));
    Ok(Layered::new(samples, Some(seen.max(depth_complexity.deepest()))))
}

const FRONT_LABELS: [&str; 2] = ["front", "other front"];

struct Rounds {
    limits: Limits,
    /// The nearest and farthest depths that are left.
    depths: TextureView,
    /// The nearest again, for the device's test to pass over what is peeled already.
    front_depth: TextureView,
    /// For the next two depths.
    candidates: wgpu::Buffer,
    /// The front and the back layer of the last round.
    layers: [TextureView; 2],
    /// All front layers so far.
    front: TextureView,
    /// All back layers so far, over the backdrop.
    back: TextureView,
    /// Where the spare front and back targets are out of date.
    stale: Rect,
}

impl Rounds {
    fn new(tile: &mut Tile, limits: Limits, backdrop: &Backdrop) -> Self {
        let format = tile.resources.caps.canvas_format;
        let rounds = Self {
            limits,
            depths: tile.target("dual depths", TextureFormat::Rg32Uint),
            front_depth: tile.target("peel depth", DEPTH_FORMAT),
            candidates: tile.zeroed_buffer("depth candidates", 8 * Rect::of_size(tile.size).area()),
            layers: [tile.target("front layer", format), tile.target("back layer", format)],
            front: tile.target(FRONT_LABELS[0], SAMPLE_FORMAT),
            back: backdrop.samples.clone(),
            stale: tile.area(),
        };
        let clear = Pass::new(&JOIN, [&rounds.front, &rounds.depths]);
        clear.cleared(wgpu::Color::TRANSPARENT).begin(&mut tile.encoder);
        rounds
    }

    /// Takes the two layers that follow the `peeled` ones; with `None`, only finds the first two.
    /// Gives the region that they lie in.
    async fn peel(
        &self,
        tile: &mut Tile<'_>,
        depth_complexity: &DepthComplexity,
        peeled: Option<u32>,
    ) -> Rect {
        let (region, draws) = depth_complexity.work_left(tile, peeled.unwrap_or(0));

        let tests_early = peeled.is_some() && tile.resources.caps.can_test_early;
        let pass =
            Pass::new(if tests_early { &EARLY_ROUND } else { &ROUND }, self.layers.each_ref())
                .testing(tests_early.then_some(&self.front_depth), Test::NotInFront)
                .cleared(wgpu::Color::TRANSPARENT)
                .blending(Blending::Fixed(BlendState::PREMULTIPLIED_ALPHA_BLENDING))
                .with("IS_FIRST_ROUND", peeled.is_none());
        let inputs = [Input::Uints(Some(&self.depths)), Input::WritableBuffer(&self.candidates)];
        let pass = self.limits.applied_to(pass).reading(inputs).within(region);
        tile.draw(pass, &tile.uploaded.blended, &draws).await;

        let inputs = [
            Input::Uints(None),
            Input::Floats(None),
            Input::Uints(None),
            Input::WritableBuffer(&self.candidates),
        ];
        let pass = Pass::new(&SETTLE, [&self.depths]).testing(Some(&self.front_depth), Test::Store);
        tile.draw_screen(pass.reading(inputs).within(region));
        region
    }

    fn composite(&mut self, tile: &mut Tile, region: Rect) {
        let changed = std::mem::replace(&mut self.stale, region).union(region);
        let front = tile.other_target(FRONT_LABELS, SAMPLE_FORMAT, &self.front);
        tile.draw_screen(
            join(Some(&self.front), Some(&self.layers[0]), None, &front).within(changed),
        );
        let back = tile.other_samples(&self.back);
        tile.draw_screen(
            join(None, Some(&self.layers[1]), Some(&self.back), &back).within(changed),
        );
        (self.front, self.back) = (front, back);
        tile.submit();
    }

    async fn has_more(&self, tile: &mut Tile<'_>) -> Result<bool> {
        let mut has_candidates = false;
        tile.read_rows(&self.depths, tile.area(), |_, row| {
            has_candidates |= row.iter().any(|&byte| byte != 0);
        })
        .await?;
        Ok(has_candidates)
    }
}

/// The pass that draws `front` over `layer` over `back`.
fn join<'a>(
    front: Option<&'a TextureView>,
    layer: Option<&'a TextureView>,
    back: Option<&'a TextureView>,
    target: &'a TextureView,
) -> Pass<'a> {
    Pass::new(&JOIN, [target])
        .with("HAS_FRONT", front.is_some())
        .with("HAS_LAYER", layer.is_some())
        .with("HAS_BACK", back.is_some())
        .reading([Input::Uints(front), Input::Floats(layer), Input::Uints(back)])
}
