//! The pieces that panels share.

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align, Button, Color32, ComboBox, Label, Layout, Rect, Response, RichText, Sense, Slider, Ui,
    vec2,
};
use glam::{Vec3, Vec4};

use super::{Requests, theme};
use crate::scene::{ColorSpace, Method};
use crate::viewer::command::Command;

/// Of a row of two lines.
pub const LIST_ROW_HEIGHT: f32 = 40.0;
const LABEL_WIDTH: f32 = 72.0;
/// Left for the number beside a slider.
const VALUE_WIDTH: f32 = 54.0;

/// A group of controls with a rule under it.
pub fn block(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.spacing_mut().item_spacing.y = 0.0;
    let rect = theme::panel().show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 6.0;
        ui.take_available_width();
        contents(ui);
    });
    let rect = rect.response.rect;
    ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, (1.0, theme::RULE));
}

/// A block's title, with `trailing` laid out from the right.
pub fn heading(ui: &mut Ui, title: &str, trailing: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.label(RichText::new(title.to_uppercase()).small().extra_letter_spacing(1.0).weak());
        ui.with_layout(Layout::right_to_left(Align::Center), trailing);
    });
}

/// A block's title that a click folds and unfolds.
pub fn fold(ui: &mut Ui, title: &str, is_open: &mut bool) {
    let row = ui.scope(|ui| {
        heading(ui, title, |ui| {
            paint_arrow(ui.painter(), ui.max_rect().right_center() - vec2(14.0, 0.0), *is_open)
        })
    });
    let click = ui.interact(row.response.rect.expand(6.0), egui::Id::unique(title), Sense::click());
    click.widget_info(|| {
        egui::WidgetInfo::selected(egui::Role::DisclosureTriangle, true, *is_open, title)
    });
    *is_open ^= click.on_hover_cursor(egui::CursorIcon::PointingHand).clicked();
}

pub fn paint_arrow(painter: &egui::Painter, center: egui::Pos2, is_open: bool) {
    let points = [vec2(-2.0, -4.0), vec2(2.0, 0.0), vec2(-2.0, 4.0)];
    let points = points.map(|point| center + if is_open { point.yx() } else { point });
    painter.add(egui::Shape::line(points.into(), (1.5, theme::WEAK)));
}

/// A row of `contents` with a button that removes it. Tells whether it stays.
pub fn removable(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui)) -> bool {
    let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let remove = ui.add(Button::new("×").frame_when_inactive(false));
        let remove = remove.accessible_name(format!("Remove {name}")).on_hover_text("Remove");
        ui.with_layout(Layout::left_to_right(Align::Center), contents);
        remove.clicked()
    });
    !row.inner
}

/// Gives the keyboard to a text field, with all its text selected.
pub fn take_keyboard(ui: &Ui, id: egui::Id) {
    let mut state = egui::TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(usize::MAX))));
    state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
}

/// A control with its name on the left.
pub fn row<R>(ui: &mut Ui, name: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        let label = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(Label::new(RichText::new(name).weak()).extend())
        });
        ui.label_inputs_by(label.inner.id, control)
    });
    row.inner
}

/// Adds `slider` as wide as there is room for.
pub fn wide_slider(ui: &mut Ui, slider: Slider) -> Response {
    ui.spacing_mut().slider_width = (ui.available_width() - VALUE_WIDTH).max(20.0);
    ui.spacing_mut().button_padding.x = 3.0;
    ui.add(slider.clamping(egui::SliderClamping::Edits))
}

/// A named drop-down list.
pub fn choice<T: Copy + PartialEq>(ui: &mut Ui, name: &str, value: &mut T, choices: &[(T, &str)]) {
    row(ui, name, |ui| {
        let current = choices.iter().find(|(choice, _)| choice == value).map_or("", |it| it.1);
        let list = ComboBox::from_id_salt(name).selected_text(current).width(ui.available_width());
        list.show_ui(ui, |ui| {
            choices.iter().for_each(|&(choice, text)| _ = ui.selectable_value(value, choice, text));
        });
    });
}

pub fn method_choice(ui: &mut Ui, name: &str, method: &mut Method) {
    let names: Vec<String> = Method::ALL.iter().map(Method::to_string).collect();
    let choices: Vec<_> =
        Method::ALL.iter().copied().zip(names.iter().map(String::as_str)).collect();
    choice(ui, name, method, &choices);
}

/// Adds `button`, which asks for `command` and tells of its key.
pub fn command(ui: &mut Ui, button: Button, command: Command, requests: &mut Requests) {
    if explained(ui.add(button), command).clicked() {
        requests.commands.push(command);
    }
}

/// A row of a list, of a few lines.
pub fn list_row(
    ui: &mut Ui,
    lines: impl IntoIterator<Item = String>,
    height: f32,
    is_current: bool,
) -> Response {
    let width = ui.available_width();
    let lines = Vec::from_iter(lines.into_iter().map(|it| elided(ui, &it, width - 28.0)));
    let button = Button::selectable(is_current, lines.join("\n")).right_text("");
    ui.add(button.wrap_mode(egui::TextWrapMode::Extend).min_size(vec2(width, height)))
}

/// A row of such a list that only says something.
pub fn list_remark(ui: &mut Ui, remark: &str) {
    let width = ui.available_width();
    let label = Label::new(RichText::new(elided(ui, remark, 1.7 * width)).weak());
    ui.add_sized(vec2(width, LIST_ROW_HEIGHT), label.wrap()).on_hover_text(remark);
}

