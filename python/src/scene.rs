//! Scenes: making them, and all that is done with them. Results that are plain data go as JSON.

use std::path::PathBuf;

use pelure::cli::{
    self, DrawOptions, ReviewOptions, Snapshot, Subject, ToleranceOptions, WriteOptions,
};
use pelure::glam::DAffine3;
use pelure::{
    ColorSpace, ConvertOptions, DiffOptions, Error, LoadOptions, Part, Policy, Result, Scene,
    Tolerance, ViewOptions,
};
use pyo3::prelude::*;
use serde_json::json;

use crate::binding::{LoadedHandle, PartHandle, PictureHandle, SceneHandle, detached};
use crate::options::{self, Words};

/// What Python may change in a part: name, instance, groups, linear colour, opacity, visibility,
/// and the transform's columns.
type PartState = (String, Option<String>, Vec<String>, [f32; 4], f32, bool, [f64; 12]);
type Parts = Vec<(PartHandle, PartState)>;

/// A scene with options applied.
pub struct Prepared {
    pub scene: Scene,
    pub options: DrawOptions,
    /// What its settings come from.
    pub base: Option<LoadedHandle>,
}

/// The scene, its parts, the warnings, the files read, and whether colours are left unconverted.
type Loading = (LoadedHandle, Parts, Vec<String>, Vec<PathBuf>, bool);

/// If it `has_company`, a scene file with no objects is enough.
#[pyfunction]
pub fn load(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    words: Words,
    has_company: bool,
) -> PyResult<Loading> {
    detached(py, |process| {
        let reading: LoadOptions = options::parse(words)?;
        let loaded = process.run(|| cli::load(&reading, &paths, has_company))?;
        let with_state = |part: &Part| {
            let Part { name, instance, groups, material, visible, world_from_model, .. } =
                part.clone();
            let (color, columns) = (material.color.into(), world_from_model.to_cols_array());
            (
                PartHandle::new(part.clone()),
                (name, instance, groups, color, material.opacity, visible, columns),
            )
        };
        let parts = loaded.scene.parts.iter().map(with_state).collect();
        let (warnings, files) = (loaded.warnings.clone(), loaded.files.clone());
        let is_raw = loaded.scene.image.color_space == ColorSpace::Raw;
        Ok((LoadedHandle::new(loaded), parts, warnings, files, is_raw))
    })
}

#[pyfunction]
pub fn prepare(
    py: Python<'_>,
    base: Option<LoadedHandle>,
    parts: Parts,
    words: Words,
) -> PyResult<SceneHandle> {
    detached(py, |_| {
        let options: DrawOptions = options::parse(words)?;
        let mut scene = base.as_ref().map(|it| it.scene.clone()).unwrap_or_default();
        let edited = |(part, state): (PartHandle, PartState)| {
            let (name, instance, groups, color, opacity, visible, columns) = state;
            let mut part = Part::clone(&part);
            (part.name, part.instance, part.groups, part.visible) =
                (name, instance, groups, visible);
            (part.material.color, part.material.opacity) = (color.into(), opacity);
            part.world_from_model = DAffine3::from_cols_array(&columns);
            part
        };
        scene.parts = parts.into_iter().map(edited).collect();
        options.overrides.apply(&mut scene);
        Ok(SceneHandle::new(Prepared { scene, options, base }))
    })
}

#[pyfunction]
pub fn render(py: Python<'_>, it: SceneHandle) -> PyResult<(PictureHandle, String)> {
    detached(py, |process| {
        let rendering =
            process.draw(&it.options.renderer, |renderer| renderer.render(&it.scene))?;
        Ok((PictureHandle::new(rendering.picture), json!(rendering.report).to_string()))
    })
}

/// The page's text, its still picture, and the report on that.
#[pyfunction]
pub fn page(py: Python<'_>, it: SceneHandle) -> PyResult<(String, PictureHandle, String)> {
    detached(py, |process| {
        let page = cli::page(&it.scene, it.base.as_deref());
        let (html, still) = process.draw(&it.options.renderer, |renderer| page.html(renderer))?;
        Ok((html, PictureHandle::new(still.picture), json!(still.report).to_string()))
    })
}

#[pyfunction]
pub fn save_page(
    py: Python<'_>,
    html: String,
    path: PathBuf,
    inputs: Vec<PathBuf>,
) -> PyResult<()> {
    detached(py, |_| cli::save_page(&html, &path, &inputs))
}

#[pyfunction]
pub fn save_scene(py: Python<'_>, it: SceneHandle, path: PathBuf) -> PyResult<()> {
    detached(py, |process| {
        let loaded =
            it.base.as_ref().ok_or(Error::Invalid("the scene has no files to name".into()))?;
        process.run(|| cli::save_scene(loaded, &it.scene, &path))
    })
}

fn unwritable(error: serde_json::Error) -> Error {
    Error::Invalid(error.to_string())
}

