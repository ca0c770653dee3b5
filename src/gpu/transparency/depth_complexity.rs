//! Counts each sample's layers in one pass.
//!
//! The peeling methods learn from it, in one wait, how many rounds they need and which clusters
//! each round can leave out. It needs no atomics, so it runs on any adapter.

use glam::UVec2;
use wgpu::{TextureFormat, TextureView};

use super::layered::Layered;
use super::limits::Limits;
use crate::error::Result;
use crate::frame::screen::Rect;
use crate::gpu::blending::ADDITIVE;
use crate::gpu::draws::Draw;
use crate::gpu::opaque::Backdrop;
use crate::gpu::pass::{Blending, Input, Pass};
use crate::gpu::program::{Program, Subject};
use crate::gpu::tile::Tile;

pub const COUNT: Program = Program {
    name: "depth_complexity",
    subject: Subject::Parts,
    entry: "count",
    file: "transparency/depth_complexity",
};
pub const HEAT_MAP: Program = Program {
    name: "heat map",
    subject: Subject::Screen,
    entry: "heat_map",
    file: "transparency/heat_map",
};

/// Samples along the side of a cell, of which only the deepest is remembered.
const CELL: u32 = 8;

pub struct DepthComplexity {
    counts: TextureView,
    area: Rect,
    cells: Vec<u8>,
}

impl DepthComplexity {
    pub async fn take(tile: &mut Tile<'_>, limits: &Limits) -> Result<Self> {
        let counts = tile.target("depth_complexity", TextureFormat::R8Unorm);
        let pass = Pass::new(&COUNT, [&counts]).cleared(wgpu::Color::TRANSPARENT);
        let pass = limits.applied_to(pass).blending(Blending::Fixed(ADDITIVE));
        tile.draw_parts(pass, &tile.uploaded.blended).await;

        let (area, grid) = (tile.area(), tile.area().cells(CELL));
        let mut cells = vec![0; grid.area() as usize];
        tile.read_rows(&counts, area, |y, row| {
            let first = grid.index_of(UVec2::new(0, y / CELL));
            for (cell, samples) in cells[first..].iter_mut().zip(row.chunks(CELL as usize)) {
                *cell = samples.iter().copied().fold(*cell, u8::max);
            }
        })
        .await?;
        Ok(Self { counts, area, cells })
    }

    /// The most layers at any sample, up to 255.
    pub fn deepest(&self) -> u32 {
        self.cells.iter().copied().max().unwrap_or(0).into()
    }

    /// Whether a sample may have more layers than were counted.
    pub fn is_saturated(&self) -> bool {
        self.deepest() == u32::from(u8::MAX)
    }

    /// The region that has more than `peeled` layers, and the draws that reach its deep cells.
    pub fn work_left(&self, tile: &Tile, peeled: u32) -> (Rect, Vec<Draw>) {
        let grid = self.area.cells(CELL);
        let peeled = peeled.min(u32::from(u8::MAX) - 1) as u8;
        let is_deep = |cell: &UVec2| self.cells[grid.index_of(*cell)] > peeled;
        let samples_of = |cell: UVec2| Rect { min: cell * CELL, max: (cell + 1) * CELL };
        let region = grid.positions().filter(is_deep).map(samples_of).reduce(Rect::union);
        let region = region.and_then(|region| region.overlap(self.area)).unwrap_or(self.area);
        let reaches_deep = |rect: Rect| rect.cells(CELL).positions().any(|cell| is_deep(&cell));
        (region, tile.draws_where(&tile.uploaded.blended, region, reaches_deep))
    }
}

pub async fn heat_map(tile: &mut Tile<'_>, backdrop: &Backdrop) -> Result<Layered> {
    let depth_complexity = DepthComplexity::take(tile, &Limits::in_front_of(backdrop)).await?;
    let pass = Pass::new(&HEAT_MAP, [&backdrop.samples]);
    tile.draw_screen(pass.reading([Input::Floats(Some(&depth_complexity.counts))]));
    Ok(Layered::new(backdrop.samples.clone(), Some(depth_complexity.deepest())))
}
