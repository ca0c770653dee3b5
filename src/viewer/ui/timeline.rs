//! A model's animation: which clip, play and pause, and the time line.

use egui::{Button, Slider, Ui};

use super::{Requests, widgets};
use crate::scene::posing::{self, duration};
use crate::viewer::command::Command;
use crate::viewer::state::State;

pub fn panel(ui: &mut Ui, State { document, tools, .. }: &mut State, requests: &mut Requests) {
    widgets::heading(ui, "Animation", |ui| {
        let name = if tools.is_playing { "Pause" } else { "Play" };
        widgets::command(ui, Button::new(name).small(), Command::Play, requests);
    });
    let (stage, clips) = (&mut document.stage, &document.animations);
    let chosen = clips
        .iter()
        .position(|it| Some(&*it.name) == posing::chosen(&stage.style, stage.parts()))
        .unwrap_or(0);
    let mut clip = chosen;
    if clips.len() > 1 {
        let names = Vec::from_iter(clips.iter().map(|it| &*it.name).enumerate());
        widgets::choice(ui, "Clip", &mut clip, &names);
    }
    if clip != chosen {
        (stage.style.animation, stage.style.time) = (Some(clips[clip].name.clone()), Some(0.0));
    }
    let (seconds, mut time) =
        (duration(&stage.style, stage.parts()).unwrap_or(0.0), stage.style.time.unwrap_or(0.0));
    let slider = Slider::new(&mut time, 0.0..=seconds).clamping(egui::SliderClamping::Edits);
    let slider = slider.custom_formatter(|it, _| format!("{it:.2}")).suffix(" s");
    if widgets::row(ui, "Time", |ui| widgets::wide_slider(ui, slider)).changed() {
        (stage.style.time, tools.is_playing) = (Some(time), false);
    }
}
