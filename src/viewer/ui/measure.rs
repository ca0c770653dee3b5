//! The measuring tool's bar over the picture, and the panel that lists the measurements.

use egui::{Align, Align2, Area, Button, Id, Label, Layout, Rect, RichText, Ui, vec2};
use glam::DVec3;

use super::widgets::{self, heading, switch};
use super::{Requests, theme};
use crate::scene::{Dimension, DimensionKind, Unit, Units};
use crate::viewer::command::Command;
use crate::viewer::measuring::Ruler;
use crate::viewer::state::State;

const KINDS: [(DimensionKind, &str); 5] = [
    (DimensionKind::Distance, "Distance"),
    (DimensionKind::Gap, "Gap"),
    (DimensionKind::Thickness, "Thickness"),
    (DimensionKind::Diameter, "Diameter"),
    (DimensionKind::Angle, "Angle"),
];
const UNITS: [(Option<Unit>, &str); 4] = [
    (Some(Unit::Millimetre), "Millimetres"),
    (Some(Unit::Centimetre), "Centimetres"),
    (Some(Unit::Metre), "Metres"),
    (Some(Unit::Inch), "Inches"),
];

pub fn bar(ui: &Ui, area: Rect, state: &mut State) {
    let Some(ruler) = &mut state.tools.ruler else { return };
    let bar = Area::new(Id::unique("ruler")).pivot(Align2::LEFT_TOP).fade_in(false).movable(false);
    bar.order(egui::Order::Background).fixed_pos(area.left_top() + vec2(8.0, 8.0)).show(
        ui.ctx(),
        |ui| {
            theme::card().inner_margin(8).show(ui, |ui| {
                ui.set_width((area.width() - 32.0).clamp(80.0, 320.0));
                ui.spacing_mut().item_spacing = vec2(2.0, 4.0);
                ui.horizontal_wrapped(|ui| {
                    for (kind, name) in KINDS {
                        if ui.add(Button::selectable(ruler.kind == kind, name)).clicked() {
                            *ruler = Ruler::new(kind);
                        }
                    }
                });
                let prompt = match ruler.refusal {
                    Some(reason) => RichText::new(reason).color(theme::CAUTION),
                    None => RichText::new(ruler.prompt()).weak(),
                };
                ui.add(Label::new(prompt).wrap());
            });
        },
    );
}

pub fn panel(ui: &mut Ui, State { document, tools, .. }: &mut State, requests: &mut Requests) {
    let (stage, is_on) = (&mut document.stage, tools.ruler.is_some());
    heading(ui, "Measure", |ui| switch(ui, "Measure", is_on, Command::Measure, requests));
    if !is_on && stage.dimensions.is_empty() {
        return;
    }
    let choices = |none| [&[(None, none)], &UNITS[..]].concat();
    widgets::choice(ui, "Model in", &mut stage.units.model, &choices("No unit"));
    if stage.units.model.is_some() {
        widgets::choice(ui, "Show in", &mut stage.units.shown, &choices("The model's unit"));
    }
    let units = stage.units;
    stage.dimensions.retain(|dimension| !entry(ui, dimension, units));
    if stage.dimensions.len() > 1 && ui.button("Remove all").clicked() {
        stage.dimensions.clear();
    }
}

/// Tells whether it is to be removed.
fn entry(ui: &mut Ui, dimension: &Dimension, units: Units) -> bool {
    let name = KINDS.iter().find(|it| it.0 == dimension.kind).map_or("", |it| it.1);
    // An overlap's label names it.
    let text =
        format!("{name} {}", dimension.label(units)).trim_start().replacen("overlap", "Overlap", 1);
    let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let remove = ui.add(Button::new("×").frame_when_inactive(false));
        let remove = remove.accessible_name(format!("Remove {text}")).on_hover_text("Remove");
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(&text).wrap()));
        remove.clicked()
    });
    if let (DimensionKind::Distance, &[from, to]) = (dimension.kind, &dimension.points[..]) {
        let span = (DVec3::from(to) - DVec3::from(from)).abs().to_array();
        let [x, y, z] = span.map(|side| units.number(side, dimension.uncertainty, 1));
        ui.add_space(-8.0);
        ui.add(Label::new(RichText::new(format!("x {x}    y {y}    z {z}")).weak()).wrap());
    }
    row.inner
}
