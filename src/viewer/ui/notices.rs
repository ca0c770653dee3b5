//! Errors and confirmations, which float over the top of the picture.

use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Align2, Area, Color32, Id, Label, Rect, RichText, Ui, vec2};

use super::theme;
use crate::error::Error;

const CONFIRMATION_TIME: Duration = Duration::from_secs(4);

#[derive(Default)]
pub struct Notices {
    /// Why the last picture could not be drawn.
    pub drawing_fault: Option<String>,
    /// What the user asked for in vain, and why. It stays until it is dismissed.
    failure: Option<(&'static str, String)>,
    saved: Option<(String, Instant)>,
    losses: Option<String>,
}

impl Notices {
    pub fn fail(&mut self, title: &'static str, error: &Error) {
        (self.failure, self.saved) = (Some((title, error.to_string())), None);
    }

    pub fn report_dropped_measurements(&mut self, count: usize) {
        if count > 0 {
            let count = super::text::counted(count as u64, "measurement");
            let count = count.clone() + if count.ends_with('s') { " or notes" } else { " or note" };
            self.failure = Some(("Measured parts have changed", format!("Removed {count}.")));
        }
    }

    pub fn confirm_saved(&mut self, path: &Path) {
        self.failure = None;
        self.saved = Some((path.display().to_string(), Instant::now() + CONFIRMATION_TIME));
    }

    /// What a format could not hold stays on show until it is dismissed.
    pub fn confirm_converted(&mut self, path: &Path, warnings: &[String]) {
        self.confirm_saved(path);
        self.losses = (!warnings.is_empty()).then(|| warnings.join("; "));
    }

    pub fn show(&mut self, ui: &Ui, area: Rect, file_fault: Option<&str>) {
        self.saved.take_if(|(_, until)| *until <= Instant::now());
        let is_file_hovering = ui.input(|input| !input.raw.hovered_files.is_empty());
        let stack = Area::new(Id::unique("notices")).pivot(Align2::CENTER_TOP).fade_in(false);
        let stack =
            stack.interactable(self.failure.is_some() || self.losses.is_some()).movable(false);
        stack.fixed_pos(area.center_top() + vec2(0.0, 12.0)).show(ui.ctx(), |ui| {
            ui.set_width((area.width() - 24.0).clamp(80.0, 620.0));
            if is_file_hovering {
                card(ui, theme::ACCENT, "Drop to open", "Several files make one scene.", false);
            }
            if let Some(fault) = file_fault {
                card(
                    ui,
                    theme::BAD,
                    "The file cannot be read; this is its last good version",
                    fault,
                    false,
                );
            }
            if let Some(fault) = &self.drawing_fault {
                card(ui, theme::BAD, "The picture cannot be drawn", fault, false);
            }
            self.failure.take_if(|(title, cause)| card(ui, theme::BAD, title, cause, true));
            self.losses
                .take_if(|it| card(ui, theme::CAUTION, "Converted, with warnings", it, true));
            if let Some((path, until)) = &self.saved {
                card(ui, theme::GOOD, "Saved", path, false);
                ui.ctx().request_repaint_after(until.saturating_duration_since(Instant::now()));
            }
        });
    }
}

/// Tells whether it was dismissed.
fn card(ui: &mut Ui, color: Color32, title: &str, detail: &str, is_dismissable: bool) -> bool {
    let card = theme::card().stroke((1.5, color)).show(ui, |ui| {
        ui.take_available_width();
        ui.colored_label(color, title);
        // A scene file's error goes on to quote the line, with marks under it.
        let (cause, quotation) = detail.split_once('\n').unwrap_or((detail, ""));
        ui.add(Label::new(cause).wrap());
        if !quotation.is_empty() {
            ui.add(Label::new(RichText::new(quotation).monospace().weak()).wrap());
        }
        is_dismissable && ui.button("Dismiss").clicked()
    });
    card.inner
}
