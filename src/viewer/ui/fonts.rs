//! The built-in fonts, and the system's for names in other scripts.

use std::sync::Arc;

use egui::epaint::text::{FallbackRequest, FontInsert};
use egui::{Context, FontData, FontDefinitions, FontFamily};

use crate::figure::fonts;

pub fn install(window: &Context) {
    let mut fonts = FontDefinitions::empty();
    for (name, bytes) in [
        ("text", epaint_default_fonts::UBUNTU_LIGHT),
        ("code", epaint_default_fonts::HACK_REGULAR),
        // For the buttons of egui's colour picker.
        ("icons", epaint_default_fonts::NOTO_EMOJI_REGULAR),
    ] {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
    }
    fonts
        .families
        .insert(FontFamily::Proportional, ["text", "code", "icons"].map(String::from).into());
    fonts
        .families
        .insert(FontFamily::Monospace, ["code", "text", "icons"].map(String::from).into());
    window.set_fonts(fonts);
    window.add_font_provider(Arc::new(system_font_for));
}

fn system_font_for(request: &FallbackRequest<'_>) -> Option<FontInsert> {
    let font = fonts::of_system(request.cluster.chars().next()?)?;
    Some(FontInsert::new(
        &font.name,
        FontData::from_blob(font.bytes.clone(), font.index),
        Vec::new(),
    ))
}
