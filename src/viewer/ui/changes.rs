//! The list of what changed between two revisions, and the slider from one to the other.

use egui::{ScrollArea, Slider, Ui};

use super::text;
use super::widgets::{self, LIST_ROW_HEIGHT};
use crate::changes::one_line;
use crate::document::Document;

pub fn show(ui: &mut Ui, document: &mut Document) {
    let (Some(changes), Some(fade)) = (&document.changes, &mut document.stage.fade) else { return };
    let count = changes.list.len();
    widgets::heading(ui, "Changes", |ui| {
        ui.weak(if count == 0 {
            "nothing changed".into()
        } else {
            text::counted(count as u64, "change")
        });
    });
    ui.horizontal(|ui| {
        let old = ui.label("Old");
        ui.spacing_mut().slider_width =
            ui.available_width() - widgets::text_width(ui, "New") - 12.0;
        ui.add(Slider::new(&mut fade.position, 0.0..=1.0).show_value(false).step_by(0.02))
            .labelled_by(old.id);
        ui.label("New");
    });
    let mut clicked = None;
    let rows = count + changes.remarks.len();
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, LIST_ROW_HEIGHT, rows, |ui, rows| {
        for row in rows {
            let is_current = changes.visited.is_some_and(|it| it.0 == row);
            let Some((change, words)) = changes.list.get(row) else {
                widgets::list_remark(ui, &changes.remarks[row - count]);
                continue;
            };
            let amounts = change.amounts().map(|it| it.replace(" volume ", " "));
            let lines =
                change.part.clone().into_iter().chain(amounts.or_else(|| Some(change.predicate())));
            let button =
                widgets::list_row(ui, lines.map(|it| one_line(&it)), LIST_ROW_HEIGHT, is_current);
            if button.on_hover_text(words).clicked() {
                clicked = Some(row);
            }
        }
    });
    clicked.into_iter().for_each(|change| document.visit(change));
}
