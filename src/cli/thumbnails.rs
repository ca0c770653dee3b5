//! `pelure render FOLDER`: one picture for each model, on one device.

use std::path::{Path, PathBuf};

use pelure::{Error, MODEL_EXTENSIONS, Renderer, Report, Result};
use serde::Serialize;

use super::options::DrawOptions;
use super::start::blame;
use super::{Status, terminal};

#[derive(Default, Serialize)]
struct Summary {
    pictures: Vec<Drawn>,
    failures: Vec<Failure>,
}

#[derive(Serialize)]
struct Drawn {
    input: String,
    output: String,
    #[serde(flatten)]
    report: Report,
}

#[derive(Serialize)]
struct Failure {
    input: String,
    error: String,
}

/// A broken model fails the run, and the rest are still drawn.
pub fn run(
    folder: &Path,
    output_folder: &Path,
    options: &DrawOptions,
    json: bool,
) -> Result<Status> {
    let models = models_under(folder)?;
    let mut renderer = Renderer::with_options(&options.renderer)?;
    let progress = terminal::progress(models.len());
    let (mut summary, mut status) = (Summary::default(), Status::Done);
    for model in progress.wrap_iter(models.into_iter()) {
        let input = model.display().to_string();
        progress.set_message(terminal::one_line(&input));
        // `part.stl` and `part.obj` may stand side by side, so the ending stays in the name.
        let output = output_folder
            .join(model.strip_prefix(folder).unwrap_or(&model))
            .with_added_extension("png");
        match draw(model, &output, options, &mut renderer) {
            Ok(report) => {
                let prefix = format!("{input}: ");
                let named = |it: &String| format!("{prefix}{}", it.trim_start_matches(&prefix));
                let named: Vec<_> = report.warnings.iter().map(named).collect();
                progress.suspend(|| terminal::warn(&named));
                summary.pictures.push(Drawn {
                    input,
                    output: output.display().to_string(),
                    report,
                });
            }
            Err(error) => {
                progress.suspend(|| terminal::error(&error));
                status = status.max(Status::of(&error));
                summary.failures.push(Failure { input, error: error.to_string() });
            }
        }
    }
    drop(progress);
    if json {
        terminal::print_json(&summary)?;
    }
    Ok(status)
}

fn draw(
    model: PathBuf,
    output: &Path,
    options: &DrawOptions,
    renderer: &mut Renderer,
) -> Result<Report> {
    let inputs = [model];
    let (scene, warnings) = options.overrides.load(&inputs)?;
    let mut rendering = renderer.render(&scene).map_err(blame(&inputs))?;
    if let Some(folder) = output.parent() {
        let failed = |error| Error::Invalid(format!("{}: {error}", folder.display()));
        std::fs::create_dir_all(folder).map_err(failed)?;
    }
    rendering.picture.save(output)?;
    rendering.report.warnings.splice(..0, warnings);
    Ok(rendering.report)
}

fn models_under(folder: &Path) -> Result<Vec<PathBuf>> {
    // Hidden files include the `._NAME.obj` that macOS leaves beside each file on other disks.
    let is_shown =
        |entry: &walkdir::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut models = Vec::new();
    for entry in walkdir::WalkDir::new(folder)
        .min_depth(1)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_shown)
    {
        let path = entry.map_err(|error| Error::Invalid(error.to_string()))?.into_path();
        let ending = path.extension().unwrap_or_default();
        if MODEL_EXTENSIONS.iter().any(|known| ending.eq_ignore_ascii_case(known)) && !path.is_dir()
        {
            models.push(path);
        }
    }
    if models.is_empty() {
        let (folder, endings) = (folder.display(), MODEL_EXTENSIONS.join(", ."));
        return Err(Error::Invalid(format!("{folder}: the folder holds no model (.{endings})")));
    }
    Ok(models)
}
