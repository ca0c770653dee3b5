//! `pelure test`.

use std::collections::HashSet;
use std::path::PathBuf;

use clap::builder::styling::AnsiColor;
use pelure::{Loaded, Outcome, Renderer, Result, Shard, Suite, SuiteRun, Verdict};
use serde::Serialize;

use super::options::DrawOptions;
use super::tolerance::ToleranceOptions;
use super::{Status, terminal};

const EXAMPLES: &str = "\
Examples:
  pelure test scenes --accept
  pelure test scenes --report report
  pelure test --models parts --xray --strict
  pelure test scenes --shard 2/4 --junit junit.xml

Exit status: 0 all pass, 1 a picture differs or has no baseline, 2 a scene is broken or there is
none, 3 no adapter or a device that failed.";

/// Draw each scene file, and compare it with the PNG file of the same name beside it.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Scene files (.toml), and folders to search for them.
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Write the baselines that are missing or fail, and leave the rest alone.
    #[arg(long)]
    accept: bool,
    /// Fail a scene in which anything changed, even if its picture passes.
    #[arg(long)]
    strict: bool,
    /// Give each baseline that passes the record of its scene as it is now. Its pixels stay.
    #[arg(long)]
    record: bool,
    /// Test the models under PATH, each against NAME.EXT.png beside it.
    #[arg(long)]
    models: bool,
    /// Write DIR/index.html, which shows the expected, actual and difference pictures.
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write JUnit XML, with one test case for each scene.
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Run share I of N, counting from 1. A scene stays in its share as others come and go.
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    #[command(flatten)]
    options: DrawOptions,
}

#[derive(Serialize)]
struct Json<'a> {
    passed: bool,
    #[serde(flatten)]
    run: &'a SuiteRun,
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Status> {
    let run = run_suite(arguments)?;
    let orphan = |path: &PathBuf| format!("{} has no scene", terminal::one_line(path.display()));
    terminal::warn(&run.orphans.iter().map(orphan).collect::<Vec<_>>());
    advise(&run, arguments);
    if json {
        terminal::print_json(&Json { passed: run.passed(), run: &run })?;
    } else {
        summarise(&run, arguments)?;
    }
    if let Some(path) = &arguments.junit {
        run.save_junit(path)?;
    }
    if let Some(error) = run.report_error {
        return Err(error);
    }
    Ok(run.outcomes.iter().map(status_of).max().unwrap_or(Status::Done))
}

fn run_suite(arguments: &Arguments) -> Result<SuiteRun> {
    let Arguments { paths, accept, report, shard, tolerance, options, .. } = arguments;
    let mut suite = if arguments.models { Suite::find_models(paths) } else { Suite::find(paths) }?;
    (suite.strict, suite.record) = (arguments.strict, arguments.record);
    (suite.accept, suite.shard, suite.report) = (*accept, *shard, report.clone());
    suite.reading = options.reading.clone();
    suite.outlasts_report = true;
    let mut renderer = Renderer::with_options(&options.renderer)?;

    let progress = terminal::progress(suite.scenes().count());
    let mut names = suite.scenes().map(|path| terminal::one_line(path.display()));
    progress.set_message(names.next().unwrap_or_default());
    let prepare = |loaded: &mut Loaded| {
        options.overrides.apply(&mut loaded.scene);
        tolerance.apply(&mut loaded.tolerance);
    };
    let mut warned = HashSet::new();
    suite.run_with(&mut renderer, prepare, |outcome| {
        progress.suspend(|| tell(outcome, &mut warned));
        progress.set_message(names.next().unwrap_or_default());
        progress.inc(1);
    })
}

/// Tells of a failure, and of each warning the first time that it comes.
fn tell(outcome: &Outcome, warned: &mut HashSet<String>) {
    let name = terminal::one_line(&outcome.name);
    for warning in outcome.warnings.iter().filter(|&warning| warned.insert(warning.clone())) {
        terminal::warn(&[format!("{name}: {warning}")]);
    }
    if outcome.verdict.is_failure() {
        let label = outcome.verdict.to_string();
        terminal::message(&label, AnsiColor::Red, format!("{name}: {}", outcome.message));
    } else if outcome.verdict == Verdict::Passed && !outcome.changes.is_empty() {
        terminal::message("note", AnsiColor::Cyan, format!("{name}: {}", outcome.message));
    }
}

fn advise(run: &SuiteRun, arguments: &Arguments) {
    let is_acceptable = |it: &Outcome| {
        matches!(it.verdict, Verdict::Failed | Verdict::Missing) && !it.differs_unchanged()
    };
    if arguments.strict
        && run.outcomes.iter().any(|it| it.verdict == Verdict::Passed && !it.has_record)
    {
        terminal::message(
            "hint",
            AnsiColor::Cyan,
            "some baselines have no record of their scenes to be strict about; `--record` adds them",
        );
    }
    let passed = run.outcomes.iter().filter(|it| arguments.strict && it.verdict == Verdict::Passed);
    let doubts = Vec::from_iter(passed.filter_map(|it| Some((&it.name, it.doubt.as_ref()?))));
    if let [(name, doubt), rest @ ..] = &doubts[..] {
        let more =
            if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        let advice = format!("{}{more}: {doubt}; `--record` renews it", terminal::one_line(name));
        terminal::message("hint", AnsiColor::Cyan, advice);
    }
    if run.outcomes.iter().any(|it| it.verdict == Verdict::Passed && !it.changes.is_empty()) {
        let advice =
            "`--strict` fails a scene that has changed; `--record` takes the changes as right";
        terminal::message("hint", AnsiColor::Cyan, advice);
    }
    if run.outcomes.iter().any(is_acceptable) {
        let look =
            if arguments.report.is_none() { "`--report DIR` shows the pictures; " } else { "" };
        let advice =
            format!("{look}if the new pictures are right, `--accept` makes them the baselines");
        terminal::message("hint", AnsiColor::Cyan, advice);
    }
}

fn summarise(run: &SuiteRun, arguments: &Arguments) -> Result<()> {
    for path in &run.not_scenes {
        terminal::print(format!("skipped {}: not a scene", terminal::one_line(path.display())))?;
    }
    for outcome in run.outcomes.iter().filter(|outcome| outcome.verdict == Verdict::Accepted) {
        terminal::print(terminal::one_line(&outcome.message))?;
    }
    terminal::print(run)?;
    let page = arguments
        .report
        .as_ref()
        .filter(|_| run.report_error.is_none())
        .map(|folder| folder.join("index.html"));
    page.map_or(Ok(()), |page| terminal::print(format!("report: {}", page.display())))
}

fn status_of(outcome: &Outcome) -> Status {
    match &outcome.error {
        Some(error) => Status::of(error),
        None if outcome.verdict.is_failure() => Status::Differs,
        None => Status::Done,
    }
}
