//! Notes and balloons: their panel, and their labels in the picture, which can be dragged.

use egui::{
    Align2, Button, Color32, CursorIcon, FontId, Id, Rect, Sense, TextEdit, Ui, Vec2, vec2,
};
use glam::DVec3;

use super::shown::{Screen, place_of};
use super::{Requests, theme, widgets};
use crate::parts_list::number_of;
use crate::scene::Note;
use crate::viewer::command::{Aim, Command};
use crate::viewer::state::State;

const INK: Color32 = Color32::from_rgb(24, 27, 33);
const BALLOON_RADIUS: f32 = 12.0;

pub fn panel(ui: &mut Ui, State { document, tools, .. }: &mut State, requests: &mut Requests) {
    widgets::heading(ui, "Notes", |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (name, aim) in [("Balloon", Aim::Balloon), ("Note", Aim::Note)] {
            widgets::command(
                ui,
                Button::new(name).small().selected(tools.aim == Some(aim)),
                Command::Aim(aim),
                requests,
            );
        }
    });
    let notes = &mut document.stage.style.notes;
    let (mut place, fresh) = (0, tools.new_note.take());
    notes.retain_mut(|note| {
        place += 1;
        let Some(text) = &mut note.text else { return true };
        widgets::removable(ui, &format!("note {place}"), |ui| {
            let field = TextEdit::singleline(text).id(Id::unique(("note", place))).char_limit(1000);
            let field = ui
                .add(field.desired_width(ui.available_width()))
                .accessible_name(format!("Note {place}"));
            if fresh == Some(place - 1) {
                widgets::take_keyboard(ui, field.id);
            }
        })
    });
    let has_balloons = notes.iter().any(|it| it.text.is_none());
    if has_balloons || tools.aim == Some(Aim::Balloon) {
        ui.horizontal(|ui| {
            widgets::command(ui, Button::new("Balloon every item"), Command::BalloonAll, requests);
            if has_balloons && ui.button("Remove").on_hover_text("All the balloons").clicked() {
                notes.retain(|it| it.text.is_some());
            }
        });
    }
}

/// `explode` is that of the picture on show, which fills `rect`.
pub fn show(
    ui: &Ui,
    (area, rect): (Rect, Rect),
    screen: &Screen,
    explode: Option<f64>,
    state: &mut State,
) {
    let State { document, tools, .. } = state;
    if document.stage.style.notes.is_empty() {
        return;
    }
    let (painter, shown, mut labels) = (ui.painter_at(area), document.stage.shown(), Vec::new());
    let items = tools.numbers.list.iter().flatten().next().map_or(&[][..], |it| &it.items);
    for (place, note) in document.stage.style.notes.iter().enumerate() {
        let ends @ [point, _] = note.placed(|part| document.shift_of(part, explode));
        let is_uncut =
            note.part.and_then(|it| document.stage.parts().get(it)).is_some_and(|it| it.uncut);
        let is_cut = !is_uncut
            && document
                .stage
                .section
                .is_some_and(|it| it.height(point) > 1e-4 * point.distance(ends[1]));
        let number = || Some(number_of(items, note.numbered_part()?)?.to_string());
        let text = note
            .text
            .clone()
            .or_else(number)
            .filter(|_| !is_cut && note.part.is_none_or(|it| shown.get(it) != Some(&false)));
        let (Some(text), [Some(anchor), Some(middle)]) = (text, ends.map(|it| screen.point_of(it)))
        else {
            continue;
        };
        let line = painter.layout_no_wrap(text.clone(), FontId::proportional(13.0), INK);
        let size = if note.text.is_some() {
            line.size() + vec2(12.0, 6.0)
        } else {
            Vec2::splat(2.0 * BALLOON_RADIUS)
        };
        let plate = Rect::from_center_size(
            area.shrink2((size / 2.0).min(area.size() / 2.0)).clamp(middle),
            size,
        );
        for stroke in [(3.0, Color32::WHITE), (1.0, INK)] {
            painter.line_segment([plate.center(), anchor], stroke);
        }
        painter.circle(anchor, 2.5, INK, (1.0, Color32::WHITE));
        labels.push((place, point, plate, line, text));
    }
    let mut removed = None;
    for (place, point, plate, line, text) in labels.into_iter().filter(|it| area.intersects(it.2)) {
        let Note { text: own, offset, .. } = &mut document.stage.style.notes[place];
        let label = ui.interact(plate, Id::unique(("label", place)), Sense::click_and_drag());
        let kind = if own.is_some() { "Note" } else { "Balloon" };
        label.widget_info(|| {
            egui::WidgetInfo::labeled(egui::Role::Label, true, format!("{kind}: {text}"))
        });
        let border = if label.hovered() { (2.0, theme::ACCENT) } else { (1.0, INK) };
        painter.rect(
            plate,
            if own.is_some() { 0.0 } else { BALLOON_RADIUS },
            Color32::WHITE,
            border,
            egui::StrokeKind::Middle,
        );
        painter.galley(
            Align2::CENTER_CENTER.anchor_size(plate.center(), line.size()).min,
            line,
            INK,
        );
        if let Some(pointer) = label.interact_pointer_pos().filter(|_| label.dragged()) {
            let held = point + DVec3::from(*offset);
            *offset = (screen.lens.point_beside(place_of(pointer, rect), held) - point).into();
        }
        label.on_hover_cursor(CursorIcon::Grab).context_menu(|ui| {
            removed = ui.button("Remove").clicked().then_some(place).or(removed);
        });
    }
    removed.inspect(|&place| _ = document.stage.style.notes.remove(place));
}
