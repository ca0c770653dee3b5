//! Shares the pool's pages out among a tile's cells. `shaders/transparency/a_buffer/pool.wgsl` has the layout.

use glam::{I64Vec2, UVec2};

use crate::frame::screen::Rect;
use crate::gpu::list_reports::CELL;

/// What a report's 15 bits can count, less the value that it gives for more.
pub const LONGEST_LIST: u32 = 32_766;
/// From this capacity on, a cell's entry counts in sixteens.
const COARSE: u32 = 2048;
/// A list gets this many times the length expected, and this many slots more. Faces that are square
/// to the eye make twice the fragments expected, and a slot that stays empty costs no time.
const HEADROOM: (f64, f64) = (2.5, 6.0);
/// Or this many times the longest that the last frame had within this many cells, and this many
/// slots more.
const GROWTH: (f64, u32, f64) = (1.25, 2, 4.0);
/// Expected lengths are summed in these steps, so that what is added can be taken away exactly.
const STEPS: f64 = 65_536.0;

/// What one draw may put in the lists.
pub struct Load {
    pub rect: Rect,
    pub fragments: f64,
    /// No list gets more than one fragment of each.
    pub triangles: u32,
}

/// The slots that each cell's lists get. A cell with none is not drawn.
pub struct Plan {
    pub grid: Rect,
    pub capacities: Vec<u32>,
}

/// Cells whose pages fit the pool together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub cells: Rect,
    pub pages: u64,
}

/// The least capacity from `length` up that a cell's entry can hold.
pub fn storable(length: u32) -> u32 {
    if length < COARSE { length } else { length.next_multiple_of(16) }
}

/// Each cell's greatest value within `reach` cells.
fn dilated(values: &[u32], width: usize, reach: usize) -> Vec<u32> {
    let mut values = values.to_vec();
    for step in [1, width].repeat(reach) {
        let before = values.clone();
        for (index, &value) in before.iter().enumerate().skip(step) {
            values[index - step] = values[index - step].max(value);
            values[index] = values[index].max(before[index - step]);
        }
    }
    values
}

impl Plan {
    pub fn empty(grid: Rect) -> Self {
        Self { grid, capacities: vec![0; grid.area() as usize] }
    }

    /// A guess, which takes each load's fragments as spread evenly over its rectangle, and allows
    /// for the longest lists of the `last` frame. No list is longer than a `pool`.
    pub fn guess(
        grid: Rect,
        loads: impl Iterator<Item = Load>,
        last: Option<&[u32]>,
        pool: u64,
    ) -> Self {
        let longest = (pool as u32).min(LONGEST_LIST);
        let longest = if longest < COARSE { longest } else { longest / 16 * 16 };
        let last = last.map(|last| dilated(last, grid.size().x as usize, GROWTH.1 as usize));
        let grown = |&length: &u32| f64::from(length) * GROWTH.0 + GROWTH.2;
        let mut measured = last.iter().flatten().map(grown);
        // Each load marks its four corners, and running sums then fill the rectangles in.
        let corners = Rect::of_size(grid.size() + 1);
        let mut changes = vec![I64Vec2::ZERO; corners.area() as usize];
        for Load { rect, fragments, triangles } in loads {
            let length = fragments / rect.area() as f64;
            let load = I64Vec2::new((length * STEPS) as i64, triangles.into());
            let Rect { min, max } = rect.cells(CELL);
            let signs = [(min, 1), (min.with_x(max.x), -1), (max.with_x(min.x), -1), (max, 1)];
            for (corner, sign) in signs {
                changes[corners.index_of(corner)] += load * sign;
            }
        }
        let (mut plan, width) = (Self::empty(grid), grid.size().x as usize);
        let mut columns = vec![I64Vec2::ZERO; width];
        for (row, changes) in plan.capacities.chunks_mut(width).zip(changes.chunks(width + 1)) {
            let mut sum = I64Vec2::ZERO;
            for ((capacity, column), change) in row.iter_mut().zip(&mut columns).zip(changes) {
                *column += *change;
                sum += *column;
                let wanted = sum.x as f64 / STEPS * HEADROOM.0 + HEADROOM.1;
                let wanted = wanted.max(measured.next().unwrap_or(0.0));
                *capacity = storable((wanted as i64).min(sum.y).min(longest.into()) as u32);
            }
        }
        // Each piece costs a pass and a wait, so a guess that needs several yields to the facts.
        if plan.capacities.iter().map(|&it| u64::from(it)).sum::<u64>() > pool {
            for (capacity, length) in plan.capacities.iter_mut().zip(last.iter().flatten()) {
                *capacity = storable(grown(length) as u32).min(*capacity);
            }
        }
        plan
    }

