//! The choice of a field with its colours and its range, its legend, and the value under the pointer.

use egui::{Align2, Button, Color32, DragValue, FontId, Painter, Rect, StrokeKind, Ui, pos2, vec2};

use super::{overlays, theme, widgets};
use crate::document::{Document, reading};
use crate::figure::colorbar::ticks;
use crate::scene::Colormap;
use crate::scene::color::bytes;
use crate::scene::coloring::{MOST_BANDS, Scale};
use crate::viewer::state::State;

/// In points.
const BAR_SIZE: egui::Vec2 = vec2(14.0, 190.0);

pub fn panel(ui: &mut Ui, Document { stage, fields, .. }: &mut Document) {
    widgets::heading(ui, "Field", |_| {});
    let shown = fields.scales(stage).first().cloned();
    let before =
        shown.as_ref().and_then(|it| fields.all.iter().position(|own| own.0 == it.coloring.field));
    let has_own = stage.parts().iter().any(|it| it.coloring.is_some());
    let names = fields.all.iter().enumerate().map(|(place, it)| (Some(place), &*it.0));
    let none = (None, if has_own { "Each part's own" } else { "None" });
    let (mut chosen, style) = (before, &mut stage.style);
    widgets::choice(ui, "Colour by", &mut chosen, &Vec::from_iter([none].into_iter().chain(names)));
    if chosen != before {
        (style.component, style.range, style.log_scale) = (None, None, false);
        style.field = chosen.map(|it| fields.all[it].0.clone());
        if chosen.is_none() {
            style.drop_field();
        }
        return;
    }
    let Some((scale, place)) = shown.zip(chosen) else { return };

    if let count @ 2.. = fields.all[place].1 {
        let numbers = Vec::from_iter((0..count.min(100)).map(|it| it.to_string()));
        let each = numbers.iter().enumerate().map(|(number, name)| (Some(number), &**name));
        let choices = Vec::from_iter([(None, "Length")].into_iter().chain(each));
        let component = style.component;
        widgets::choice(ui, "Component", &mut style.component, &choices);
        style.range = style.range.filter(|_| component == style.component);
    }

    let current = scale.coloring.colormap.to_string();
    let known = Colormap::names().find(|&it| it == current.trim_end_matches("_r"));
    let (mut name, mut is_reversed) = (known, current.ends_with("_r"));
    let own = known.is_none().then_some((None, "Its own"));
    let maps = Vec::from_iter(own.into_iter().chain(Colormap::names().map(|it| (Some(it), it))));
    widgets::choice(ui, "Map", &mut name, &maps);
    let mut bands = scale.coloring.bands.unwrap_or(0);
    let has_changed = widgets::row(ui, "Bands", |ui| {
        let written = |it: f64, _| if it == 0.0 { "none".into() } else { it.to_string() };
        if ui
            .add(
                DragValue::new(&mut bands)
                    .range(0..=MOST_BANDS)
                    .speed(0.1)
                    .custom_formatter(written),
            )
            .changed()
        {
            style.bands = (bands > 0).then_some(bands);
        }
        ui.add_enabled(name.is_some(), egui::Checkbox::new(&mut is_reversed, "Reverse")).changed()
    });
    if let Some(name) = name.filter(|_| has_changed || name != known) {
        style.colormap = format!("{name}{}", if is_reversed { "_r" } else { "" }).parse().ok();
    }

    let mut range @ [low, high] = scale.range;
    widgets::row(ui, "Range", |ui| {
        for (end, name) in range.iter_mut().zip(["Low end", "High end"]) {
            let field = DragValue::new(end).speed((high - low) / 200.0).update_while_editing(false);
            ui.add(field.custom_formatter(|it, _| reading(it, 4))).accessible_name(name);
        }
    });
    let is_valid = range[0] < range[1] && (range[0] > 0.0 || !scale.coloring.log_scale);
    if range != scale.range && is_valid && range.iter().all(|it| it.is_finite()) {
        style.range = Some(range);
    }
    if style.range.is_some() && ui.add(Button::new("Whole range")).clicked() {
        style.range = None;
    }
}

/// Paints the legends down the right of `area`, and the value by the pointer.
pub fn paint(ui: &Ui, area: Rect, State { document, tools, .. }: &mut State) {
    let (Document { stage, fields, .. }, painter) = (document, ui.painter_at(area));
    let mut corner = area.right_top() + vec2(-10.0, 10.0);
    for scale in fields.scales(stage).iter().filter(|it| it.coloring.legend != Some(false)) {
        corner.y = legend(ui, &painter, corner, scale).bottom() + 8.0;
    }
    let answer = tools
        .inspection
        .as_ref()
        .filter(|it| tools.ruler.is_none() && it.query.is_still_in_place(stage));
    let value = answer.and_then(|it| it.showing().find_map(|hit| hit.value));
    let pointer = ui
        .input(|it| it.pointer.hover_pos())
        .filter(|&it| area.contains(it) && tools.inspected.is_some());
    if let Some((value, pointer)) = value.zip(pointer) {
        let text = reading(value, 6);
        let plate =
            overlays::tag(&painter, pointer + vec2(14.0, 14.0), Align2::LEFT_TOP, text.clone());
        widgets::describe(ui, plate, format!("Value {text}"));
    }
}

fn legend(ui: &Ui, painter: &Painter, corner: egui::Pos2, scale: &Scale) -> Rect {
    let (ticks, title) = (ticks(scale, 7.0), widgets::elided(ui, &scale.title, 170.0));
    let numbers = ticks.iter().map(|it| widgets::text_width(ui, &it.1)).fold(0.0, f32::max);
    let width = widgets::text_width(ui, &title).max(BAR_SIZE.x + 8.0 + numbers) + 20.0;
    let plate = Align2::RIGHT_TOP.anchor_size(corner, vec2(width, BAR_SIZE.y + 52.0));
    painter.rect_filled(plate, 6, theme::PANEL);
    widgets::describe(ui, plate, format!("Legend of {title}"));
    let font = egui::TextStyle::Body.resolve(ui.style());
    painter.text(plate.min + vec2(10.0, 8.0), Align2::LEFT_TOP, title, font, theme::TEXT);

    let (bar, color_at) =
        (Rect::from_min_size(plate.min + vec2(10.0, 38.0), BAR_SIZE), scale.sampler());
    let mut strips = egui::Mesh::default();
    for row in (0..BAR_SIZE.y as u32).map(|it| it as f32) {
        let [red, green, blue, _] = bytes(color_at(1.0 - (row + 0.5) / BAR_SIZE.y));
        let strip = Rect::from_min_size(bar.min + vec2(0.0, row), vec2(BAR_SIZE.x, 1.0));
        strips.add_colored_rect(strip, Color32::from_rgb(red, green, blue));
    }
    painter.add(strips);
    painter.rect_stroke(bar, 0, (1.0, theme::WEAK), StrokeKind::Outside);
    for (share, text) in ticks {
        let at = pos2(bar.right(), bar.bottom() - share as f32 * BAR_SIZE.y);
        painter.hline(at.x..=at.x + 4.0, at.y, (1.0, theme::WEAK));
        painter.text(
            at + vec2(8.0, 0.0),
            Align2::LEFT_CENTER,
            text,
            FontId::proportional(12.0),
            theme::TEXT,
        );
    }
    plate
}
