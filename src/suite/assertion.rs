//! Screenshot tests in one line, for `cargo test`.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;
use std::{env, fs};

use super::baseline::{Judge, Judgement, Policy};
use super::inputs::Inputs;
use super::report::{ReportFolder, slug};
use super::{Outcome, draw_and_judge, judge_scene};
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
            draw_and_judge(&loaded, renderer, policy(), &mut Inputs::default(), outcome)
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
        judge_anywhere(baseline.as_ref(), &Tolerance::default(), policy(), |judge| {
            with_renderer(|renderer| judge_scene(scene, renderer, judge, outcome))
        })
    });
}

/// Asserts that `picture`, whatever drew it, is the same as the PNG file `baseline`.
///
/// # Panics
/// As [`assert_scene_file`] does.
#[track_caller]
pub fn assert_picture(picture: &Picture, baseline: impl AsRef<Path>, tolerance: &Tolerance) {
    check(baseline.as_ref(), |_| {
        judge_anywhere(baseline.as_ref(), tolerance, policy(), |judge| {
            judge.judge(picture.clone(), None)
        })
    });
}

/// Draws `scene` and compares it with the PNG file `baseline`, as a [`Suite`](super::Suite) does,
/// for a test harness of your own. With `report`, a failure is shown in an HTML page in that folder.
pub fn test_scene(
    renderer: &mut Renderer,
    scene: &Scene,
    baseline: &Path,
    tolerance: &Tolerance,
    policy: Policy,
    report: Option<&Path>,
) -> Outcome {
    let (started, mut outcome) =
        (Instant::now(), Outcome::new(&baseline.to_string_lossy(), baseline));
    let judged = judge_anywhere(baseline, tolerance, policy, |judge| {
        judge_scene(scene, renderer, judge, &mut outcome)
    });
    let judgement = outcome.conclude(judged, started.elapsed());
    match judgement.zip(report).filter(|_| outcome.verdict.is_failure()) {
        Some((judgement, folder)) => with_report(outcome, &judgement, Ok(folder.into())),
        None => outcome,
    }
}

#[track_caller]
fn check(path: &Path, test: impl FnOnce(&mut Outcome) -> Result<Judgement>) {
    let (started, mut outcome) = (Instant::now(), Outcome::new(&path.to_string_lossy(), path));
    let judged = test(&mut outcome);
    let judgement = outcome.conclude(judged, started.elapsed());
    if !outcome.verdict.is_failure() {
        return;
    }
    if let Some(judgement) = judgement {
        let folder = report_folder(&outcome.name);
        outcome = with_report(outcome, &judgement, folder);
        if !outcome.differs_unchanged() {
            outcome.message +=
                &format!("\nif the new picture is right, run again with {ACCEPT_VARIABLE}=1");
        }
    }
    let warnings = outcome.warnings.iter().map(|warning| format!("\nwarning: {warning}"));
    panic!("screenshot {}: {}{}", outcome.name, outcome.message, String::from_iter(warnings));
}

fn policy() -> Policy {
    let value = env::var(ACCEPT_VARIABLE).unwrap_or_default().to_lowercase();
    Policy {
        accept: !matches!(value.trim(), "" | "0" | "false" | "no" | "off"),
        ..Policy::default()
    }
}

/// Judges against a baseline whose folder may not exist yet.
pub(super) fn judge_anywhere(
    baseline: &Path,
    tolerance: &Tolerance,
    policy: Policy,
    run: impl FnOnce(Judge) -> Result<Judgement>,
) -> Result<Judgement> {
    if policy.accept {
        let folder = folder_of(baseline);
        fs::create_dir_all(folder).map_err(|source| Error::io(folder, source))?;
    }
    run(Judge { baseline, tolerance, policy, inputs: &mut Inputs::default() })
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

/// Under `target/`.
fn report_folder(name: &str) -> Result<PathBuf> {
    let executable = env::current_exe().map_err(|source| Error::io("the executable", source))?;
    Ok(folder_of(&executable).join("pelure-reports").join(format!(
        "{}-{}",
        slug(name),
        distinction(name)
    )))
}

/// Tests run side by side, and two baselines may have one slug.
pub(super) fn distinction(baseline: &str) -> String {
    format!("{:08x}", rustc_hash::FxBuildHasher.hash_one(baseline) as u32)
}

/// Writes a report of one failure, and adds its place to the message.
fn with_report(mut outcome: Outcome, judgement: &Judgement, folder: Result<PathBuf>) -> Outcome {
    let page = folder.and_then(|folder| {
        let mut report = ReportFolder::create(&folder)?;
        report.add_outcome(&outcome, Some(judgement), None)?;
        let page = report.page();
        report.finish_tests(&[]).map(|()| page)
    });
    outcome.message += &match page {
        Ok(page) => format!("\nsee {}", page.display()),
        Err(error) => format!("\nno report could be written: {error}"),
    };
    outcome
}
