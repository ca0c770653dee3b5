//! The window's contents, with one file for each panel.

mod appearance;
mod axes;
mod changes;
mod clashes;
pub mod dialog;
mod explode;
mod field;
mod fonts;
mod gestures;
pub mod help;
mod inspector;
mod items;
mod layers;
mod lights;
mod measure;
mod menu;
mod notes;
pub mod notices;
mod overlays;
mod parts;
pub mod progress;
pub mod question;
mod section;
mod selection;
pub mod shown;
mod split;
pub mod status;
mod text;
mod theme;
mod timeline;
pub mod toolbar;
pub mod viewport;
mod views;
pub mod welcome;
mod widgets;

use egui::{Button, CentralPanel, Context, Panel, ScrollArea, Ui};

use self::shown::Shown;
use self::widgets::{block, heading, switch};
use super::command::Command;
use super::probe::Purpose;
use super::state::State;

/// In points. Both sides have the same, which keeps the model in the middle of the window.
const PANEL_WIDTH: f32 = 244.0;

/// What the user asked for in one pass.
#[derive(Default)]
pub struct Requests {
    pub commands: Vec<Command>,
    /// Pixels of the picture, each with why it was clicked.
    pub clicks: Vec<(Purpose, [u32; 2])>,
}

pub fn install_style(window: &Context) {
    fonts::install(window);
    theme::install(window);
}

pub fn side_panels(ui: &mut Ui, state: &mut State, shown: Option<&Shown>, requests: &mut Requests) {
    let left = Panel::left("parts").default_size(PANEL_WIDTH).size_range(PANEL_WIDTH..=600.0);
    left.frame(theme::panel().inner_margin(0)).show(ui, |ui| {
        let selection =
            Panel::bottom("selection").exact_size(selection::height(state)).resizable(false);
        selection.frame(theme::panel()).show(ui, |ui| selection::show(ui, state, requests));
        if state.document.changes.is_some() {
            let changes =
                Panel::top("changes").default_size(ui.available_height() * 0.5).resizable(true);
            changes.frame(theme::panel()).show(ui, |ui| changes::show(ui, &mut state.document));
        }
        CentralPanel::no_frame()
            .frame(theme::panel())
            .show(ui, |ui| parts::show(ui, state, shown, requests));
    });
    let right = Panel::right("tools").exact_size(PANEL_WIDTH).resizable(false);
    right.frame(theme::panel().inner_margin(0)).show(ui, |ui| {
        if state.tools.shows_drawing {
            let height = (ui.available_height() * 0.22).round();
            let inspector = Panel::bottom("inspector").exact_size(height).resizable(false);
            inspector.frame(theme::panel()).show(ui, |ui| inspector::show(ui, state));
        }
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| tools(ui, state, shown, requests));
    });
}

/// Each is one line until it is used.
fn tools(ui: &mut Ui, state: &mut State, shown: Option<&Shown>, requests: &mut Requests) {
    let is_model = state.document.changes.is_none();
    if is_model && !state.document.fields.all.is_empty() {
        block(ui, |ui| field::panel(ui, &mut state.document));
    }
    if !state.document.animations.is_empty() {
        block(ui, |ui| timeline::panel(ui, state, requests));
    }
    block(ui, |ui| measure::panel(ui, state, requests));
    block(ui, |ui| section::panel(ui, state, requests));
    block(ui, |ui| explode::panel(ui, state, requests));
    if is_model {
        let is_on = state.tools.clashes.is_some();
        block(ui, |ui| {
            heading(ui, "Clashes", |ui| switch(ui, "Clashes", is_on, Command::Clashes, requests))
        });
    }
    if state.document.revision().is_some() {
        let since = Button::new("Since…").small();
        block(ui, |ui| {
            heading(ui, "Changes", |ui| widgets::command(ui, since, Command::OpenOld, requests))
        });
    }
    block(ui, |ui| notes::panel(ui, state, requests));
    if is_model {
        block(ui, |ui| views::panel(ui, state, requests));
    }
    let (top, was_open) = (ui.cursor().min, state.tools.shows_drawing);
    let is_asked_for = std::mem::take(&mut state.tools.reveals_drawing);
    state.tools.shows_drawing |= is_asked_for;
    block(ui, |ui| widgets::fold(ui, "Drawing", &mut state.tools.shows_drawing));
    if is_asked_for || state.tools.shows_drawing && !was_open {
        ui.scroll_to_rect(egui::Rect::from_min_size(top, egui::Vec2::ZERO), Some(egui::Align::TOP));
    }
    if state.tools.shows_drawing {
        layers::show(ui, state, shown, requests);
        block(ui, |ui| appearance::show(ui, &mut state.document.stage));
        block(ui, |ui| lights::show(ui, &mut state.document));
    }
}
