//! What changed between two revisions, for a person to review: in words, as pictures, as a pull
//! request's comment and as a page.

mod git;
mod markdown;
mod picture;
mod revisions;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use self::revisions::Paths;
pub use self::revisions::Revisions;
use crate::atomic;
use crate::changes::{self, Change, DiffOptions, Rename, SceneDiff, one_line};
use crate::error::{Error, Result};
use crate::load::{Loaded, is_scene_file};
use crate::page::Page;
use crate::picture::{Picture, counted};
use crate::renderer::{Renderer, marks};
use crate::scene::{Scene, Viewpoint};
use crate::suite::Verdict;
use crate::suite::discovery::is_model;
use crate::suite::report::{Card, Heading, ReportFolder};

/// What became of a model's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ModelStatus {
    /// The model has changed, under the same name or another.
    Changed,
    /// Only the new revision has it.
    Added,
    /// Only the old one has.
    Deleted,
    /// It has another name, and is the same model.
    Renamed,
    /// Its file differs, and it is the same model.
    Unchanged,
    /// One of its revisions could not be read.
    Error,
}

/// One model in a [`Review`].
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct ModelReview {
    /// From the folder, or from the repository's root.
    pub path: String,
    /// What it was, if that was another.
    pub old_path: Option<String>,
    /// What became of it.
    pub status: ModelStatus,
    /// Its changes in words, or why it could not be read.
    pub message: String,
    /// As in [`SceneDiff`]. Empty if it was added or deleted.
    pub changes: Vec<Change>,
    /// As in [`SceneDiff`].
    pub renamed: Vec<Rename>,
    /// As in [`SceneDiff`].
    pub notes: Vec<String>,
    /// From loading and from drawing.
    pub warnings: Vec<String>,
}

/// What changed between two [`Revisions`]. `Display` says it in words.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Review {
    /// Those whose files differ, in the order of their paths.
    pub models: Vec<ModelReview>,
    /// Every file that was read.
    #[serde(skip)]
    inputs: Vec<PathBuf>,
}

/// A model's two revisions, and how they differ if there are both.
pub(crate) struct Compared {
    pub loaded: [Option<Loaded>; 2],
    pub diff: Option<SceneDiff>,
}

impl Revisions {
    /// Compares each model that may differ. One that cannot be read gets [`ModelStatus::Error`].
    ///
    /// `prepare` may change each scene as it is loaded. With `report`, `index.html` in that folder
    /// shows each change in pictures.
    ///
    /// # Errors
    /// If the report cannot be drawn or written.
    pub fn review(
        &self,
        prepare: impl Fn(&mut Scene),
        report: Option<(&Path, &mut Renderer)>,
    ) -> Result<Review> {
        self.review_with(prepare, report, |_| Ok(()))
    }

    /// `visit` is shown each model, or why it could not be read.
    pub(crate) fn review_with(
        &self,
        prepare: impl Fn(&mut Scene),
        report: Option<(&Path, &mut Renderer)>,
        mut visit: impl FnMut(Result<&Compared>) -> Result<()>,
    ) -> Result<Review> {
        let mut report = report
            .map(|(folder, renderer)| Ok((ReportFolder::create(folder)?, renderer)))
            .transpose()?;
        let mut review = Review { models: Vec::new(), inputs: Vec::new() };
        let dependents =
            self.dependents.iter().map(|path| ([Some(path.clone()), Some(path.clone())], true));
        let mut all =
            Vec::from_iter(self.changed.iter().map(|it| (it.clone(), false)).chain(dependents));
        all.sort_by_cached_key(|([old, new], _)| new.clone().or(old.clone()));
        for (paths, is_dependent) in all {
            let load = |side: usize| paths[side].as_ref().map(|path| self.load(side, path));
            let loaded = <[_; 2]>::from(rayon::join(|| load(0), || load(1)));
            if is_dependent && self.is_untouched(&loaded) {
                continue;
            }
            let compared = self.compare(loaded, &prepare);
            let mut model = self.summary(&paths, &compared);
            let loaded = compared.iter().flat_map(|it| it.loaded.iter().flatten());
            review.inputs.extend(loaded.flat_map(|it| it.files.iter().cloned()));
            if let Some((folder, renderer)) = &mut report {
                model.add_to(folder, compared.as_ref().ok(), renderer)?;
            }
            match compared {
                Ok(compared) => visit(Ok(&compared))?,
                Err(error) => visit(Err(error))?,
            }
            review.models.push(model);
        }
        let heading = Heading { command: "pelure diff", headline: &review.headline() };
        report.map_or(Ok(()), |(folder, _)| folder.finish(&heading, &[]))?;
        Ok(review)
    }

