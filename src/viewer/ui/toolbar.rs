//! The row of buttons at the top. Those that have no room go into a menu.

use std::path::PathBuf;

use egui::containers::menu::MenuButton;
use egui::{Align, Button, Layout, Panel, Ui};

use super::{Requests, theme, widgets};
use crate::viewer::command::{Command, bindings};
use crate::viewer::model::is_parallel;
use crate::viewer::state::{State, is_z_up};

const PADDING: f32 = 8.0;
const SPACING: f32 = 2.0;
const DIVIDER_WIDTH: f32 = 10.0;

#[derive(Clone, Copy)]
enum Item {
    Button { command: Command, applies: bool },
    Switch { command: Command, is_on: bool },
    Recent,
    Views,
    Divider,
}

pub fn show(ui: &mut Ui, state: Option<&State>, recent: &[PathBuf], requests: &mut Requests) {
    Panel::top("toolbar").exact_size(38.0).frame(theme::bar()).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = SPACING;
        ui.spacing_mut().button_padding = egui::vec2(PADDING, 4.0);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            widgets::command(ui, flat("Keys"), Command::Help, requests);
            if state.is_some() {
                widgets::command(ui, flat("Panels"), Command::Panels, requests);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let items = items(state, !recent.is_empty());
                let (inline, rest) = items.split_at(count_fitting(ui, &items));
                inline.iter().for_each(|&item| in_bar(ui, item, recent, requests));
                if !rest.is_empty() {
                    MenuButton::from_button(flat("More")).ui(ui, |ui| {
                        rest.iter().for_each(|&item| in_menu(ui, item, recent, requests));
                    });
                }
            });
        });
    });
}

fn items(state: Option<&State>, has_recent: bool) -> Vec<(&'static str, Item)> {
    let button = |command| Item::Button { command, applies: true };
    let switch = |command, is_on| Item::Switch { command, is_on };
    let mut items = vec![("Open", button(Command::Open))];
    items.extend(has_recent.then_some(("Recent", Item::Recent)));
    let Some(State { document, tools, history }) = state else { return items };
    let stage = &document.stage;
    items.extend([
        (
            "Diff",
            Item::Button { command: Command::OpenOld, applies: document.revision().is_some() },
        ),
        (
            "Save view",
            Item::Button { command: Command::SaveView, applies: document.changes.is_none() },
        ),
        ("Screenshot", button(Command::SaveScreenshot)),
        ("", Item::Divider),
        ("Fit", button(Command::Fit)),
        ("Views", Item::Views),
        ("Orthographic", switch(Command::SwitchProjection, is_parallel(&stage.camera))),
        ("Z up", switch(Command::SwitchUp, is_z_up(stage))),
        ("", Item::Divider),
        ("X-ray", switch(Command::XRay, stage.style.xray)),
        ("Edges", switch(Command::Edges, stage.style.has_edges())),
        ("Grid", switch(Command::Grid, tools.shows_grid)),
        ("", Item::Divider),
        ("Undo", Item::Button { command: Command::Undo, applies: history.can_undo() }),
        ("Redo", Item::Button { command: Command::Redo, applies: history.can_redo() }),
    ]);
    items
}

fn count_fitting(ui: &Ui, items: &[(&str, Item)]) -> usize {
    let width_of = |name: &str| match name {
        "" => DIVIDER_WIDTH + SPACING,
        _ => widgets::text_width(ui, name) + 2.0 * PADDING + SPACING + 1.0,
    };
    let count_within = |mut room: f32| {
        let fitting = items.iter().take_while(|(name, _)| {
            room -= width_of(name);
            room >= 0.0
        });
        fitting.count()
    };
    match count_within(ui.available_width()) {
        all if all == items.len() => all,
        _ => count_within(ui.available_width() - width_of("More")),
    }
}

fn in_bar(ui: &mut Ui, (name, item): (&str, Item), recent: &[PathBuf], requests: &mut Requests) {
    match item {
        Item::Button { command, applies } => {
            ui.add_enabled_ui(applies, |ui| widgets::command(ui, flat(name), command, requests));
        }
        Item::Switch { command, is_on } => {
            widgets::command(ui, Button::selectable(is_on, name), command, requests);
        }
        Item::Recent => {
            _ = MenuButton::from_button(flat(name)).ui(ui, |ui| recent_files(ui, recent, requests))
        }
        Item::Views => _ = MenuButton::from_button(flat(name)).ui(ui, |ui| views(ui, requests)),
        Item::Divider => {
            ui.add(egui::Separator::default().vertical().spacing(DIVIDER_WIDTH).shrink(10.0));
        }
    }
}

fn in_menu(ui: &mut Ui, (name, item): (&str, Item), recent: &[PathBuf], requests: &mut Requests) {
    match item {
        Item::Button { command, applies } => {
            ui.add_enabled_ui(applies, |ui| widgets::menu_item(ui, name, false, command, requests));
        }
        Item::Switch { command, is_on } => widgets::menu_item(ui, name, is_on, command, requests),
        Item::Recent => _ = ui.menu_button(name, |ui| recent_files(ui, recent, requests)),
        Item::Views => _ = ui.menu_button(name, |ui| views(ui, requests)),
        Item::Divider => {}
    }
}

fn views(ui: &mut Ui, requests: &mut Requests) {
    let is_view = |command| matches!(command, Command::LookFrom(_) | Command::ResetCamera);
    for binding in bindings().filter(|binding| is_view(binding.command)) {
        widgets::menu_item(ui, binding.meaning, false, binding.command, requests);
    }
}

pub fn recent_files(ui: &mut Ui, recent: &[PathBuf], requests: &mut Requests) {
    for (place, path) in recent.iter().enumerate() {
        let name = path.file_name().unwrap_or_default().display().to_string();
        let button = Button::new(widgets::elided(ui, &name, 300.0)).frame_when_inactive(false);
        if ui.add(button).on_hover_text(path.display().to_string()).clicked() {
            requests.commands.push(Command::OpenRecent(place));
        }
    }
}

fn flat(name: &str) -> Button<'_> {
    Button::new(name).frame_when_inactive(false)
}
