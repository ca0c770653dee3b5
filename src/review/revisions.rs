//! Two revisions of a set of models, and which of the models may differ.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::git::Repository;
use crate::changes::unversioned;
use crate::endings::has_ending;
use crate::error::{Error, Result};
use crate::load::{Fetch, LoadOptions, Loaded, is_other_toml, is_scene_file};
use crate::suite::discovery::{is_model, walk};

/// What an OBJ, PLY or GLB file may name.
const COMPANIONS: &[&str] = &["mtl", "bin", "png", "jpg", "jpeg", "tga", "bmp", "webp", "ktx2"];

/// A file's old and new path, each from its revision's root.
pub(super) type Paths = [Option<PathBuf>; 2];

/// One revision's files.
#[derive(Default)]
pub(super) struct Tree {
    root: PathBuf,
    /// What messages put in place of the root, if the user did not give it.
    label: Option<String>,
    /// For a commit: what fills its files in, and the folder that holds it.
    commit: Option<(Fetch, tempfile::TempDir)>,
}

/// Two revisions of a model, or of all the models in a folder or a git repository.
#[non_exhaustive]
pub struct Revisions {
    /// How the files are read.
    pub reading: LoadOptions,
    /// As in [`DiffOptions`](crate::DiffOptions).
    pub precision: Option<f64>,
    pub(super) trees: [Tree; 2],
    /// The models whose own files differ.
    pub(super) changed: Vec<Paths>,
    /// Models that do not, but may name a file that does.
    pub(super) dependents: Vec<PathBuf>,
    /// Every file that differs.
    changed_files: FxHashSet<PathBuf>,
}

impl std::fmt::Debug for Revisions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Revisions").field("changed", &self.changed).finish_non_exhaustive()
    }
}

impl Tree {
    fn of(root: &Path) -> Self {
        Self { root: root.into(), ..Self::default() }
    }

    /// Where a file can be read.
    fn path(&self, path: &Path) -> Result<PathBuf> {
        let path = self.root.join(path);
        self.commit.iter().try_for_each(|(fetch, ..)| fetch(&path))?;
        Ok(path)
    }

    /// A file that cannot be read may be anything.
    fn is_model(&self, path: &Path) -> bool {
        is_model(path) || is_scene_file(path) && !self.path(path).is_ok_and(|it| is_other_toml(&it))
    }

    /// Whether the model read one of `files`.
    fn reads_any(&self, loaded: &Loaded, files: &FxHashSet<PathBuf>) -> bool {
        let root = self.root.canonicalize().unwrap_or_default();
        let mut read = loaded.files.iter().flat_map(|file| file.canonicalize());
        read.any(|file| file.strip_prefix(&root).is_ok_and(|it| files.contains(it)))
    }

    /// `text`, with a repository's files named as git names them.
    pub fn retold(&self, text: &str) -> String {
        self.label.as_ref().map_or(text.into(), |label| self.with_root(text, label))
    }

    fn with_root(&self, text: &str, name: &str) -> String {
        text.replace(&self.root.join("").display().to_string(), name)
    }
}

