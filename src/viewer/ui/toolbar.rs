//! The row of menus and buttons at the top. Those that have no room go into a menu.

use std::path::PathBuf;

use egui::containers::menu::MenuButton;
use egui::{Align, Button, Layout, Panel, Ui};

use super::{Requests, theme, widgets};
use crate::document::is_parallel;
use crate::viewer::command::{Aim, Command, bindings};
use crate::viewer::mouse::{Mouse, PRESETS};
use crate::viewer::state::{State, is_z_up};

const PADDING: f32 = 8.0;
const SPACING: f32 = 2.0;
const DIVIDER_WIDTH: f32 = 10.0;

#[derive(Clone, Copy)]
enum Item {
    Button { command: Command, applies: bool },
    Switch { command: Command, is_on: bool },
    Menu(fn(&Toolbar, &mut Ui, &mut Requests)),
    Divider,
}

pub struct Toolbar<'a> {
    pub state: Option<&'a State>,
    pub recent: &'a [PathBuf],
    pub mouse: Mouse,
    pub has_panels: bool,
    /// Whether undo would bring back the files that were open before.
    pub can_go_back: bool,
}

impl Toolbar<'_> {
    pub fn show(&self, ui: &mut Ui, requests: &mut Requests) {
        Panel::top("toolbar").exact_size(38.0).frame(theme::bar()).show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = SPACING;
            ui.spacing_mut().button_padding = egui::vec2(PADDING, 4.0);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                widgets::command(ui, flat("Keys"), Command::Help, requests);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let items = self.items();
                    let (inline, rest) = items.split_at(count_fitting(ui, &items));
                    inline.iter().for_each(|&item| self.in_bar(ui, item, requests));
                    if !rest.is_empty() {
                        MenuButton::from_button(flat("More")).ui(ui, |ui| {
                            rest.iter().for_each(|&item| self.in_menu(ui, item, requests));
                        });
                    }
                });
            });
        });
    }

    fn items(&self) -> Vec<(&'static str, Item)> {
        let mut items = vec![("File", Item::Menu(|it, ui, requests| it.file_menu(ui, requests)))];
        let Some(State { document, history, .. }) = self.state else { return items };
        let (style, switch) =
            (&document.stage.style, |command, is_on| Item::Switch { command, is_on });
        items.extend([
            ("View", Item::Menu(|it, ui, requests| it.view_menu(ui, requests))),
            ("", Item::Divider),
            ("Fit", Item::Button { command: Command::Fit, applies: true }),
            ("X-ray", switch(Command::XRay, style.xray)),
            ("Edges", switch(Command::Edges, style.has_edges())),
            ("Studio", switch(Command::Studio, style.studio)),
            ("", Item::Divider),
            (
                "Undo",
                Item::Button {
                    command: Command::Undo,
                    applies: history.can_undo() || self.can_go_back,
                },
            ),
            ("Redo", Item::Button { command: Command::Redo, applies: history.can_redo() }),
        ]);
        items
    }

    fn file_menu(&self, ui: &mut Ui, requests: &mut Requests) {
        ui.set_min_width(230.0);
        widgets::menu_item(ui, "Open…", false, Command::Open, requests);
        if !self.recent.is_empty() {
            ui.menu_button("Recent", |ui| recent_files(ui, self.recent, requests));
        }
        let document = self.state.map(|it| &it.document);
        let is_model = document.is_some_and(|it| it.changes.is_none());
        ui.separator();
        for (name, command, applies) in [
            ("Save view…", Command::SaveView, is_model),
            ("Export a picture…", Command::SaveScreenshot, document.is_some()),
            ("Export a web page…", Command::SavePage, document.is_some()),
            (super::menu::export_name(document.map(|it| &it.stage)), Command::Convert, is_model),
            ("Quit", Command::Quit, true),
        ] {
            self.in_menu(ui, (name, Item::Button { command, applies }), requests);
        }
    }

    fn view_menu(&self, ui: &mut Ui, requests: &mut Requests) {
        let Some(State { document, tools, .. }) = self.state else { return };
        ui.set_min_width(230.0);
        let is_view = |it| {
            matches!(it, Command::LookFrom(_) | Command::ResetCamera | Command::Aim(Aim::LookAt))
        };
        for binding in bindings().filter(|binding| is_view(binding.command)) {
            widgets::menu_item(ui, binding.meaning, false, binding.command, requests);
        }
        ui.separator();
        for (name, command, is_on) in [
            ("Orthographic", Command::SwitchProjection, is_parallel(&document.stage.camera)),
            ("Z up", Command::SwitchUp, is_z_up(&document.stage)),
            ("Grid", Command::Grid, tools.shows_grid),
            ("Panels", Command::Panels, self.has_panels),
        ] {
            widgets::menu_item(ui, name, is_on, command, requests);
        }
        ui.menu_button("Mouse as in", |ui| {
            for (place, preset) in PRESETS.iter().enumerate() {
                widgets::menu_item(
                    ui,
                    preset.name,
                    place == self.mouse.preset,
                    Command::Mouse(place),
                    requests,
                );
            }
            ui.separator();
            widgets::menu_item(
                ui,
                "Reverse the wheel",
                self.mouse.reverses_wheel,
                Command::ReverseWheel,
                requests,
            );
        });
    }

    fn in_bar(&self, ui: &mut Ui, (name, item): (&str, Item), requests: &mut Requests) {
        match item {
            Item::Button { command, applies } => {
                ui.add_enabled_ui(applies, |ui| {
                    widgets::command(ui, flat(name), command, requests)
                });
            }
            Item::Switch { command, is_on } => {
                widgets::command(ui, Button::selectable(is_on, name), command, requests);
            }
            Item::Menu(fill) => {
                _ = MenuButton::from_button(flat(name)).ui(ui, |ui| fill(self, ui, requests))
            }
            Item::Divider => {
                ui.add(egui::Separator::default().vertical().spacing(DIVIDER_WIDTH).shrink(10.0));
            }
        }
    }

    fn in_menu(&self, ui: &mut Ui, (name, item): (&str, Item), requests: &mut Requests) {
        match item {
            Item::Button { command, applies } => {
                ui.add_enabled_ui(applies, |ui| {
                    widgets::menu_item(ui, name, false, command, requests)
                });
            }
            Item::Switch { command, is_on } => {
                widgets::menu_item(ui, name, is_on, command, requests)
            }
            Item::Menu(fill) => _ = ui.menu_button(name, |ui| fill(self, ui, requests)),
            Item::Divider => {}
        }
    }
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
