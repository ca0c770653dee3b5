//! `pelure convert`.

use std::path::{Path, PathBuf};

use pelure::glam::DVec3;
use pelure::{Conversion, ConvertOptions, LoadOptions, ModelFormat, Result, Scene, Unit};

use super::options::{PoseOptions, inputs_help, parse_axis};
use super::{Status, terminal};

/// Write a model as GLB, 3MF, STL, OBJ or PLY. It needs no adapter.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  pelure convert pump.step -o pump.glb
  pelure convert pump.step --only impeller -o impeller.stl
  pelure convert pump.step -o bodies/ --format 3mf")]
pub struct Arguments {
    #[arg(value_name = "INPUT", required = true, help = inputs_help(""))]
    inputs: Vec<PathBuf>,
    /// A .glb, .3mf, .stl, .obj or .ply file; or a folder, for a file for each distinct body.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    options: WriteOptions,
}

#[derive(clap::Args)]
pub struct WriteOptions {
    /// The format of a folder's files.
    #[arg(long, value_name = "ENDING", ignore_case = true)]
    format: Option<ModelFormat>,
    /// Leave out the parts or groups of these names; `*` stands for any text.
    #[arg(long, value_name = "NAME")]
    hide: Vec<String>,
    /// Leave out all but the parts or groups of these names.
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// The model's unit, for GLB and 3MF: mm, cm, m or in [default: the one that its format states].
    #[arg(long, value_name = "UNIT", value_parser = parse_unit)]
    unit: Option<Unit>,
    /// The model's axis that points up, for GLB and 3MF: x, y or z [default: the one that its format states].
    #[arg(long, value_name = "AXIS", value_parser = parse_axis, allow_hyphen_values = true)]
    up: Option<DVec3>,
    #[command(flatten)]
    pose: PoseOptions,
    #[command(flatten)]
    reading: LoadOptions,
}

pub(super) fn parse_unit(text: &str) -> Result<Unit, &'static str> {
    serde_json::from_value(text.trim().to_lowercase().into())
        .map_err(|_| "expected mm, cm, m or in")
}

impl WriteOptions {
    /// Converts `scene` with these options laid over `options`.
    pub fn convert(
        &self,
        mut scene: Scene,
        output: &Path,
        mut options: ConvertOptions,
    ) -> Result<Conversion> {
        let mut style = pelure::Style::default();
        (style.hide, style.only) = (self.hide.clone(), self.only.clone());
        scene.style.override_with(&style);
        self.pose.apply(&mut scene)?;
        (options.format, options.unit, options.up) =
            (self.format, self.unit.or(options.unit), self.up);
        pelure::convert(&scene, output, &options)
    }
}

pub fn run(Arguments { inputs, output, options }: &Arguments, json: bool) -> Result<Status> {
    let loaded = terminal::while_showing("loading", || options.reading.load(inputs))?;
    terminal::warn(&loaded.warnings);
    let defaults = ConvertOptions::of(&loaded);
    let mut conversion =
        terminal::while_showing("writing", || options.convert(loaded.scene, output, defaults))?;
    terminal::warn(&conversion.warnings);
    conversion.warnings.splice(..0, loaded.warnings);
    if json {
        terminal::print_json(&conversion)?;
    } else {
        conversion
            .files
            .iter()
            .try_for_each(|file| terminal::print(terminal::one_line(file.display())))?;
    }
    Ok(Status::Done)
}
