//! The pixel inspector: every surface under the pointer, near to far, with its share of the colour.

use egui::{Align2, Color32, Rect, Response, Role, ScrollArea, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::{text, theme, widgets};
use crate::viewer::state::State;

const ROW_HEIGHT: f32 = 19.0;

pub fn show(ui: &mut Ui, State { document, tools, .. }: &mut State) {
    let stage = &mut document.stage;
    let answer = tools.inspection.as_ref().filter(|_| tools.inspected.is_some());
    widgets::heading(ui, "Pixel", |ui| {
        if let Some(answer) = answer {
            let [x, y] = answer.query.pixel;
            ui.weak(format!("{} at {x}, {y}", text::counted(answer.hits.len() as u64, "surface")));
        }
    });
    let Some(answer) = answer else {
        ui.weak(
            "Point at the model to list every surface under the pointer. Click to keep the list.",
        );
        return;
    };
    let space = stage.image.color_space;
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
        for hit in &answer.hits {
            let (name, color) = (document.tree.name_of(hit.part), widgets::solid(hit.color, space));
            let details = |ui: &mut Ui| {
                let [red, green, blue, _] = color.to_array();
                ui.label(format!(
                    "{name}\n#{red:02x}{green:02x}{blue:02x}, alpha {:.2}",
                    hit.color.w
                ));
                hit.value.inspect(|&it| {
                    _ = ui.label(format!("value {}", crate::document::reading(it, 6)))
                });
                ui.weak(format!("{} from the eye", text::length(hit.distance)));
            };
            if row(ui, name, color, hit.share).on_hover_ui(details).clicked() {
                stage.select(document.tree.body_of(hit.part), false);
                tools.reveals = Some(hit.part);
            }
        }
        let rest = 1.0 - answer.hits.iter().map(|hit| hit.share).sum::<f32>();
        row(ui, "Background", widgets::solid(stage.image.background, space), rest.max(0.0));
    });
}

fn row(ui: &mut Ui, name: &str, color: Color32, share: f32) -> Response {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let percent = format!("{:.1}%", share * 100.0);
    response
        .widget_info(|| WidgetInfo::labeled(Role::ListItem, true, format!("{name}: {percent}")));
    let ink = if share >= 0.0005 || response.hovered() { theme::TEXT } else { theme::WEAK };
    let bar = rect.shrink2(vec2(0.0, 1.0)).with_min_x(rect.left() + 18.0);
    ui.painter().rect_filled(
        bar.with_max_x(bar.left() + bar.width() * share),
        3,
        theme::ACCENT.gamma_multiply(0.45),
    );
    ui.painter().rect_filled(
        Rect::from_center_size(rect.left_center() + vec2(6.0, 0.0), Vec2::splat(12.0)),
        3,
        color,
    );
    let font = egui::TextStyle::Body.resolve(ui.style());
    let number = ui.painter().text(
        rect.right_center() - vec2(4.0, 0.0),
        Align2::RIGHT_CENTER,
        percent,
        font,
        ink,
    );
    widgets::clipped_text(
        ui,
        bar.shrink2(vec2(4.0, 0.0)).with_max_x(number.left() - 6.0),
        name,
        ink,
    );
    response
}
