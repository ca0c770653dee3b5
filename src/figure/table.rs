//! The parts list beside a drawing.

use glam::DVec2;

use super::canvas::{Area, Canvas, TEXT_SIZE};
use super::text::Text;
use crate::parts_list::Item;

/// In ems.
const ROW_HEIGHT: f64 = 1.55;
const PADDING: f64 = 0.5;
const BETWEEN_COLUMNS: f64 = 1.0;
/// Below this share of its size, it is hard to read.
const LEAST_SHARE: f64 = 0.5;

pub struct Table {
    /// The heading, and then each item: number, name and quantity.
    rows: Vec<[Text; 3]>,
    /// In ems.
    widths: [f64; 3],
    /// The items in each of the columns that it is folded into.
    length: usize,
    /// An em, in pixels.
    em: f64,
}

impl Table {
    /// As large as it can be within `room`.
    pub fn new(items: &[Item], room: DVec2, scale: f64) -> Self {
        let row = |item: &Item| {
            [&*item.item.to_string(), &item.name, &item.quantity.to_string()].map(Text::new)
        };
        let rows = Vec::from_iter(
            [["No.", "Name", "Qty"].map(Text::new)].into_iter().chain(items.iter().map(row)),
        );
        let widths = [0, 1, 2].map(|column| {
            rows.iter().map(|it| it[column].width).fold(0.0, f64::max) + 2.0 * PADDING
        });
        let mut table = Self { rows, widths, length: 1, em: 1.0 };
        let mut best = (0.0, 1);
        for columns in 1..=8 {
            table.length = items.len().div_ceil(columns).max(1);
            let em = (room / table.size()).min_element().min(TEXT_SIZE * scale);
            best = if em > best.0 * 1.1 { (em, table.length) } else { best };
        }
        (table.em, table.length) = best;
        table
    }

    pub fn size(&self) -> DVec2 {
        let columns = (self.rows.len() - 1).div_ceil(self.length).max(1) as f64;
        let width = columns * (self.widths.iter().sum::<f64>() + BETWEEN_COLUMNS) - BETWEEN_COLUMNS;
        DVec2::new(width, (self.length + 1) as f64 * ROW_HEIGHT) * self.em
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Area) {
        let (em, width) = (self.em, self.widths.iter().sum::<f64>());
        for (column, items) in self.rows[1..].chunks(self.length).enumerate() {
            let min = area.min + DVec2::X * column as f64 * (width + BETWEEN_COLUMNS) * em;
            let at = |across: f64, row: f64| min + DVec2::new(across, row * ROW_HEIGHT) * em;
            let (count, starts) =
                (items.len() as f64 + 1.0, [0.0, self.widths[0], width - self.widths[2], width]);
            canvas.fill(&Area { min, max: at(width, count) }.corners(), canvas.paper);
            for row in 0..items.len() + 2 {
                let thickness = if row < 2 || row > items.len() { 1.0 } else { 0.4 };
                canvas.stroke(&[at(0.0, row as f64), at(width, row as f64)], thickness, canvas.ink);
            }
            starts
                .iter()
                .for_each(|&it| canvas.stroke(&[at(it, 0.0), at(it, count)], 1.0, canvas.ink));
            for (row, cells) in self.rows[..1].iter().chain(items).enumerate() {
                for (place, cell) in cells.iter().enumerate() {
                    let left = if place == 1 {
                        starts[1] + PADDING
                    } else {
                        starts[place + 1] - PADDING - cell.width
                    };
                    canvas.write(cell, at(left, row as f64 + 0.5), em);
                }
            }
        }
        let lines = self.rows.iter().map(|row| row.each_ref().map(|it| &*it.string).join("\t"));
        canvas.note(&Vec::from_iter(lines).join("\n"), area, None, None);
        if em < LEAST_SHARE * TEXT_SIZE * canvas.scale {
            canvas.warnings.push(
                "the parts list is too small to read; a larger `size`, or `explode_depth`, helps"
                    .into(),
            );
        }
    }
}
