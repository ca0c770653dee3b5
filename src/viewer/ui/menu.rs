//! The menu of a right click, on the model or the tree.

use egui::{Response, Ui};

use super::{Requests, widgets};
use crate::document::Stage;
use crate::viewer::command::{Aim, Command};
use crate::viewer::probe::PickResult;

/// `pointed` is what lies under the click, if that was on the picture.
pub fn attach(
    response: &Response,
    stage: &Stage,
    pointed: Option<&PickResult>,
    requests: &mut Requests,
) {
    response.context_menu(|ui| contents(ui, stage, pointed, requests));
}

pub fn export_name(stage: Option<&Stage>) -> &'static str {
    match stage.is_some_and(|it| !it.selection.is_empty()) {
        true => "Export the selection…",
        false => "Export the model…",
    }
}

fn contents(ui: &mut Ui, stage: &Stage, pointed: Option<&PickResult>, requests: &mut Requests) {
    let (has_selection, has_section) = (!stage.selection.is_empty(), stage.section.is_some());
    let xray = match (stage.style.xray, has_selection) {
        (true, _) => "End the x-ray",
        (false, true) => "See through the rest",
        (false, false) => "See inside",
    };
    let here = |name, aim: Aim| (name, Command::Here(aim), pointed.is_some_and(|it| aim.suits(it)));
    let uncut = if stage.is_selection_uncut() {
        "Cut the selection too"
    } else {
        "Leave the selection uncut"
    };
    let groups = [
        vec![
            ("Hide the selection", Command::Hide, has_selection),
            ("Hide the rest", Command::Isolate, has_selection),
            ("Show every part", Command::ShowAll, stage.hides_any()),
            (xray, Command::XRay, true),
            ("Select all instances", Command::SelectInstances, has_selection),
        ],
        vec![
            (
                if has_selection { "Fit the selection" } else { "Fit everything" },
                Command::Fit,
                true,
            ),
            here("Look square at this", Aim::LookAt),
            here("Cut a section here", Aim::Section),
            (if has_section { "End the section" } else { "Cut a section" }, Command::Section, true),
            (uncut, Command::Uncut, has_selection && has_section),
        ],
        vec![
            here("Add a note here", Aim::Note),
            here("Add a balloon here", Aim::Balloon),
            (export_name(Some(stage)), Command::Convert, true),
        ],
    ];
    ui.set_min_width(210.0);
    for (number, group) in groups.into_iter().enumerate() {
        if number > 0 {
            ui.separator();
        }
        for (name, command, _) in group.into_iter().filter(|it| it.2) {
            widgets::menu_item(ui, name, false, command, requests);
        }
    }
}
