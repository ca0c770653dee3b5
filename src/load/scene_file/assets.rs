//! The models and textures of one scene, each read once however many objects name it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::load::disk::Disk;
use crate::load::model::Format;
use crate::load::{model, texture};
use crate::scene::{ColorSpace, Mesh, NormalWeights, Part, Smoothing, Texture};

/// What has been read so far.
#[derive(Default)]
pub(super) struct Assets {
    pub disk: Disk,
    pub color_space: ColorSpace,
    pub segments: u32,
    pub by_content: bool,
    /// How many give their lengths in inches.
    pub in_inches: usize,
    pub warnings: Vec<String>,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// Of each model that was read.
    pub formats: Vec<&'static Format>,
    /// By canonical path, as are the textures.
    models: FxHashMap<PathBuf, Vec<Part>>,
    textures: FxHashMap<PathBuf, Arc<Texture>>,
    /// By the address of a mesh in `models`, which keeps it alive, and the new smoothing.
    resmoothed: FxHashMap<(*const Mesh, NormalWeights, u64), Arc<Mesh>>,
}

impl Assets {
    /// The file that a scene file means by `written`.
    pub fn locate(&mut self, scene_file: &Path, written: &str) -> Result<PathBuf> {
        let folder = scene_file.parent().unwrap_or(Path::new(""));
        let stated = folder.join(written.replace('\\', "/"));
        let Some(found) = self.disk.find(folder, written) else {
            let shown = stated.to_string_lossy().replace(char::is_control, "\u{fffd}");
            return Err(Error::file(
                shown,
                None,
                format!("there is no such file: it {}", self.disk.not_found()),
            ));
        };
        let spelling = |path: &Path| PathBuf::from(path.to_string_lossy().to_lowercase());
        if spelling(&found) != spelling(&stated) {
            let (scene_file, found) = (scene_file.display(), found.display());
            self.warnings.push(format!("{scene_file}: {written:?} is missing; using {found}"));
        }
        Ok(found)
    }

    /// Makes the `environment` that a scene file names a path that holds from anywhere.
    pub fn locate_environment(
        &mut self,
        scene_file: &Path,
        environment: &mut Option<PathBuf>,
    ) -> Result<()> {
        if let Some(written) = environment {
            let path = self.locate(scene_file, &written.to_string_lossy())?;
            self.disk.open(&path)?;
            *written = identity(&path);
            self.files.push(path);
        }
        Ok(())
    }

    pub fn model(&mut self, path: &Path) -> Result<Vec<Part>> {
        let identity = identity(path);
        if let Some(parts) = self.models.get(&identity) {
            return Ok(parts.clone());
        }
        let model = model::read(
            path,
            model::Settings {
                disk: &self.disk,
                color_space: self.color_space,
                by_content: self.by_content,
                segments: self.segments,
            },
        )?;
        self.warnings.extend(model.warnings);
        self.files.extend(model.files);
        self.in_inches += usize::from(model.is_in_inches);
        self.formats.push(model.format);
        Ok(self.models.entry(identity).or_insert(model.parts).clone())
    }

    pub fn texture(&mut self, path: &Path) -> Result<Arc<Texture>> {
        let identity = identity(path);
        if let Some(texture) = self.textures.get(&identity) {
            return Ok(texture.clone());
        }
        let texture = Arc::new(texture::read(&self.disk, path)?);
        self.files.push(path.to_owned());
        Ok(self.textures.entry(identity).or_insert(texture).clone())
    }

    /// A model's `mesh` with another way to make its normals, if it needs them made.
    pub fn resmoothed(&mut self, mesh: &Arc<Mesh>, smoothing: Smoothing) -> Arc<Mesh> {
        if mesh.smoothing == smoothing || !mesh.normals.is_empty() {
            return mesh.clone();
        }
        let key = (Arc::as_ptr(mesh), smoothing.weights, smoothing.crease_angle.to_bits());
        let copy = || Arc::new(Mesh { smoothing, ..Mesh::clone(mesh) });
        self.resmoothed.entry(key).or_insert_with(copy).clone()
    }
}

/// One name for all the ways to a file. A link is not its target: a model looks for its materials
/// beside the name that it was opened by.
pub(super) fn identity(path: &Path) -> PathBuf {
    match (crate::atomic::folder_of(path).canonicalize(), path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => path.to_owned(),
    }
}
