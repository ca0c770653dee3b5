//! The split view: one method on each side of a divider, and their difference in a corner.

use egui::{Align2, Color32, CursorIcon, Painter, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::overlays::tag;
use super::shown::{Shown, paint};
use super::theme;

/// The difference's share of the picture's width, until it is clicked.
const INSET: f32 = 0.3;

/// Paints over the first method's picture. `clear` paints what shows through a picture.
pub fn show(ui: &Ui, area: Rect, shown: &Shown, clear: fn(&Painter, Rect)) {
    let (Some([picture, difference]), Some(rival)) = (&shown.rival, &shown.drawn.rival) else {
        return;
    };
    let (id, painter) = (egui::Id::unique("split view"), ui.painter_at(area));
    let (mut share, mut is_enlarged) =
        ui.data(|data| data.get_temp(id)).unwrap_or((0.5_f32, false));

    let x = egui::lerp(area.x_range(), share);
    let right = ui.painter_at(area.with_min_x(x));
    if shown.drawn.order.stage.image.background.w < 1.0 {
        clear(&right, area);
    }
    paint(&right, picture, shown.rect_in(area));
    painter.vline(x, area.y_range(), (2.0, theme::ACCENT));
    let top = area.top() + 24.0;
    painter.circle(pos2(x, top), 8.0, theme::ACCENT, (2.0, Color32::WHITE));
    tag(&painter, pos2(x - 16.0, top), Align2::RIGHT_CENTER, shown.drawn.report.method.to_string());
    tag(&painter, pos2(x + 16.0, top), Align2::LEFT_CENTER, rival.method.to_string());
    // The knob alone, since a drag in the middle of the picture must still orbit.
    let knob = ui.interact(
        Rect::from_center_size(pos2(x, top), vec2(32.0, 48.0)),
        id.with("knob"),
        Sense::DRAG,
    );
    knob.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Divider"));
    if let Some(pointer) = knob.on_hover_cursor(CursorIcon::ResizeHorizontal).interact_pointer_pos()
    {
        share = ((pointer.x - area.left()) / area.width()).clamp(0.0, 1.0);
    }

    let corner = Align2::RIGHT_BOTTOM.anchor_size(area.max - vec2(12.0, 12.0), area.size() * INSET);
    paint(&painter, difference, shown.rect_in(if is_enlarged { area } else { corner }));
    if is_enlarged {
        painter.rect_filled(corner, 0, Color32::WHITE);
        paint(&painter, &shown.picture, shown.rect_in(corner));
    }
    let name = if is_enlarged { "Back to the pictures" } else { "Difference" };
    tag(&painter, corner.min + vec2(4.0, 4.0), Align2::LEFT_TOP, name.into());
    let inset = ui.interact(corner, id.with("inset"), Sense::CLICK);
    inset.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    is_enlarged ^= inset.on_hover_cursor(CursorIcon::PointingHand).clicked();

    if ui.data(|data| data.get_temp(id)) != Some((share, is_enlarged)) {
        ui.data_mut(|data| data.insert_temp(id, (share, is_enlarged)));
        ui.ctx().request_repaint();
    }
}
