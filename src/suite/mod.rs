//! Screenshot tests: finding scenes, judging their pictures, and reporting.

mod assertion;
mod baseline;
pub(crate) mod discovery;
#[cfg(feature = "cli")]
#[allow(missing_docs)]
pub(crate) mod harness;
mod inputs;
pub(crate) mod junit;
mod outcome;
pub(crate) mod report;
mod run;
mod shard;

use std::path::{Path, PathBuf};
use std::time::Instant;

pub use assertion::{assert_picture, assert_scene, assert_scene_file, test_scene};
pub use baseline::Policy;
pub use outcome::{Outcome, Verdict};
pub use run::SuiteRun;
pub use shard::Shard;

use self::baseline::{Judge, Judgement};
use self::discovery::{Case, Found, Subjects, canonical};
use self::inputs::Inputs;
use self::report::ReportFolder;
use crate::changes::Record;
use crate::error::{Error, Result};
use crate::load::{LoadOptions, Loaded};
use crate::renderer::Renderer;
use crate::scene::Scene;

/// Scene files, each to be drawn and compared with the PNG file of the same name beside it.
///
/// ```no_run
/// let suite = pelure::Suite::find(["tests/scenes"])?;
/// let run = suite.run(&mut pelure::Renderer::new()?)?;
/// assert!(run.passed(), "{run}");
/// # Ok::<(), pelure::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Suite {
    /// Writes the baselines that are missing or fail, and no others. False by default.
    pub accept: bool,
    /// As [`Policy::strict`]. False by default.
    pub strict: bool,
    /// As [`Policy::record`]. False by default.
    pub record: bool,
    /// Runs only this share of the scenes. All of them by default.
    pub shard: Option<Shard>,
    /// The folder to write an HTML report to. None by default.
    pub report: Option<PathBuf>,
    /// If the report cannot be written, the run goes on and gives the cause in
    /// [`SuiteRun::report_error`]. False by default: it fails.
    pub outlasts_report: bool,
    /// How the scenes are read.
    pub reading: LoadOptions,
    found: Found,
}

impl Suite {
    /// Finds the scene files among `paths` and in the folders under them.
    ///
    /// # Errors
    /// If a path cannot be read or is neither a scene file nor a folder, or there is no scene.
    pub fn find(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        Self::of(paths, Subjects::Scenes)
    }

    /// Like [`find`](Self::find), but of models. Each has `NAME.EXT.png` as its baseline.
    ///
    /// # Errors
    /// If a path cannot be read or is neither a model nor a folder, or there is no model.
    pub fn find_models(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        Self::of(paths, Subjects::Models)
    }

