//! The picture, in all the room that the panels leave.

use egui::emath::GuiRounding;
use egui::{Color32, Painter, Rect, Role, Sense, Ui, Vec2, WidgetInfo};

use super::shown::{self, Screen, Shown};
use super::{
    Requests, axes, field, gestures, measure, menu, notes, overlays, section, split, widgets,
};
use crate::viewer::mouse::Mouse;
use crate::viewer::state::State;

pub fn show(
    ui: &mut Ui,
    state: &mut State,
    shown: Option<&Shown>,
    mouse: Mouse,
    requests: &mut Requests,
) {
    // On whole pixels, so that the screen shows the picture's own.
    let area = ui.available_rect_before_wrap().round_to_pixels(ui.pixels_per_point());
    if !area.is_positive() {
        return;
    }
    let pixels = area.size() * ui.pixels_per_point();
    let shrink = (ui.input(|input| input.max_texture_side) as f32 / pixels.max_elem()).min(1.0);
    state.document.resize([pixels.x, pixels.y].map(|side| (side * shrink).round().max(1.0) as u32));

    let response = ui.allocate_rect(area, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Picture"));
    gestures::follow(&response, state, mouse, requests);
    menu::attach(&response, &state.document.stage, state.tools.pointed.as_ref(), requests);
    measure::bar(ui, area, state);

    let (painter, image) = (ui.painter_at(area), state.document.stage.image);
    if image.background.w < 1.0 {
        chequer(&painter, area);
    } else if shown.is_none_or(|shown| shown.drawn.request.stage.image.size != image.size) {
        painter.rect_filled(area, 0, widgets::solid(image.background, image.color_space));
    }
    let Some(shown) = shown else { return };
    let rect = shown.rect_in(area);
    shown::paint(&painter, &shown.picture, rect);
    split::divide(ui, area, shown, chequer);
    shown.outline.iter().for_each(|outline| shown::paint(&painter, outline, rect));

    // These follow the picture on show, so that they never run ahead of it.
    let stage = &shown.drawn.request.stage;
    let screen = Screen::new(stage, rect);
    if stage.has_parts_of(&state.document.stage) {
        stage.section.inspect(|&it| {
            section::paint(&painter, &screen, it, state.tools.plane, state.document.whole())
        });
        overlays::paint(&painter, &screen, stage.style.explode, state);
        notes::show(ui, (area, rect), &screen, stage.style.explode, state);
    }
    field::paint(ui, area, state);
    axes::show(ui, area, &screen.lens, stage.camera.up, requests);
    split::difference(ui, area, shown);
}

/// What shows through a transparent background.
fn chequer(painter: &Painter, area: Rect) {
    const SIDE: f32 = 16.0;
    painter.rect_filled(area, 0, Color32::WHITE);
    let (mut squares, counts) = (egui::Mesh::default(), (area.size() / SIDE).ceil());
    for row in 0..counts.y as u32 {
        for column in (row % 2..counts.x as u32).step_by(2) {
            let corner = area.min + egui::vec2(column as f32, row as f32) * SIDE;
            squares.add_colored_rect(
                Rect::from_min_size(corner, Vec2::splat(SIDE)),
                Color32::from_gray(232),
            );
        }
    }
    painter.add(squares);
}
