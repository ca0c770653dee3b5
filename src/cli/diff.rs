//! `pelure diff`.

use std::path::{Path, PathBuf};

use pelure::{Comparison, Error, Picture, Renderer, Result, SceneDiff, Tolerance};
use serde::Serialize;

use super::options::DrawOptions;
use super::output::{PICTURE_ENDINGS, check_output, write_picture};
use super::tolerance::ToleranceOptions;
use super::{Status, terminal};
use crate::endings::has_ending;

const EXAMPLES: &str = "\
Examples:
  pelure diff before.png after.png -o difference.png
  pelure diff old.step new.step -o changes.png
  pelure diff before.png after.png --tolerance 0 --max-strays 0";

/// Compare two PNG files by the rule that `test` uses, or list what differs between two models.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The expected picture, or the old model.
    #[arg(value_name = "A")]
    expected: PathBuf,
    /// The actual picture, or the new model.
    #[arg(value_name = "B")]
    actual: PathBuf,
    /// Write a picture of the difference: red where it fails, amber where it is forgiven. Of
    /// models: green for added, red for removed, blue for moved, orange for reshaped and violet for
    /// another material.
    #[arg(short, long, value_name = "DIFF.png")]
    output: Option<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    #[command(flatten)]
    drawing: DrawOptions,
}

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    comparison: &'a Comparison,
    message: String,
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let Arguments { expected, actual, output, tolerance: options, .. } = arguments;
    if let Some(output) = output {
        check_output(output, PICTURE_ENDINGS, true)?;
        check_spares(output, [expected, actual])?;
    }
    if is_model(expected) && is_model(actual) {
        return compare_models(arguments, json);
    }
    if let Some(model) = [expected, actual].into_iter().find(|it| is_model(it)) {
        return Err(Error::Invalid(format!(
            "{}: this is not a PNG file; give two pictures, or two models (.{}, .toml)",
            model.display(),
            pelure::MODEL_EXTENSIONS.join(", .")
        )));
    }
    let mut tolerance = Tolerance::default();
    options.apply(&mut tolerance);
    let comparison =
        pelure::compare(&Picture::open(expected)?, &Picture::open(actual)?, &tolerance);
    if let Some(output) = output {
        write_picture(&comparison.difference, output)?;
    }
    if json {
        terminal::print_json(&Json { comparison: &comparison, message: comparison.to_string() })?;
    } else {
        terminal::print(&comparison)?;
    }
    Ok(if comparison.passed { Status::Done } else { Status::Differs })
}

fn is_model(path: &Path) -> bool {
    has_ending(path, pelure::MODEL_EXTENSIONS) || has_ending(path, &["toml"])
}

fn compare_models(
    Arguments { expected, actual, output, drawing, .. }: &Arguments,
    json: bool,
) -> Result<Status> {
    let [old, new] = [expected, actual].map(|path| drawing.load(std::slice::from_ref(path)));
    let (mut old, new) = (old?, new?);
    // What has no name of its own is called after its file, and the files' names differ.
    let [old_stem, new_stem] =
        [expected, actual].map(|path| path.file_stem().unwrap_or_default().to_string_lossy());
    let is_renamed = !new.scene.parts.iter().any(|part| part.name == old_stem);
    old.scene
        .parts
        .iter_mut()
        .filter(|part| is_renamed && part.name == old_stem)
        .for_each(|part| part.name = new_stem.to_string());

    let SceneDiff { changes, mut illustration, .. } =
        pelure::compare_scenes(&old.scene, &new.scene)?;
    terminal::warn(&[&old.warnings[..], &new.warnings].concat());
    if let Some(output) = output {
        [&old, &new].into_iter().try_for_each(|loaded| loaded.check_spared(output))?;
        illustration.camera.view.get_or_insert(pelure::Viewpoint::ISO);
        let rendering = Renderer::with_options(&drawing.renderer)?.render(&illustration)?;
        terminal::warn(&rendering.report.warnings);
        write_picture(&rendering.picture, output)?;
    }
    let lines: Vec<String> = changes.iter().map(ToString::to_string).collect();
    let message = if lines.is_empty() { "nothing changed".into() } else { lines.join("\n") };
    match json {
        true => terminal::print_json(
            &serde_json::json!({ "passed": changes.is_empty(), "changes": changes, "message": message }),
        )?,
        false => terminal::print(message)?,
    }
    Ok(if changes.is_empty() { Status::Done } else { Status::Differs })
}

fn check_spares(output: &Path, inputs: [&Path; 2]) -> Result<()> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        let output = output.display();
        return Err(Error::Invalid(format!("{output}: the output would overwrite an input")));
    }
    Ok(())
}
