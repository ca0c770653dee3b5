//! The card that shows while a model is on its way to the screen.

use std::time::Duration;

use egui::{Align2, Area, Id, Label, Rect, Sense, Ui, vec2};

use super::theme;
use crate::viewer::source::Progress;

/// Slow enough to leave a software adapter's cores to the loading.
const TICK: Duration = Duration::from_millis(120);
const WIDTH: f32 = 260.0;

pub fn show(ui: &Ui, area: Rect, loading: Option<&Progress>, is_drawing: bool) {
    let (title, detail) = match loading {
        Some(Progress { name, bytes, since }) => {
            let (megabytes, seconds) = (*bytes as f64 / 1e6, since.elapsed().as_secs());
            (format!("Reading {name}"), format!("{megabytes:.1} MB, {seconds} s so far"))
        }
        None if is_drawing => ("Drawing the first picture".into(), "Preparing the meshes".into()),
        None => return,
    };
    ui.ctx().request_repaint_after(TICK);
    let card = Area::new(Id::unique("progress")).pivot(Align2::CENTER_BOTTOM).interactable(false);
    card.fixed_pos(area.center_bottom() - vec2(0.0, 24.0)).fade_in(false).show(ui.ctx(), |ui| {
        theme::card().show(ui, |ui| {
            ui.set_width(WIDTH);
            ui.add(Label::new(title).truncate());
            let (track, _) = ui.allocate_exact_size(vec2(WIDTH, 4.0), Sense::hover());
            let swing = (ui.input(|input| input.time) * 2.0).sin() as f32;
            let runner =
                track.shrink2(vec2(WIDTH * 0.35, 0.0)).translate(vec2(swing * WIDTH * 0.35, 0.0));
            ui.painter().rect_filled(track, 2, theme::CONTROL);
            ui.painter().rect_filled(runner, 2, theme::ACCENT);
            ui.weak(detail);
        });
    });
}
