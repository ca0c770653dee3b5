//! The choice of lights, and a few controls for each.

use egui::{DragValue, Slider, Ui};
use glam::{DQuat, DVec3, Vec3};

use super::widgets::{self, row, wide_slider};
use crate::document::Document;
use crate::scene::camera::view_rotation;
use crate::scene::{Camera, ColorSpace, Light};

#[derive(Clone, Copy, PartialEq)]
enum Rig {
    Studio,
    OfFile,
    Own,
}

pub fn show(ui: &mut Ui, document: &mut Document) {
    let (stage, of_file) = (&mut document.stage, &document.loaded.scene.lights);
    widgets::heading(ui, "Lights", |_| {});
    let before = match &stage.lights {
        lights if lights.is_empty() => Rig::Studio,
        lights if lights == of_file => Rig::OfFile,
        _ => Rig::Own,
    };
    let rigs = [(Rig::Studio, "Studio"), (Rig::Own, "Adjustable"), (Rig::OfFile, "As in the file")];
    let mut rig = before;
    widgets::choice(ui, "Rig", &mut rig, &rigs[..if of_file.is_empty() { 2 } else { 3 }]);
    match rig {
        _ if rig == before => {}
        Rig::Studio => stage.lights.clear(),
        Rig::OfFile => stage.lights.clone_from(of_file),
        Rig::Own => stage.lights = sun_and_sky(&stage.camera),
    }

    let (up, space) = (stage.camera.up.normalize(), stage.image.color_space);
    for (index, light) in stage.lights.iter_mut().enumerate() {
        ui.push_id(index, |ui| match light {
            Light::Ambient { color } => intensity(ui, "Ambient", color, space),
            Light::Directional { color, direction } => {
                intensity(ui, "Sun", color, space);
                aim(ui, direction, up);
            }
            Light::Point { color, position } => {
                intensity(ui, "Point light", color, space);
                place(ui, position, document.bounds.size().length());
            }
        });
    }
}

/// A sun over the viewer's left shoulder, which then stays where it is in the world.
fn sun_and_sky(camera: &Camera) -> Vec<Light> {
    let back = camera.eye.unwrap_or(DVec3::Z) - camera.at.unwrap_or_default();
    let direction = view_rotation(back, camera.up).transpose() * DVec3::new(0.5, -0.5, -0.7);
    vec![
        Light::Directional { color: Vec3::splat(0.8), direction },
        Light::Ambient { color: Vec3::splat(0.25) },
    ]
}

fn intensity(ui: &mut Ui, name: &str, color: &mut Vec3, space: ColorSpace) {
    let mut strength = color.max_element();
    let hue = if strength > 0.0 { *color / strength } else { Vec3::ONE };
    row(ui, name, |ui| {
        ui.spacing_mut().interact_size.x = 20.0;
        if let Some(picked) =
            widgets::color_button(ui, name, hue, space).filter(|it| *it != Vec3::ZERO)
        {
            *color = picked / picked.max_element() * strength;
        }
        if wide_slider(ui, Slider::new(&mut strength, 0.0..=2.0).fixed_decimals(2)).changed() {
            *color = hue * strength;
        }
    });
}

/// By the sun's bearing round `up` and its height over the horizon.
fn aim(ui: &mut Ui, direction: &mut DVec3, up: DVec3) {
    let (sun, north) = (-direction.normalize(), up.any_orthonormal_vector());
    let mut bearing = sun.dot(up.cross(north)).atan2(sun.dot(north)).to_degrees();
    let mut height = sun.dot(up).clamp(-1.0, 1.0).asin().to_degrees();
    let mut angle = |name, degrees, most: f64| {
        let slider = Slider::new(degrees, -most..=most).suffix("°").fixed_decimals(0);
        row(ui, name, |ui| wide_slider(ui, slider)).changed()
    };
    if angle("Bearing", &mut bearing, 179.0) | angle("Height", &mut height, 89.0) {
        let (sin, cos) = height.to_radians().sin_cos();
        *direction = -(DQuat::from_axis_angle(up, bearing.to_radians()) * (north * cos + up * sin));
    }
}

fn place(ui: &mut Ui, position: &mut DVec3, model_size: f64) {
    row(ui, "At", |ui| {
        ui.spacing_mut().button_padding.x = 2.0;
        for axis in 0..3 {
            ui.add(DragValue::new(&mut position[axis]).speed(model_size / 200.0));
        }
    });
}