    pub fn capacity(&self, cell: UVec2) -> u32 {
        self.capacities[self.grid.index_of(cell)]
    }

    /// Few pieces, of at most `pool` pages, that hold every cell with a capacity.
    pub fn pieces(&self, pool: u64) -> Vec<Region> {
        let (mut waiting, mut pieces) = (vec![self.grid], Vec::new());
        while let Some(cells) = waiting.pop() {
            let sums = self.sums_along_axes(cells);
            let pages: u64 = sums[0].iter().sum();
            let used = |axis: usize| {
                let is_used = |&sum: &u64| sum > 0;
                Some(
                    sums[axis].iter().position(is_used)?..sums[axis].iter().rposition(is_used)? + 1,
                )
            };
            let (Some(columns), Some(rows)) = (used(0), used(1)) else { continue };
            let at = |x: usize, y: usize| cells.min + UVec2::new(x as u32, y as u32);
            let cells = Rect { min: at(columns.start, rows.start), max: at(columns.end, rows.end) };
            if pages <= pool || cells.area() == 1 {
                pieces.push(Region { cells, pages });
                continue;
            }
            let axis = cells.size().max_position();
            // Cuts fall between cells, so pieces that are planned full would often be too full.
            let count = pages.div_ceil(pool - pool / 16);
            let lines = &sums[axis][[columns, rows][axis].clone()];
            let totals = lines.iter().scan(0, |total, sum| {
                *total += sum;
                Some(*total)
            });
            let before = totals.take_while(|&total| total <= pages / count * (count / 2)).count();
            let (mut first, mut second) = (cells, cells);
            first.max[axis] = cells.min[axis] + before.clamp(1, lines.len() - 1) as u32;
            second.min[axis] = first.max[axis];
            waiting.extend([second, first]);
        }
        pieces
    }

    /// Each cell's entry in the shaders' table. Every piece counts its pages from 0.
    pub fn table(&self, pieces: &[Region]) -> Vec<u32> {
        let mut table = vec![0; self.capacities.len()];
        for piece in pieces {
            let mut first_page = 0;
            for index in piece.cells.positions().map(|cell| self.grid.index_of(cell)) {
                let capacity = self.capacities[index];
                let code = capacity.min(COARSE) + capacity.saturating_sub(COARSE) / 16;
                table[index] = first_page << 12 | code;
                first_page += self.capacities[index];
            }
        }
        table
    }

    /// The pages in each column of `cells`, and in each row.
    fn sums_along_axes(&self, cells: Rect) -> [Vec<u64>; 2] {
        let mut sums = cells.size().to_array().map(|count| vec![0; count as usize]);
        for cell in cells.positions() {
            let (offset, pages) = (cell - cells.min, u64::from(self.capacity(cell)));
            sums[0][offset.x as usize] += pages;
            sums[1][offset.y as usize] += pages;
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guess_covers_the_cells_that_loads_touch_with_no_more_slots_than_triangles() {
        let load = |left, right| Load {
            rect: Rect { min: UVec2::new(left, 8), max: UVec2::new(right, 9) },
            fragments: 1e3,
            triangles: 2,
        };
        let plan = Plan::guess(
            Rect::of_size(UVec2::new(4, 2)),
            [load(7, 9), load(8, 24)].into_iter(),
            None,
            3,
        );
        assert_eq!(plan.capacities, [0, 0, 0, 0, 2, 3, 2, 0]);
    }

    #[test]
    fn pieces_fit_the_pool_and_hold_each_cell_once() {
        let grid = Rect::of_size(UVec2::new(13, 7));
        let plan = Plan { grid, capacities: (0..91).map(|cell| cell * cell % 23).collect() };
        let pieces = plan.pieces(60);
        assert!(pieces.iter().all(|piece| piece.pages <= 60));
        for cell in grid.positions().filter(|&cell| plan.capacity(cell) > 0) {
            let holders = pieces.iter().filter(|piece| piece.cells.positions().any(|c| c == cell));
            assert_eq!(holders.count(), 1);
        }
    }
}
