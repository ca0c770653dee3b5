//! Scenes as model files.

mod glb;
mod glb_materials;
mod losses;
mod model;
mod names;
mod obj;
mod piece;
mod ply;
mod stl;
mod threemf;

use std::path::{Path, PathBuf, is_separator};

use glam::DVec3;
use rayon::prelude::*;
use serde::Serialize;

use self::losses::{Feature, Losses};
use self::model::Model;
use self::names::FileNames;
#[cfg(feature = "viewer")]
pub(crate) use self::names::safe_name;
use crate::endings::has_ending;
use crate::error::{Error, Result};
use crate::load::{Loaded, MAX_FILE_BYTES};
use crate::scene::{Scene, Unit};
use crate::timing::timed;
use crate::{atomic, paths};

/// A format that [`convert`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ModelFormat {
    /// Binary glTF, in metres with y up.
    Glb,
    /// 3MF, in millimetres with z up.
    #[cfg_attr(feature = "cli", value(name = "3mf"))]
    ThreeMf,
    /// Binary STL.
    Stl,
    /// OBJ, with its materials and textures in files beside it.
    Obj,
    /// Binary PLY, with any texture in a file beside it.
    Ply,
}

/// How [`convert`] writes a scene.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// The format of a folder's files. By default, the output's ending names it.
    pub format: Option<ModelFormat>,
    /// The scene's unit of length. With none, numbers are written as they are.
    pub unit: Option<Unit>,
    /// The scene's axis that points up. By default the camera's, if that is not y or the unit is
    /// known; otherwise the axes stay as they are.
    pub up: Option<DVec3>,
    /// Files that must not be replaced.
    pub inputs: Vec<PathBuf>,
}

/// What [`convert`] did.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Conversion {
    /// Every file that was written: each model, followed by its materials and textures.
    #[serde(serialize_with = "paths::all_as_text")]
    pub files: Vec<PathBuf>,
    /// What the format could not hold.
    pub warnings: Vec<String>,
}

/// A model file, and those that it names.
#[derive(Default)]
struct Written {
    bytes: Vec<u8>,
    companions: Vec<(String, Vec<u8>)>,
    losses: Losses,
}

impl ModelFormat {
    pub(crate) const ALL: [Self; 5] = [Self::Glb, Self::ThreeMf, Self::Stl, Self::Obj, Self::Ply];

    pub(crate) fn ending(self) -> &'static str {
        match self {
            Self::Glb => "glb",
            Self::ThreeMf => "3mf",
            Self::Stl => "stl",
            Self::Obj => "obj",
            Self::Ply => "ply",
        }
    }

    /// The unit and the up axis that its files have, if it has any.
    fn frame(self) -> Option<(Unit, DVec3)> {
        match self {
            Self::Glb => Some((Unit::Metre, DVec3::Y)),
            Self::ThreeMf => Some((Unit::Millimetre, DVec3::Z)),
            Self::Stl | Self::Obj | Self::Ply => None,
        }
    }

    /// `stem` starts the names of its companions.
    fn write(self, model: &Model, stem: &str) -> Result<Written, String> {
        // Without shared meshes, a small assembly can come to more than any disk holds.
        let (count, bytes_each) = match self {
            Self::Glb | Self::ThreeMf => (model.distinct_primitives(), 16),
            Self::Stl | Self::Obj => (model.placed_primitives(), 50),
            Self::Ply => (model.placed_primitives(), 16),
        };
        let too_large =
            || format!("it would pass the limit of {} GiB for a file", MAX_FILE_BYTES >> 30);
        if count * bytes_each > MAX_FILE_BYTES {
            return Err(too_large());
        }
        if !crate::memory::can_allocate(4 * count * bytes_each) {
            return Err("it is too large for the memory at hand".into());
        }
        let written = match self {
            Self::Glb => glb::write(model),
            Self::ThreeMf => threemf::write(model),
            Self::Stl => stl::write(model),
            Self::Obj => Ok(obj::write(model, stem)),
            Self::Ply => Ok(ply::write(model, stem)),
        }?;
        if written.bytes.len() as u64 >= MAX_FILE_BYTES { Err(too_large()) } else { Ok(written) }
    }
}

impl ConvertOptions {
    /// With the unit and the files of what was loaded.
    pub fn of(loaded: &Loaded) -> Self {
        Self { unit: loaded.unit, inputs: loaded.files.clone(), ..Self::default() }
    }

