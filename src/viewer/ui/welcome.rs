//! What the window shows while nothing is open.

use egui::{Button, CentralPanel, RichText, Ui, vec2};

use super::{Requests, theme, widgets};
use crate::viewer::command::Command;

pub fn show(ui: &mut Ui, is_loading: bool, requests: &mut Requests) {
    CentralPanel::no_frame().frame(theme::panel()).show(ui, |ui| {
        if is_loading {
            return;
        }
        ui.vertical_centered(|ui| {
            ui.add_space((ui.available_height() / 2.0 - 80.0).max(0.0));
            ui.label(RichText::new("Drop a model here").size(26.0));
            let names: Vec<_> = crate::load::FORMATS.iter().map(|format| format.name).collect();
            ui.weak(format!("{}, or a scene file", names.join(", ")));
            ui.add_space(14.0);
            let button =
                Button::new("Choose a file").fill(theme::ACCENT).min_size(vec2(140.0, 32.0));
            widgets::command(ui, button, Command::Open, requests);
        });
    });
}
