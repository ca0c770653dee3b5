//! The HTML report's folder: `index.html`, and the pictures that it shows.

mod page;

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use self::page::Page;
use super::baseline::Judgement;
use super::{Outcome, SuiteRun, Verdict};
use crate::atomic;
use crate::error::{Error, Result};
use crate::picture::Picture;

/// The report's own folder of pictures, which the search for scenes leaves out.
pub(super) const PICTURES_FOLDER: &str = "pelure-pictures";
const MAX_SLUG_LENGTH: usize = 60;

/// A picture in the report's folder.
struct Saved {
    /// Safe in a URL as it is.
    file_name: String,
    size: [u32; 2],
}

/// The pictures of one scene.
struct Gallery {
    actual: Saved,
    /// The baseline and the difference, unless there is no baseline or it matched.
    compared: Option<[Saved; 2]>,
}

/// A report being written. Pictures go to disk as they come, so memory does not grow.
pub(super) struct ReportFolder {
    folder: PathBuf,
    /// One for each outcome; `None` where nothing was drawn.
    galleries: Vec<Option<Gallery>>,
    written: FxHashSet<PathBuf>,
}

impl ReportFolder {
    pub fn create(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder.join(PICTURES_FOLDER)).map_err(|it| Error::io(folder, it))?;
        Ok(Self { folder: folder.into(), galleries: Vec::new(), written: FxHashSet::default() })
    }

    pub fn page(&self) -> PathBuf {
        self.folder.join("index.html")
    }

    pub fn add(&mut self, outcome: &Outcome, judgement: Option<&Judgement>) -> Result<()> {
        let gallery = judgement.map(|it| self.gallery(&outcome.name, it)).transpose()?;
        self.galleries.push(gallery);
        Ok(())
    }

    /// Writes the page for `run`, whose outcomes were all added, and removes older pictures.
    pub fn finish(self, run: &SuiteRun) -> Result<()> {
        let page = Page { run, galleries: &self.galleries };
        atomic::write(&self.page(), page.to_string().as_bytes())?;
        let folder = self.folder.join(PICTURES_FOLDER);
        for entry in fs::read_dir(&folder).map_err(|source| Error::io(&folder, source))?.flatten() {
            let (path, name) = (entry.path(), entry.file_name());
            let ends = [".actual.png", ".expected.png", ".difference.png"];
            let is_ours = ends.iter().any(|end| name.to_string_lossy().ends_with(end));
            if is_ours && !self.written.contains(&path) {
                fs::remove_file(&path).map_err(|source| Error::io(&path, source))?;
            }
        }
        Ok(())
    }

    fn gallery(&mut self, name: &str, judgement: &Judgement) -> Result<Gallery> {
        let stem = format!("{}-{}", self.galleries.len() + 1, slug(name));
        let actual = self.save(&judgement.actual, format!("{stem}.actual.png"))?;
        let compared = match &judgement.compared {
            Some((expected, comparison)) if judgement.verdict != Verdict::Passed => Some([
                self.save(expected, format!("{stem}.expected.png"))?,
                self.save(&comparison.difference, format!("{stem}.difference.png"))?,
            ]),
            _ => None,
        };
        Ok(Gallery { actual, compared })
    }

    fn save(&mut self, picture: &Picture, file_name: String) -> Result<Saved> {
        let path = self.folder.join(PICTURES_FOLDER).join(&file_name);
        picture.save(&path)?;
        self.written.insert(path);
        Ok(Saved { file_name, size: picture.size() })
    }
}

/// The end of `name`, in characters that every file system and URL takes.
pub(super) fn slug(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let slug = words.collect::<Vec<_>>().join("-");
    slug[slug.len().saturating_sub(MAX_SLUG_LENGTH)..].trim_start_matches('-').into()
}
