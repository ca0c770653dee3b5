//! `pelure pick`.

use std::path::PathBuf;

use pelure::{Error, Loaded, Result, Scene};
use serde::Serialize;

use super::options::DrawOptions;
use super::start::blame;
use super::{Status, terminal};

/// List every surface under a pixel's centre, near to far. It needs no adapter.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pelure pick engine.glb 640 360 --opacity 0.3")]
pub struct Arguments {
    /// Models and scene files; then the pixel's column and row, from 0 at the top left.
    #[arg(value_names = ["INPUT", "X", "Y"], num_args = 3.., required = true)]
    words: Vec<PathBuf>,
    // The device options change nothing here, but a script can pass those that it renders with.
    #[command(flatten)]
    options: DrawOptions,
}

#[derive(Serialize)]
struct Listing<'a> {
    hits: Vec<Hit<'a>>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct Hit<'a> {
    part: &'a str,
    instance: Option<&'a str>,
    groups: &'a [String],
    part_index: usize,
    position: [f64; 3],
    distance: f64,
    color: [f32; 4],
    share: f32,
    value: Option<f64>,
}

/// What `--json` lists.
pub fn hits(scene: &Scene, x: u32, y: u32) -> Result<Vec<Hit<'_>>> {
    let listed = |hit: pelure::Hit| Hit {
        part: &scene.parts[hit.part].name,
        instance: scene.parts[hit.part].instance.as_deref(),
        groups: &scene.parts[hit.part].groups,
        part_index: hit.part,
        position: hit.position.into(),
        distance: hit.distance,
        color: hit.color.into(),
        share: hit.share,
        value: hit.value,
    };
    Ok(pelure::pick(scene, x, y)?.into_iter().map(listed).collect())
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let (inputs, pixel) = arguments.words.split_at(arguments.words.len() - 2);
    let [x, y] = [&pixel[0], &pixel[1]].map(|word| {
        let number = word.to_str().and_then(|it| it.parse().ok());
        number.ok_or_else(|| Error::Invalid(format!("{word:?} is not a pixel's column or row")))
    });
    let (x, y) = (x?, y?);
    let Loaded { scene, warnings, .. } = arguments.options.load(inputs)?;
    let hits = hits(&scene, x, y).map_err(blame(inputs))?;
    terminal::warn(&warnings);
    if json {
        terminal::print_json(&Listing { hits, warnings })?;
    } else if hits.is_empty() {
        terminal::print("Nothing lies under this pixel.")?;
    } else {
        terminal::print("    distance  share  colour (linear RGBA)          part, position")?;
        for Hit { part, instance, position, distance, color, share, value, .. } in hits {
            let part = instance.map_or(part.into(), |instance| format!("{part} [{instance}]"));
            let (part, percent) = (terminal::one_line(part), share * 100.0);
            let value = value.map(|it| format!(", value {}", it as f32)).unwrap_or_default();
            terminal::print(format_args!(
                "{distance:12.5} {percent:5.1}%  {color:.3?}  {part} at {position:.5?}{value}"
            ))?;
        }
    }
    Ok(Status::Done)
}
