//! The list of clashes.

use std::sync::atomic::Ordering;
use std::time::Duration;

use egui::{DragValue, Label, RichText, ScrollArea, Ui};

use super::theme;
use super::widgets::{self, LIST_ROW_HEIGHT};
use crate::viewer::state::State;

pub fn show(ui: &mut Ui, State { document, tools, .. }: &mut State) {
    let (Some(list), units) = (&mut tools.clashes, document.stage.units) else { return };
    widgets::heading(ui, "Clashes", |_| {});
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
    let (warnings, mut clicked) = (&clashes.warnings, None);
    let count = warnings.len() + groups.len();
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, LIST_ROW_HEIGHT, count, |ui, rows| {
        for row in rows {
            let Some(index) = row.checked_sub(warnings.len()) else {
                widgets::list_remark(ui, &warnings[row]);
                continue;
            };
            let (group, turn) = (&groups[index], list.visited.filter(|it| it.0 == index));
            let size = clashes.clashes[group.members[0]].size(units);
            let size = match (group.members.len(), turn) {
                (1, _) => size,
                (count, Some((_, turn))) => format!("{} of {count}: {size}", turn + 1),
                (count, None) => format!("{count} × {size}"),
            };
            let hint = format!("{}\n{size}", group.names);
            if widgets::list_row(ui, [group.names.clone(), size], turn.is_some())
                .on_hover_text(hint)
                .clicked()
            {
                clicked = Some(index);
            }
        }
    });
    clicked.into_iter().for_each(|group| list.visit(group, document));
}
