//! File names' endings.

use std::path::Path;

/// In any letter case. `endings` have no dot.
pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|it| endings.iter().any(|known| it.eq_ignore_ascii_case(known)))
}
