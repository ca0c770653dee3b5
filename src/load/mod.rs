//! Files as scenes.

mod disk;
mod file;
mod limits;
mod model;
mod options;
pub(crate) mod panorama;
mod parse_error;
mod scene_file;
pub(crate) mod store;
mod text;
mod texture;

use std::path::{Path, PathBuf};

pub(crate) use disk::Fetch;
pub(crate) use file::{LFS_POINTER, is_scene_file};
pub(crate) use limits::MAX_FILE_BYTES;
#[cfg(any(feature = "cli", feature = "viewer"))]
pub(crate) use model::FORMATS;
#[cfg(feature = "cli")]
pub(crate) use model::FileType;
pub use model::MODEL_EXTENSIONS;
pub(crate) use model::{Deformation, Deformer, NEUTRAL, Target};
pub use options::LoadOptions;
#[cfg(feature = "cli")]
pub(crate) use scene_file::ImageTable;
pub use scene_file::scene_schema;
pub(crate) use scene_file::{is_other_toml, read_text};
pub(crate) use texture::sample as texel_at;

use crate::error::{Error, Result};
use crate::picture::Tolerance;
use crate::scene::{Scene, Unit};
use crate::timing::timed;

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
    /// The unit of length, if the formats state one and all the same.
    pub unit: Option<Unit>,
    /// Whether its files give their lengths in inches, which were converted to `unit`.
    pub(crate) is_in_inches: bool,
    /// Whether its first model is of a CAD format.
    pub(crate) is_cad: bool,
    /// The name of its format, if it is one model with no scene file.
    pub(crate) format: Option<&'static str>,
    provenance: scene_file::Provenance,
}

/// Reads a model (see [`MODEL_EXTENSIONS`]) or a scene file (`.toml`).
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
    LoadOptions::default().load(paths)
}

impl LoadOptions {
    /// Like [`load_all`], with these options.
    ///
    /// # Errors
    /// As for [`load_all`].
    pub fn load(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Loaded> {
        load_paths(
            &Vec::from_iter(paths.into_iter().map(|path| path.as_ref().to_owned())),
            self,
            None,
        )
    }

    /// Like [`load_all`], but a scene file with no objects gives a scene with no parts.
    #[cfg(feature = "cli")]
    pub(crate) fn load_settings(&self, paths: &[PathBuf]) -> Result<Loaded> {
        match paths.iter().all(|path| scene_file::is_scene(path)) {
            true => scene_file::join(paths, self, None),
            false => self.load(paths),
        }
    }

    /// Like [`load`], from a folder whose files `fetch` fills in as they are needed.
    pub(crate) fn load_fetching(&self, path: &Path, fetch: Option<Fetch>) -> Result<Loaded> {
        load_paths(&[path.into()], self, fetch)
    }
}

/// Whether `path` is a model or a scene file, by its ending or else by its content.
#[cfg(feature = "cli")]
pub(crate) fn is_drawable(path: &Path) -> bool {
    let by_content = || model::Format::by_signature(file::Input::open(path).ok()?.whole().ok()?);
    scene_file::is_scene(path) || model::Format::by_extension(path).or_else(by_content).is_some()
}

fn load_paths(paths: &[PathBuf], options: &LoadOptions, fetch: Option<Fetch>) -> Result<Loaded> {
    if paths.is_empty() {
        return Err(Error::Invalid("no model or scene file was given".into()));
    }
    let mut loaded = timed("load", || scene_file::join(paths, options, fetch))?;
    if loaded.scene.parts.is_empty() {
        let cause = "there is no [[object]], and so nothing to draw; give a model beside it";
        return Err(Error::file(&paths[0], None, cause));
    }
    // With no scene file the background is white, and nobody has asked for white lines on it.
    if !paths.iter().any(|path| scene_file::is_scene(path))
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
    /// A scene that came from no file.
    #[cfg(web)]
    pub(crate) fn of(scene: Scene, unit: Option<Unit>, is_in_inches: bool) -> Self {
        let (warnings, files, tolerance, is_cad, format, provenance) = Default::default();
        Self { scene, warnings, files, tolerance, unit, is_in_inches, is_cad, format, provenance }
    }

    /// Makes a model with no scene file look as a viewer opens it: CAD with edges, and data in colour.
    #[cfg(any(feature = "viewer", web))]
    pub(crate) fn present(&mut self) {
        let Self { scene, is_cad, format, .. } = self;
        if *format == Some("VTK") && scene.parts.iter().all(|it| it.mesh.colors.is_empty()) {
            let names = crate::scene::coloring::field_names(&scene.parts);
            let is_data = |it: &&str| !["Normals", "TCoords", "TextureCoordinates"].contains(it);
            scene.style.field = names.into_iter().find(is_data).map(String::from);
        }
        scene.style.edges = is_cad.then_some(true);
    }

    /// Which way is up, if nothing states it.
    pub(crate) fn implied_up(&self) -> glam::DVec3 {
        self.provenance.implied_up
    }

    /// Refuses `output` if it is one of the files that were read, under any name.
    ///
    /// # Errors
    /// [`Error::File`] if it is.
    pub fn check_spared(&self, output: impl AsRef<Path>) -> Result<()> {
        crate::paths::check_spared(&self.files, [output.as_ref()])
    }

    /// Writes `scene`, an edited copy of this scene, as a scene file, whole or not at all.
    ///
    /// The file names the same models and textures, by relative paths. It holds the image, camera,
    /// transparency, lights, section and style of `scene`, its views, and each part's `visible`,
    /// `focused`, `uncut`, `offset`, `density`, `opacity`, `color` and `shading`. Other changes to parts are not saved.
    ///
    /// # Errors
    /// [`Error::File`] if parts were added or removed, or a value cannot be drawn; [`Error::Io`]
    /// if the file cannot be written.
    pub fn save_scene(&self, scene: &Scene, path: impl AsRef<Path>) -> Result<()> {
        self.provenance.save(scene, path.as_ref())
    }
}