    fn compare(
        &self,
        [old, new]: [Option<Result<Loaded>>; 2],
        prepare: &impl Fn(&mut Scene),
    ) -> Result<Compared> {
        let mut loaded = [old.transpose()?, new.transpose()?];
        loaded.iter_mut().flatten().for_each(|it| prepare(&mut it.scene));
        let [Some(old), Some(new)] = &loaded else { return Ok(Compared { loaded, diff: None }) };
        let mut options = DiffOptions::of(Some(old), Some(new));
        options.precision = self.precision;
        Ok(Compared { diff: Some(options.compare(&old.scene, &new.scene)?), loaded })
    }

    fn summary(&self, paths: &Paths, compared: &Result<Compared>) -> ModelReview {
        let text = |path: &PathBuf| path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        let ([old, new], diff) = (
            paths.each_ref().map(|it| it.as_ref().map(text)),
            compared.as_ref().ok().and_then(|it| it.diff.as_ref()),
        );
        let (status, message) = match (compared, diff) {
            (Err(error), _) => (
                ModelStatus::Error,
                self.trees.iter().fold(error.to_string(), |it, tree| tree.retold(&it)),
            ),
            (_, None) => (
                if old.is_none() { ModelStatus::Added } else { ModelStatus::Deleted },
                String::new(),
            ),
            (_, Some(diff)) if !diff.changes.is_empty() => (ModelStatus::Changed, diff.to_string()),
            (_, Some(diff)) => (
                if old == new { ModelStatus::Unchanged } else { ModelStatus::Renamed },
                diff.to_string(),
            ),
        };
        let sides = compared.iter().flat_map(|it| it.loaded.iter().zip(&self.trees));
        let warnings = sides.flat_map(|(loaded, tree)| {
            loaded.iter().flat_map(|it| &it.warnings).map(|it| tree.retold(it))
        });
        ModelReview {
            old_path: old.clone().filter(|_| new.is_some() && old != new),
            path: new.or(old).unwrap_or_default(),
            status,
            message,
            changes: diff.map(|it| it.changes.clone()).unwrap_or_default(),
            renamed: diff.map(|it| it.renamed.clone()).unwrap_or_default(),
            notes: diff.map(|it| it.notes.clone()).unwrap_or_default(),
            warnings: warnings.collect(),
        }
    }
}

impl ModelReview {
    fn add_to(
        &mut self,
        report: &mut ReportFolder,
        compared: Option<&Compared>,
        renderer: &mut Renderer,
    ) -> Result<()> {
        let tone = match self.status {
            ModelStatus::Changed => Verdict::Failed,
            ModelStatus::Added => Verdict::Accepted,
            ModelStatus::Deleted => Verdict::Missing,
            ModelStatus::Renamed | ModelStatus::Unchanged => Verdict::Passed,
            ModelStatus::Error => Verdict::Error,
        };
        let pictures = match compared
            .filter(|_| tone != Verdict::Passed)
            .map(|it| it.pictures(renderer, &mut self.warnings))
        {
            Some(Err(Error::Invalid(cause))) => {
                self.warnings.push(format!("it could not be drawn: {cause}"));
                Default::default()
            }
            drawn => drawn.transpose()?.unwrap_or_default(),
        };
        let remarks = changes::remarks(&self.renamed, &self.notes).join("\n");
        let card = Card {
            tone,
            badge: &self.status.to_string(),
            name: &self.path,
            note: &self.old_path.as_ref().map(|it| format!("was {it}")).unwrap_or_default(),
            message: &match (self.status, &self.old_path) {
                (ModelStatus::Changed, _) => remarks,
                (ModelStatus::Renamed, Some(old)) => format!("was {old}; {}", self.message),
                _ => self.message.clone(),
            },
            warnings: &self.warnings,
            changes: &self.changes,
            spots: &[],
            captions: ["old", "new", "changes"],
            adapter: None,
            model: None,
        };
        let still = pictures.iter().flatten().last();
        let model = compared.and_then(|it| it.page(self.path.rsplit('/').next()?)).zip(still);
        let model = model.map(|(page, still)| report.add_model(&page, still)).transpose()?;
        report.add(
            &Card { model: model.as_deref(), ..card },
            pictures.each_ref().map(Option::as_ref),
            None,
        )
    }
}

