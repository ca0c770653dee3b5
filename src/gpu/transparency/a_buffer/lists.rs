//! The A-buffer's storage, and the passes that fill and sort it.

use glam::UVec2;
use wgpu::{TextureFormat, TextureView};

use super::plan::{Plan, Region};
use crate::error::Result;
use crate::frame::LayerWindow;
use crate::frame::screen::Rect;
use crate::gpu::caps::Capabilities;
use crate::gpu::list_reports::{CELL, CellReport};
use crate::gpu::opaque::Backdrop;
use crate::gpu::output::{self, PIXEL_FORMAT};
use crate::gpu::pass::{Input, Pass, SAMPLE_FORMAT, STENCIL_FORMAT, Test};
use crate::gpu::program::{Program, Subject};
use crate::gpu::resources::ReadBack;
use crate::gpu::tile::Tile;
use crate::gpu::transparency::limits::Limits;

pub const GATHER: Program = Program {
    name: "a-buffer gather",
    subject: Subject::Parts,
    entry: "gather",
    file: "transparency/a_buffer/gather",
};
pub const KEY_SORT: Program = Program {
    name: "a-buffer key sort",
    subject: Subject::Screen,
    entry: "key_sort",
    file: "transparency/a_buffer/key_sort",
};
pub const FULL_SORT: Program = Program {
    name: "a-buffer full sort",
    subject: Subject::Screen,
    entry: "full_sort",
    file: "transparency/a_buffer/full_sort",
};
pub const ADVANCE: Program = Program { name: "a-buffer advance", entry: "advance", ..FULL_SORT };
pub const KEY_SORT_TO_PIXELS: Program =
    Program { name: "a-buffer key sort to pixels", entry: "key_sort_to_pixels", ..KEY_SORT };
pub const FULL_SORT_TO_PIXELS: Program =
    Program { name: "a-buffer full sort to pixels", entry: "full_sort_to_pixels", ..FULL_SORT };

pub const LENGTHS: &str = "list lengths";
const BYTES_PER_PAGE: u64 = 16 * (CELL * CELL) as u64;
/// What the 20 bits of a cell's entry can number: 1 GiB.
const MOST_PAGES: u64 = 1 << 20;
/// The fragments that one walk of the full sort takes.
const WALK: u32 = 8;
/// The loop turns that one shader run may take. llvmpipe ends every loop after 65,535 in all.
const LOOP_BUDGET: u32 = 50_000;
/// The most turns that compositing one fragment takes, with the search for its blend state.
const TURNS_PER_FRAGMENT: u32 = 36;
const MOST_WALKS: u32 = 64;
/// The mean capacity above which most lists take the key sort more than one short walk.
const DEEP_CAPACITY: u64 = 45;

/// In texels.
fn pool_width(caps: &Capabilities) -> u32 {
    if caps.list_bytes > 128 << 20 { 8192.min(1 << caps.largest_texture.ilog2()) } else { 2048 }
}

/// The size of the largest pool.
pub fn most_pages(caps: &Capabilities) -> u64 {
    let in_a_row = u64::from(pool_width(caps) / (CELL * CELL));
    let rows = (caps.list_bytes / BYTES_PER_PAGE).min(MOST_PAGES) / in_a_row;
    rows.clamp(1, caps.largest_texture.into()) * in_a_row
}

/// Mesa's OpenGL would refill the lists ahead of the passes that are queued to read them.
pub async fn wait_until_free(tile: &mut Tile<'_>) {
    let resources = &mut *tile.resources;
    if resources.caps.clears_early && resources.are_lists_busy {
        resources.wait().await;
    }
}

/// The lists of one plan, which hold one piece at a time.
pub struct Lists<'a> {
    backdrop: &'a Backdrop,
    plan: &'a Plan,
    cells: TextureView,
    lengths: wgpu::Buffer,
    pool: TextureView,
    /// The samples that have a list, so that sorting passes the others by.
    marks: TextureView,
    reports: TextureView,
}

impl<'a> Lists<'a> {
    pub fn new(tile: &mut Tile, backdrop: &'a Backdrop, plan: &'a Plan, pieces: &[Region]) -> Self {
        let (resources, size) = (&mut *tile.resources, plan.grid.size());
        let cells = resources.image("list cells", TextureFormat::R32Uint, size, size);
        resources.write_level(cells.texture(), 0, size, bytemuck::cast_slice(&plan.table(pieces)));

        let pages = pieces.iter().map(|piece| piece.pages).max().unwrap_or(1);
        // Room to spare, so that a camera that moves seldom outgrows the pool.
        let roomy = (pages + pages / 4).min(most_pages(&resources.caps));
        let width = pool_width(&resources.caps);
        let [least, roomy] = [pages, roomy]
            .map(|pages| UVec2::new(width, (pages as u32 * CELL * CELL).div_ceil(width)));
        let pool = resources.image("list pool", TextureFormat::Rgba32Uint, least, roomy);

        let (columns, rows) = (cells.texture().width(), size.y);
        let lengths = tile.zeroed_buffer(LENGTHS, u64::from(columns * rows * CELL * CELL) * 4);
        let marks = tile.target("list marks", STENCIL_FORMAT);
        let reports = tile.target("list reports", TextureFormat::R16Uint);
        Pass::new(&KEY_SORT, [&reports]).cleared(wgpu::Color::TRANSPARENT).begin(&mut tile.encoder);
        Self { backdrop, plan, cells, lengths, pool, marks, reports }
    }

