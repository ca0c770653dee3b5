//! What the mouse does over the picture.

use egui::{CursorIcon, Event, InputState, MouseWheelUnit, PointerButton, Pos2, Response};
use glam::DVec2;

use super::shown::place_of;
use super::{Requests, explode, section};
use crate::viewer::mouse::{Motion, Mouse};
use crate::viewer::probe::Purpose;
use crate::viewer::state::State;

const ORBIT_DEGREES_A_POINT: f64 = 0.4;
/// One notch of the wheel magnifies by this.
const ZOOM_A_NOTCH: f64 = 1.2;
const DRAGGED_POINTS_A_NOTCH: f64 = 25.0;
const POINTS_A_NOTCH: f32 = 50.0;

pub fn follow(picture: &Response, state: &mut State, mouse: Mouse, requests: &mut Requests) {
    let (area, window) = (picture.rect, &picture.ctx);
    let modifiers = window.input(|input| input.modifiers);
    let drag = drag(picture);
    let is_taken = section::follow(picture, drag, state) || explode::follow(picture, state);
    if let Some((from, to)) = drag.filter(|_| !is_taken) {
        let buttons = [PointerButton::Middle, PointerButton::Secondary, PointerButton::Primary];
        let held = Vec::from_iter(
            buttons.into_iter().filter(|&it| window.input(|input| input.pointer.button_down(it))),
        );
        let button =
            held.first().copied().or(buttons.into_iter().find(|&it| picture.dragged_by(it)));
        let motion =
            mouse.motion(button.unwrap_or(PointerButton::Primary), modifiers, held.len() > 1);
        let degrees =
            DVec2::new((from.x - to.x).into(), (to.y - from.y).into()) * ORBIT_DEGREES_A_POINT;
        state.document.navigate(|camera| match motion {
            Motion::Orbit => camera.orbit(degrees),
            Motion::Pan => camera.pan(place_of(from, area), place_of(to, area)),
            Motion::Zoom => camera.zoom(
                ZOOM_A_NOTCH.powf(f64::from(to.y - from.y) / DRAGGED_POINTS_A_NOTCH),
                DVec2::ZERO,
            ),
        });
    }
    let Some(pointer) = picture.hover_pos().filter(|_| !picture.dragged()) else {
        // The last click stays listed, so that the pointer can go to the list.
        let clicked =
            state.tools.clicked.as_ref().filter(|it| it.is_still_in_place(&state.document.stage));
        state.tools.inspected = clicked.filter(|_| state.tools.ruler.is_none()).map(|it| it.pixel);
        return;
    };
    let magnification = window.input(|input| magnification(input, mouse));
    if magnification != 1.0 {
        state.document.navigate(|camera| camera.zoom(1.0 / magnification, place_of(pointer, area)));
    }

    let [width, height] = state.document.stage.image.size;
    let share = (pointer - area.min) / area.size();
    let pixel = [(share.x, width), (share.y, height)]
        .map(|(share, side)| ((share * side as f32 + 0.01) as u32).min(side - 1));
    state.tools.inspected = Some(pixel);
    if state.tools.ruler.is_some() || state.tools.aim.is_some() {
        window.set_cursor_icon(CursorIcon::Crosshair);
    }
    if picture.secondary_clicked() {
        state.tools.pointed = None;
        requests.clicks.push((Purpose::Menu, pixel));
    }
    if picture.clicked() {
        let purpose = if let Some(aim) = state.tools.aim {
            Purpose::Aim(aim)
        } else if state.tools.ruler.is_some() {
            Purpose::Measure
        } else if modifiers.command || modifiers.shift {
            Purpose::AddToSelection
        } else if picture.double_clicked() {
            Purpose::Focus
        } else {
            Purpose::Select
        };
        requests.clicks.push((purpose, pixel));
    }
}

/// From where and to where the pointer was dragged since the last pass.
fn drag(picture: &Response) -> Option<(Pos2, Pos2)> {
    let to = picture.interact_pointer_pos().filter(|_| picture.dragged())?;
    // A press only becomes a drag some way from where it began, and that way counts too.
    let origin = picture.ctx.input(|input| input.pointer.press_origin());
    let from = origin.filter(|_| picture.drag_started()).unwrap_or(to - picture.drag_delta());
    (from != to).then_some((from, to))
}

/// By the wheel and by pinching. egui's own smoothing would draw out each notch over many frames.
fn magnification(input: &InputState, mouse: Mouse) -> f64 {
    let factors = input.events.iter().map(|event| match *event {
        Event::MouseWheel { unit, delta, .. } => {
            let notches =
                if unit == MouseWheelUnit::Point { delta.y / POINTS_A_NOTCH } else { delta.y };
            ZOOM_A_NOTCH.powf(if mouse.reverses_wheel { -notches } else { notches }.into())
        }
        Event::Zoom(factor) => factor.into(),
        _ => 1.0,
    });
    factors.product()
}
