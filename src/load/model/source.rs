//! The file being read: where it is, what else it draws on, and what to tell the user.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use crate::error::Error;
use crate::load::file;
use crate::load::flaw::{Flaw, Parsed, quoted, refuse};
use crate::load::limits::MAX_WARNINGS;
use crate::load::texture::{self, Encoded};
use crate::scene::{ColorSpace, Part, Texture};

pub(super) struct Source<'a> {
    path: &'a Path,
    pub color_space: ColorSpace,
    warnings: Vec<String>,
    warned: FxHashSet<String>,
    /// Every file that has been read.
    pub files: Vec<PathBuf>,
}

impl<'a> Source<'a> {
    pub fn new(path: &'a Path, color_space: ColorSpace) -> Self {
        let files = vec![path.to_owned()];
        Self { path, color_space, warnings: Vec::new(), warned: FxHashSet::default(), files }
    }

    pub fn folder(&self) -> &'a Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The file's name without its extension, which names parts that have no name.
    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Tells the user something, once.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.warned.insert(warning.clone()) && self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(format!("{}: {warning}", self.path.display()));
        }
    }

    /// Reads a file that the model names, and remembers it.
    pub fn read(&mut self, path: &Path) -> Parsed<Vec<u8>> {
        let bytes = read_named(path)?;
        self.files.push(path.to_owned());
        Ok(bytes)
    }

    /// The texture for each `(folder, name as written)`, or a warning. A file is decoded once.
    pub fn textures(&mut self, names: &[(&Path, &str)]) -> Vec<Option<Arc<Texture>>> {
        let mut images = Vec::new();
        let mut image_at = FxHashMap::default();
        let mut image_of = |source: &mut Self, folder: &Path, written: &str| -> Parsed<usize> {
            let path = locate(folder, written)?;
            if let Some(&index) = image_at.get(&path) {
                return Ok(index);
            }
            images.push(Encoded { name: written.into(), bytes: source.read(&path)?.into() });
            image_at.insert(path, images.len() - 1);
            Ok(images.len() - 1)
        };
        let indices: Vec<Option<usize>> = (names.iter())
            .map(|&(folder, written)| {
                let found = image_of(self, folder, written);
                self.texture_or_warning(written, found)
            })
            .collect();
        let textures = self.decode(&images);
        indices.into_iter().map(|index| textures[index?].clone()).collect()
    }

    /// The texture for each image, or a warning.
    pub fn decode(&mut self, images: &[Encoded]) -> Vec<Option<Arc<Texture>>> {
        let decoded = texture::decode_all(images).into_iter().zip(images);
        decoded
            .map(|(texture, image)| self.texture_or_warning(&image.name, texture).map(Arc::new))
            .collect()
    }

    pub fn texture_or_warning<T>(&mut self, name: &str, texture: Parsed<T>) -> Option<T> {
        let warn = |flaw| self.warn(format!("texture {} is left out: {flaw}", quoted(name)));
        texture.map_err(warn).ok()
    }

    pub fn into_model(mut self, parts: Vec<Part>) -> Model {
        let untold = self.warned.len() - self.warnings.len();
        if untold > 0 {
            self.warnings.push(format!("{}: and {untold} more warnings", self.path.display()));
        }
        let mut seen = FxHashSet::default();
        self.files.retain(|path| seen.insert(path.clone()));
        Model { parts, warnings: self.warnings, files: self.files }
    }
}

/// The file that a file in `folder` means by `written`.
pub(super) fn locate(folder: &Path, written: &str) -> Parsed<PathBuf> {
    match file::find(folder, written) {
        Some(path) => Ok(path),
        None if written.contains("://") && !written.starts_with("file:") => {
            refuse!("it is a URL, and pelure never reaches the network")
        }
        None => refuse!("the file was not found"),
    }
}

/// Reads a file that a model names. The flaw does not repeat the name.
pub(super) fn read_named(path: &Path) -> Parsed<Vec<u8>> {
    file::read(path).map_err(|error| match error {
        Error::Io { cause, .. } => Flaw::new(cause.to_string()),
        Error::File { cause, .. } => Flaw::new(cause),
        error => Flaw::new(error.to_string()),
    })
}