    pub async fn gather(&self, tile: &mut Tile<'_>, piece: Region) {
        let region = samples_of(tile, piece.cells);
        let is_planned =
            |rect: Rect| rect.cells(CELL).positions().any(|c| self.plan.capacity(c) > 0);
        let draws = tile.draws_where(&tile.uploaded.blended, region, is_planned);
        let limits = Limits::in_front_of(self.backdrop);
        // Clearing is slow on the CPU, and a stale mark only costs a look at an empty list.
        let mark = tile.resources.list_mark % u8::MAX + 1;
        tile.resources.list_mark = mark;
        let test = Test::Mark { mark, clears: !tile.resources.caps.is_software };
        let pass = Pass::new(&GATHER, []).testing(Some(&self.marks), test);
        let pass = pass.with("POOL_WIDTH", self.pool.texture().width());
        let pass = limits.applied_to(pass).reading([
            Input::Image(&self.cells),
            Input::WritableBuffer(&self.lengths),
            Input::WritableImage(&self.pool),
        ]);
        tile.draw(pass.within(region), &tile.uploaded.blended, &draws).await;
    }

    /// Composites the lists that it can onto `samples`, and reports on each.
    pub fn sort_by_short_keys(&self, tile: &mut Tile, piece: Region, samples: &TextureView) {
        let programs = [&KEY_SORT, &KEY_SORT_TO_PIXELS];
        let pass = compositing(tile, programs, vec![samples, &self.reports]);
        let pass = self.reading_lists(tile, pass, None);
        let is_deep = piece.pages > piece.cells.area() * DEEP_CAPACITY;
        tile.draw_screen(pass.with("IS_DEEP", is_deep).within(samples_of(tile, piece.cells)));
    }

    /// Waits for the reports on a piece's cells.
    pub async fn read_reports(
        &self,
        tile: &mut Tile<'_>,
        piece: Region,
    ) -> Result<Vec<CellReport>> {
        let mut reports = vec![CellReport::default(); piece.cells.area() as usize];
        tile.read_rows(&self.reports, samples_of(tile, piece.cells), |y, row| {
            let first = piece.cells.index_of(piece.cells.min.with_y(y / CELL));
            CellReport::add_row(&mut reports[first..], row);
        })
        .await?;
        Ok(reports)
    }

    /// Sends all the tile's reports to a buffer of their own.
    pub fn copy_reports(&self, tile: &mut Tile) -> ReadBack {
        let copy = tile.copy_rows("late reports", &self.reports, tile.area());
        tile.resources.release("late reports");
        copy
    }

    /// Composites the lists of `cells`, each given with its longest, in as many passes as it takes.
    pub fn sort_fully(&self, tile: &mut Tile, cells: &[(UVec2, u32)], samples: &TextureView) {
        let each =
            cells.iter().map(|&(cell, longest)| (Rect { min: cell, max: cell + 1 }, longest));
        let Some((cells, longest)) = each.reduce(|a, b| (a.0.union(b.0), a.1.max(b.1))) else {
            return;
        };
        let region = samples_of(tile, cells);
        // A power of two, so that few pipelines are built.
        let walks =
            MOST_WALKS.min(1 << (LOOP_BUDGET / (longest + WALK * TURNS_PER_FRAGMENT)).ilog2());
        let run = |tile: &mut Tile, pass: Pass, saved: Option<&[TextureView; 2]>| {
            let pass = self.reading_lists(tile, pass, saved);
            let pass = pass.reading([Input::Uints(Some(&self.reports))]);
            tile.draw_screen(
                pass.with("WALKS", walks).with("RESUMES", saved.is_some()).within(region),
            );
            tile.submit();
        };
        let mut saved = None;
        for pass in 1..longest.div_ceil(walks * WALK) as usize {
            let labels = [["progress", "place"], ["other progress", "other place"]][pass % 2];
            let progress = labels.map(|label| tile.target(label, SAMPLE_FORMAT));
            run(tile, Pass::new(&ADVANCE, progress.each_ref()), saved.as_ref());
            saved = Some(progress);
        }
        let last = compositing(tile, [&FULL_SORT, &FULL_SORT_TO_PIXELS], vec![samples]);
        run(tile, last, saved.as_ref());
        tile.resources.are_lists_busy = true;
    }

    fn reading_lists<'p>(
        &'p self,
        tile: &Tile,
        pass: Pass<'p>,
        saved: Option<&'p [TextureView; 2]>,
    ) -> Pass<'p> {
        let opaque = self.backdrop.depth.as_ref().map(|_| &self.backdrop.samples);
        pass.testing(Some(&self.marks), Test::Marked(tile.resources.list_mark))
            .with("POOL_WIDTH", self.pool.texture().width())
            .with("HAS_OPAQUE", opaque.is_some())
            .with("HAS_WINDOW", tile.frame.window != LayerWindow::default())
            .with("MIXED_BLENDS", !tile.frame.is_all_over())
            .reading([
                Input::Uints(opaque),
                Input::Uints(saved.map(|[color, _]| color)),
                Input::Uints(saved.map(|[_, place]| place)),
                Input::Image(&self.cells),
                Input::Buffer(&self.lengths),
                Input::Image(&self.pool),
            ])
    }
}

/// A pass of the program that suits the first target, which holds samples or pixels.
fn compositing<'p>(
    tile: &Tile,
    [to_samples, to_pixels]: [&'static Program; 2],
    targets: Vec<&'p TextureView>,
) -> Pass<'p> {
    match targets[0].texture().format() {
        PIXEL_FORMAT => output::encoding(tile, Pass::new(to_pixels, targets)),
        _ => Pass::new(to_samples, targets),
    }
}

fn samples_of(tile: &Tile, cells: Rect) -> Rect {
    Rect { min: cells.min * CELL, max: (cells.max * CELL).min(tile.area().max) }
}
