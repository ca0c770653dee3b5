//! Taking the model apart: the controls, and dragging a part.

use egui::{Button, CursorIcon, PointerButton, Response, Slider, Ui};
use glam::DVec3;

use super::Requests;
use super::shown::Screen;
use super::widgets::{self, heading, switch};
use crate::scene::ExplodeAlong;
use crate::viewer::command::Command;
use crate::viewer::state::{Pull, State};

const WAYS: [(Option<ExplodeAlong>, &str); 5] = [
    (None, "Outwards"),
    (Some(ExplodeAlong::Auto), "As each comes off"),
    (Some(ExplodeAlong::X), "Along X"),
    (Some(ExplodeAlong::Y), "Along Y"),
    (Some(ExplodeAlong::Z), "Along Z"),
];
const DEPTHS: [(Option<usize>, &str); 4] = [
    (None, "Parts"),
    (Some(1), "Subassemblies"),
    (Some(2), "Two levels down"),
    (Some(3), "Three levels down"),
];

pub fn panel(ui: &mut Ui, State { document, tools, .. }: &mut State, requests: &mut Requests) {
    let is_on = document.stage.is_apart() || tools.drags_parts;
    heading(ui, "Explode", |ui| switch(ui, "Explode", is_on, Command::Explode, requests));
    if !is_on {
        return;
    }
    let mut factor = document.stage.style.explode.unwrap_or(0.0);
    let slider = Slider::new(&mut factor, 0.0..=2.0).max_decimals(2);
    if widgets::row(ui, "Distance", |ui| widgets::wide_slider(ui, slider)).changed() {
        document.change_in_frame(|stage| stage.style.explode = Some(factor));
    }
    let style = &mut document.stage.style;
    widgets::choice(ui, "Way", &mut style.explode_along, &WAYS);
    widgets::choice(ui, "By", &mut style.explode_depth, &DEPTHS);
    style.explode.get_or_insert(0.0);
    ui.horizontal(|ui| {
        let drag = Button::new("Drag parts").selected(tools.drags_parts);
        widgets::command(ui, drag, Command::DragParts, requests);
        let stage = &mut document.stage;
        if stage.parts().iter().any(|it| it.offset != DVec3::ZERO)
            && ui.button("Put back").clicked()
        {
            stage.change_targets(|part| part.offset = DVec3::ZERO);
        }
    });
}

/// Pulls a part, or the selection that it is in, along the axis that suits the drag best. Tells
/// whether this drag does that.
pub fn follow(picture: &Response, state: &mut State) -> bool {
    let State { document, tools, .. } = state;
    let answer = tools.inspection.as_ref().filter(|it| it.query.is_still_in_place(&document.stage));
    let hit = answer.and_then(|it| it.showing().next()).filter(|_| tools.drags_parts);
    if picture.drag_started_by(PointerButton::Primary) {
        tools.pull =
            hit.zip(picture.ctx.input(|it| it.pointer.press_origin())).map(|(hit, from)| {
                let stage = &mut document.stage;
                if !stage.selection.contains(&hit.part) {
                    stage.select(document.tree.item_of(hit.part), false);
                }
                let offsets =
                    stage.selection.iter().map(|&it| (it, stage.parts()[it].offset)).collect();
                Pull { grip: hit.position, from, offsets }
            });
    } else if !picture.dragged() {
        tools.pull = None;
    }
    if tools.pull.is_some() || hit.is_some() && picture.hovered() && !picture.dragged() {
        picture.ctx.set_cursor_icon(CursorIcon::Move);
    }
    let Some((Pull { grip, from, offsets }, to)) =
        tools.pull.as_ref().zip(picture.interact_pointer_pos())
    else {
        return tools.pull.is_some();
    };
    let (screen, step) =
        (Screen::new(&document.stage, picture.rect), document.bounds.size().length() * 1e-3);
    let shown =
        |axis: DVec3| Some((axis, screen.point_of(grip + axis * step)? - screen.point_of(*grip)?));
    let mut axes = Vec::from_iter(DVec3::AXES.into_iter().filter_map(shown));
    let longest = axes.iter().map(|it| it.1.length()).fold(0.0, f32::max);
    // One that is seen end on would send the part far away.
    axes.retain(|it| it.1.length() > 0.25 * longest);
    let fit = |it: &(DVec3, egui::Vec2)| it.1.normalized().dot(to - *from).abs();
    if let Some((axis, along)) = axes.into_iter().max_by(|a, b| fit(a).total_cmp(&fit(b))) {
        let shift = axis * step * f64::from((to - *from).dot(along) / along.length_sq());
        if offsets
            .first()
            .is_some_and(|&(part, own)| document.stage.parts()[part].offset != own + shift)
        {
            let parts = document.stage.parts_mut();
            offsets.iter().for_each(|&(part, own)| parts[part].offset = own + shift);
        }
    }
    true
}
