//! The embedded font, and the system's for the characters that it lacks.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use skrifa::{FontRef, MetadataProvider};

pub struct Font {
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub name: String,
    pub bytes: Arc<dyn AsRef<[u8]> + Send + Sync>,
    /// Of its face in the file.
    pub index: u32,
}

pub static EMBEDDED: LazyLock<Arc<Font>> = LazyLock::new(|| {
    Arc::new(Font {
        name: "DejaVu Sans".into(),
        bytes: Arc::new(dejavu::sans::regular()),
        index: 0,
    })
});

fn has(font: &FontRef, character: char) -> bool {
    font.charmap().map(character).is_some_and(|it| font.outline_glyphs().get(it).is_some())
}

impl Font {
    pub fn read(&self) -> Option<FontRef<'_>> {
        FontRef::from_index((*self.bytes).as_ref(), self.index).ok()
    }

    pub fn has(&self, character: char) -> bool {
        self.read().is_some_and(|it| has(&it, character))
    }
}

/// An upright one of the usual weight, if there is one. Those that have served before come first.
pub fn of_system(character: char) -> Option<Arc<Font>> {
    static INSTALLED: LazyLock<fontdb::Database> = LazyLock::new(|| {
        let mut fonts = fontdb::Database::new();
        fonts.load_system_fonts();
        fonts
    });
    static READ: Mutex<Vec<Arc<Font>>> = Mutex::new(Vec::new());
    let mut read = READ.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = read.iter().find(|it| it.has(character)) {
        return Some(known.clone());
    }
    let mut faces: Vec<_> = INSTALLED.faces().collect();
    faces.sort_by_key(|it| {
        (it.style != fontdb::Style::Normal, it.weight.0.abs_diff(400), &it.post_script_name)
    });
    let found = faces.into_iter().find_map(|face| {
        INSTALLED.with_face_data(face.id, |bytes, index| {
            has(&FontRef::from_index(bytes, index).ok()?, character).then(|| {
                Arc::new(Font {
                    name: face.post_script_name.clone(),
                    bytes: Arc::new(bytes.to_vec()),
                    index,
                })
            })
        })?
    });
    read.extend(found.clone());
    found
}