fn presented(loaded: &Loaded) -> Scene {
    let mut scene = loaded.scene.clone();
    scene.camera.view.get_or_insert(Viewpoint::ISO);
    scene.style.edges = scene.style.edges.or(loaded.is_cad.then_some(true));
    scene
}

impl Compared {
    /// Of its changes, or else of the one revision that there is.
    pub fn page(&self, title: &str) -> Option<Page> {
        let loaded = self.loaded.iter().flatten().last()?;
        let alone = || Page { scene: presented(loaded), ..Page::of(loaded) };
        let page = self.diff.as_ref().map_or_else(alone, SceneDiff::page);
        Some(Page { title: title.into(), is_in_inches: loaded.is_in_inches, ..page })
    }

    /// The old model, the new one and their changes, all from one place.
    fn pictures(
        &self,
        renderer: &mut Renderer,
        warnings: &mut Vec<String>,
    ) -> Result<[Option<Picture>; 3]> {
        let units = self.loaded.each_ref().map(|it| it.as_ref().and_then(|it| it.unit));
        let shared =
            self.diff.as_ref().filter(|_| units[0].zip(units[1]).is_none_or(|(a, b)| a == b));
        let camera = shared.map(|diff| marks::framed(&diff.illustration).camera);
        let mut draw = |loaded: &Loaded| {
            let mut scene = presented(loaded);
            scene.camera = camera.unwrap_or(scene.camera);
            renderer.render(&scene)
        };
        let [old, new] = self.loaded.each_ref().map(|it| it.as_ref().map(&mut draw));
        let renderings = [
            old.transpose()?,
            new.transpose()?,
            self.diff.as_ref().map(|it| it.render(renderer)).transpose()?,
        ];
        for warning in renderings.iter().flatten().flat_map(|it| &it.report.warnings) {
            warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
        }
        Ok(renderings.map(|it| it.map(|it| it.picture)))
    }
}

impl Review {
    /// Whether every model could be read, and none was changed, added or deleted.
    pub fn passed(&self) -> bool {
        self.models
            .iter()
            .all(|it| matches!(it.status, ModelStatus::Renamed | ModelStatus::Unchanged))
    }

    /// Writes a comment for a pull request, and makes its folder if need be.
    ///
    /// # Errors
    /// If the file cannot be written, is named as a model is, or is one that a model reads.
    pub fn save_markdown(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if is_model(path) || is_scene_file(path) {
            return Err(Error::file(
                path,
                None,
                "a comment under this name could overwrite a model",
            ));
        }
        atomic::make_folder_for(path)?;
        crate::paths::check_spared(&self.inputs, [path])?;
        atomic::write(path, markdown::of(self).as_bytes())
    }

    /// "3 models: 2 changed, 1 added".
    fn headline(&self) -> String {
        let mut counts: BTreeMap<ModelStatus, u64> = BTreeMap::new();
        self.models.iter().for_each(|model| *counts.entry(model.status).or_default() += 1);
        let tally = |(status, count): (ModelStatus, u64)| match status {
            ModelStatus::Error => counted(count, "error"),
            _ => format!("{count} {status}"),
        };
        match Vec::from_iter(counts.into_iter().map(tally)).join(", ") {
            tallies if tallies.is_empty() => "nothing changed".into(),
            tallies => format!("{}: {tallies}", counted(self.models.len() as u64, "model")),
        }
    }
}

/// The name that JSON uses.
impl fmt::Display for ModelStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Review {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for model in &self.models {
            let was = model
                .old_path
                .as_ref()
                .map(|it| format!(" (was {})", one_line(it)))
                .unwrap_or_default();
            writeln!(f, "{}{was}: {}", one_line(&model.path), model.status)?;
            let is_said = |line: &&str| *line != changes::NO_CHANGE;
            model.message.lines().filter(is_said).try_for_each(|line| writeln!(f, "  {line}"))?;
        }
        f.write_str(&self.headline())
    }
}
