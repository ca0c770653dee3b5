//! What the window shows while nothing is open.

use std::path::PathBuf;

use egui::{Button, CentralPanel, RichText, Ui, vec2};

use super::{Requests, theme, toolbar, widgets};
use crate::viewer::command::Command;

const MOST_LISTED: usize = 5;

/// While the first files load.
pub fn blank(ui: &mut Ui) {
    CentralPanel::no_frame().frame(theme::panel()).show(ui, |_| {});
}

pub fn show(ui: &mut Ui, has_drops: bool, recent: &[PathBuf], requests: &mut Requests) {
    let recent = &recent[..recent.len().min(MOST_LISTED)];
    CentralPanel::no_frame().frame(theme::panel()).show(ui, |ui| {
        ui.vertical_centered(|ui| {
            ui.add_space(
                (ui.available_height() / 2.0 - 80.0 - 14.0 * recent.len() as f32).max(0.0),
            );
            let title = if has_drops { "Drop a model here" } else { "Open a model" };
            ui.label(RichText::new(title).size(26.0));
            let names: Vec<_> = crate::load::FORMATS.iter().map(|format| format.name).collect();
            ui.weak(format!("{}, or a scene file", names.join(", ")));
            ui.add_space(14.0);
            let button =
                Button::new("Choose a file").fill(theme::ACCENT).min_size(vec2(140.0, 32.0));
            widgets::command(ui, button, Command::Open, requests);
            ui.add_space(10.0);
            toolbar::recent_files(ui, recent, requests);
        });
    });
}
