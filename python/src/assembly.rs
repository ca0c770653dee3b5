//! What a scene holds, what it weighs, and whether it fits together.

use std::path::PathBuf;

use pelure::cli::{self, CheckOptions, ListOptions, MassOptions};
use pelure::{Result, Unit};
use serde_json::json;

use crate::options::{self, Words};
use crate::process::Process;
use crate::scene::Shared;

fn unit(it: &Shared) -> Option<Unit> {
    it.base.as_ref().and_then(|loaded| loaded.unit)
}

pub fn info(
    process: &Process,
    (it, words, warnings): (Shared, Words, Vec<String>),
) -> Result<String> {
    let (mut scene, weighing) = (it.scene.clone(), options::parse::<MassOptions>(words)?);
    process
        .run(|| Ok(json!(cli::summary(&mut scene, &weighing, unit(&it), &warnings)?).to_string()))
}

/// The list as JSON, and as CSV.
pub fn parts(process: &Process, (it, words): (Shared, Words)) -> Result<(String, String)> {
    let options: ListOptions = options::parse(words)?;
    let list = process.run(|| options.list(it.scene.clone(), unit(&it)))?;
    Ok((json!(list).to_string(), list.to_csv()))
}

pub fn clash(
    process: &Process,
    (it, words, inputs, output): (Shared, Words, Vec<PathBuf>, Option<PathBuf>),
) -> Result<String> {
    let options: CheckOptions = options::parse(words)?;
    output.iter().try_for_each(|path| cli::check_picture_output(path, &inputs))?;
    let mut clashes = process.run(|| options.check(&it.scene, unit(&it), &inputs))?;
    if let Some(output) = output {
        let rendering =
            process.draw(&it.options.renderer, |renderer| clashes.render(&it.scene, renderer))?;
        cli::save_picture(&rendering.picture, &output)?;
        clashes.warnings.extend(rendering.report.warnings);
    }
    Ok(cli::verdict(&clashes, clashes.passed()).to_string())
}
