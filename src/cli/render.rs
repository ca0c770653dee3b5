//! `pelure render`.

use std::path::{Path, PathBuf};

use pelure::{Error, Picture, Renderer, Rendering, Report, Result, Scene};

use super::options::{DrawOptions, Started, blame};
use super::{Status, terminal, thumbnails};

/// An animation's frames are all held in memory, at four bytes a pixel.
const MAX_ANIMATION_PIXELS: u64 = 1 << 30;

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

/// Refuses, before any work, a name that promises another format. That also keeps a slip of the
/// hand from overwriting a model.
pub fn check_output(path: &Path, endings: &[&str]) -> Result<()> {
    match path.extension() {
        Some(ending) if !endings.iter().any(|known| ending.eq_ignore_ascii_case(known)) => {
            let (path, known) = (path.display(), endings.join(" or ."));
            Err(Error::Invalid(format!("{path}: the output's name must end in .{known}")))
        }
        _ => Ok(()),
    }
}

/// The frames of one turn, and a report that holds for them all.
fn turn(mut scene: Scene, renderer: &mut Renderer, count: u32) -> Result<(Vec<Picture>, Report)> {
    let [width, height] = scene.image.size;
    if u128::from(width) * u128::from(height) * u128::from(count) > MAX_ANIMATION_PIXELS.into() {
        return Err(Error::Invalid(format!(
            "{count} frames of {width}x{height} are too many: the limit is \
             {MAX_ANIMATION_PIXELS} pixels in all"
        )));
    }
    let progress = terminal::progress(count as usize);
    scene.camera = scene.turntable_camera();
    let Rendering { picture, mut report, .. } = renderer.render(&scene)?;
    let mut frames = vec![picture];
    for _ in 1..count {
        progress.inc(1);
        scene.camera.orbit(360.0 / f64::from(count));
        let next = renderer.render(&scene)?;
        frames.push(next.picture);
        merge(&mut report, next.report);
    }
    Ok((frames, report))
}

/// Makes `report` hold for one more frame.
pub fn merge(report: &mut Report, next: Report) {
    report.exact &= next.exact;
    report.layers = report.layers.max(next.layers);
    for warning in next.warnings {
        if !report.warnings.contains(&warning) {
            report.warnings.push(warning);
        }
    }
}
