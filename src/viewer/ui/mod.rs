//! The window's contents, with one file for each panel.

mod appearance;
mod axes;
mod changes;
mod clashes;
pub mod dialog;
mod field;
mod fonts;
mod gestures;
pub mod help;
mod inside;
mod inspector;
mod items;
mod lights;
mod measure;
mod menu;
pub mod notices;
mod overlays;
mod parts;
pub mod progress;
mod section;
mod selection;
pub mod shown;
mod split;
pub mod status;
mod text;
mod theme;
pub mod toolbar;
pub mod viewport;
pub mod welcome;
mod widgets;

use egui::{CentralPanel, Context, Panel, ScrollArea, Ui};

use self::shown::Shown;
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
            .show(ui, |ui| parts::show(ui, state, requests));
    });
    let right = Panel::right("tools").exact_size(PANEL_WIDTH).resizable(false);
    right.frame(theme::panel().inner_margin(0)).show(ui, |ui| {
        let height = (ui.available_height() * 0.34).round();
        let inspector = Panel::bottom("inspector").exact_size(height).resizable(false);
        inspector.frame(theme::panel()).show(ui, |ui| inspector::show(ui, state));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if !state.document.fields.all.is_empty() && state.document.changes.is_none() {
                widgets::block(ui, |ui| field::panel(ui, &mut state.document));
            }
            widgets::block(ui, |ui| measure::panel(ui, state, requests));
            inside::show(ui, state, shown, requests);
            widgets::block(ui, |ui| appearance::show(ui, &mut state.document.stage));
            widgets::block(ui, |ui| lights::show(ui, &mut state.document));
        });
    });
}
