//! The question before unsaved work is left.

use egui::{Align, Button, Id, Layout, Modal, Ui, vec2};

use super::theme;

#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    Save,
    Discard,
    Cancel,
}

/// `None` while the user has not decided. `can_save` is false for a comparison.
pub fn ask(ui: &Ui, name: &str, can_save: bool) -> Option<Answer> {
    let modal = Modal::new(Id::unique("unsaved")).frame(theme::card().inner_margin(18)).show(
        ui.ctx(),
        |ui| {
            ui.set_width(400_f32.min(ui.ctx().content_rect().width() - 60.0).max(100.0));
            ui.heading("Your work is not saved");
            ui.label(format!(
                "{name} has measurements, notes, views or changes to parts that no file holds."
            ));
            let row = ui.allocate_ui_with_layout(
                vec2(ui.available_width(), 28.0),
                Layout::right_to_left(Align::Center),
                |ui| {
                    let buttons = [
                        ("Save view…", Answer::Save),
                        ("Discard", Answer::Discard),
                        ("Cancel", Answer::Cancel),
                    ];
                    let mut chosen = None;
                    for (name, answer) in buttons.into_iter().skip(usize::from(!can_save)) {
                        let button = Button::new(name).min_size(vec2(84.0, 28.0));
                        let button = if answer == Answer::Save {
                            button.fill(theme::ACCENT)
                        } else {
                            button
                        };
                        chosen = ui.add(button).clicked().then_some(answer).or(chosen);
                    }
                    chosen
                },
            );
            row.inner.or((can_save && ui.input(|it| it.key_pressed(egui::Key::Enter)))
                .then_some(Answer::Save))
        },
    );
    let is_dismissed = modal.should_close();
    modal.inner.or(is_dismissed.then_some(Answer::Cancel))
}
