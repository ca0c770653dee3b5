//! The files that scenes read, which no baseline may replace.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::discovery::canonical;
use crate::atomic::folder_of;
use crate::error::{Error, Result};
use crate::load::{LoadOptions, is_scene_file, read_text};

/// Scenes are loaded for this only when a baseline is about to be replaced.
#[derive(Default)]
pub(super) struct Inputs {
    pub reading: LoadOptions,
    /// The suite's scenes, those of other shards too.
    pub unread: Vec<PathBuf>,
    /// Canonical, as is `seen`.
    pub files: FxHashSet<PathBuf>,
    /// The scenes and folders that were looked at.
    seen: FxHashSet<PathBuf>,
    /// Of the scenes that do not load, and so have no list of files.
    broken_texts: Vec<String>,
}

impl Inputs {
    pub fn new(reading: LoadOptions, scenes: Vec<PathBuf>) -> Self {
        Self { reading, unread: scenes, ..Self::default() }
    }

    /// Refuses `baseline` if a scene of the suite, or any in its folder, reads it.
    pub fn check_spared(&mut self, baseline: &Path) -> Result<()> {
        if !baseline.exists() {
            return Ok(());
        }
        if self.seen.insert(canonical(folder_of(baseline))) {
            let entries = folder_of(baseline).read_dir().into_iter().flatten().flatten();
            self.unread
                .extend(entries.map(|entry| entry.path()).filter(|path| is_scene_file(path)));
        }
        for scene in self.unread.drain(..).filter(|scene| self.seen.insert(canonical(scene))) {
            match self.reading.load([&scene]) {
                Ok(loaded) => self.files.extend(loaded.files.iter().map(|file| canonical(file))),
                Err(_) => self.broken_texts.extend(read_text(&scene)),
            }
        }
        let name = baseline.file_name().unwrap_or_default().to_string_lossy();
        let is_named = |text: &String| {
            ['"', '\'', '/'].iter().any(|before| text.contains(&format!("{before}{name}")))
        };
        if self.files.contains(&canonical(baseline)) || self.broken_texts.iter().any(is_named) {
            let cause =
                "this baseline is not replaced, since a scene reads it as a texture; rename one";
            return Err(Error::file(baseline, None, cause));
        }
        Ok(())
    }
}