    /// The format to write `output` in, and whether it is a folder.
    fn plan(&self, output: &Path) -> Result<(ModelFormat, bool), &'static str> {
        let is_folder = output.to_string_lossy().ends_with(is_separator) || output.is_dir();
        let is_named = |it: &ModelFormat| has_ending(output, &[it.ending()]);
        match (self.format, ModelFormat::ALL.into_iter().find(is_named)) {
            _ if output == Path::new("-") || output == Path::new("") => {
                Err("a model needs a file or a folder to go in")
            }
            (None, _) if is_folder => {
                Err("a folder needs a `format` for its files: glb, 3mf, stl, obj or ply")
            }
            (Some(format), _) if is_folder || output.extension().is_none() => Ok((format, true)),
            (Some(format), Some(named)) if format != named => {
                Err("the name's ending is not that of the `format`")
            }
            (_, Some(named)) => Ok((named, false)),
            (_, None) => Err(
                "the output's name must end in .glb, .3mf, .stl, .obj or .ply, or a folder's in a slash",
            ),
        }
    }
}

/// Writes the scene's visible parts as a model, in the format that the ending of `output` names.
///
/// If `output` is a folder, it gets a file for each distinct body, in the `format` of the
/// `options`. Missing folders are made. No file is changed unless all can be written.
///
/// ```
/// let loaded = pelure::load("assets/gearbox.glb")?;
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("gearbox.3mf");
/// let conversion = pelure::convert(&loaded.scene, &path, &pelure::ConvertOptions::of(&loaded))?;
/// assert_eq!(conversion.files, [path]);
/// # Ok::<(), pelure::Error>(())
/// ```
///
/// # Errors
/// [`Error::File`] if `output` names no format or is an input, or the format can hold nothing of
/// the scene; [`Error::Invalid`] if a part holds a value that cannot be drawn; [`Error::Io`].
pub fn convert(
    scene: &Scene,
    output: impl AsRef<Path>,
    options: &ConvertOptions,
) -> Result<Conversion> {
    let (output, scene) = (output.as_ref(), &*scene.posed()?);
    let refusal = |cause: &str| Error::file(output, None, cause);
    let (format, is_folder) = options.plan(output).map_err(refusal)?;
    let whole = timed("gather bodies", || Model::new(scene, format, options))?;
    let mut warnings = Vec::from_iter(whole.unheld_bodies(format));
    if !scene.style.states_time() && !scene.animations().is_empty() {
        warnings.push(
            "animations are not written: the model is at rest, and `time` chooses a pose".into(),
        );
    }
    let Some(whole) = whole.holdable(format) else {
        return Err(refusal(
            warnings.first().map_or("no part is visible, so there is nothing to write", |it| it),
        ));
    };
    let mut names = FileNames::default();
    let models: Vec<(PathBuf, String, Model)> = if is_folder {
        let named = |(name, body): (String, Model)| {
            let stem = names.unique(&name);
            (output.join(format!("{stem}.{}", format.ending())), stem, body)
        };
        whole.distinct_bodies(format).into_iter().map(named).collect()
    } else {
        vec![(
            output.into(),
            names.unique(&output.file_stem().unwrap_or_default().to_string_lossy()),
            whole,
        )]
    };
    let written: Result<Vec<Written>, String> = timed("encode", || {
        models.par_iter().map(|(_, stem, model)| format.write(model, stem)).collect()
    });
    let (mut files, mut losses) = (Vec::new(), Losses::default());
    for ((path, ..), written) in models.into_iter().zip(written.map_err(|it| refusal(&it))?) {
        let companions = Vec::from_iter(
            written.companions.into_iter().map(|it| (path.with_file_name(it.0), it.1)),
        );
        files.push((path, written.bytes));
        files.extend(companions);
        losses.extend(written.losses);
    }
    check_targets(&files, output, &options.inputs)?;
    atomic::make_folder_for(&files[0].0)?;
    atomic::write_all(&files)?;

    match (format.frame(), options.unit) {
        (Some((unit, _)), None) => warnings.push(format!(
            "the model states no unit, so its numbers are taken as {unit}; `unit` names another"
        )),
        (None, Some(unit)) => _ = losses.insert(Feature::Unit(unit.to_string())),
        _ => {}
    }
    if scene.section.is_some() || scene.style.explode_factor().is_some_and(|it| it != 0.0) {
        warnings.push("parts are written whole and in place, not cut or exploded".into());
    }
    warnings.extend(losses::in_words(&losses, format));
    let warnings = warnings.into_iter().map(|it| format!("{}: {it}", output.display())).collect();
    Ok(Conversion { files: files.into_iter().map(|it| it.0).collect(), warnings })
}

fn check_targets(files: &[(PathBuf, Vec<u8>)], output: &Path, inputs: &[PathBuf]) -> Result<()> {
    paths::check_spared(inputs, files.iter().map(|it| it.0.as_path()))?;
    for (path, _) in files {
        // The user has not chosen this name, so it must not lead anywhere else.
        if path != output && path.symlink_metadata().is_ok_and(|it| !it.is_file()) {
            return Err(Error::file(path, None, "it is a link or a folder, and is not replaced"));
        }
    }
    Ok(())
}
