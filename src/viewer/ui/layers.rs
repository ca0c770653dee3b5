//! The tools for looking at layers: peeling, and the split view of two methods.

use egui::{Slider, Ui};

use super::shown::Shown;
use super::widgets::{self, block, heading, switch};
use super::{Requests, text, theme};
use crate::scene::Transparency;
use crate::viewer::command::Command;
use crate::viewer::state::{State, peel, peel_depth};

/// The peel slider reaches this far at least: opaque surfaces are not counted until they are peeled.
const LEAST_PEEL_RANGE: u32 = 8;

pub fn show(
    ui: &mut Ui,
    State { document, tools, .. }: &mut State,
    shown: Option<&Shown>,
    requests: &mut Requests,
) {
    let deepest = shown.map_or(0, |shown| shown.deepest);
    block(ui, |ui| peeling(ui, &mut document.stage.transparency, deepest, requests));
    block(ui, |ui| {
        let is_on = tools.second.is_some();
        heading(ui, "Compare methods", |ui| {
            switch(ui, "Compare", is_on, Command::Compare, requests)
        });
        let Some(second) = &mut tools.second else { return };
        widgets::method_choice(ui, "Against", second);
        if let Some(difference) = shown.and_then(|it| Some(it.drawn.second.as_ref()?.difference)) {
            let (percent, levels) =
                (difference.share * 100.0, text::counted(difference.levels.into(), "level"));
            match difference.share == 0.0 {
                true => ui.colored_label(theme::GOOD, "The pictures are the same."),
                false => {
                    ui.label(format!("{percent:.2}% of pixels differ, by up to {levels} of 255."))
                }
            };
        }
    });
}

fn peeling(ui: &mut Ui, transparency: &mut Transparency, deepest: u32, requests: &mut Requests) {
    let is_alone = transparency.only_layer.is_some();
    heading(ui, "Peel", |ui| {
        switch(ui, "One layer alone", is_alone, Command::LayerAlone, requests);
        ui.weak("One layer");
    });
    // The range must not move under a slider that is being dragged.
    let (id, is_held) =
        (egui::Id::unique("peel range"), ui.input(|input| input.pointer.any_down()));
    let kept = ui.data(|data| data.get_temp(id)).filter(|_| is_held);
    let last = kept.unwrap_or(deepest.max(LEAST_PEEL_RANGE));
    ui.data_mut(|data| data.insert_temp(id, last));

    let first = u32::from(is_alone);
    let mut number = peel_depth(transparency) + first;
    let name = if is_alone { "Layer" } else { "Take away" };
    if widgets::row(ui, name, |ui| widgets::wide_slider(ui, Slider::new(&mut number, first..=last)))
        .changed()
    {
        peel(transparency, |_| number.saturating_sub(first));
    }
}
