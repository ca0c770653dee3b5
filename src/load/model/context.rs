//! The file being read: where it is, what else it draws on, and what to tell the user.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use crate::error::Error;
use crate::load::disk::Disk;
use crate::load::limits::MAX_WARNINGS;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};
use crate::load::texture::{self, Encoded};
use crate::scene::{ColorSpace, Texture};

/// What holds for all the models of a scene.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub disk: &'a Disk,
    /// How to decode vertex colours.
    pub color_space: ColorSpace,
    pub segments: u32,
    pub by_content: bool,
}

pub(super) struct ReadContext<'a> {
    path: &'a Path,
    pub disk: &'a Disk,
    pub color_space: ColorSpace,
    /// In a full circle of a surface that is meshed.
    pub segments: u32,
    /// Whether all its lengths so far are given in inches.
    pub is_in_inches: Option<bool>,
    warnings: Vec<String>,
    warned: FxHashSet<String>,
    /// Every file that has been read.
    pub files: Vec<PathBuf>,
}

impl<'a> ReadContext<'a> {
    pub fn new(path: &'a Path, Settings { disk, color_space, segments, .. }: Settings<'a>) -> Self {
        let files = vec![path.to_owned()];
        Self {
            path,
            disk,
            color_space,
            segments,
            is_in_inches: None,
            warnings: Vec::new(),
            warned: FxHashSet::default(),
            files,
        }
    }

    pub fn path(&self) -> &'a Path {
        self.path
    }

    pub fn folder(&self) -> &'a Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The file's name without its extension, which names parts that have no name.
    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// Notes the unit of some of its lengths.
    pub fn note_unit(&mut self, millimetres: f64) {
        *self.is_in_inches.get_or_insert(true) &= (millimetres - 25.4).abs() < 1e-6;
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
        let bytes = read_named(self.disk, path)?;
        self.files.push(path.to_owned());
        Ok(bytes)
    }

    /// Reads another model that this one names, and takes on its warnings.
    pub fn model(&mut self, path: &Path) -> Parsed<Model> {
        let Self { disk, color_space, segments, .. } = *self;
        let mut model =
            super::read(path, Settings { disk, color_space, segments, by_content: false })
                .map_err(unnamed)?;
        self.files.append(&mut model.files);
        model.warnings.drain(..).for_each(|warning| self.warn(warning));
        Ok(model)
    }

    /// The texture for each `(folder, name as written)`, or a warning. A file is decoded once.
    pub fn textures(&mut self, names: &[(&Path, &str)]) -> Vec<Option<Arc<Texture>>> {
        let mut images = Vec::new();
        let mut image_at = FxHashMap::default();
        let mut image_of = |context: &mut Self, folder: &Path, written: &str| -> Parsed<usize> {
            let path = locate(context.disk, folder, written)?;
            if let Some(&index) = image_at.get(&path) {
                return Ok(index);
            }
            images.push(Encoded { name: written.into(), bytes: context.read(&path)?.into() });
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
        let warn = |fault| self.warn(format!("texture {} is left out: {fault}", quoted(name)));
        texture.map_err(warn).ok()
    }

    /// The warnings, and the files that were read.
    pub fn finish(mut self) -> (Vec<String>, Vec<PathBuf>) {
        let untold = self.warned.len() - self.warnings.len();
        if untold > 0 {
            self.warnings.push(format!("{}: and {untold} more warnings", self.path.display()));
        }
        let mut seen = FxHashSet::default();
        self.files.retain(|path| seen.insert(path.clone()));
        (self.warnings, self.files)
    }
}

/// The file that a file in `folder` means by `written`.
pub(super) fn locate(disk: &Disk, folder: &Path, written: &str) -> Parsed<PathBuf> {
    match disk.find(folder, written) {
        Some(path) => Ok(path),
        None if written.contains("://") && !written.starts_with("file:") => {
            refuse!("it is a URL, and pelure never reaches the network")
        }
        None => refuse!("the file {}", disk.not_found()),
    }
}

/// Reads a file that a model names. The fault does not repeat the name.
pub(super) fn read_named(disk: &Disk, path: &Path) -> Parsed<Vec<u8>> {
    disk.read(path).map_err(unnamed)
}

fn unnamed(error: Error) -> ParseError {
    match error {
        Error::Io { cause, .. } => ParseError::new(cause.to_string()),
        Error::File { cause, .. } => ParseError::new(cause),
        error => ParseError::new(error.to_string()),
    }
}
