//! What came of a whole run.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::junit;
use super::outcome::{Outcome, Verdict};
use crate::error::{Error, Result};
use crate::picture::counted;

/// What came of a suite. `Display` is a summary in one line.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct SuiteRun {
    /// One for each scene, in the order that they ran.
    #[serde(rename = "scenes")]
    pub outcomes: Vec<Outcome>,
    /// PNG files that no scene has as its baseline or reads. Empty if only a shard ran.
    #[serde(serialize_with = "crate::paths::all_as_text")]
    pub orphans: Vec<PathBuf>,
    /// TOML files such as `Cargo.toml`, which have none of a scene's keys and no baseline.
    #[serde(serialize_with = "crate::paths::all_as_text")]
    pub not_scenes: Vec<PathBuf>,
    /// Why no report was written, under [`Suite::outlasts_report`](super::Suite::outlasts_report).
    #[serde(skip)]
    pub report_error: Option<Error>,
}

impl SuiteRun {
    /// Whether every scene passed or was accepted.
    pub fn passed(&self) -> bool {
        !self.outcomes.iter().any(|outcome| outcome.verdict.is_failure())
    }

    /// Writes JUnit XML with one test case for each scene, and makes its folder if need be.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be written.
    pub fn save_junit(&self, path: impl AsRef<Path>) -> Result<()> {
        let cases = Vec::from_iter(self.outcomes.iter().map(junit::Case::from));
        junit::save(path.as_ref(), &cases, self.adapter())
    }

    pub(super) fn count(&self, verdict: Verdict) -> usize {
        self.outcomes.iter().filter(|outcome| outcome.verdict == verdict).count()
    }

    /// The verdicts that some scene has, the worst first, and how many scenes have each.
    pub(super) fn counts(&self) -> impl Iterator<Item = (Verdict, usize)> {
        Verdict::ALL.into_iter().map(|it| (it, self.count(it))).filter(|&(_, count)| count > 0)
    }

    pub(super) fn adapter(&self) -> Option<&str> {
        self.outcomes.iter().find_map(|outcome| outcome.adapter.as_deref())
    }
}

impl fmt::Display for SuiteRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&counted(self.outcomes.len() as u64, "scene"))?;
        for (index, (verdict, count)) in self.counts().enumerate() {
            write!(f, "{} {}", if index == 0 { ":" } else { "," }, verdict.tally(count))?;
        }
        self.adapter().map_or(Ok(()), |adapter| write!(f, "; drawn by {adapter}"))
    }
}
