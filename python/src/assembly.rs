//! What a scene holds, what it weighs, and whether it fits together.

use std::path::PathBuf;

use pelure::Unit;
use pelure::cli::{self, CheckOptions, ListOptions, MassOptions};
use pyo3::prelude::*;
use serde_json::json;

use crate::binding::{SceneHandle, detached};
use crate::options::{self, Words};

fn unit(it: &SceneHandle) -> Option<Unit> {
    it.base.as_ref().and_then(|loaded| loaded.unit)
}

#[pyfunction]
pub fn info(
    py: Python<'_>,
    it: SceneHandle,
    words: Words,
    warnings: Vec<String>,
) -> PyResult<String> {
    detached(py, |process| {
        let (mut scene, weighing) = (it.scene.clone(), options::parse::<MassOptions>(words)?);
        process.run(|| {
            Ok(json!(cli::summary(&mut scene, &weighing, unit(&it), &warnings)?).to_string())
        })
    })
}

/// The list as JSON, and as CSV.
#[pyfunction]
pub fn parts(py: Python<'_>, it: SceneHandle, words: Words) -> PyResult<(String, String)> {
    detached(py, |process| {
        let options: ListOptions = options::parse(words)?;
        let list = process.run(|| options.list(it.scene.clone(), unit(&it)))?;
        Ok((json!(list).to_string(), list.to_csv()))
    })
}

#[pyfunction]
pub fn clash(
    py: Python<'_>,
    it: SceneHandle,
    words: Words,
    inputs: Vec<PathBuf>,
    output: Option<PathBuf>,
) -> PyResult<String> {
    detached(py, |process| {
        let options: CheckOptions = options::parse(words)?;
        output.iter().try_for_each(|path| cli::check_picture_output(path, &inputs))?;
        let mut clashes = process.run(|| options.check(&it.scene, unit(&it), &inputs))?;
        if let Some(output) = output {
            process.draw(&it.options.renderer, |renderer| {
                cli::draw_clashes(&mut clashes, &it.scene, it.base.as_deref(), &output, renderer)
            })?;
        }
        Ok(cli::verdict(&clashes, clashes.passed()).to_string())
    })
}
