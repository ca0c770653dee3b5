//! `a-buffer`: a list of fragments for each sample, sorted and composited.
//!
//! The gather pass shades every blended fragment once and links it into its sample's list. The
//! resolve pass puts each list in order.
//!
//! - Passes: two, and one wait, for each piece of the tile; most frames are one piece.
//! - Memory: 4 bytes a sample and 20 a fragment, in a pool of at most 128 MiB.
//! - Exact, with no limit on layers. It needs fragment atomics.
//! - Equal depths: lists are sorted on (depth, order).
//! - A full pool loses nothing: the gather pass counts on, and the piece is drawn again with a
//!   larger pool, or in halves.
//! - Long lists are resolved over several passes, since drivers cut long loops short. A sample with
//!   more than 32,767 layers hands the tile to `peel`.

use wgpu::{BufferUsages, TextureFormat, TextureView};

use super::Layered;
use super::limits::Limits;
use crate::error::Result;
use crate::frame::screen::Rect;
use crate::gpu::layout::{Node, Tally};
use crate::gpu::opaque::Backdrop;
use crate::gpu::pass::{DEPTH_FORMAT, DepthTest, Input, Pass, SAMPLE_FORMAT};
use crate::gpu::program::{Program, Subject, wgsl};
use crate::gpu::tile::Tile;

pub const GATHER: Program = Program {
    name: "a-buffer gather",
    subject: Subject::Parts,
    entry: "gather",
    files: &[wgsl!("limits"), wgsl!("a_buffer_lists"), wgsl!("a_buffer_gather")],
};
pub const RESOLVE: Program = Program {
    name: "a-buffer resolve",
    subject: Subject::Screen,
    entry: "resolve",
    files: &[wgsl!("blend"), wgsl!("a_buffer_lists"), wgsl!("a_buffer_resolve")],
};
pub const ADVANCE: Program = Program { name: "a-buffer advance", entry: "advance", ..RESOLVE };

const NODE_BYTES: u64 = size_of::<Node>() as u64;
/// As in `a_buffer_resolve.wgsl`.
const LONGEST_LIST: u32 = 32_768;
/// The longest list that one resolve pass finishes.
const ONE_PASS_LENGTH: u32 = 768;
/// The loop turns that one shader run may take. llvmpipe ends every loop after 65,535 in all.
const LOOP_BUDGET: u32 = 50_000;
/// The most turns that compositing one fragment takes, with the search for its blend state.
const TURNS_PER_FRAGMENT: u32 = 24;
/// Room to spare in the pool, so that a camera that moves seldom outgrows it.
const HEADROOM: f64 = 1.2;

/// A region of the tile, and how many fragments are expected in it.
#[derive(Clone, Copy)]
struct Piece {
    region: Rect,
    fragments: f64,
}

/// `None` if a list is too long.
pub fn draw(tile: &mut Tile, backdrop: &Backdrop) -> Result<Option<Layered>> {
    // Samples with no list are left as they are.
    let mut samples = backdrop.samples.clone();
    if backdrop.depth.is_some() {
        samples = tile.other_samples(&backdrop.samples);
        tile.copy(&backdrop.samples, &samples);
    }
    let draws = tile.uploaded.blended.list.draws.iter();
    let covered = draws.filter_map(|draw| tile.local(draw.rect)).reduce(Rect::union);
    let whole = covered.map(|region| Piece { region, fragments: estimate(tile, region) });
    let (mut pieces, mut deepest) = (Vec::from_iter(whole), 0);
    let most_nodes = tile.resources.caps.largest_pool / NODE_BYTES;
    while let Some(piece) = pieces.pop() {
        if piece.fragments >= most_nodes as f64 && piece.region.area() > 1 {
            pieces.extend(halves(tile, piece));
            continue;
        }
        let nodes = ((piece.fragments * HEADROOM) as u64 + 1024).min(most_nodes);
        let lists = Lists::gather(tile, backdrop, piece, nodes);
        lists.resolve(tile, &samples);
        let tally: Tally = tile.read_value(&lists.tally)?;
        let has_overflowed = u64::from(tally.fragments) >= lists.nodes.size() / NODE_BYTES;
        if tally.deepest >= LONGEST_LIST || has_overflowed && piece.region.area() == 1 {
            return Ok(None);
        } else if has_overflowed {
            pieces.push(Piece { fragments: tally.fragments.into(), ..piece });
        } else if tally.deepest > ONE_PASS_LENGTH {
            lists.resolve_in_steps(tile, &samples, tally.deepest);
        }
        deepest = deepest.max(tally.deepest);
    }
    Ok(Some(Layered::new(samples, Some(deepest))))
}

