//! The HTML report's folder: `index.html`, and the pictures that it shows.

mod card;
mod page;

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub(crate) use self::card::Card;
use self::card::Saved;
pub(crate) use self::page::Heading;
use self::page::Page;
use super::baseline::Judgement;
use super::{Outcome, Verdict};
use crate::atomic;
use crate::error::{Error, Result};
use crate::page::{Runtime, script};
use crate::picture::Picture;

/// The report's own folder of pictures, which the search for scenes leaves out.
pub(super) const PICTURES_FOLDER: &str = "pelure-pictures";
/// The ends of the names of a model's page, and of the script that all those share.
const MODEL_ENDING: &str = ".model.html";
const RUNTIME_FILE: &str = "pelure.runtime.js";
const MAX_SLUG_LENGTH: usize = 60;
/// What the page makes of each of a card's pictures, and the end of its file's name.
pub(crate) const ROLES: [&str; 3] = ["expected", "actual", "difference"];

/// A card as it stands on the page. Its pictures are in the report's folder.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    tone: Verdict,
    badge: String,
    html: String,
    pictures: Vec<String>,
    adapter: Option<String>,
}

/// A report being written. Pictures go to disk as they come, so memory does not grow.
pub(crate) struct ReportFolder {
    folder: PathBuf,
    pub entries: Vec<Entry>,
    /// The files of its models' pages, and of their runtime.
    pages: Vec<String>,
}

impl ReportFolder {
    pub fn create(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder.join(PICTURES_FOLDER)).map_err(|it| Error::io(folder, it))?;
        Ok(Self::at(folder))
    }

    /// For cards that have no pictures, or whose folder has been made.
    pub(super) fn at(folder: &Path) -> Self {
        Self { folder: folder.into(), entries: Vec::new(), pages: Vec::new() }
    }

    pub fn page(&self) -> PathBuf {
        self.folder.join("index.html")
    }

    pub(super) fn add_outcome(
        &mut self,
        outcome: &Outcome,
        judgement: Option<&Judgement>,
        key: Option<&str>,
    ) -> Result<()> {
        let first_line = outcome.message.lines().next().filter(|_| !outcome.changes.is_empty());
        let card = Card {
            tone: outcome.verdict,
            badge: &outcome.verdict.to_string(),
            name: &outcome.name,
            note: &outcome.scene.to_string_lossy(),
            message: first_line.unwrap_or(&outcome.message),
            warnings: &outcome.warnings,
            changes: &outcome.changes,
            spots: &outcome.spots,
            captions: ROLES,
            adapter: outcome.adapter.as_deref(),
            model: None,
        };
        let compared =
            judgement.and_then(|it| it.compared.as_ref().filter(|_| it.verdict != Verdict::Passed));
        let actual = judgement.map(|it| &it.actual);
        self.add(
            &card,
            [compared.map(|it| &it.0), actual, compared.map(|it| &it.1.difference)],
            key,
        )
    }

    /// The pictures are in the order of [`ROLES`]. A `key` tells their files from those of other
    /// processes; with none, they are numbered.
    pub fn add(
        &mut self,
        card: &Card,
        pictures: [Option<&Picture>; 3],
        key: Option<&str>,
    ) -> Result<()> {
        let number = (self.entries.len() + 1).to_string();
        let mut saved = Vec::new();
        for (role, picture) in
            pictures.into_iter().enumerate().filter_map(|(role, it)| Some((role, it?)))
        {
            let file_name =
                format!("{}-{}.{}.png", key.unwrap_or(&number), slug(card.name), ROLES[role]);
            picture.save(self.folder.join(PICTURES_FOLDER).join(&file_name))?;
            saved.push(Saved { role, file_name, size: picture.size() });
        }
        self.entries.push(Entry {
            tone: card.tone,
            badge: card.badge.into(),
            html: card.html(&saved),
            pictures: saved.into_iter().map(|it| it.file_name).collect(),
            adapter: card.adapter.map(String::from),
        });
        Ok(())
    }

    /// Writes the page of the next card's model, and gives its file's name.
    pub fn add_model(&mut self, model: &crate::page::Page, still: &Picture) -> Result<String> {
        let folder = self.folder.join(PICTURES_FOLDER);
        if self.pages.is_empty() {
            atomic::write(&folder.join(RUNTIME_FILE), script().as_bytes())?;
            self.pages.push(RUNTIME_FILE.into());
        }
        let name = format!("{}-{}{MODEL_ENDING}", self.entries.len() + 1, slug(&model.title));
        atomic::write(
            &folder.join(&name),
            model.document(still, Runtime::Beside(RUNTIME_FILE))?.as_bytes(),
        )?;
        self.pages.push(name.clone());
        Ok(name)
    }

    /// Writes the page of a run of tests.
    pub(super) fn finish_tests(self, orphans: &[PathBuf]) -> Result<()> {
        let failures = self.entries.iter().filter(|entry| entry.tone.is_failure()).count();
        let headline = match (failures, self.entries.len()) {
            (_, 0) => "No scenes in this shard".into(),
            (0, 1) => "The scene passes".into(),
            (0, all) => format!("All {all} scenes pass"),
            (1, 1) => "The scene fails".into(),
            (1, all) => format!("1 of {all} scenes fails"),
            (failures, all) => format!("{failures} of {all} scenes fail"),
        };
        self.finish(&Heading { command: "pelure test", headline: &headline }, orphans)
    }

    /// Writes the page, and removes older pictures.
    pub fn finish(self, heading: &Heading, orphans: &[PathBuf]) -> Result<()> {
        let page = Page { heading, entries: &self.entries, orphans };
        atomic::write(&self.page(), page.to_string().as_bytes())?;
        let folder = self.folder.join(PICTURES_FOLDER);
        let written = FxHashSet::from_iter(
            self.entries.iter().flat_map(|it| &it.pictures).chain(&self.pages),
        );
        for entry in fs::read_dir(&folder).map_err(|source| Error::io(&folder, source))?.flatten() {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            let is_ours = ROLES.iter().any(|role| name.ends_with(&format!(".{role}.png")))
                || name.ends_with(MODEL_ENDING)
                || name == RUNTIME_FILE;
            if is_ours && !written.contains(&name) {
                fs::remove_file(&path).map_err(|source| Error::io(&path, source))?;
            }
        }
        Ok(())
    }
}

/// The end of `name`, in characters that every file system and URL takes.
pub(super) fn slug(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let slug = words.collect::<Vec<_>>().join("-");
    slug[slug.len().saturating_sub(MAX_SLUG_LENGTH)..].trim_start_matches('-').into()
}
