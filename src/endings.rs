//! File names' endings.

use std::path::Path;

/// Those that [`Picture::export`](crate::Picture::export) writes, the usual one first.
#[cfg(any(feature = "cli", feature = "viewer"))]
pub const PICTURE_ENDINGS: &[&str] = &["png", "jpg", "jpeg", "webp"];
/// Likewise for [`Picture::save_animation`](crate::Picture::save_animation).
#[cfg(feature = "cli")]
pub const ANIMATION_ENDINGS: &[&str] = &["png", "apng", "gif"];
#[cfg(any(feature = "cli", feature = "viewer"))]
pub const PAGE_ENDINGS: &[&str] = &["html", "htm"];
pub const SCENE_ENDINGS: &[&str] = &["toml"];

/// In any letter case. `endings` have no dot.
pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|it| endings.iter().any(|known| it.eq_ignore_ascii_case(known)))
}
