//! The split view: one method on each side of a divider, and their difference in a corner.

use egui::{
    Align2, Color32, CursorIcon, Id, Painter, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2,
};

use super::overlays::tag;
use super::shown::{Shown, paint};
use super::theme;

/// The difference's share of the picture's width, until it is clicked.
const INSET: f32 = 0.3;

/// Paints the second method's picture over a part of the first's. `clear` paints what shows
/// through a picture.
pub fn divide(ui: &Ui, area: Rect, shown: &Shown, clear: fn(&Painter, Rect)) {
    let (Some([picture, _]), Some(second)) = (&shown.second, &shown.drawn.second) else { return };
    let (id, painter) = (Id::unique("divider"), ui.painter_at(area));
    let share: f32 = ui.data(|data| data.get_temp(id)).unwrap_or(0.5);
    let x = egui::lerp(area.x_range(), share);
    let right = ui.painter_at(area.with_min_x(x));
    if shown.drawn.request.stage.image.background.w < 1.0 {
        clear(&right, area);
    }
    paint(&right, picture, shown.rect_in(area));
    painter.vline(x, area.y_range(), (2.0, theme::ACCENT));
    let top = area.top() + 24.0;
    painter.circle(pos2(x, top), 8.0, theme::ACCENT, (2.0, Color32::WHITE));
    tag(&painter, pos2(x - 16.0, top), Align2::RIGHT_CENTER, shown.drawn.report.method.to_string());
    tag(&painter, pos2(x + 16.0, top), Align2::LEFT_CENTER, second.method.to_string());
    // The knob alone, since a drag in the middle of the picture must still orbit.
    let knob = ui.interact(Rect::from_center_size(pos2(x, top), vec2(32.0, 48.0)), id, Sense::DRAG);
    knob.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Divider"));
    if let Some(pointer) = knob.on_hover_cursor(CursorIcon::ResizeHorizontal).interact_pointer_pos()
    {
        let share = ((pointer.x - area.left()) / area.width()).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(id, share));
    }
}

pub fn difference(ui: &Ui, area: Rect, shown: &Shown) {
    let Some([_, difference]) = &shown.second else { return };
    let (id, painter) = (Id::unique("difference"), ui.painter_at(area));
    let is_enlarged: bool = ui.data(|data| data.get_temp(id)).unwrap_or(false);

    let corner = Align2::RIGHT_BOTTOM.anchor_size(area.max - vec2(12.0, 12.0), area.size() * INSET);
    paint(&painter, difference, shown.rect_in(if is_enlarged { area } else { corner }));
    if is_enlarged {
        painter.rect_filled(corner, 0, Color32::WHITE);
        paint(&painter, &shown.picture, shown.rect_in(corner));
    }
    let name = if is_enlarged { "Back to the pictures" } else { "Difference" };
    tag(&painter, corner.min + vec2(4.0, 4.0), Align2::LEFT_TOP, name.into());
    let inset = ui.interact(corner, id, Sense::CLICK);
    inset.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    if inset.on_hover_cursor(CursorIcon::PointingHand).clicked() {
        ui.data_mut(|data| data.insert_temp(id, !is_enlarged));
    }
}
