//! The row of buttons at the top.

use egui::{Align, Button, Layout, Panel, ScrollArea, Ui};

use super::{Requests, theme, widgets};
use crate::viewer::command::{Command, bindings};
use crate::viewer::model::is_parallel;
use crate::viewer::state::{State, is_z_up};

pub fn show(ui: &mut Ui, state: Option<&State>, requests: &mut Requests) {
    Panel::top("toolbar").exact_size(38.0).frame(theme::bar()).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding = egui::vec2(9.0, 4.0);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            widgets::command(ui, flat("Keys"), Command::Help, requests);
            if state.is_some() {
                widgets::command(ui, flat("Panels"), Command::Panels, requests);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ScrollArea::horizontal().show(ui, |ui| {
                    widgets::command(ui, flat("Open"), Command::Open, requests);
                    state.inspect(|state| document_buttons(ui, state, requests));
                });
            });
        });
    });
}

fn document_buttons(ui: &mut Ui, State { document, tools }: &State, requests: &mut Requests) {
    let stage = &document.stage;
    widgets::command(ui, flat("Save view"), Command::SaveView, requests);
    widgets::command(ui, flat("Screenshot"), Command::SaveScreenshot, requests);
    divider(ui);
    widgets::command(ui, flat("Fit"), Command::Fit, requests);
    egui::containers::menu::MenuButton::from_button(flat("Views")).ui(ui, |ui| {
        let is_view = |command| matches!(command, Command::LookFrom(_) | Command::ResetCamera);
        for binding in bindings().filter(|binding| is_view(binding.command)) {
            if ui.add(Button::new(binding.meaning).shortcut_text(binding.keys(ui.ctx()))).clicked()
            {
                requests.commands.push(binding.command);
            }
        }
    });
    for (name, is_on, command) in [
        ("Orthographic", is_parallel(&stage.camera), Command::SwitchProjection),
        ("Z up", is_z_up(stage), Command::SwitchUp),
        ("Grid", tools.shows_grid, Command::Grid),
        ("X-ray", stage.style.xray, Command::XRay),
        ("Edges", stage.style.has_edges(), Command::Edges),
    ] {
        if matches!(command, Command::SwitchProjection | Command::XRay) {
            divider(ui);
        }
        widgets::command(ui, Button::selectable(is_on, name), command, requests);
    }
}

fn flat(name: &str) -> Button<'_> {
    Button::new(name).frame_when_inactive(false)
}

fn divider(ui: &mut Ui) {
    ui.add(egui::Separator::default().vertical().spacing(14.0).shrink(10.0));
}
