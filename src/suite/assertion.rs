//! Screenshot tests in one line, for `cargo test`.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;
use std::{env, fs};

use super::baseline::{Judgement, judge};
use super::inputs::Inputs;
use super::report::{ReportFolder, slug};
use super::{Outcome, SuiteRun, draw_and_judge};
use crate::atomic::folder_of;
use crate::error::{Error, Result};
use crate::load::{is_scene_file, load};
use crate::picture::{Picture, Tolerance};
use crate::renderer::Renderer;
use crate::scene::Scene;

const ACCEPT_VARIABLE: &str = "PELURE_ACCEPT";

/// Asserts that a scene file draws as the PNG file of the same name beside it.
///
/// With `PELURE_ACCEPT=1` in the environment, a baseline that is missing or fails is written
/// instead. All the assertions of a process share one [`Renderer::new`].
///
/// ```no_run
/// pelure::assert_scene_file("tests/scenes/gearbox.toml");
/// ```
///
/// # Panics
/// If the picture differs, the baseline is missing, or the scene cannot be drawn. The message
/// says where the difference is, and names an HTML report beside the test's executable.
#[track_caller]
pub fn assert_scene_file(path: impl AsRef<Path>) {
    let path = path.as_ref();
    check(path, |outcome| {
        if !is_scene_file(path) {
            return Err(Error::file(path, None, "this is not a scene file (.toml)"));
        }
        let loaded = load(path)?;
        with_renderer(|renderer| {
            draw_and_judge(&loaded, renderer, accepts().then(Inputs::default).as_mut(), outcome)
        })
    });
}

/// Asserts that `scene` draws as the PNG file `baseline`, within the default [`Tolerance`].
///
/// # Panics
/// As [`assert_scene_file`] does.
#[track_caller]
pub fn assert_scene(scene: &Scene, baseline: impl AsRef<Path>) {
    check(baseline.as_ref(), |outcome| {
        let rendering = with_renderer(|renderer| renderer.render(scene))?;
        outcome.drawn_by(rendering.report);
        judge_anywhere(rendering.picture, baseline.as_ref(), &Tolerance::default())
    });
}

/// Asserts that `picture`, whatever drew it, is the same as the PNG file `baseline`.
///
/// # Panics
/// As [`assert_scene_file`] does.
#[track_caller]
pub fn assert_picture(picture: &Picture, baseline: impl AsRef<Path>, tolerance: &Tolerance) {
    check(baseline.as_ref(), |_| judge_anywhere(picture.clone(), baseline.as_ref(), tolerance));
}

#[track_caller]
fn check(path: &Path, test: impl FnOnce(&mut Outcome) -> Result<Judgement>) {
    let (started, mut outcome) = (Instant::now(), Outcome::new(&path.to_string_lossy(), path));
    let judged = test(&mut outcome);
    let judgement = outcome.conclude(judged, started.elapsed());
    if !outcome.verdict.is_failure() {
        return;
    }
    let mut message = format!("screenshot {}: {}", outcome.name, outcome.message);
    message.extend(outcome.warnings.iter().map(|warning| format!("\nwarning: {warning}")));
    if let Some(judgement) = judgement {
        message += &match write_report(outcome, &judgement) {
            Ok(page) => format!("\nsee {}", page.display()),
            Err(error) => format!("\nno report could be written: {error}"),
        };
        message += &format!("\nif the new picture is right, run again with {ACCEPT_VARIABLE}=1");
    }
    panic!("{message}");
}

fn accepts() -> bool {
    let value = env::var(ACCEPT_VARIABLE).unwrap_or_default().to_lowercase();
    !matches!(value.trim(), "" | "0" | "false" | "no" | "off")
}

/// Judges against a baseline whose folder may not exist yet.
fn judge_anywhere(picture: Picture, baseline: &Path, tolerance: &Tolerance) -> Result<Judgement> {
    let (accept, folder) = (accepts(), folder_of(baseline));
    if accept {
        fs::create_dir_all(folder).map_err(|source| Error::io(folder, source))?;
    }
    judge(picture, baseline, tolerance, accept.then(Inputs::default).as_mut())
}

fn with_renderer<T>(draw: impl FnOnce(&mut Renderer) -> Result<T>) -> Result<T> {
    static SHARED: Mutex<Option<Renderer>> = Mutex::new(None);
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    let renderer = match &mut *shared {
        Some(renderer) => renderer,
        vacant => vacant.insert(Renderer::new()?),
    };
    draw(renderer)
}

/// Writes a report of one failure under `target/`, and returns its page.
fn write_report(outcome: Outcome, judgement: &Judgement) -> Result<PathBuf> {
    let executable = env::current_exe().map_err(|source| Error::io("the executable", source))?;
    // Tests run side by side, and two baselines may have one slug.
    let distinction = rustc_hash::FxBuildHasher.hash_one(&outcome.name) as u32;
    let name = format!("{}-{distinction:08x}", slug(&outcome.name));
    let mut report =
        ReportFolder::create(&folder_of(&executable).join("pelure-reports").join(name))?;
    report.add(&outcome, Some(judgement))?;
    let page = report.page();
    report.finish(&SuiteRun {
        outcomes: vec![outcome],
        orphans: vec![],
        not_scenes: vec![],
        report_error: None,
    })?;
    Ok(page)
}
