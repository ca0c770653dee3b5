//! `pelure bench`.

use std::path::PathBuf;
use std::time::Instant;

use pelure::{Loaded, Rendering, Report, Result};
use serde::Serialize;

use super::options::DrawOptions;
use super::output::{check_output, write_picture};
use super::start::{Started, blame};
use super::{Status, terminal};
use crate::endings::PICTURE_ENDINGS;

/// Time frames. After one untimed frame the eye turns 1° before each, and each is read back.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pelure bench engine.glb --opacity 0.3 --frames 20 --json")]
pub struct Arguments {
    /// Models and scene files, which make one scene.
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// How many frames to time.
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Write the last frame to this file.
    #[arg(short, long, value_name = "LAST.png")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: DrawOptions,
}

#[derive(Serialize)]
struct Timing {
    #[serde(flatten)]
    report: Report,
    frames: u32,
    median_ms: f64,
    min_ms: f64,
    max_ms: f64,
    /// The times that the last frame waited for the device.
    waits: u32,
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let Arguments { inputs, frames, output, options } = arguments;
    output.iter().try_for_each(|path| check_output(path, PICTURE_ENDINGS, true))?;
    let Started { loaded, mut renderer } = options.start(inputs)?;
    output.iter().try_for_each(|path| loaded.check_spared(path))?;
    let Loaded { mut scene, warnings, .. } = loaded;
    let Rendering { mut picture, mut report, .. } =
        renderer.render(&scene).map_err(blame(inputs))?;
    report.warnings.splice(..0, warnings);
    scene.camera = scene.framed_camera();

    let mut times_ms = Vec::new();
    for _ in terminal::progress(*frames as usize).wrap_iter(0..*frames) {
        let start = Instant::now();
        scene.camera.orbit(1.0);
        let next = renderer.render(&scene)?;
        times_ms.push(start.elapsed().as_secs_f64() * 1000.0);
        (picture, report.waits) = (next.picture, next.report.waits);
        report.merge(next.report);
    }
    output.iter().try_for_each(|path| write_picture(&picture, path))?;
    terminal::warn(&report.warnings);

    times_ms.sort_by(f64::total_cmp);
    let last = times_ms.len() - 1;
    let median_ms = f64::midpoint(times_ms[last / 2], times_ms[last.div_ceil(2)]);
    let (min_ms, max_ms) = (times_ms[0], times_ms[last]);
    if json {
        terminal::print_json(&Timing {
            waits: report.waits,
            report,
            frames: *frames,
            median_ms,
            min_ms,
            max_ms,
        })?;
    } else {
        let Report { method, engine, adapter, exact, .. } = report;
        let exactness = if exact { "exact" } else { "not exact" };
        terminal::print(format_args!(
            "{median_ms:.1} ms a frame (median of {frames}; {min_ms:.1} to {max_ms:.1})\n\
             {method}, {exactness}; {engine} engine on {adapter}"
        ))?;
    }
    Ok(Status::Done)
}
