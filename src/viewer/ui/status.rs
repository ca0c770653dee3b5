//! The status line: what drew the picture, and whether it can be trusted.

use egui::{Align, Color32, Label, Layout, Panel, RichText, ScrollArea, Ui};

use super::shown::Shown;
use super::text::counted;
use super::{theme, widgets};
use crate::renderer::Report;
use crate::viewer::drawing::Drawn;
use crate::viewer::state::State;

pub fn show(ui: &mut Ui, state: Option<&State>, shown: Option<&Shown>, is_busy: bool) {
    Panel::bottom("status").exact_size(28.0).frame(theme::bar()).show(ui, |ui| {
        let Some((State { document, .. }, Shown { drawn, .. })) = state.zip(shown) else { return };
        ui.spacing_mut().item_spacing.x = 18.0;
        ui.horizontal_centered(|ui| {
            let (color, verdict) = verdict(drawn, is_busy);
            let (dot, _) = ui.allocate_exact_size(egui::Vec2::splat(8.0), egui::Sense::hover());
            ui.painter().circle_filled(dot.center(), 4.0, color);
            ui.add_space(-11.0);
            ui.colored_label(color, verdict);
            warnings(ui, document.loaded.warnings.iter().chain(&drawn.report.warnings).collect());
            // A narrow window leaves out what has no room.
            let mut fact = |text: String| {
                (widgets::text_width(ui, &text) < ui.available_width()).then(|| ui.label(text))
            };
            if document.triangles > 0 || document.points == 0 {
                fact(counted(document.triangles, "triangle"));
            }
            if document.points > 0 {
                fact(counted(document.points, "point"));
            }
            fact(drawn.report.method.to_string());
            let layers = drawn.report.layers.map(|it| counted(it.into(), "layer"));
            if let Some(label) = fact(layers.unwrap_or("layers not counted".into())) {
                label.on_hover_text("The most see-through surfaces behind any one pixel");
            }
            fact(format!("{:.0} ms", drawn.time.as_secs_f64() * 1e3));
            if let Some(grid) = drawn.request.grid {
                fact(format!("grid {}", document.stage.units.roughly(grid.step, 3, 1)));
            }
            if ui.available_width() < 60.0 {
                return;
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(adapter(&drawn.report)).weak()).truncate());
            });
        });
    });
}

fn verdict(drawn: &Drawn, is_busy: bool) -> (Color32, &'static str) {
    if drawn.is_draft || is_busy {
        (theme::WEAK, "Drawing…")
    } else if drawn.report.exact {
        (theme::GOOD, "Exact")
    } else if drawn.report.has_exact_means() {
        (theme::CAUTION, "Layers left out")
    } else {
        (theme::CAUTION, "Approximate")
    }
}

fn adapter(report: &Report) -> String {
    let way =
        report.backend.map_or_else(|| report.engine.to_string(), |backend| backend.to_string());
    format!("{} · {way}", report.adapter)
}

fn warnings(ui: &mut Ui, warnings: Vec<&String>) {
    if warnings.is_empty() {
        return;
    }
    let title = RichText::new(counted(warnings.len() as u64, "warning")).color(theme::CAUTION);
    ui.menu_button(title, |ui| {
        ui.set_width(420_f32.min(ui.ctx().content_rect().width() - 30.0));
        ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
            warnings.into_iter().for_each(|warning| _ = ui.add(Label::new(warning).wrap()));
        });
    });
}
