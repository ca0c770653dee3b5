//! The section's plane: its controls, its frame in the picture, and dragging it by that frame.

use egui::{
    Button, Color32, CursorIcon, Painter, PointerButton, Pos2, Response, Shape, Slider, Ui, vec2,
};
use glam::DVec3;

use super::shown::Screen;
use super::{text, theme, widgets};
use crate::scene::{Bounds, Section};
use crate::viewer::model::Document;
use crate::viewer::state::State;

/// How near to the frame a drag takes hold of it, in points.
const REACH: f32 = 8.0;
/// A normal that shows shorter than this, for its length, points too nearly at the eye to follow.
const END_ON: f32 = 0.25;

pub fn panel(ui: &mut Ui, mut plane: Section, document: &mut Document) -> Section {
    let (camera, bounds) = (document.stage.camera, document.reach());
    let back = (camera.eye.unwrap_or(DVec3::Z) - camera.at.unwrap_or_default()).normalize();
    ui.horizontal(|ui| {
        for (name, axis) in [("X", DVec3::X), ("Y", DVec3::Y), ("Z", DVec3::Z), ("Facing me", back)]
        {
            let is_chosen = axis.dot(plane.normal.normalize()).abs() > 1.0 - 1e-9;
            if ui.add(Button::new(name).selected(is_chosen)).clicked() {
                plane = document.section_across(axis);
            }
        }
        if ui.button("Flip").clicked() {
            plane.normal = DVec3::ZERO - plane.normal;
        }
    });
    ui.horizontal(|ui| {
        ui.checkbox(&mut plane.caps, "Cap the cut");
        let mut overlaps = document.stage.style.overlaps == Some(true);
        let choice = ui.add_enabled(plane.caps, egui::Checkbox::new(&mut overlaps, "Overlaps"));
        if choice.on_hover_text("Red where two parts have material in one place").changed() {
            document.stage.style.overlaps = Some(overlaps);
        }
    });

    // Along the positive axis, so that the number is the plane's coordinate.
    let normal = plane.normal.normalize();
    let axis = normal * normal[normal.abs().max_position()].signum();
    let (middle, reach) = (axis.dot(bounds.center()), axis.abs().dot(bounds.size()) / 2.0);
    let mut position = axis.dot(plane.point);
    let slider = Slider::new(&mut position, middle - reach..=middle + reach)
        .custom_formatter(move |value, _| text::length_beside(value, reach * 100.0));
    if widgets::row(ui, "Position", |ui| widgets::wide_slider(ui, slider)).changed() {
        plane.point += axis * (position - axis.dot(plane.point));
    }
    plane
}

pub fn paint(painter: &Painter, screen: &Screen, section: Section, model: Bounds) {
    let corners = corners(section, model).map(|corner| screen.point_of(corner));
    let Some(corners) = corners.into_iter().collect::<Option<Vec<_>>>() else { return };
    painter.add(Shape::closed_line(corners.clone(), (1.0, theme::ACCENT)));
    for corner in corners {
        painter.circle(corner, 5.0, theme::ACCENT, (1.5, Color32::WHITE));
    }
}

/// Moves the plane by a drag that began on its frame, or anywhere with Ctrl. Tells whether it did.
pub fn follow(picture: &Response, drag: Option<(Pos2, Pos2)>, state: &mut State) -> bool {
    let State { document, tools, .. } = state;
    let Some(mut plane) = document.stage.section else { return false };
    let (screen, model) = (Screen::new(&document.stage, picture.rect), document.reach());
    let grip_at = |pointer| {
        let anywhere = picture.ctx.input(|input| input.modifiers.command);
        on_frame(&screen, plane, model, pointer).or(anywhere.then(|| middle(plane, model)))
    };
    if picture.drag_started_by(PointerButton::Primary) {
        tools.section_grip = picture.ctx.input(|it| it.pointer.press_origin()).and_then(grip_at);
    } else if !picture.dragged() {
        tools.section_grip = None;
    }
    let hovered = picture.hover_pos().filter(|_| !picture.dragged()).and_then(grip_at);
    if tools.section_grip.or(hovered).is_some() {
        picture.ctx.set_cursor_icon(CursorIcon::Grab);
    }
    let Some((grip, (from, to))) = tools.section_grip.zip(drag) else { return false };

    let (normal, step) = (plane.normal.normalize(), model.size().length() * 1e-3);
    let shown = |way: DVec3| Some(screen.point_of(grip + way * step)? - screen.point_of(grip)?);
    let rotation = screen.lens.view_from_world();
    let Some((along, across)) = shown(normal).zip(shown(rotation.row(0))) else { return true };
    // Seen end on, a drag upwards pushes it away.
    let towards_eye = vec2(0.0, across.length() * normal.dot(rotation.row(2)).signum() as f32);
    let along = if along.length() < END_ON * across.length() { towards_eye } else { along };
    let distance = f64::from((to - from).dot(along) / along.length_sq()) * step;
    let (place, reach) =
        (normal.dot(plane.point - model.center()), normal.abs().dot(model.size()) / 2.0);
    let shift = normal * ((place + distance).clamp(-reach, reach) - place);
    if shift.is_finite() {
        plane.point += shift;
        (document.stage.section, tools.section_grip) = (Some(plane), Some(grip + shift));
    }
    true
}

/// The point of the frame under the pointer.
fn on_frame(screen: &Screen, section: Section, model: Bounds, pointer: Pos2) -> Option<DVec3> {
    let corners = corners(section, model);
    (0..4).find_map(|side| {
        let ends = [corners[side], corners[(side + 1) % 4]];
        let (from, to) = (screen.point_of(ends[0])?, screen.point_of(ends[1])?);
        let share =
            ((pointer - from).dot(to - from) / from.distance_sq(to).max(1e-6)).clamp(0.0, 1.0);
        (from.lerp(to, share).distance(pointer) <= REACH)
            .then(|| ends[0].lerp(ends[1], share.into()))
    })
}

fn middle(section: Section, model: Bounds) -> DVec3 {
    model.center() - (model.center() - section.point).project_onto(section.normal)
}

/// A rectangle in the plane that covers the model.
fn corners(section: Section, model: Bounds) -> [DVec3; 4] {
    let (normal, middle) = (section.normal.normalize(), middle(section, model));
    let across = normal.cross(DVec3::AXES[normal.abs().min_position()]).normalize();
    let [a, b] =
        [across, normal.cross(across)].map(|axis| axis * axis.abs().dot(model.size()) * 0.52);
    [middle + a + b, middle + a - b, middle - a - b, middle - a + b]
}
