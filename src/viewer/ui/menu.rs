//! The menu of a right click, on the model or the tree.

use egui::{Response, Ui};

use super::{Requests, widgets};
use crate::viewer::command::Command;
use crate::viewer::model::Stage;

pub fn attach(response: &Response, stage: &Stage, requests: &mut Requests) {
    response.context_menu(|ui| contents(ui, stage, requests));
}

fn contents(ui: &mut Ui, stage: &Stage, requests: &mut Requests) {
    let has_selection = !stage.selection.is_empty();
    let xray = match (stage.style.xray, has_selection) {
        (true, _) => "End the x-ray",
        (false, true) => "See through the rest",
        (false, false) => "See inside",
    };
    ui.set_min_width(190.0);
    for (name, command, applies) in [
        ("Hide the selection", Command::Hide, has_selection),
        ("Hide the rest", Command::Isolate, has_selection),
        ("Show every part", Command::ShowAll, stage.hides_any()),
        (xray, Command::XRay, true),
        (if has_selection { "Fit the selection" } else { "Fit everything" }, Command::Fit, true),
        (
            if stage.section.is_some() { "End the section" } else { "Cut a section" },
            Command::Section,
            true,
        ),
        (
            if has_selection { "Convert the selection…" } else { "Convert the model…" },
            Command::Convert,
            true,
        ),
    ] {
        ui.add_enabled_ui(applies, |ui| widgets::menu_item(ui, name, false, command, requests));
    }
}
