//! Colours, sizes and spacing.

use egui::{Color32, Context, CornerRadius, FontId, Frame, Margin, Stroke, TextStyle, Theme, vec2};

pub const BAR: Color32 = Color32::from_rgb(22, 25, 31);
pub const PANEL: Color32 = Color32::from_rgb(30, 34, 42);
pub const CONTROL: Color32 = Color32::from_rgb(48, 54, 66);
pub const RULE: Color32 = Color32::from_rgb(50, 56, 68);
pub const TEXT: Color32 = Color32::from_rgb(226, 230, 237);
pub const WEAK: Color32 = Color32::from_rgb(152, 161, 176);
pub const ACCENT: Color32 = Color32::from_rgb(47, 106, 214);
pub const GOOD: Color32 = Color32::from_rgb(96, 208, 140);
pub const CAUTION: Color32 = Color32::from_rgb(244, 190, 80);
pub const BAD: Color32 = Color32::from_rgb(255, 120, 112);
/// Of x, y and z.
pub const AXES: [Color32; 3] = [
    Color32::from_rgb(222, 68, 76),
    Color32::from_rgb(52, 160, 84),
    Color32::from_rgb(56, 120, 232),
];

pub fn panel() -> Frame {
    Frame::NONE.fill(PANEL).inner_margin(Margin::symmetric(12, 10))
}

pub fn bar() -> Frame {
    Frame::NONE.fill(BAR).inner_margin(Margin::symmetric(12, 0))
}

/// For what floats over the picture.
pub fn card() -> Frame {
    let frame = Frame::NONE.fill(PANEL).stroke(Stroke::new(1.0, RULE));
    frame.corner_radius(8).inner_margin(Margin::symmetric(14, 10))
}

pub fn install(window: &Context) {
    window.set_theme(Theme::Dark);
    window.all_styles_mut(|style| {
        // Each frame of an animation costs a software adapter the whole window.
        style.animation_time = 0.0;
        style.scroll_animation = egui::style::ScrollAnimation::none();
        style.visuals.text_cursor.blink = false;
        style.interaction.selectable_labels = false;
        for (role, size) in [
            (TextStyle::Body, 13.5),
            (TextStyle::Button, 13.5),
            (TextStyle::Small, 11.5),
            (TextStyle::Heading, 19.0),
        ] {
            style.text_styles.insert(role, FontId::proportional(size));
        }
        let spacing = &mut style.spacing;
        (spacing.item_spacing, spacing.button_padding) = (vec2(6.0, 6.0), vec2(8.0, 3.0));
        (spacing.interact_size, spacing.slider_rail_height) = (vec2(44.0, 22.0), 4.0);
        spacing.combo_height = 320.0;

        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, BAR);
        (visuals.window_stroke, visuals.weak_text_color) = (Stroke::new(1.0, RULE), Some(WEAK));
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (ACCENT, Color32::WHITE);
        (visuals.slider_trailing_fill, visuals.handle_shape) =
            (true, egui::style::HandleShape::Circle);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = RULE;
        for (look, fill) in [
            (&mut widgets.noninteractive, PANEL),
            (&mut widgets.inactive, CONTROL),
            (&mut widgets.hovered, Color32::from_rgb(66, 74, 90)),
            (&mut widgets.active, Color32::from_rgb(80, 90, 110)),
            (&mut widgets.open, CONTROL),
        ] {
            (look.bg_fill, look.weak_bg_fill, look.fg_stroke.color) = (fill, fill, TEXT);
            (look.corner_radius, look.expansion) = (CornerRadius::same(5), 0.0);
        }
    });
}