/// A guess at the fragments in `region`, taking each draw's as spread over its rectangle.
fn estimate(tile: &Tile, region: Rect) -> f64 {
    let shares = tile.uploaded.blended.list.draws.iter().filter_map(|draw| {
        let inside = tile.local(draw.rect)?.overlap(region)?;
        Some(f64::from(draw.fragments) * inside.area() as f64 / draw.rect.area() as f64)
    });
    shares.sum()
}

fn halves(tile: &Tile, piece: Piece) -> Vec<Piece> {
    let mut size = piece.region.size();
    let longer = size.max_position();
    size[longer] = size[longer].div_ceil(2);
    // The 1 gives each half a share even where nothing was expected.
    let weight = |region| estimate(tile, region) + 1.0;
    let weighed: Vec<_> = piece.region.pieces(size).map(|half| (half, weight(half))).collect();
    let total: f64 = weighed.iter().map(|half| half.1).sum();
    let share = |(region, weight)| Piece { region, fragments: piece.fragments * weight / total };
    weighed.into_iter().map(share).collect()
}

/// One piece's lists.
struct Lists<'a> {
    backdrop: &'a Backdrop,
    region: Rect,
    heads: wgpu::Buffer,
    nodes: wgpu::Buffer,
    tally: wgpu::Buffer,
    /// A walk of a list sorts four times this many fragments.
    groups: u32,
    has_mixed_blends: bool,
}

impl<'a> Lists<'a> {
    fn gather(tile: &mut Tile, backdrop: &'a Backdrop, piece: Piece, nodes: u64) -> Self {
        let region = piece.region;
        let heads = tile.zeroed_buffer("list heads", 4, region);
        let nodes = tile.resources.buffer("list nodes", BufferUsages::STORAGE, nodes * NODE_BYTES);
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let tally = tile.resources.buffer("tally", usage, size_of::<Tally>() as u64);
        tile.encoder.clear_buffer(&tally, 0, None);

        let unused_depth = tile.target("scratch depth", DEPTH_FORMAT);
        let limits = Limits::in_front_of(backdrop);
        let pass = Pass::new(&GATHER, []).testing(Some(&unused_depth), DepthTest::UNUSED);
        let pass =
            limits.applied_to(pass).reading([&heads, &nodes, &tally].map(Input::WritableBuffer));
        tile.draw_parts(pass.within(region), &tile.uploaded.blended);

        let groups = std::env::var("GROUPS_").map_or(4, |g| g.parse().unwrap());
        let has_mixed_blends = !tile.frame.is_all_over();
        Self { backdrop, region, heads, nodes, tally, groups, has_mixed_blends }
    }

    fn resolve(&self, tile: &mut Tile, samples: &TextureView) {
        let walks = ONE_PASS_LENGTH.div_ceil(4 * self.groups);
        tile.draw_screen(self.walking(Pass::new(&RESOLVE, [samples]), walks, None));
    }

    /// Resolves lists of up to `length` in as many passes as it takes.
    fn resolve_in_steps(&self, tile: &mut Tile, samples: &TextureView, length: u32) {
        let each_walk = 4 * self.groups;
        // A power of two, so that few pipelines are built.
        let walks = 1 << (LOOP_BUDGET / (length + each_walk * TURNS_PER_FRAGMENT)).ilog2();
        let mut progress =
            [["progress", "place"], ["other progress", "other place"]].map(|labels| {
                [
                    tile.target(labels[0], SAMPLE_FORMAT),
                    tile.target(labels[1], TextureFormat::Rgba32Uint),
                ]
            });
        let start = Pass::new(&ADVANCE, progress[0].each_ref()).cleared(wgpu::Color::TRANSPARENT);
        start.begin(&mut tile.encoder);
        for _ in 1..length.div_ceil(walks * each_walk) {
            let pass = Pass::new(&ADVANCE, progress[1].each_ref());
            tile.draw_screen(self.walking(pass, walks, Some(&progress[0])));
            tile.submit();
            progress.swap(0, 1);
        }
        tile.draw_screen(self.walking(Pass::new(&RESOLVE, [samples]), walks, Some(&progress[0])));
    }

    fn walking<'p>(
        &'p self,
        pass: Pass<'p>,
        walks: u32,
        saved: Option<&'p [TextureView; 2]>,
    ) -> Pass<'p> {
        let opaque = self.backdrop.depth.as_ref().map(|_| &self.backdrop.samples);
        pass.with("GROUPS", self.groups)
            .with("WALKS", walks)
            .with("RESUMES", saved.is_some())
            .with("HAS_OPAQUE", opaque.is_some())
            .with("MIXED_BLENDS", self.has_mixed_blends)
            .reading([
                Input::Buffer(&self.heads),
                Input::Buffer(&self.nodes),
                Input::WritableBuffer(&self.tally),
                Input::Uints(opaque),
                Input::Uints(saved.map(|[color, _]| color)),
                Input::Uints(saved.map(|[_, place]| place)),
            ])
            .within(self.region)
    }
}