/// Not by `json!`, which would widen the colours, and give other digits than the command's.
#[pyfunction]
pub fn pick(py: Python<'_>, it: SceneHandle, x: u32, y: u32) -> PyResult<String> {
    detached(py, |process| {
        process.run(|| serde_json::to_string(&cli::hits(&it.scene, x, y)?).map_err(unwritable))
    })
}

#[pyfunction]
pub fn convert(
    py: Python<'_>,
    it: SceneHandle,
    output: PathBuf,
    words: Words,
    inputs: Vec<PathBuf>,
) -> PyResult<String> {
    detached(py, |process| {
        let mut options = it.base.as_ref().map(|it| ConvertOptions::of(it)).unwrap_or_default();
        options.inputs.extend(inputs);
        let given: WriteOptions = options::parse(words)?;
        process.run(|| Ok(json!(given.convert(it.scene.clone(), &output, options)?).to_string()))
    })
}

/// What `diff --json` prints, and the picture of the changes. A `page` is written to its path, unless that
/// is one of its inputs.
#[pyfunction]
pub fn compare_scenes(
    py: Python<'_>,
    old: SceneHandle,
    new: SceneHandle,
    words: Words,
    page: Option<(PathBuf, Vec<PathBuf>)>,
) -> PyResult<(String, PictureHandle, String)> {
    detached(py, |process| {
        let mut options = DiffOptions::of(old.base.as_deref(), new.base.as_deref());
        options.precision = options::parse::<ReviewOptions>(words)?.precision;
        let diff = process.run(|| options.compare(&old.scene, &new.scene))?;
        let rendering = process.draw(&new.options.renderer, |renderer| {
            let Some((path, inputs)) = &page else { return diff.render(renderer) };
            let (html, still) = diff.page().html(renderer)?;
            cli::save_page(&html, path, inputs).map(|()| still)
        })?;
        let text = cli::verdict(&diff, diff.changes.is_empty()).to_string();
        Ok((text, PictureHandle::new(rendering.picture), json!(rendering.report).to_string()))
    })
}

/// What `diff --json` prints for folders or a commit.
#[pyfunction]
pub fn review(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    words: Words,
    drawing: Words,
) -> PyResult<String> {
    detached(py, |process| {
        let (options, drawing) =
            (options::parse::<ReviewOptions>(words)?, options::parse(drawing)?);
        let review = process.run(|| options.review(&paths, &drawing))?;
        Ok(cli::verdict(&review, review.passed()).to_string())
    })
}

/// The test's name, its baseline, the tolerances, whether to accept, whether to be strict, and the
/// report's folder.
type Test = (String, PathBuf, Words, bool, bool, PathBuf);

/// The outcome, with the `entry` that it makes in the report.
fn judged(subject: Subject, mut tolerance: Tolerance, test: Test) -> Result<String> {
    let (name, baseline, words, accept, strict, report) = test;
    options::parse::<ToleranceOptions>(words)?.apply(&mut tolerance);
    let mut policy = Policy::default();
    (policy.accept, policy.strict) = (accept, strict);
    let snapshot = Snapshot {
        name: &name,
        baseline: &baseline,
        tolerance: &tolerance,
        policy,
        report: &report,
    };
    let (outcome, entry) = snapshot.test(subject)?;
    let mut fields = json!(outcome);
    (fields["entry"], fields["differs_unchanged"]) =
        (json!(entry), outcome.differs_unchanged().into());
    Ok(fields.to_string())
}

#[pyfunction]
pub fn test_scene(py: Python<'_>, it: SceneHandle, test: Test) -> PyResult<String> {
    detached(py, |process| {
        let tolerance = it.base.as_ref().map(|it| it.tolerance.clone()).unwrap_or_default();
        process.draw(&it.options.renderer, |renderer| {
            judged(Subject::Scene(&it.scene, renderer), tolerance, test)
        })
    })
}

#[pyfunction]
pub fn test_picture(py: Python<'_>, picture: PictureHandle, test: Test) -> PyResult<String> {
    detached(py, |process| {
        process.run(|| judged(Subject::Picture(&picture), Tolerance::default(), test))
    })
}

#[pyfunction]
pub fn write_report(
    py: Python<'_>,
    folder: PathBuf,
    entries: String,
    orphans: Vec<PathBuf>,
) -> PyResult<()> {
    detached(py, |_| {
        cli::write_report(&folder, serde_json::from_str(&entries).map_err(unwritable)?, &orphans)
    })
}

/// Opens the viewer on `paths`, or on `instead` in their place. It is for a process of its own.
#[pyfunction]
pub fn view(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    words: Words,
    instead: Option<SceneHandle>,
    diff: bool,
    precision: Option<f64>,
) -> PyResult<()> {
    detached(py, |_| {
        let DrawOptions { mut overrides, reading, renderer } = options::parse(words)?;
        let window_size = overrides.image.size.take();
        let mut options = ViewOptions::default().on_load(move |scene| {
            instead.iter().for_each(|it| scene.clone_from(&it.scene));
            overrides.apply(scene);
        });
        (options.renderer, options.reading, options.window_size) = (renderer, reading, window_size);
        (options.diff, options.precision) = (diff, precision);
        pelure::view(paths, &options)
    })
}
