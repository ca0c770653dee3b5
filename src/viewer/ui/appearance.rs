//! How the picture is drawn: method, shading, what it shows, and the background.

use egui::{Color32, Role, Sense, StrokeKind, Ui, Vec2, WidgetInfo};
use glam::Vec4;

use super::{theme, widgets};
use crate::document::Stage;
use crate::scene::{ColorBy, Image, Shading, Show};

const SHADINGS: [(Option<Shading>, &str); 6] = [
    (None, "As in the file"),
    (Some(Shading::Pbr), "Physically based"),
    (Some(Shading::Phong), "Phong"),
    (Some(Shading::Gouraud), "Gouraud"),
    (Some(Shading::Flat), "Flat"),
    (Some(Shading::Unlit), "Unlit"),
];
const SHOWS: [(Show, &str); 5] = [
    (Show::Color, "Colours"),
    (Show::Layers, "Number of layers"),
    (Show::Depth, "Depth"),
    (Show::Normals, "Normals"),
    (Show::Parts, "Parts"),
];
const COLORS: [(Option<ColorBy>, &str); 3] =
    [(None, "Automatic"), (Some(ColorBy::File), "The file's"), (Some(ColorBy::Part), "By part")];
const BACKGROUNDS: [(&str, &str); 4] = [
    ("White", "#ffffff"),
    ("Grey", "#d5d9e0"),
    ("Dark", "#12151a"),
    ("Transparent", "transparent"),
];

pub fn show(ui: &mut Ui, stage: &mut Stage) {
    widgets::method_choice(ui, "Method", &mut stage.transparency.method);
    widgets::choice(ui, "Shading", &mut stage.shading, &SHADINGS);
    widgets::choice(ui, "Colours", &mut stage.style.color_by, &COLORS);
    widgets::choice(ui, "Show", &mut stage.image.show, &SHOWS);
    widgets::row(ui, "Background", |ui| background(ui, &mut stage.image));
}

fn background(ui: &mut Ui, Image { background, color_space, .. }: &mut Image) {
    ui.spacing_mut().item_spacing.x = 4.0;
    for (name, code) in BACKGROUNDS {
        let color = color_space.parse_color(code).unwrap_or(Vec4::ONE);
        let (rect, response) = ui.allocate_exact_size(Vec2::splat(20.0), Sense::click());
        response.widget_info(|| {
            WidgetInfo::selected(Role::RadioButton, true, *background == color, name)
        });
        if color.w == 0.0 {
            egui::color_picker::show_color_at(ui.painter(), Color32::TRANSPARENT, rect.shrink(1.0));
        } else {
            ui.painter().rect_filled(rect, 4, widgets::solid(color, *color_space));
        }
        let border = if *background == color { (2.0, theme::ACCENT) } else { (1.0, theme::RULE) };
        ui.painter().rect_stroke(rect, 4, border, StrokeKind::Middle);
        if response.on_hover_text(name).clicked() {
            *background = color;
        }
    }
    ui.spacing_mut().interact_size.x = 40.0;
    if let Some(color) =
        widgets::color_button(ui, "Background", background.truncate(), *color_space)
    {
        *background = color.extend(1.0);
    }
}
