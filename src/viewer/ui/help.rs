//! The list of keys and gestures.

use egui::{Id, Modal, RichText, ScrollArea, Ui};

use super::{theme, widgets};
use crate::viewer::command::BINDINGS;
use crate::viewer::mouse::{Motion, Mouse};

const GESTURES: [(&str, &str); 6] = [
    ("Wheel", "Zoom to the pointer"),
    ("Double-click", "Focus on a point"),
    ("Click", "Select a part; again, the one behind"),
    ("Shift+click", "Add to the selection; in the tree, a range"),
    ("Right click", "Menu"),
    ("Ctrl+drag", "Move the section; so does dragging its frame"),
];

/// Tells whether the list stays open.
pub fn show(ui: &Ui, mouse: Mouse) -> bool {
    let (window, room) = (ui.ctx(), ui.ctx().content_rect().size());
    let modal =
        Modal::new(Id::unique("help")).frame(theme::card().inner_margin(20)).show(window, |ui| {
            ui.set_width(780_f32.min(room.x - 60.0).max(100.0));
            ui.heading("Mouse and keys");
            ScrollArea::vertical()
                .max_height(room.y - 110.0)
                .min_scrolled_height(room.y - 110.0)
                .show(ui, |ui| {
                    ui.columns(if room.x < 760.0 { 1 } else { 2 }, |columns| {
                        let gestures = GESTURES.map(|(gesture, meaning)| (gesture.into(), meaning));
                        let drags = [
                            (Motion::Orbit, "Drag to orbit"),
                            (Motion::Pan, "Drag to pan"),
                            (Motion::Zoom, "Drag to zoom"),
                        ];
                        let drags =
                            drags.map(|(motion, meaning)| (mouse.drags_for(motion), meaning));
                        topic(
                            &mut columns[0],
                            "Mouse",
                            drags.into_iter().filter(|it| !it.0.is_empty()).chain(gestures),
                        );
                        for (index, (title, bindings)) in BINDINGS.into_iter().enumerate() {
                            let lines = bindings.iter().map(|it| (it.keys(window), it.meaning));
                            topic(&mut columns[index.min(columns.len() - 1)], title, lines);
                        }
                    });
                });
        });
    !modal.should_close()
}

fn topic(ui: &mut Ui, title: &str, lines: impl IntoIterator<Item = (String, &'static str)>) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.add_space(10.0);
    widgets::heading(ui, title, |_| {});
    egui::Grid::new(title).num_columns(2).min_col_width(86.0).min_row_height(22.0).show(ui, |ui| {
        for (keys, meaning) in lines {
            ui.label(RichText::new(keys).color(theme::CAUTION));
            ui.add(egui::Label::new(meaning).wrap());
            ui.end_row();
        }
    });
}
