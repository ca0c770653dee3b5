//! `pelure render`.

use std::path::PathBuf;

use pelure::{Picture, Rendering, Result};

use super::options::DrawOptions;
use super::output::check_output;
use super::start::{Started, blame};
use super::turntable::turn;
use super::{Status, terminal, thumbnails};

const EXAMPLES: &str = "\
Examples:
  pelure render engine.glb --opacity 0.3 -o engine.png
  pelure render scene.toml --background transparent --size 800x600 -o scene.png
  pelure render engine.glb --opacity 0.3 --turntable 60 --size 640x360 -o engine.gif
  pelure render models/ --size 256x256 -o thumbnails/";

/// Draw one picture. It needs no display.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Models (.obj, .stl, .ply, .gltf, .glb) and scene files (.toml), which make one scene;
    /// or one folder, to draw each model under it.
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// The PNG file to write; for a folder of models, the folder to write to.
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// Turn once round the model in N frames, and write an animated PNG or GIF.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=3600))]
    turntable: Option<u32>,
    #[command(flatten)]
    options: DrawOptions,
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let Arguments { inputs, output, turntable, options } = arguments;
    if let [folder] = &inputs[..]
        && folder.is_dir()
        && turntable.is_none()
    {
        return thumbnails::run(folder, output, options, json);
    }
    check_output(output, if turntable.is_some() { &["png", "apng", "gif"] } else { &["png"] })?;
    let Started { scene, mut renderer, warnings } = options.start(inputs)?;
    let mut report = match *turntable {
        None => {
            let drawn = terminal::while_showing("drawing", || renderer.render(&scene));
            let Rendering { picture, report, .. } = drawn.map_err(blame(inputs))?;
            picture.save(output)?;
            report
        }
        Some(count) => {
            let (frames, report) = turn(scene, &mut renderer, count).map_err(blame(inputs))?;
            terminal::while_showing("encoding", || Picture::save_animation(&frames, output))?;
            report
        }
    };
    report.warnings.splice(..0, warnings);
    terminal::warn(&report.warnings);
    if json {
        terminal::print_json(&report)?;
    }
    Ok(Status::Done)
}
