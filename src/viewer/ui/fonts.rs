//! The built-in fonts, and the system's for names in other scripts.

use std::sync::{Arc, LazyLock};

use egui::epaint::text::{FallbackRequest, FontInsert};
use egui::{Context, FontData, FontDefinitions, FontFamily};
use skrifa::MetadataProvider;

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
    static INSTALLED: LazyLock<fontdb::Database> = LazyLock::new(|| {
        let mut fonts = fontdb::Database::new();
        fonts.load_system_fonts();
        fonts
    });
    let character = request.cluster.chars().next()?;
    let mut faces: Vec<_> = INSTALLED.faces().collect();
    faces.sort_by_key(|face| (face.style != fontdb::Style::Normal, face.weight.0.abs_diff(400)));
    faces.into_iter().find_map(|face| {
        INSTALLED.with_face_data(face.id, |bytes, index| {
            let font = skrifa::FontRef::from_index(bytes, index).ok()?;
            font.outline_glyphs().get(font.charmap().map(character)?)?;
            let data = FontData::from_blob(Arc::new(bytes.to_vec()), index);
            Some(FontInsert::new(&face.post_script_name, data, Vec::new()))
        })?
    })
}
