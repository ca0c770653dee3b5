//! The named views.

use std::sync::Arc;

use egui::{Button, Id, TextEdit, Ui};

use super::{Requests, widgets};
use crate::viewer::command::Command;
use crate::viewer::state::State;

pub fn panel(ui: &mut Ui, State { document, tools, .. }: &mut State, requests: &mut Requests) {
    widgets::heading(ui, "Named views", |ui| {
        widgets::command(ui, Button::new("Keep this").small(), Command::KeepView, requests);
    });
    let views = document.stage.views.clone();
    for (place, view) in views.iter().enumerate() {
        let is_current = document.view == Some(place);
        let stays = widgets::removable(ui, &view.name, |ui| {
            let id = Id::unique(("view's name", place));
            if let Some((_, name, is_new)) = tools.renaming.as_mut().filter(|it| it.0 == place) {
                let field = ui.add(
                    TextEdit::singleline(name)
                        .id(id)
                        .char_limit(100)
                        .desired_width(ui.available_width()),
                );
                if std::mem::take(is_new) {
                    widgets::take_keyboard(ui, id);
                } else if !field.accessible_name("Name of the view").has_focus() {
                    let name = name.trim();
                    if !name.is_empty() && views.iter().all(|it| it.name != name) {
                        Arc::make_mut(&mut document.stage.views)[place].name = name.into();
                    }
                    tools.renaming = None;
                }
                return;
            }
            let room = ui.available_width() - if is_current { 84.0 } else { 20.0 };
            let name = widgets::elided(ui, &crate::changes::one_line(&view.name), room);
            let row = ui
                .add(Button::selectable(is_current, name))
                .on_hover_text("Double-click to rename");
            if row.double_clicked() {
                tools.renaming = Some((place, view.name.clone(), true));
            } else if row.clicked() {
                requests.commands.push(Command::GoToView(place));
            }
            let update = || Button::new("Update").small();
            if is_current
                && ui.add(update()).on_hover_text("To what the window shows now").clicked()
            {
                document.keep_view(&view.name);
            }
        });
        if !stays {
            document.remove_view(place);
            tools.renaming = None;
        }
    }
}
