//! The bar over the picture that measures or says what to click, and the panel that lists the measurements.

use egui::{Align, Align2, Area, Button, Id, Label, Layout, Rect, RichText, Ui, vec2};
use glam::DVec3;

use super::widgets::{self, heading, switch};
use super::{Requests, theme};
use crate::document::Stage;
use crate::measuring::{Ruler, Value};
use crate::scene::{Dimension, DimensionKind, Unit, Units};
use crate::viewer::command::Command;
use crate::viewer::state::State;

/// The first five can be chosen.
const KINDS: [(DimensionKind, &str); 7] = [
    (DimensionKind::Distance, "Distance"),
    (DimensionKind::Gap, "Gap"),
    (DimensionKind::Thickness, "Thickness"),
    (DimensionKind::Diameter, "Diameter"),
    (DimensionKind::Angle, "Angle"),
    (DimensionKind::Centers, "Centres"),
    (DimensionKind::Radius, "Radius"),
];
const UNITS: [(Option<Unit>, &str); 4] = [
    (Some(Unit::Millimetre), "Millimetres"),
    (Some(Unit::Centimetre), "Centimetres"),
    (Some(Unit::Metre), "Metres"),
    (Some(Unit::Inch), "Inches"),
];

pub fn bar(ui: &Ui, area: Rect, State { document, tools, .. }: &mut State) {
    if tools.ruler.is_none() && tools.aim.is_none() {
        return;
    }
    let bar = Area::new(Id::unique("ruler")).pivot(Align2::LEFT_TOP).fade_in(false).movable(false);
    bar.order(egui::Order::Background).fixed_pos(area.left_top() + vec2(8.0, 8.0)).show(
        ui.ctx(),
        |ui| {
            theme::card().inner_margin(8).show(ui, |ui| {
                ui.set_width((area.width() - 32.0).clamp(80.0, 364.0));
                ui.spacing_mut().item_spacing = vec2(2.0, 4.0);
                match (tools.aim, &mut tools.ruler) {
                    (Some(aim), _) => _ = ui.add(Label::new(aim.prompt()).wrap()),
                    (_, Some(ruler)) => tool(ui, ruler, &mut document.stage),
                    _ => {}
                }
            });
        },
    );
}

fn tool(ui: &mut Ui, ruler: &mut Ruler, stage: &mut Stage) {
    ui.horizontal_wrapped(|ui| {
        for (kind, name) in
            [(None, "Any")].into_iter().chain(KINDS[..5].iter().map(|it| (Some(it.0), it.1)))
        {
            if ui.add(Button::selectable(ruler.kind == kind, name)).clicked() {
                *ruler = Ruler::new(kind);
            }
        }
    });
    if !ruler.entities.is_empty() {
        ui.separator();
        let names = Vec::from_iter(ruler.entities.iter().map(|it| it.name.to_lowercase()));
        heading(ui, &names.join(" to "), |_| {});
    }
    for reading in &ruler.readings {
        let text = reading.text(stage.units);
        widgets::row(ui, reading.name, |ui| {
            let named = || {
                egui::WidgetInfo::labeled(
                    egui::Role::Label,
                    true,
                    format!("{}: {text}", reading.name),
                )
            };
            ui.label(&text).widget_info(named);
            let Value::Dimension(dimension) = &reading.value else { return };
            if !stage.dimensions.contains(dimension) {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    let keep = ui
                        .add(Button::new("Keep").small())
                        .accessible_name(format!("Keep {}", reading.name));
                    if keep.on_hover_text("In the picture").clicked() {
                        stage.add_dimension(dimension.clone());
                    }
                });
            }
        });
    }
    let prompt = match ruler.refusal {
        Some(reason) => RichText::new(reason).color(theme::CAUTION),
        None => RichText::new(ruler.prompt()).weak(),
    };
    ui.add(Label::new(prompt).wrap());
}

pub fn panel(ui: &mut Ui, State { document, tools, .. }: &mut State, requests: &mut Requests) {
    let (own, stage, is_on) = (document.own_unit(), &mut document.stage, tools.ruler.is_some());
    heading(ui, "Measure", |ui| switch(ui, "Measure", is_on, Command::Measure, requests));
    if !is_on && stage.dimensions.is_empty() {
        return;
    }
    let choices = |none| [&[(None, none)], &UNITS[..]].concat();
    let (mut of_model, mut to_show) = (choices("No unit"), choices("The model's unit"));
    if own.is_some() {
        // Its inches were read as millimetres.
        of_model = vec![of_model[0], (Some(Unit::Millimetre), "Inches")];
        to_show.remove(0);
    }
    widgets::choice(ui, "Model in", &mut stage.units.model, &of_model);
    if stage.units.model.is_some() {
        widgets::choice(ui, "Show in", &mut stage.units.shown, &to_show);
    }
    let units = stage.units;
    stage.dimensions.retain(|dimension| entry(ui, dimension, units));
    if stage.dimensions.len() > 1 && ui.button("Remove all").clicked() {
        stage.dimensions.clear();
    }
}

/// Tells whether it stays.
fn entry(ui: &mut Ui, dimension: &Dimension, units: Units) -> bool {
    let name = KINDS.iter().find(|it| it.0 == dimension.kind).map_or("", |it| it.1);
    // An overlap's label names it.
    let text =
        format!("{name} {}", dimension.label(units)).trim_start().replacen("overlap", "Overlap", 1);
    let stays = widgets::removable(ui, &text, |ui| _ = ui.add(Label::new(&text).wrap()));
    if let (DimensionKind::Distance | DimensionKind::Centers, &[from, to]) =
        (dimension.kind, &dimension.points[..])
    {
        let span = (DVec3::from(to) - DVec3::from(from)).abs().to_array();
        let [x, y, z] = span.map(|side| units.digits(side, dimension.uncertainty, 1));
        ui.add_space(-8.0);
        ui.add(Label::new(RichText::new(format!("x {x}    y {y}    z {z}")).weak()).wrap());
    }
    stays
}
