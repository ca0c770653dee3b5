//! Files as scenes.

mod file;
mod flaw;
mod limits;
mod model;
mod scene_file;
mod text;
mod texture;

use std::path::{Path, PathBuf};

pub use scene_file::scene_schema;
pub(crate) use scene_file::{is_other_toml, is_scene_file, read_text};

use crate::error::{Error, Result};
use crate::picture::Tolerance;
use crate::scene::Scene;

/// The endings of the model files that [`load`] reads, in lower case and with no dot.
pub const MODEL_EXTENSIONS: &[&str] = &["obj", "stl", "ply", "gltf", "glb"];

/// A scene, and what was learnt in reading it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// What the files describe.
    pub scene: Scene,
    /// What was wrong but did not stop the loading, such as a model's missing texture.
    pub warnings: Vec<String>,
    /// Every file that was read: scene files, models, materials and textures.
    pub files: Vec<PathBuf>,
    /// What the scene file's `[test]` table allows in a screenshot test, or else the defaults.
    pub tolerance: Tolerance,
    recipe: scene_file::Recipe,
}

/// Reads a model (`.obj`, `.stl`, `.ply`, `.gltf`, `.glb`) or a scene file (`.toml`).
///
/// # Errors
/// [`Error::Io`] or [`Error::File`], which name the file, the cause and any line at fault.
pub fn load(path: impl AsRef<Path>) -> Result<Loaded> {
    load_all([path])
}

/// Reads models and scene files as one scene, with their parts in the order given.
///
/// The settings, lights included, are those of the first scene file.
///
/// # Errors
/// As for [`load`], and [`Error::Invalid`] if there are no paths.
pub fn load_all(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Loaded> {
    let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
    if paths.is_empty() {
        return Err(Error::Invalid("no model or scene file was given".into()));
    }
    let mut loaded = scene_file::join(&paths)?;
    // With no scene file the background is white, and nobody has asked for white lines on it.
    if !paths.iter().any(|path| scene_file::is_scene_file(path))
        && model::tint_if_white_on_white(&mut loaded.scene.parts)
    {
        loaded.warnings.push(format!(
            "{}: its lines and points are all white, so they are drawn blue-grey to show on white; \
             a scene file that names the model keeps them white",
            paths[0].display()
        ));
    }
    Ok(loaded)
}

impl Loaded {
    /// Writes `scene`, an edited copy of this scene, as a scene file, whole or not at all.
    ///
    /// The file names the same models and textures, by relative paths. It holds the image, camera,
    /// transparency, lights and section of `scene`, and each part's `visible`, `opacity`, `color`
    /// and `shading`. Other changes to parts are not saved.
    ///
    /// # Errors
    /// [`Error::File`] if parts were added or removed, or a value cannot be drawn; [`Error::Io`]
    /// if the file cannot be written.
    pub fn save_scene(&self, scene: &Scene, path: impl AsRef<Path>) -> Result<()> {
        self.recipe.save(scene, path.as_ref())
    }
}
