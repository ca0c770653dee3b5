//! One picture, and the record of its scene, against its baseline.

use std::fmt::Write;
use std::io::ErrorKind;
use std::path::Path;

use super::Verdict;
use super::inputs::Inputs;
use crate::atomic;
use crate::changes::{self, Change, Materials, Record, one_line};
use crate::error::{Error, Result};
use crate::picture::{Comparison, Picture, Tolerance, compare, counted};
use crate::scene::Scene;

/// A message names this many changes, and counts the rest.
const MOST_NAMED: usize = 12;

/// How baselines are held to their scenes, and when they are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Policy {
    /// Writes the baselines that are missing or fail, and no others.
    pub accept: bool,
    /// Fails a scene that has changed, even if its picture has not.
    pub strict: bool,
    /// Gives each baseline that passes the record of its scene as it is now. Its pixels stay.
    pub record: bool,
}

/// A verdict, with the pictures behind it.
pub(super) struct Judgement {
    pub verdict: Verdict,
    pub message: String,
    pub actual: Picture,
    /// The baseline and how the picture differs from it, if it could be read.
    pub compared: Option<(Picture, Comparison)>,
    /// `None` if the baseline has no record.
    pub changes: Option<Vec<Change>>,
    /// Why the record may have missed a change.
    pub doubt: Option<String>,
}

pub(super) struct Judge<'a> {
    pub baseline: &'a Path,
    pub tolerance: &'a Tolerance,
    pub policy: Policy,
    pub inputs: &'a mut Inputs,
}

impl Judge<'_> {
    /// `drawn` is the scene that `actual` shows, if it is known.
    pub fn judge(self, actual: Picture, drawn: Option<(&Scene, &Record)>) -> Result<Judgement> {
        let (baseline, policy) = (self.baseline, self.policy);
        let mut judgement = Judgement {
            verdict: Verdict::Failed,
            message: String::new(),
            actual,
            compared: None,
            changes: None,
            doubt: None,
        };
        let mut stored = None;
        match Picture::open_with_record(baseline) {
            Ok((expected, bytes)) => {
                let comparison = compare(&expected, &judgement.actual, self.tolerance);
                judgement.message = comparison.to_string();
                judgement.verdict =
                    if comparison.passed { Verdict::Passed } else { Verdict::Failed };
                (judgement.compared, stored) = (Some((expected, comparison)), bytes);
            }
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => {
                judgement.verdict = Verdict::Missing;
                judgement.message = format!("the baseline {} is missing", baseline.display());
            }
            Err(error) => judgement.message = format!("cannot read the baseline {error}"),
        }
        let stored = stored.and_then(|it| Record::from_bytes(&it));
        if let Some(((scene, record), old)) = drawn.zip(stored.as_ref()) {
            judgement.explain(scene, [old, record], policy.strict);
        }

        let is_current =
            judgement.changes.as_ref().is_some_and(Vec::is_empty) && judgement.doubt.is_none();
        let (picture, message) = match (judgement.verdict, &judgement.compared) {
            (Verdict::Passed, Some((expected, _)))
                if policy.record && !is_current && drawn.is_some() =>
            {
                (expected, format!("recorded the scene in {}", baseline.display()))
            }
            (Verdict::Missing, _) if policy.accept => {
                (&judgement.actual, format!("wrote {}", baseline.display()))
            }
            (Verdict::Failed, _) if policy.accept => (
                &judgement.actual,
                format!(
                    "replaced {} ({})",
                    baseline.display(),
                    judgement.message.replace("\n  ", "; ")
                ),
            ),
            _ => return Ok(judgement),
        };
        self.inputs.check_spared(baseline)?;
        let mut record = drawn.map(|it| it.1.clone());
        // Pixels that stay are still the work of what drew them.
        let kept = stored.filter(|_| judgement.verdict == Verdict::Passed);
        if let Some((record, old)) = record.as_mut().zip(kept) {
            record.drawn_by = old.drawn_by;
        }
        let bytes = record.map(|it| it.to_bytes());
        atomic::write(baseline, &picture.to_png_with_record(bytes.as_deref()))?;
        Ok(Judgement { verdict: Verdict::Accepted, message, ..judgement })
    }
}

impl Judgement {
    fn explain(&mut self, scene: &Scene, [old, new]: [&Record; 2], is_strict: bool) {
        let found = new.differences_from(old, None, Materials::All);
        let mut changes = found.changes;
        self.doubt = match &found.unsure[..] {
            _ if !old.has_surfaces() => Some("is of an earlier release".into()),
            [] => None,
            [first, ..] => Some(format!("keeps too little of {}", one_line(first))),
        }
        .map(|cause| format!("the baseline's record {cause}, and cannot show a small edit"));
        changes::rank(
            &mut changes,
            scene,
            [old, new],
            self.compared.as_ref().map(|it| [&it.0, &self.actual]),
        );
        if self.verdict == Verdict::Passed && !changes.is_empty() {
            self.message = "the picture passes, but the scene has changed".into();
            self.verdict = if is_strict { Verdict::Failed } else { Verdict::Passed };
        } else if self.verdict == Verdict::Failed && changes.is_empty() {
            let (then, now) = (one_line(&old.drawn_by), &new.drawn_by);
            let finding = self.doubt.as_deref().unwrap_or("nothing in the scene changed");
            _ = write!(
                self.message,
                "\n  {finding}: the baseline was drawn by {then}, and this by {now}"
            );
        }
        changes.iter().take(MOST_NAMED).for_each(|change| _ = write!(self.message, "\n  {change}"));
        if let Some(more @ 1..) = changes.len().checked_sub(MOST_NAMED) {
            _ = write!(self.message, "\n  and {}", counted(more as u64, "more change"));
        }
        self.changes = Some(changes);
    }
}
