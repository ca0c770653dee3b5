//! Finding scene files, and pictures that have none.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::{DirEntry, WalkDir};

use super::report::PICTURES_FOLDER;
use super::{Outcome, Verdict};
use crate::atomic::folder_of;
use crate::endings::has_ending;
use crate::error::{Error, Result};
use crate::load::{MODEL_EXTENSIONS, is_other_toml, is_scene_file, read_text};

const MODELS_ADVICE: &str = "; to test models with no scene files, give `--models`";

/// What a suite draws.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subjects {
    Scenes,
    Models,
}

/// A scene file or a model in a suite.
#[derive(Debug)]
pub(super) struct Case {
    pub path: PathBuf,
    /// What reports call it.
    pub name: String,
    /// Its path from the folder that was searched, which is the same in every checkout.
    pub key: String,
}

/// All that a search turned up, each list in order.
#[derive(Debug, Default)]
pub(super) struct Found {
    pub cases: Vec<Case>,
    pub not_scenes: Vec<PathBuf>,
    /// In a suite of models, the scene files that were named: they give every model their settings.
    pub settings: Vec<PathBuf>,
    pictures: Vec<PathBuf>,
}

pub(super) fn find(roots: &[PathBuf], subjects: Subjects) -> Result<Found> {
    // Sorted, so that a file under two roots gets one key whatever order they came in.
    let mut sorted: Vec<&PathBuf> = roots.iter().collect();
    sorted.sort_by_cached_key(|root| canonical(root));
    let (mut found, mut seen) = (Found::default(), FxHashSet::default());
    let (mut cases, mut has_models) = (BTreeMap::new(), false);
    for root in sorted {
        for path in files_under(root, subjects)? {
            let place = canonical(folder_of(&path)).join(path.file_name().unwrap_or_default());
            if !seen.insert(place) {
                continue;
            }
            has_models |= is_model(&path);
            if is_model(&path) {
                let case = (subjects == Subjects::Models)
                    .then(|| case(path.clone(), root, roots.len() > 1));
                cases.extend(case.map(|case| (path, case)));
            } else if !is_scene_file(&path) {
                found.pictures.push(path);
            } else if subjects == Subjects::Models {
                found.settings.extend((path == *root).then_some(path));
            } else if path != *root && !path.with_extension("png").exists() && is_other_toml(&path)
            {
                found.not_scenes.push(path);
            } else {
                cases.insert(path.clone(), case(path, root, roots.len() > 1));
            }
        }
    }
    found.cases = cases.into_values().collect();
    if found.cases.is_empty() {
        let roots: Vec<String> = roots.iter().map(|root| root.display().to_string()).collect();
        let kind = if subjects == Subjects::Models { "models" } else { "scenes (.toml)" };
        let advice = if has_models { MODELS_ADVICE } else { "" };
        return Err(Error::Invalid(format!("no {kind} found in {}{advice}", roots.join(", "))));
    }
    Ok(found)
}

impl Found {
    /// The pictures that are no scene's baseline and not among `inputs`, which are canonical.
    pub fn orphans(&self, inputs: &FxHashSet<PathBuf>, outcomes: &[Outcome]) -> Vec<PathBuf> {
        let baselines: FxHashSet<_> = outcomes.iter().map(|it| canonical(&it.baseline)).collect();
        // A broken scene has no list of inputs, but its text still names its textures.
        let broken = outcomes.iter().filter(|outcome| outcome.verdict == Verdict::Error);
        let texts: Vec<String> = broken
            .filter(|it| is_scene_file(&it.scene))
            .filter_map(|it| read_text(&it.scene).ok())
            .collect();
        let is_orphan = |path: &&PathBuf| {
            let (file, name) = (canonical(path), path.file_name().unwrap_or_default());
            let is_named = texts.iter().any(|text| text.contains(&*name.to_string_lossy()));
            !baselines.contains(&file) && !inputs.contains(&file) && !is_named
        };
        self.pictures.iter().filter(is_orphan).cloned().collect()
    }
}

/// One name for all the ways to a file, or `path` itself if there is no such file.
pub(super) fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn is_model(path: &Path) -> bool {
    has_ending(path, MODEL_EXTENSIONS)
}

/// `a.toml` has `a.png`. `a.stl` has `a.stl.png`, as `a.obj` or a texture may lie beside it.
pub(super) fn baseline_of(subject: &Path) -> PathBuf {
    if is_model(subject) {
        subject.with_added_extension("png")
    } else {
        subject.with_extension("png")
    }
}

/// The view `Cut` of `a.toml` has `a.Cut.png`.
pub(super) fn baseline_of_view(subject: &Path, name: &str) -> PathBuf {
    let is_plain = |it: char| it.is_alphanumeric() || " -_".contains(it);
    let escaped =
        |it: char| if is_plain(it) { it.to_string() } else { format!("%{:02X}", u32::from(it)) };
    baseline_of(subject).with_extension(name.chars().map(escaped).collect::<String>() + ".png")
}

fn case(path: PathBuf, root: &Path, has_other_roots: bool) -> Case {
    let text = |path: &Path| {
        let path = baseline_of(path.strip_prefix(".").unwrap_or(path)).with_extension("");
        path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    };
    let folder = if path == root { path.parent().unwrap_or(root) } else { root };
    let key = text(path.strip_prefix(folder).unwrap_or(&path));
    Case { name: if has_other_roots { text(&path) } else { key.clone() }, key, path }
}

/// The TOML files, PNG files and models in the folder `root`, or else the file `root`.
fn files_under(root: &Path, subjects: Subjects) -> Result<Vec<PathBuf>> {
    if !fs::metadata(root).map_err(|source| Error::io(root, source))?.is_dir() {
        if !(is_scene_file(root) || subjects == Subjects::Models && is_model(root)) {
            let kind = if subjects == Subjects::Models { "model" } else { "scene file (.toml)" };
            let advice = if is_model(root) { MODELS_ADVICE } else { "" };
            return Err(Error::file(
                root,
                None,
                format!("this is not a {kind} or a folder{advice}"),
            ));
        }
        return Ok(vec![root.to_owned()]);
    }
    let is_png = |path: &Path| has_ending(path, &["png"]);
    let mut files = walk(root)?;
    files.retain(|path| is_scene_file(path) || is_png(path) || is_model(path));
    Ok(files)
}

/// The files in the folder `root` and under it, in order.
pub(crate) fn walk(root: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let walk = WalkDir::new(root).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(|entry| entry.depth() == 0 || is_searched(entry)) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) => files.push(entry.into_path()),
            Err(error) if error.loop_ancestor().is_some() => {}
            Err(error) => match error.path().unwrap_or(root).to_owned() {
                // A link to nothing is listed, so that a scene which is one fails in its turn.
                path if path.is_symlink() && !path.exists() => files.push(path),
                path => return Err(Error::io(path, error.into())),
            },
        }
    }
    Ok(files)
}

/// Leaves out what is hidden, such as `.git` and editors' lock files, and what tools have made.
fn is_searched(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let is_made = || {
        name == PICTURES_FOLDER
            || name == "node_modules"
            || entry.path().join("CACHEDIR.TAG").exists()
    };
    !(name.as_encoded_bytes().starts_with(b".") || entry.file_type().is_dir() && is_made())
}
