//! `pelure view`.

use std::path::PathBuf;

use pelure::{Result, ViewOptions};

use super::Status;
use super::options::{DrawOptions, inputs_help};

const EXAMPLES: &str = "\
Examples:
  pelure view engine.glb
  pelure view housing.stl shaft.stl --opacity 0.3
  pelure view --diff old.step new.step

Press ? in the window for the keys.";

/// Open the viewer.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("size", |size| size.help("The window's size [default: 1280x800]")))]
pub struct Arguments {
    #[arg(value_name = "INPUT", help = inputs_help(". They are reloaded when they change"))]
    inputs: Vec<PathBuf>,
    /// Take two inputs as the old and the new revision of a model, and show what changed.
    #[arg(long)]
    diff: bool,
    /// With --diff, the least distance that counts.
    #[arg(long, value_name = "D", requires = "diff", value_parser = super::diff::parse_precision)]
    precision: Option<f64>,
    #[command(flatten)]
    options: DrawOptions,
}

pub fn run(Arguments { inputs, diff, precision, options }: Arguments) -> Result<Status> {
    let DrawOptions { mut overrides, reading, renderer } = options;
    let window_size = overrides.image.size.take();
    let mut options = ViewOptions::default().on_load(move |scene| overrides.apply(scene));
    (options.renderer, options.reading, options.window_size) = (renderer, reading, window_size);
    (options.diff, options.precision) = (diff, precision);
    pelure::view(inputs, &options)?;
    Ok(Status::Done)
}
