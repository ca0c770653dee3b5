//! What is drawn over the picture: the axis marker, the section's edge and the ruler.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use glam::DVec3;

use super::shown::{Shown, point_of};
use super::{text, theme};
use crate::scene::{Bounds, Section};
use crate::viewer::model::Lens;
use crate::viewer::state::State;

/// These follow the camera of the picture on show, so that they never run ahead of it.
pub fn paint(painter: &Painter, picture: Rect, shown: &Shown, state: &State) {
    let lens = shown.lens();
    let on_screen = |point: DVec3| lens.place_of(point).map(|place| point_of(place, picture));
    if let Some(section) = shown.drawn.request.stage.section {
        let corners = section_corners(section, state.document.bounds).map(on_screen);
        if let Some(corners) = corners.into_iter().collect() {
            painter.add(egui::Shape::closed_line(corners, (1.0, theme::ACCENT)));
        }
    }
    let ends = state.tools.ruler.as_deref().unwrap_or_default();
    if let [first, second] = *ends
        && let (Some(from), Some(to)) = (on_screen(first), on_screen(second))
    {
        painter.line_segment([from, to], (4.0, Color32::WHITE));
        painter.line_segment([from, to], (2.0, theme::ACCENT));
        let middle = from.lerp(to, 0.5) - vec2(0.0, 12.0);
        tag(painter, middle, Align2::CENTER_BOTTOM, text::length(first.distance(second)));
    }
    for end in ends.iter().filter_map(|&end| on_screen(end)) {
        painter.circle(end, 4.5, theme::ACCENT, (1.5, Color32::WHITE));
    }
    axis_marker(painter, painter.clip_rect().left_bottom() + vec2(52.0, -52.0), &lens);
}

/// Text on a dark plate, which reads on any picture.
pub fn tag(painter: &Painter, point: Pos2, anchor: Align2, text: String) {
    let line = painter.layout_no_wrap(text, FontId::proportional(13.5), theme::TEXT);
    let plate = anchor.anchor_size(point, line.size() + vec2(16.0, 8.0));
    painter.rect_filled(plate, 5, theme::PANEL);
    painter.galley(plate.min + vec2(8.0, 4.0), line, theme::TEXT);
}

fn axis_marker(painter: &Painter, origin: Pos2, lens: &Lens) {
    let mut axes = [0, 1, 2].map(|axis| (axis, lens.view_from_world().col(axis).as_vec3()));
    axes.sort_by(|a, b| a.1.z.total_cmp(&b.1.z));
    for (axis, direction) in axes {
        let tip = origin + vec2(direction.x, -direction.y) * 32.0;
        painter.line_segment([origin, tip], Stroke::new(2.0, theme::AXES[axis]));
        painter.circle_filled(tip, 8.5, theme::AXES[axis]);
        let name = ["X", "Y", "Z"][axis];
        painter.text(tip, Align2::CENTER_CENTER, name, FontId::monospace(11.0), Color32::WHITE);
    }
}

/// A rectangle in the plane that covers the model.
fn section_corners(section: Section, model: Bounds) -> [DVec3; 4] {
    let normal = section.normal.normalize();
    let middle = model.center() - normal * normal.dot(model.center() - section.point);
    let across = normal.cross(DVec3::AXES[normal.abs().min_position()]).normalize();
    let [a, b] =
        [across, normal.cross(across)].map(|axis| axis * axis.abs().dot(model.size()) * 0.52);
    [middle + a + b, middle + a - b, middle - a - b, middle - a + b]
}