    fn of(paths: impl IntoIterator<Item = impl AsRef<Path>>, subjects: Subjects) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        Ok(Self {
            accept: false,
            strict: false,
            record: false,
            shard: None,
            report: None,
            outlasts_report: false,
            reading: LoadOptions::default(),
            found: discovery::find(&paths, subjects)?,
        })
    }

    /// The scene files that a run draws, in order.
    pub fn scenes(&self) -> impl Iterator<Item = &Path> {
        self.cases().map(|case| case.path.as_path())
    }

    /// Tests every scene. One that is broken gets [`Verdict::Error`], and the rest still run.
    ///
    /// # Errors
    /// [`Error::Io`] if the report cannot be written.
    pub fn run(&self, renderer: &mut Renderer) -> Result<SuiteRun> {
        self.run_with(renderer, |_| {}, |_| {})
    }

    /// Like [`run`](Self::run). `prepare` may change each scene and its tolerance before it is
    /// drawn, and `progress` is told each outcome as it comes.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_with(
        &self,
        renderer: &mut Renderer,
        mut prepare: impl FnMut(&mut Loaded),
        mut progress: impl FnMut(&Outcome),
    ) -> Result<SuiteRun> {
        let mut report = self.report.as_deref().map(ReportFolder::create).transpose();
        let scenes = self.found.cases.iter().map(|case| case.path.clone()).collect();
        let (mut outcomes, mut inputs) = (Vec::new(), Inputs::new(self.reading.clone(), scenes));
        // The baselines of the views that are not tested this time.
        let mut of_views = rustc_hash::FxHashSet::default();
        for case in self.cases() {
            if report.is_err() && !self.outlasts_report {
                break;
            }
            let (started, mut outcome) = (Instant::now(), Outcome::new(&case.name, &case.path));
            let policy = Policy { accept: self.accept, strict: self.strict, record: self.record };
            let judged = self
                .reading
                .load(self.found.settings.iter().chain([&case.path]))
                .and_then(|mut loaded| {
                    inputs.files.extend(loaded.files.iter().map(|file| canonical(file)));
                    let of_view = |name: &str| discovery::baseline_of_view(&case.path, name);
                    of_views.extend(
                        loaded.scene.named_views.iter().map(|it| canonical(&of_view(&it.name))),
                    );
                    prepare(&mut loaded);
                    if let Some(name) = &loaded.scene.chosen_view {
                        of_views.insert(canonical(&outcome.baseline));
                        outcome.baseline = of_view(name);
                        outcome.name += &format!(" ({name})");
                    }
                    draw_and_judge(&loaded, renderer, policy, &mut inputs, &mut outcome)
                });
            let pictures = outcome.conclude(judged, started.elapsed());
            if let Ok(Some(folder)) = &mut report
                && let Err(error) = folder.add_outcome(&outcome, pictures.as_ref(), None)
            {
                report = Err(error);
            }
            progress(&outcome);
            outcomes.push(outcome);
        }
        let is_full = self.shard.is_none_or(|shard| shard.count() == 1);
        of_views.extend(inputs.files);
        let orphans = if is_full { self.found.orphans(&of_views, &outcomes) } else { Vec::new() };
        let run = SuiteRun {
            outcomes,
            orphans,
            not_scenes: self.found.not_scenes.clone(),
            report_error: None,
        };
        match report
            .and_then(|report| report.map_or(Ok(()), |report| report.finish_tests(&run.orphans)))
        {
            Err(error) if !self.outlasts_report => Err(error),
            written => Ok(SuiteRun { report_error: written.err(), ..run }),
        }
    }

    fn cases(&self) -> impl Iterator<Item = &Case> {
        self.found.cases.iter().filter(|case| self.shard.is_none_or(|it| it.holds(&case.key)))
    }
}

/// Draws a loaded scene file, and notes in `outcome` how it was drawn.
fn draw_and_judge(
    loaded: &Loaded,
    renderer: &mut Renderer,
    policy: Policy,
    inputs: &mut Inputs,
    outcome: &mut Outcome,
) -> Result<Judgement> {
    outcome.warnings.clone_from(&loaded.warnings);
    let baseline = canonical(&outcome.baseline);
    if loaded.files.iter().any(|file| canonical(file) == baseline) {
        let cause = "this is both the scene's baseline and one of its textures; rename one";
        return Err(Error::file(&outcome.baseline, None, cause));
    }
    let baseline = outcome.baseline.clone();
    let judge = Judge { baseline: &baseline, tolerance: &loaded.tolerance, policy, inputs };
    judge_scene(&loaded.scene, renderer, judge, outcome)
}

fn judge_scene(
    scene: &Scene,
    renderer: &mut Renderer,
    judge: Judge,
    outcome: &mut Outcome,
) -> Result<Judgement> {
    judge.tolerance.validate().map_err(|fault| Error::Invalid(fault.to_string()))?;
    let rendering = renderer.render(scene)?;
    outcome.drawn_by(rendering.report);
    let mut record = Record::of(scene)?;
    let (adapter, version) =
        (outcome.adapter.as_deref().unwrap_or_default(), env!("CARGO_PKG_VERSION"));
    record.drawn_by = format!("pelure {version} with {adapter} ({})", renderer.driver());
    judge.judge(rendering.picture, Some((scene, &record)))
}