/// A line of a menu, with its key.
pub fn menu_item(ui: &mut Ui, name: &str, is_on: bool, command: Command, requests: &mut Requests) {
    let keys = command.binding().map(|binding| binding.keys(ui.ctx())).unwrap_or_default();
    let item = ui.add(Button::new(name).selected(is_on).shortcut_text(keys));
    if item.accessible_name(name).clicked() {
        requests.commands.push(command);
    }
}

/// An on-off switch for `command`.
pub fn switch(ui: &mut Ui, name: &str, is_on: bool, command: Command, requests: &mut Requests) {
    let (rect, response) = ui.allocate_exact_size(vec2(30.0, 16.0), Sense::click());
    response.widget_info(|| egui::WidgetInfo::selected(egui::Role::CheckBox, true, is_on, name));
    let fill = if is_on { theme::ACCENT } else { ui.style().interact(&response).bg_fill };
    ui.painter().rect_filled(rect, 8, fill);
    let knob = rect.center() + vec2(if is_on { 7.0 } else { -7.0 }, 0.0);
    ui.painter().circle_filled(knob, 6.0, if is_on { Color32::WHITE } else { theme::WEAK });
    if explained(response, command).clicked() {
        requests.commands.push(command);
    }
}

fn explained(response: Response, command: Command) -> Response {
    let Some(binding) = command.binding() else { return response };
    let hint = format!("{}  ({})", binding.meaning, binding.keys(&response.ctx));
    response.on_hover_text(hint)
}

/// A button that opens a colour picker. It gives the colour if that was changed.
pub fn color_button(ui: &mut Ui, name: &str, color: Vec3, space: ColorSpace) -> Option<Vec3> {
    let [red, green, blue, _] = space.pixel_of(color.extend(1.0));
    let mut bytes = [red, green, blue];
    let button = ui.color_edit_button_srgb(&mut bytes).accessible_name(name);
    let picked = Vec3::from(bytes.map(|byte| space.decode(f32::from(byte) / 255.0)));
    button.changed().then_some(picked)
}

/// `color` as the screen shows it, without its alpha.
pub fn solid(color: Vec4, space: ColorSpace) -> Color32 {
    let [red, green, blue, _] = space.pixel_of(color.with_w(1.0));
    Color32::from_rgb(red, green, blue)
}

/// How wide one line of body text is.
pub fn text_width(ui: &Ui, text: &str) -> f32 {
    let font = egui::TextStyle::Body.resolve(ui.style());
    ui.painter().layout_no_wrap(text.into(), font, Color32::PLACEHOLDER).size().x
}

/// `text`, less its middle if it is wider than `width`. Names of parts often differ at the end.
pub fn elided(ui: &Ui, text: &str, width: f32) -> String {
    const MOST_KEPT: usize = 200;
    let letters: Vec<char> = text.chars().collect();
    if letters.len() <= MOST_KEPT && text_width(ui, text) <= width {
        return text.into();
    }
    let keeping = |count: usize| -> String {
        let (start, end) = (&letters[..count.div_ceil(2)], &letters[letters.len() - count / 2..]);
        start.iter().chain(&['…']).chain(end).collect()
    };
    if letters.is_empty() {
        return String::new();
    }
    let counts = Vec::from_iter(1..letters.len().min(MOST_KEPT));
    keeping(counts.partition_point(|&count| text_width(ui, &keeping(count)) <= width))
}

/// Writes one line from the left of `rect`, and tells whether it had to be shortened.
pub fn clipped_text(ui: &Ui, rect: Rect, text: &str, color: Color32) -> bool {
    let (font, line) = (egui::TextStyle::Body.resolve(ui.style()), elided(ui, text, rect.width()));
    ui.painter().text(rect.left_center(), egui::Align2::LEFT_CENTER, &line, font, color);
    line != text
}

/// As [`clipped_text`], but the part that is `sought` is marked, and is not what gives way.
pub fn found_text(ui: &Ui, rect: Rect, text: &str, sought: &str, color: Color32) -> bool {
    let sought = sought.trim().to_lowercase();
    let begins = |&(at, _): &(usize, char)| {
        !sought.is_empty() && text[at..].to_lowercase().starts_with(&sought)
    };
    let Some((start, _)) = text.char_indices().find(begins) else {
        return clipped_text(ui, rect, text, color);
    };
    let end = text.ceil_char_boundary(start + sought.len());
    let (before, found, after) = (&text[..start], &text[start..end], &text[end..]);
    let (room, [first, last]) =
        (rect.width() - text_width(ui, found), [before, after].map(|it| text_width(ui, it)));
    let share = (room / 2.0).max(room - last).min(first);
    let (mut left, mut is_cut) = (rect.left(), false);
    for (piece, width, color) in [
        (before, share, color),
        (found, rect.width(), theme::CAUTION),
        (after, room - share, color),
    ] {
        let line = elided(ui, piece, width.max(0.0) + 0.5);
        let font = egui::TextStyle::Body.resolve(ui.style());
        is_cut |= line != piece;
        left = ui
            .painter_at(rect)
            .text(egui::pos2(left, rect.center().y), egui::Align2::LEFT_CENTER, line, font, color)
            .right();
    }
    is_cut
}

/// Tells screen readers what is painted in `rect`.
pub fn describe(ui: &Ui, rect: Rect, text: String) {
    let painted = ui.interact(rect, egui::Id::unique(&text), Sense::empty());
    painted.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, &text));
}
