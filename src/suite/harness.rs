//! Tests that run in many processes, as under pytest, and share one report.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::assertion::{distinction, judge_anywhere};
use super::report::{Entry, ReportFolder};
use super::{Outcome, Policy, judge_scene};
use crate::error::Result;
use crate::picture::{Picture, Tolerance};
use crate::renderer::Renderer;
use crate::scene::Scene;

pub struct Snapshot<'a> {
    /// What the report calls it.
    pub name: &'a str,
    pub baseline: &'a Path,
    pub tolerance: &'a Tolerance,
    pub policy: Policy,
    /// The report's folder. Only a failure writes to it.
    pub report: &'a Path,
}

impl Snapshot<'_> {
    /// Judges a scene, or a picture that was drawn already. The entry is for [`write_report`].
    pub fn test(&self, subject: Subject) -> Result<(Outcome, Option<Entry>)> {
        let (started, mut outcome) = (Instant::now(), Outcome::new(self.name, self.baseline));
        outcome.baseline = self.baseline.into();
        let judged =
            judge_anywhere(self.baseline, self.tolerance, self.policy, |judge| match subject {
                Subject::Scene(scene, renderer) => {
                    judge_scene(scene, renderer, judge, &mut outcome)
                }
                Subject::Picture(picture) => judge.judge(picture.clone(), None),
            })?;
        let shown =
            outcome.conclude(Ok(judged), started.elapsed()).filter(|it| it.verdict.is_failure());
        let key = distinction(&self.baseline.to_string_lossy());
        let report = if shown.is_some() {
            ReportFolder::create(self.report)
        } else {
            Ok(ReportFolder::at(self.report))
        };
        let entry = report.and_then(|mut report| {
            report.add_outcome(&outcome, shown.as_ref(), Some(&key))?;
            outcome.message.extend(shown.map(|_| format!("\nsee {}", report.page().display())));
            Ok(report.entries.pop())
        });
        outcome
            .message
            .extend(entry.as_ref().err().map(|it| format!("\nno report could be written: {it}")));
        Ok((outcome, entry.ok().flatten()))
    }
}

pub enum Subject<'a> {
    Scene(&'a Scene, &'a mut Renderer),
    Picture(&'a Picture),
}

/// Writes the page for all the `entries` of a run.
pub fn write_report(folder: &Path, entries: Vec<Entry>, orphans: &[PathBuf]) -> Result<()> {
    let mut report = ReportFolder::create(folder)?;
    report.entries = entries;
    report.finish_tests(orphans)
}
