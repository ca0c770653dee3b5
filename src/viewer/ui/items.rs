//! The parts list, which stands in place of the tree.

use egui::{Label, RichText, ScrollArea, Ui};

use super::theme;
use super::widgets::{self, LIST_ROW_HEIGHT};
use crate::changes::one_line;
use crate::document::Stage;
use crate::parts_list::Item;
use crate::scene::Units;
use crate::viewer::listing::Listing;

const DEPTHS: [(Option<usize>, &str); 4] = [
    (None, "Products"),
    (Some(1), "Subassemblies"),
    (Some(2), "Two levels down"),
    (Some(3), "Three levels down"),
];

pub fn show(ui: &mut Ui, listing: &mut Listing, search: &str, stage: &mut Stage) {
    widgets::choice(ui, "Items", &mut listing.depth, &DEPTHS);
    let list = match &listing.list {
        Some(Ok(list)) => list,
        Some(Err(error)) => {
            ui.add(Label::new(RichText::new(error).color(theme::CAUTION)).wrap());
            return;
        }
        None => {
            ui.weak("Counting the parts");
            return;
        }
    };
    if ui.button("Copy as CSV").clicked() {
        ui.ctx().copy_text(list.to_csv());
    }
    let search = search.trim().to_lowercase();
    let items = Vec::from_iter(
        list.items
            .iter()
            .filter(|it| search.is_empty() || it.name.to_lowercase().contains(&search)),
    );
    let area = ScrollArea::vertical().id_salt("items").auto_shrink(false).min_scrolled_height(0.0);
    area.show_rows(ui, LIST_ROW_HEIGHT, items.len() + list.warnings.len(), |ui, rows| {
        for row in rows {
            let Some(item) = items.get(row) else {
                widgets::list_remark(ui, &list.warnings[row - items.len()]);
                continue;
            };
            let is_selected = item.parts.iter().flatten().all(|it| stage.selection.contains(it));
            let name = format!("{}. {}", item.item, one_line(&item.name));
            let each = item.weighed.in_words().or_else(|| volume(item, stage.units));
            let amount = format!("{} × {}", item.quantity, each.unwrap_or("not closed".into()));
            let hint = [Some(name.clone()), volume(item, stage.units), center(item, stage.units)];
            let row = widgets::list_row(ui, [name, amount], LIST_ROW_HEIGHT, is_selected);
            if row.on_hover_text(Vec::from_iter(hint.into_iter().flatten()).join("\n")).clicked() {
                stage.select(&item.parts.concat(), ui.input(|input| input.modifiers.command));
            }
        }
    });
}

fn volume(item: &Item, units: Units) -> Option<String> {
    let units = units.suited_to(item.volume?.cbrt());
    let symbol = units.model.map(|it| format!(" {}³", units.shown.unwrap_or(it)));
    Some(item.weighed.volume_digits(units)? + &symbol.unwrap_or_default())
}

fn center(item: &Item, units: Units) -> Option<String> {
    Some(format!("Centre of mass of the first: {}", item.weighed.center_digits(units)?.join(", ")))
}
