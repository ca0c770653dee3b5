//! The axis marker. A click on an axis looks along it.

use egui::{Align2, Color32, FontId, Id, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};
use glam::DVec3;

use super::{Requests, theme};
use crate::document::Lens;
use crate::scene::Viewpoint;
use crate::viewer::command::Command;

const TIP_RADIUS: f32 = 8.5;

pub fn show(ui: &Ui, area: Rect, lens: &Lens, up: DVec3, requests: &mut Requests) {
    let (painter, origin) = (ui.painter_at(area), area.left_bottom() + vec2(52.0, -52.0));
    let mut axes = [0, 1, 2].map(|axis| (axis, lens.view_from_world().col(axis).as_vec3()));
    axes.sort_by(|a, b| a.1.z.total_cmp(&b.1.z));
    for (axis, direction) in axes {
        let (tip, name) = (origin + vec2(direction.x, -direction.y) * 32.0, ["X", "Y", "Z"][axis]);
        let rect = Rect::from_center_size(tip, Vec2::splat(2.0 * TIP_RADIUS + 2.0));
        let button = ui.interact(rect, Id::unique(("axis", axis)), Sense::CLICK);
        button.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Look from {name}")));
        painter.line_segment([origin, tip], (2.0, theme::AXES[axis]));
        painter.circle_filled(
            tip,
            TIP_RADIUS + f32::from(button.hovered()) * 2.0,
            theme::AXES[axis],
        );
        painter.text(tip, Align2::CENTER_CENTER, name, FontId::monospace(11.0), Color32::WHITE);
        if button.on_hover_text(format!("Look from {name}; again, from the other side")).clicked() {
            let side = DVec3::AXES[axis] * if direction.z > 0.999 { -1.0 } else { 1.0 };
            let nearness = |view: &Viewpoint| view.direction(up).dot(side);
            let views = Viewpoint::NAMED.into_iter().map(|(_, view)| view);
            let view = views.max_by(|a, b| nearness(a).total_cmp(&nearness(b)));
            requests.commands.extend(view.map(Command::LookFrom));
        }
    }
}
