//! The controls for the selected parts, or for all if none is selected.

use egui::{Button, DragValue, Label, RichText, Slider, Ui};

use super::{Requests, text, widgets};
use crate::document::Stage;
use crate::measuring::{Separation, Sizes};
use crate::scene::unit::true_digits;
use crate::viewer::command::Command;
use crate::viewer::state::State;

/// In points.
pub fn height(state: &State) -> f32 {
    let rows = readings(state).len() as f32;
    let controls = if is_brief(state) {
        72.0 + 28.0 * f32::from(state.document.stage.hides_any())
    } else {
        156.0
    };
    controls + 18.0 * rows + 6.0 * rows.min(1.0)
}

/// With nothing selected it has only the opacity, until it is unfolded.
fn is_brief(state: &State) -> bool {
    state.document.stage.selection.is_empty() && !state.tools.shows_all_parts
}

pub fn show(ui: &mut Ui, state: &mut State, requests: &mut Requests) {
    let (readings, is_brief, document) = (readings(state), is_brief(state), &mut state.document);
    let stage = &mut document.stage;
    let Some(first) = stage.targets().next() else { return };
    let (title, subject) = match document.tree.count_bodies(stage.selection.iter().copied()) {
        0 => ("All parts", String::new()),
        1 => ("Selection", document.tree.name_of(first).into()),
        count => ("Selection", text::counted(count, "part")),
    };
    match stage.selection.is_empty() {
        true => widgets::fold(ui, title, &mut state.tools.shows_all_parts),
        false => widgets::heading(ui, title, |ui| {
            ui.label(widgets::elided(ui, &subject, ui.available_width())).on_hover_text(subject);
        }),
    }
    if !readings.is_empty() {
        list(ui, readings);
    }
    if !is_brief {
        density(ui, stage);
    }

    // Of parts that differ, the slider shows the most opaque.
    let opacities = stage.targets().map(|index| stage.parts()[index].material.overall_opacity());
    let (mut percent, color) =
        (opacities.fold(0.0, f32::max) * 100.0, stage.parts()[first].material.color.truncate());
    ui.add_enabled_ui(!stage.style.xray, |ui| {
        let slider = Slider::new(&mut percent, 0.0..=100.0).suffix("%").max_decimals(0);
        let slider = widgets::row(ui, "Opacity", |ui| widgets::wide_slider(ui, slider));
        if slider.on_disabled_hover_text("The X-ray view sets the opacities").changed() {
            stage.change_targets(|part| part.material.set_overall_opacity(percent / 100.0));
        }
    });
    if is_brief {
        if stage.hides_any() {
            widgets::command(ui, Button::new("Show all"), Command::ShowAll, requests);
        }
        return;
    }
    widgets::row(ui, "Colour", |ui| {
        if let Some(color) = widgets::color_button(ui, "Colour", color, stage.image.color_space) {
            stage.change_targets(|part| part.material.color = color.extend(part.material.color.w));
        }
        if ui.button("Reset").on_hover_text("Back to the file's colour and opacity").clicked() {
            for index in stage.targets().collect::<Vec<_>>() {
                stage.parts_mut()[index].material =
                    document.loaded.scene.parts[index].material.clone();
            }
        }
    });
    ui.columns_const(|columns: &mut [Ui; 3]| {
        let (has_selection, hides_any) = (!stage.selection.is_empty(), stage.hides_any());
        let buttons = [
            ("Hide", Command::Hide, has_selection),
            ("Isolate", Command::Isolate, has_selection),
            ("Show all", Command::ShowAll, hides_any),
        ];
        for (ui, (name, command, applies)) in columns.iter_mut().zip(buttons) {
            if !applies {
                ui.disable();
            }
            ui.vertical_centered_justified(|ui| {
                widgets::command(ui, Button::new(name), command, requests)
            });
        }
    });
}

fn density(ui: &mut Ui, stage: &mut Stage) {
    let mut densities = stage.targets().map(|it| stage.parts()[it].density);
    let first = densities.next().flatten();
    let shared = first.filter(|_| densities.all(|it| it == first));
    let none = if stage.targets().any(|it| stage.parts()[it].density.is_some()) {
        "several"
    } else {
        "none"
    };
    drop(densities);
    let mut value = shared.unwrap_or(0.0);
    let field = DragValue::new(&mut value)
        .range(0.0..=100.0)
        .speed(0.01)
        .max_decimals(4)
        .update_while_editing(false);
    let field = field.custom_formatter(|it, _| {
        if it == 0.0 && shared.is_none() { none.into() } else { true_digits(it, 1e-4) }
    });
    let row = widgets::row(ui, "Density", |ui| (ui.add(field), ui.weak("g/cm³")).0);
    if row.changed() && value != shared.unwrap_or(0.0) {
        stage.change_targets(|part| part.density = (value > 0.0).then_some(value));
    }
}

/// The rows of sizes. Those that every selection has are blank until they are known.
fn readings(state: &State) -> Vec<(&'static str, String)> {
    let (sizes, stage) = (state.sizes(), &state.document.stage);
    let units = stage.units;
    let values = sizes.map(|&Sizes { size: (size, error), area, volume, open_bodies, .. }| {
        let [x, y] = [size.x, size.y].map(|side| units.digits(side, error, 1));
        [
            format!("{x} × {y} × {}", units.reading(size.z, error, 1)),
            units.reading(area.0, area.1, 2),
            match (volume.map(|it| units.reading(it.0, it.1, 3)), open_bodies) {
                (None, _) => "none: not closed".into(),
                (Some(volume), 0) => volume,
                (Some(volume), open) => format!("{volume}, without {open} open"),
            },
        ]
    });
    let mut rows =
        Vec::from_iter(["Size", "Area", "Volume"].into_iter().zip(values.unwrap_or_default()));
    rows.retain(|_| !stage.selection.is_empty());
    let Some(Sizes { mass, separation, .. }) = sizes else { return rows };
    rows.extend(mass.reading(units.model).map(|it| ("Mass", it)));
    rows.extend(mass.center_digits(units).map(|it| ("Centre", it.join(", "))));
    rows.extend(separation.as_ref().map(|it| match *it {
        Separation::Apart(ref dimension) => ("Least distance", dimension.label(units)),
        Separation::Touching => ("Least distance", "none: they touch".into()),
        Separation::Overlapping(depth, doubt) => {
            ("Overlap", format!("{} deep", units.reading(depth, doubt, 1)))
        }
    }));
    rows
}

fn list(ui: &mut Ui, rows: Vec<(&str, String)>) {
    ui.scope(|ui| {
        (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) = (0.0, 18.0);
        for (name, value) in rows {
            ui.horizontal(|ui| {
                ui.weak(name);
                let shrink = (ui.available_width() / widgets::text_width(ui, &value)).min(1.0);
                let size = egui::TextStyle::Body.resolve(ui.style()).size * shrink;
                let label = Label::new(RichText::new(value).size(size)).extend();
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    ui.add(label)
                });
            });
        }
    });
}