impl Revisions {
    /// Of two models or scene files, or of all those in two folders.
    ///
    /// # Errors
    /// If one is a folder and the other is not, or a folder cannot be read or neither has a model.
    pub fn of(old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Self> {
        let roots = [old.as_ref(), new.as_ref()];
        if !roots.iter().any(|root| root.is_dir()) {
            let changed = vec![roots.map(|path| Some(path.into()))];
            return Ok(Self { changed, ..Self::between(Default::default(), vec![], vec![]) });
        }
        let files = |root: &Path| -> Result<BTreeSet<PathBuf>> {
            if !fs::metadata(root).map_err(|cause| Error::io(root, cause))?.is_dir() {
                return Err(Error::file(
                    root,
                    None,
                    "this is not a folder, and the other input is",
                ));
            }
            Ok(walk(root)?
                .iter()
                .filter_map(|it| Some(it.strip_prefix(root).ok()?.into()))
                .collect())
        };
        let (old, new) = (files(roots[0])?, files(roots[1])?);
        if !old.union(&new).any(|path| is_model(path) || is_scene_file(path)) {
            let [old, new] = roots.map(Path::display);
            return Err(Error::Invalid(format!(
                "no models or scene files found in {old} or {new}"
            )));
        }
        let is_same = |path: &Path| has_same_bytes(roots.map(|root| root.join(path)));
        let changed = old.union(&new).filter(|path| !is_same(path));
        let changed =
            changed.map(|path| [&old, &new].map(|files| files.get(path).cloned())).collect();
        Ok(Self::between(roots.map(Tree::of), changed, old.union(&new).cloned().collect()))
    }

    /// Of the git repository round the current folder: the commit that `reference` names, and the
    /// work tree. With `paths`, only the models at or under those.
    ///
    /// # Errors
    /// [`Error::Invalid`] if git cannot be run or has no such commit, or one of `paths` is in neither.
    pub fn since(
        reference: &str,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Self> {
        let here = Path::new(".");
        let (repository, mut wanted) = (Repository::open(here, reference)?, Vec::new());
        for path in paths {
            let files = repository.files(here, &[path.as_ref()])?;
            if files.is_empty() {
                let cause = format!("git has no such file in the work tree or in {reference}");
                return Err(Error::file(path.as_ref(), None, cause));
            }
            wanted.extend(files);
        }
        if wanted.is_empty() {
            wanted = repository.files(&repository.root, &[])?;
        }
        let folder = crate::atomic::scratch_folder()?;
        let root = folder.path().canonicalize().map_err(|cause| Error::io(folder.path(), cause))?;
        let commit = Some((repository.check_out(&root)?, folder));
        let work_tree = Tree { label: Some(String::new()), ..Tree::of(&repository.root) };
        Ok(Self::between(
            [Tree { root, label: Some(format!("{reference}:")), commit }, work_tree],
            repository.changed()?,
            wanted,
        ))
    }

    /// `files` are all that differ, and `wanted` all that may be compared.
    fn between(trees: [Tree; 2], files: Vec<Paths>, wanted: Vec<PathBuf>) -> Self {
        let changed_files: FxHashSet<PathBuf> = files.iter().flatten().flatten().cloned().collect();
        let wanted = BTreeSet::from_iter(wanted);
        let models = |[old, new]: Paths| {
            let paths = [(old, &trees[0]), (new, &trees[1])]
                .map(|(path, tree)| path.filter(|it| tree.is_model(it)));
            paths.iter().flatten().any(|path| wanted.contains(path)).then_some(paths)
        };
        let changed = with_renames(&trees, files.into_iter().filter_map(models).collect());

        let has_changed = |endings: &[&str]| changed_files.iter().any(|it| has_ending(it, endings));
        let (has_companions, has_steps) =
            (has_changed(COMPANIONS), has_changed(&["step", "stp", "stpz"]));
        let may_depend = |path: &PathBuf| match () {
            () if changed_files.is_empty() || changed_files.contains(path) => false,
            () if has_ending(path, &["obj", "ply", "glb"]) => has_companions,
            () if has_ending(path, &["step", "stp"]) => {
                has_steps && may_name_files(&trees[1].root.join(path))
            }
            () => has_ending(path, &["toml", "gltf", "stpz"]) && trees[1].is_model(path),
        };
        let dependents = wanted.into_iter().filter(may_depend).collect();
        Self {
            reading: LoadOptions::default(),
            precision: None,
            trees,
            changed,
            dependents,
            changed_files,
        }
    }

    /// Reads a model of the old revision, for `side` 0, or of the new.
    pub(super) fn load(&self, side: usize, path: &Path) -> Result<Loaded> {
        let (tree, mut reading) = (&self.trees[side], self.reading.clone());
        let fetch = tree.commit.as_ref().map(|it| it.0.clone());
        if let Some(folder) = reading.confine.as_mut().filter(|_| fetch.is_some()) {
            let given = folder.canonicalize().map_err(|cause| Error::io(&*folder, cause))?;
            *folder =
                tree.root.join(given.strip_prefix(&self.trees[1].root).unwrap_or(Path::new("")));
        }
        reading.load_fetching(&tree.root.join(path), fetch)
    }

    /// Whether a model whose own file is the same cannot have changed: it reads no file that has,
    /// or it was broken in just the same way before.
    pub(super) fn is_untouched(&self, loaded: &[Option<Result<Loaded>>; 2]) -> bool {
        let fault = |side: usize, error: &Error| self.trees[side].with_root(&error.to_string(), "");
        match loaded {
            [Some(Ok(old)), Some(Ok(new))] => self
                .trees
                .iter()
                .zip([old, new])
                .all(|(tree, it)| !tree.reads_any(it, &self.changed_files)),
            [Some(Err(old)), Some(Err(new))] => {
                fault(0, old) == fault(1, new) && !fault(1, new).contains("Git LFS")
            }
            _ => false,
        }
    }
}

fn has_same_bytes(paths: [PathBuf; 2]) -> bool {
    let [old, new] = paths
        .each_ref()
        .map(|it| fs::metadata(it).ok().filter(fs::Metadata::is_file).map(|it| it.len()));
    old.is_some()
        && old == new
        && fs::read(&paths[0]).is_ok_and(|old| fs::read(&paths[1]).is_ok_and(|new| old == new))
}

/// Whether a STEP file may refer to others. One that cannot be searched as text may.
fn may_name_files(path: &Path) -> bool {
    let Ok(bytes) = fs::read(path) else { return true };
    let has = |word: &str| memchr::memmem::find(&bytes, word.as_bytes()).is_some();
    has("DOCUMENT_FILE") || has("EXTERNAL_IDENTIFICATION") || !has("ISO-10303-21")
}

/// Joins a deleted and an added model that have the same bytes, or alone have the same name but
/// for its folder or its version.
fn with_renames(trees: &[Tree; 2], models: Vec<Paths>) -> Vec<Paths> {
    let (mut joined, mut lone) = (Vec::new(), [Vec::new(), Vec::new()]);
    for paths in models {
        match paths {
            [Some(old), None] => lone[0].push(old),
            [None, Some(new)] => lone[1].push(new),
            both => joined.push(both),
        }
    }
    let is_copy = |old: &Path, new: &Path| {
        trees[0]
            .path(old)
            .ok()
            .zip(trees[1].path(new).ok())
            .is_some_and(|it| has_same_bytes(it.into()))
    };
    let stem = |path: &Path| {
        unversioned(&path.file_stem().unwrap_or_default().to_string_lossy()).to_lowercase()
    };
    for is_by_name in [false, true] {
        for old in std::mem::take(&mut lone[0]) {
            let is_its = |new: &PathBuf| {
                if is_by_name { stem(&old) == stem(new) } else { is_copy(&old, new) }
            };
            let found = Vec::from_iter((0..lone[1].len()).filter(|&it| is_its(&lone[1][it])));
            match found.first().filter(|_| !is_by_name || found.len() == 1) {
                Some(&new) => joined.push([Some(old), Some(lone[1].remove(new))]),
                None => lone[0].push(old),
            }
        }
    }
    let [deleted, added] = lone;
    joined.extend(deleted.into_iter().map(|it| [Some(it), None]));
    joined.extend(added.into_iter().map(|it| [None, Some(it)]));
    joined
}
