//! `pelure render`.

use std::path::PathBuf;

use pelure::{Error, Page, Rendering, Result};

use super::frames::{self, MAX_FRAMES, Motion};
use super::options::{DrawOptions, inputs_help};
use super::output::{
    check_output, is_page, is_standard_output, make_folder_for, names_folder, picture_or_page,
    write_page, write_picture,
};
use super::start::{Started, blame};
use super::thumbnails::Batch;
use super::{Status, terminal};
use crate::endings::{ANIMATION_ENDINGS, SCENE_ENDINGS};

const EXAMPLES: &str = "\
Examples:
  pelure render pump.step --xray -o pump.png
  pelure render pump.step --xray -o pump.html
  pelure render pump.step --section -y --edges --color-by part -o cut.png
  pelure render engine.glb --opacity 0.3 --turntable 60 --size 640x360 -o engine.gif
  pelure render models/ --size 256x256 -o thumbnails/";

/// Draw one picture. It needs no display.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[arg(value_name = "INPUT", required = true, help = inputs_help("; or folders, to draw each model under them"))]
    inputs: Vec<PathBuf>,
    /// The PNG, JPEG or WebP file to write; an HTML file, for a page on which the model can be turned;
    /// `-` for a PNG on standard output; or a folder, to draw each model by itself.
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// Turn once round the model in N frames, and write an animated PNG or GIF, or numbered frames in a
    /// folder.
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_FRAMES))]
    turntable: Option<u32>,
    /// Likewise play the model's animation, at FPS frames a second.
    #[arg(long, value_name = "FPS", value_parser = parse_rate, conflicts_with_all = ["turntable", "time", "save_scene"])]
    animate: Option<f64>,
    /// Also write the scene file that gives this picture.
    #[arg(long, value_name = "FILE.toml")]
    save_scene: Option<PathBuf>,
    #[command(flatten)]
    options: DrawOptions,
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it| (0.1..=1000.0).contains(it))
        .ok_or("expected a number from 0.1 to 1000")
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let Arguments { inputs, output, turntable, animate, save_scene, options } = arguments;
    let motion = turntable.map(Motion::Turntable).or(animate.map(Motion::Clip));
    let has_frames =
        motion.is_some() && names_folder(output) && !inputs.iter().any(|it| it.is_dir());
    if Batch::is_asked_for(inputs, output) && !has_frames {
        if motion.is_some() || save_scene.is_some() {
            let message = "`--turntable`, `--animate` and `--save-scene` go with one scene, and not a folder of models";
            return Err(Error::Invalid(message.into()));
        }
        if is_standard_output(output) {
            return Err(Error::Invalid("`-o -` takes one picture; name a folder".into()));
        }
        return Batch::find(inputs, output)?.run(options, json);
    }
    let endings = if motion.is_some() { ANIMATION_ENDINGS.into() } else { picture_or_page() };
    if !has_frames {
        check_output(output, &endings, json)?;
    }
    if motion.is_some() && is_standard_output(output) {
        return Err(Error::Invalid(
            "a turntable or an animation is written to a file, not to `-`".into(),
        ));
    }
    save_scene.iter().try_for_each(|path| check_output(path, SCENE_ENDINGS, true))?;
    let Started { loaded, mut renderer } = options.start(inputs)?;
    save_scene.iter().chain([output]).try_for_each(|path| loaded.check_spared(path))?;
    let scene = &loaded.scene;
    let mut report = match motion {
        None if is_page(output) => {
            let write = || write_page(&Page::of(&loaded), output, &mut renderer);
            terminal::while_showing("drawing", write).map_err(blame(inputs))?
        }
        None => {
            let drawn = terminal::while_showing("drawing", || renderer.render(scene));
            let Rendering { picture, report, .. } = drawn.map_err(blame(inputs))?;
            write_picture(&picture, output)?;
            report
        }
        Some(motion) => frames::write(motion, &loaded, inputs, &mut renderer, output)?,
    };
    if let Some(path) = save_scene {
        make_folder_for(path)?;
        loaded.save_scene(scene, path)?;
    }
    let clips = Vec::from_iter(
        scene.animations().iter().take(8).map(|it| format!("{:?} ({} s)", it.name, it.seconds)),
    );
    if !clips.is_empty() && !scene.style.states_time() && animate.is_none() && !is_page(output) {
        let clips = clips.join(", ");
        report.warnings.push(format!(
            "the model is drawn at rest; `--time` or `--animate` plays its animations: {clips}"
        ));
    }
    report.warnings.splice(..0, loaded.warnings);
    terminal::warn(&report.warnings);
    if json {
        terminal::print_json(&report)?;
    }
    Ok(Status::Done)
}
