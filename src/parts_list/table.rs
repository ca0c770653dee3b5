//! The parts list as a table for a terminal, and as CSV.

use std::fmt;

use super::{Item, PartsList};
use crate::changes::one_line;
use crate::picture::counted;
use crate::scene::unit::Units;

impl PartsList {
    /// The list as RFC 4180 has it, with the columns `item`, `name`, `quantity`, and the `volume`
    /// and `mass` of one. A name that a spreadsheet would run as a formula gets a `'` before it.
    pub fn to_csv(&self) -> String {
        let row = |item: &Item| {
            let [volume, mass] =
                [item.weighed.volume_digits(Units::default()), item.weighed.gram_digits(1)]
                    .map(Option::unwrap_or_default);
            format!("{},{},{},{volume},{mass}\r\n", item.item, cell(&item.name), item.quantity)
        };
        self.items
            .iter()
            .map(row)
            .fold("item,name,quantity,volume,mass\r\n".into(), |all, it| all + &it)
    }
}

fn cell(name: &str) -> String {
    // Some spreadsheets trim a cell first, and some take full-width signs for the usual ones.
    const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let (mut text, mut starts_cell) = (String::new(), true);
    for character in one_line(name).chars() {
        if starts_cell && SIGNS.contains(&character) {
            text.push('\'');
        }
        // Where the comma is the decimal sign, a semicolon starts a cell, even within quotes.
        starts_cell =
            character == ';' || starts_cell && (character.is_whitespace() || character == '"');
        text.push(character);
    }
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

impl fmt::Display for PartsList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_mass = self.items.iter().any(|it| it.mass.is_some());
        let largest = self.items.iter().filter_map(|it| it.volume).fold(0.0, f64::max);
        let units = Units { model: self.unit, shown: None }.suited_to(largest.cbrt());
        let volume =
            units.shown.or(self.unit).map_or("volume".into(), |unit| format!("volume ({unit}³)"));
        let heading =
            ["item", "quantity", &volume, "mass (g)", "all (g)", "name"].map(String::from);
        let row = |item: &Item| {
            let weighed = &item.weighed;
            let [volume, one, all] = [
                weighed.volume_digits(units),
                weighed.gram_digits(1),
                weighed.gram_digits(item.quantity),
            ]
            .map(|it| it.unwrap_or("-".into()));
            let open = match (item.open_bodies, item.volume) {
                (0, _) => String::new(),
                (_, None) => " (not closed)".into(),
                (open, _) => format!(" (without {open} not closed)"),
            };
            [
                item.item.to_string(),
                item.quantity.to_string(),
                volume,
                one,
                all,
                one_line(&item.name) + &open,
            ]
        };
        let rows = Vec::from_iter([heading].into_iter().chain(self.items.iter().map(row)));
        let width =
            |column: usize| rows.iter().map(|it| it[column].chars().count()).max().unwrap_or(0);
        let widths = Vec::from_iter((0..if has_mass { 5 } else { 3 }).map(width));
        for row in &rows {
            row.iter().zip(&widths).try_for_each(|(cell, &width)| write!(f, "{cell:>width$}  "))?;
            writeln!(f, "{}", row[5])?;
        }
        let all: usize = self.items.iter().map(|it| it.quantity).sum();
        write!(f, "{}, {all} in all", counted(self.items.len() as u64, "item"))?;
        let mass = self.mass.and_then(|_| self.weighed.reading(self.unit));
        mass.iter().try_for_each(|mass| write!(f, "; {mass}"))?;
        let center = self.weighed.center_digits(Units::default());
        center.iter().try_for_each(|it| write!(f, ", with its centre at ({})", it.join(", ")))
    }
}
