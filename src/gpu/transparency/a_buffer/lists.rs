//! The A-buffer's storage, and the passes that fill and sort it.

use glam::UVec2;
use wgpu::{TextureFormat, TextureView};

use super::plan::{CELL, Plan, Region};
use crate::error::Result;
use crate::frame::LayerWindow;
use crate::frame::screen::Rect;
use crate::gpu::caps::Capabilities;
use crate::gpu::opaque::Backdrop;
use crate::gpu::pass::{Input, Pass, SAMPLE_FORMAT, STENCIL_FORMAT, Test};
use crate::gpu::program::{Program, Subject};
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

/// In texels, as in `transparency/a_buffer/pool.wgsl`.
const POOL_WIDTH: u32 = 2048;
const BYTES_PER_FRAGMENT: u64 = 16;
const PAGES_IN_A_ROW: u32 = POOL_WIDTH / (CELL * CELL);
/// 128 MiB. Beyond that, drawing the picture in pieces costs less than the memory is worth.
const MOST_ROWS: u32 = 4096;
/// The fragments that one walk of the full sort takes.
const WALK: u32 = 8;
/// The loop turns that one shader run may take. llvmpipe ends every loop after 65,535 in all.
const LOOP_BUDGET: u32 = 50_000;
/// The most turns that compositing one fragment takes, with the search for its blend state.
const TURNS_PER_FRAGMENT: u32 = 36;
const MOST_WALKS: u32 = 64;
/// As in `transparency/a_buffer/lists.wgsl`.
const NEEDS_FULL_SORT: u16 = 0x8000;
/// The mean capacity above which most lists take the key sort more than one short walk.
const DEEP_CAPACITY: u64 = 45;

/// The size of the largest pool. It keeps to the device's limit on storage, though it is a texture.
pub fn most_pages(caps: &Capabilities) -> u64 {
    let rows_in_a_binding = caps.largest_binding / (u64::from(POOL_WIDTH) * BYTES_PER_FRAGMENT);
    rows_in_a_binding.min(MOST_ROWS.min(caps.largest_texture).into()) * u64::from(PAGES_IN_A_ROW)
}

/// What the key sort found in one cell.
#[derive(Clone, Copy, Default)]
pub struct CellReport {
    pub longest: u32,
    pub needs_full_sort: bool,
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
        let [least, roomy] = [pages, roomy]
            .map(|pages| UVec2::new(POOL_WIDTH, (pages as u32).div_ceil(PAGES_IN_A_ROW)));
        let pool = resources.image("list pool", TextureFormat::Rgba32Uint, least, roomy);

        let (columns, rows) = (cells.texture().width(), size.y);
        let lengths =
            tile.zeroed_buffer("list lengths", u64::from(columns * rows * CELL * CELL) * 4);
        let marks = tile.target("list marks", STENCIL_FORMAT);
        let reports = tile.target("list reports", TextureFormat::R16Uint);
        Pass::new(&KEY_SORT, [&reports]).cleared(wgpu::Color::TRANSPARENT).begin(&mut tile.encoder);
        Self { backdrop, plan, cells, lengths, pool, marks, reports }
    }

    pub fn gather(&self, tile: &mut Tile, piece: Region) {
        let region = samples_of(tile, piece.cells);
        let is_planned =
            |rect: Rect| rect.cells(CELL).positions().any(|c| self.plan.capacity(c) > 0);
        let draws = tile.draws_where(&tile.uploaded.blended, region, is_planned);
        let limits = Limits::in_front_of(self.backdrop);
        let pass = Pass::new(&GATHER, []).testing(Some(&self.marks), Test::Mark);
        let pass = limits.applied_to(pass).reading([
            Input::Image(&self.cells),
            Input::WritableBuffer(&self.lengths),
            Input::WritableImage(&self.pool),
        ]);
        tile.draw(pass.within(region), &tile.uploaded.blended, &draws);
    }

    /// Composites the lists that it can onto `samples`, waits, and reports on the piece's cells.
    pub fn sort_by_short_keys(
        &self,
        tile: &mut Tile,
        piece: Region,
        samples: &TextureView,
    ) -> Result<Vec<CellReport>> {
        let region = samples_of(tile, piece.cells);
        let pass = self.reading_lists(tile, Pass::new(&KEY_SORT, [samples, &self.reports]), None);
        let is_deep = piece.pages > piece.cells.area() * DEEP_CAPACITY;
        tile.draw_screen(pass.with("IS_DEEP", is_deep).within(region));

        let mut reports = vec![CellReport::default(); piece.cells.area() as usize];
        tile.read_rows(&self.reports, region, |y, row| {
            let first = piece.cells.index_of(piece.cells.min.with_y(y / CELL));
            for (report, bytes) in reports[first..].iter_mut().zip(row.chunks(2 * CELL as usize)) {
                let mut words = [0_u16; CELL as usize];
                bytemuck::bytes_of_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
                let longest =
                    words.map(|word| word & !NEEDS_FULL_SORT).into_iter().fold(0, u16::max);
                report.longest = report.longest.max(longest.into());
                report.needs_full_sort |= words.into_iter().fold(0, u16::max) >= NEEDS_FULL_SORT;
            }
        })?;
        Ok(reports)
    }

    /// Composites the lists of `cells`, each given with its longest, in as many passes as it takes.
    pub fn sort_fully(
        &self,
        tile: &mut Tile,
        cells: &[(UVec2, u32)],
        samples: &TextureView,
    ) -> Result<()> {
        let each =
            cells.iter().map(|&(cell, longest)| (Rect { min: cell, max: cell + 1 }, longest));
        let Some((cells, longest)) = each.reduce(|a, b| (a.0.union(b.0), a.1.max(b.1))) else {
            return Ok(());
        };
        let region = samples_of(tile, cells);
        // A power of two, so that few pipelines are built.
        let walks =
            MOST_WALKS.min(1 << (LOOP_BUDGET / (longest + WALK * TURNS_PER_FRAGMENT)).ilog2());
        let run = |tile: &mut Tile,
                   program,
                   targets: &[TextureView],
                   saved: Option<&[TextureView; 2]>| {
            let pass = self.reading_lists(tile, Pass::new(program, Vec::from_iter(targets)), saved);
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
            run(tile, &ADVANCE, &progress, saved.as_ref());
            saved = Some(progress);
        }
        run(tile, &FULL_SORT, std::slice::from_ref(samples), saved.as_ref());
        // Mesa's OpenGL would empty the buffers for the next plan ahead of passes that still wait.
        tile.resources.wait()
    }

    fn reading_lists<'p>(
        &'p self,
        tile: &Tile,
        pass: Pass<'p>,
        saved: Option<&'p [TextureView; 2]>,
    ) -> Pass<'p> {
        let opaque = self.backdrop.depth.as_ref().map(|_| &self.backdrop.samples);
        pass.testing(Some(&self.marks), Test::Marked)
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

fn samples_of(tile: &Tile, cells: Rect) -> Rect {
    Rect { min: cells.min * CELL, max: (cells.max * CELL).min(tile.area().max) }
}
