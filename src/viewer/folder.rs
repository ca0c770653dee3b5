//! A folder's entries, in the order of a file manager.

use std::io;
use std::path::{Path, PathBuf};

use crate::endings::has_ending;

pub struct Entry {
    pub path: PathBuf,
    pub is_file: bool,
}

impl Entry {
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().display().to_string()
    }
}

/// The folders, and then the files that have one of `endings`. Hidden ones are left out.
pub fn listing(folder: &Path, endings: &[&str]) -> io::Result<Vec<Entry>> {
    let shown = folder.read_dir()?.flatten();
    let shown = shown.filter(|it| !it.file_name().as_encoded_bytes().starts_with(b"."));
    let entries = shown.map(|it| Entry { is_file: !it.path().is_dir(), path: it.path() });
    let mut entries: Vec<_> =
        entries.filter(|it| !it.is_file || has_ending(&it.path, endings)).collect();
    entries.sort_by_cached_key(|it| (it.is_file, natural_key(&it.name()), it.path.clone()));
    Ok(entries)
}

/// Puts `part2` before `part10`, in any letter case.
fn natural_key(name: &str) -> Vec<u8> {
    let name = name.to_lowercase();
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    let padded = runs.flat_map(|run| {
        let zeros = if run[0].is_ascii_digit() { 20_usize.saturating_sub(run.len()) } else { 0 };
        std::iter::repeat_n(b'0', zeros).chain(run.iter().copied())
    });
    padded.collect()
}
