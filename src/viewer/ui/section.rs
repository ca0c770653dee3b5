//! The section's plane: its controls, its frame in the picture, and dragging it by that frame.

use egui::{
    Button, Color32, CursorIcon, Painter, PointerButton, Pos2, Response, Shape, Slider, Ui, vec2,
};
use glam::DVec3;

use super::shown::Screen;
use super::{Requests, text, theme, widgets};
use crate::scene::{Bounds, Section};
use crate::viewer::command::{Aim, Command};
use crate::viewer::state::State;

/// How near to the frame a drag takes hold of it, in points.
const REACH: f32 = 8.0;
/// A normal that shows shorter than this, for its length, points too nearly at the eye to follow.
const END_ON: f32 = 0.25;

pub fn panel(ui: &mut Ui, State { document, tools, .. }: &mut State, requests: &mut Requests) {
    let is_on = document.stage.section.is_some();
    widgets::heading(ui, "Section", |ui| {
        widgets::switch(ui, "Section", is_on, Command::Section, requests)
    });
    let Some(mut section) = document.stage.section else { return };
    let (camera, bounds) = (document.stage.camera, document.whole());
    let back = (camera.eye.unwrap_or(DVec3::Z) - camera.at.unwrap_or_default()).normalize();
    let mut planes = Vec::from_iter(section.planes());
    let (before, across) =
        (planes.clone(), |axis| document.section_across(axis).planes().next().unwrap_or_default());

    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for number in (0..planes.len()).filter(|_| before.len() > 1) {
            let tab = ui.selectable_label(tools.plane == number, (number + 1).to_string());
            tools.plane = if tab.accessible_name(format!("Plane {}", number + 1)).clicked() {
                number
            } else {
                tools.plane
            };
        }
        if planes.len() < 3
            && ui
                .button("Add a plane")
                .on_hover_text("Only what lies beyond all is cut away")
                .clicked()
        {
            let slant = |axis: &DVec3| {
                planes.iter().map(|it| it.1.dot(*axis).abs()).sum::<f64>()
                    - 0.1 * back.dot(*axis).abs()
            };
            let axis = DVec3::AXES.into_iter().min_by(|a, b| slant(a).total_cmp(&slant(b)));
            tools.plane = planes.len();
            planes.extend(axis.map(across));
        }
        if before.len() > 1
            && ui
                .button("×")
                .accessible_name("Remove the plane")
                .on_hover_text("Remove this plane")
                .clicked()
        {
            planes.remove(tools.plane.min(planes.len() - 1));
        }
    });
    tools.plane = tools.plane.min(planes.len() - 1);
    let plane = &mut planes[tools.plane];
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (name, axis) in [("X", DVec3::X), ("Y", DVec3::Y), ("Z", DVec3::Z), ("Facing me", back)]
        {
            if ui.add(Button::new(name).selected(axis.dot(plane.1).abs() > 1.0 - 1e-9)).clicked() {
                *plane = across(axis);
            }
        }
        if ui.button("Flip").clicked() {
            plane.1 = DVec3::ZERO - plane.1;
        }
        let pick =
            Button::new("On a face or through a hole").selected(tools.aim == Some(Aim::Section));
        widgets::command(ui, pick, Command::Aim(Aim::Section), requests);
    });

    // Along the positive axis, so that the number is the plane's coordinate.
    let (axis, factor) =
        (plane.1 * plane.1[plane.1.abs().max_position()].signum(), document.stage.units.factor());
    let (middle, reach) =
        (axis.dot(bounds.center()) * factor, axis.abs().dot(bounds.size()) * factor / 2.0);
    let mut position = axis.dot(plane.0) * factor;
    let slider = Slider::new(&mut position, middle - reach..=middle + reach)
        .custom_formatter(move |value, _| text::length_beside(value, reach * 100.0));
    if widgets::row(ui, "Position", |ui| widgets::wide_slider(ui, slider)).changed() {
        plane.0 += axis * (position / factor - axis.dot(plane.0));
    }
    if planes != before {
        section.others = [None; 2];
        planes
            .into_iter()
            .enumerate()
            .for_each(|(number, it)| section.set_plane(number, it.0, it.1));
    }

    let stage = &mut document.stage;
    ui.horizontal(|ui| {
        ui.checkbox(&mut section.caps, "Cap the cut");
        let mut overlaps = stage.style.overlaps == Some(true);
        let choice = ui.add_enabled(section.caps, egui::Checkbox::new(&mut overlaps, "Overlaps"));
        if choice.on_hover_text("Red where two parts have material in one place").changed() {
            stage.style.overlaps = Some(overlaps);
        }
    });
    let mut is_uncut = stage.is_selection_uncut();
    if !stage.selection.is_empty()
        && ui.checkbox(&mut is_uncut, "Leave the selection uncut").changed()
    {
        requests.commands.push(Command::Uncut);
    }
    stage.section = Some(section);
}

/// Each plane as a section of its own.
fn planes_of(section: Section) -> impl Iterator<Item = Section> {
    section.planes().map(|(point, normal)| Section::new(point, normal))
}

/// The `chosen` plane's frame has handles.
pub fn paint(painter: &Painter, screen: &Screen, section: Section, chosen: usize, model: Bounds) {
    for (number, plane) in planes_of(section).enumerate() {
        let corners = corners(plane, model).map(|corner| screen.point_of(corner));
        let Some(corners) = corners.into_iter().collect::<Option<Vec<_>>>() else { continue };
        painter.add(Shape::closed_line(corners.clone(), (1.0, theme::ACCENT)));
        for corner in corners.into_iter().filter(|_| number == chosen) {
            painter.circle(corner, 5.0, theme::ACCENT, (1.5, Color32::WHITE));
        }
    }
}

/// Moves a plane by a drag that began on its frame, or anywhere with Ctrl. Tells whether it did.
pub fn follow(picture: &Response, drag: Option<(Pos2, Pos2)>, state: &mut State) -> bool {
    let State { document, tools, .. } = state;
    let Some(mut section) = document.stage.section else { return false };
    let (screen, model) = (Screen::new(&document.stage, picture.rect), document.whole());
    let planes = Vec::from_iter(planes_of(section));
    let chosen = tools.plane.min(planes.len() - 1);
    let grip_at = |pointer| {
        let anywhere = picture.ctx.input(|input| input.modifiers.command);
        let on = |number: usize| Some((number, on_frame(&screen, planes[number], model, pointer)?));
        let anywhere = anywhere.then(|| (chosen, middle(planes[chosen], model)));
        [chosen].into_iter().chain(0..planes.len()).find_map(on).or(anywhere)
    };
    if picture.drag_started_by(PointerButton::Primary) {
        let held = picture.ctx.input(|it| it.pointer.press_origin()).and_then(grip_at);
        (tools.plane, tools.section_grip) = (held.map_or(chosen, |it| it.0), held.map(|it| it.1));
    } else if !picture.dragged() {
        tools.section_grip = None;
    }
    let hovered = picture.hover_pos().filter(|_| !picture.dragged()).and_then(grip_at);
    if tools.section_grip.is_some() || hovered.is_some() {
        picture.ctx.set_cursor_icon(CursorIcon::Grab);
    }
    let Some((grip, (from, to))) = tools.section_grip.zip(drag) else { return false };

    let number = tools.plane.min(planes.len() - 1);
    let plane = planes[number];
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
        section.set_plane(number, plane.point + shift, plane.normal);
        (document.stage.section, tools.section_grip) = (Some(section), Some(grip + shift));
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
