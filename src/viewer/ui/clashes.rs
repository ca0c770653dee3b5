//! The list of clashes.

use std::sync::atomic::Ordering;
use std::time::Duration;

use egui::{DragValue, Label, RichText, ScrollArea, Ui};

use super::theme;
use super::widgets;
use crate::document::Document;
use crate::viewer::clashing::ClashList;

/// Of three lines.
const ROW_HEIGHT: f32 = 56.0;

pub fn show(ui: &mut Ui, list: &mut ClashList, filter: &str, document: &mut Document) {
    let units = document.stage.units;
    widgets::row(ui, "Clearance", |ui| {
        let unit = units.model.map(|it| format!(" {it}")).unwrap_or_default();
        let size = document.bounds.size().length();
        let field =
            DragValue::new(&mut list.clearance).range(0.0..=size).speed(size * 1e-4).suffix(unit);
        ui.add(field.update_while_editing(false))
            .on_hover_text("Also list the parts that are nearer than this");
    });
    let Some(search) = list.search.clone() else { return };
    let (clashes, groups) = match search.result.get() {
        Some(Ok(found)) => found,
        Some(Err(error)) => {
            ui.add(Label::new(RichText::new(error).color(theme::CAUTION)).wrap());
            return;
        }
        None => {
            ui.weak(format!("Testing the parts: {}%", search.percent.load(Ordering::Relaxed)));
            return ui.ctx().request_repaint_after(Duration::from_millis(200));
        }
    };
    ui.add(Label::new(clashes.summary()).wrap());
    for warning in &clashes.warnings {
        let claim = warning.split_once(": ").map_or(&**warning, |it| it.0);
        ui.add(Label::new(RichText::new(claim).weak()).wrap()).on_hover_text(warning);
    }
    let (filter, mut clicked) = (filter.trim().to_lowercase(), None);
    let is_listed = |&it: &usize| {
        filter.is_empty() || groups[it].names.iter().any(|it| it.to_lowercase().contains(&filter))
    };
    let listed = Vec::from_iter((0..groups.len()).filter(is_listed));
    let area =
        ScrollArea::vertical().id_salt("clashes").auto_shrink(false).min_scrolled_height(0.0);
    area.show_rows(ui, ROW_HEIGHT, listed.len(), |ui, rows| {
        for &index in &listed[rows] {
            let (group, turn) = (&groups[index], list.visited.filter(|it| it.0 == index));
            let size = clashes.clashes[group.members[0]].size(units);
            let size = match (group.members.len(), turn) {
                (1, _) => size,
                (count, Some((_, turn))) => format!("{} of {count}: {size}", turn + 1),
                (count, None) => format!("{count} × {size}"),
            };
            let lines = Vec::from_iter(group.names.iter().cloned().chain([size]));
            let row = widgets::list_row(ui, lines.clone(), ROW_HEIGHT, turn.is_some());
            if row.on_hover_text(lines.join("\n")).clicked() {
                clicked = Some(index);
            }
        }
    });
    clicked.into_iter().for_each(|group| list.visit(group, document));
}
