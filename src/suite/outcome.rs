//! What came of a scene.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::baseline::Judgement;
use super::discovery::baseline_of;
use crate::changes::Change;
use crate::error::{Error, Result};
use crate::picture::{Spot, counted};
use crate::renderer::Report;

/// How a scene fared. The order is that of a report: the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// The picture differs from its baseline, or the baseline cannot be read.
    Failed,
    /// The scene could not be loaded or drawn, or its baseline could not be written.
    Error,
    /// There is no baseline.
    Missing,
    /// The picture was written as the baseline.
    Accepted,
    /// The picture matches its baseline.
    Passed,
}

impl Verdict {
    pub(super) const ALL: [Self; 5] =
        [Self::Failed, Self::Error, Self::Missing, Self::Accepted, Self::Passed];

    /// Whether it fails the run.
    pub fn is_failure(self) -> bool {
        !matches!(self, Self::Passed | Self::Accepted)
    }

    /// "2 failed", "1 error".
    pub(super) fn tally(self, count: usize) -> String {
        match self {
            Self::Error => counted(count as u64, "error"),
            _ => format!("{count} {self}"),
        }
    }
}

/// The name that JSON uses.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What came of one scene.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The scene's path in the suite, without `.toml`.
    pub name: String,
    /// The scene file.
    #[serde(serialize_with = "crate::paths::as_text")]
    pub scene: PathBuf,
    /// Its baseline, which may not exist.
    #[serde(serialize_with = "crate::paths::as_text")]
    pub baseline: PathBuf,
    /// How it fared.
    pub verdict: Verdict,
    /// Why, in words.
    pub message: String,
    /// The regions that differ from the baseline, largest first.
    pub spots: Vec<Spot>,
    /// How the scene differs from the baseline's record of it, the most visible first.
    pub changes: Vec<Change>,
    /// Whether the baseline had a record. With none, no change can be named.
    pub has_record: bool,
    /// Why that record may have missed a change, as one of an earlier release may.
    pub doubt: Option<String>,
    /// From loading and from drawing.
    pub warnings: Vec<String>,
    /// The adapter that drew it, if it was drawn.
    pub adapter: Option<String>,
    /// The time taken to load, draw and compare it.
    pub seconds: f64,
    /// The cause of a [`Verdict::Error`].
    #[serde(skip)]
    pub error: Option<Error>,
}

impl Outcome {
    /// An outcome that is an error until it is concluded.
    pub(super) fn new(name: &str, scene: &Path) -> Self {
        Self {
            name: name.into(),
            scene: scene.into(),
            baseline: baseline_of(scene),
            changes: Vec::new(),
            has_record: false,
            doubt: None,
            verdict: Verdict::Error,
            message: String::new(),
            spots: Vec::new(),
            warnings: Vec::new(),
            adapter: None,
            seconds: 0.0,
            error: None,
        }
    }

    /// Whether it failed though its scene is as recorded, so that the fault lies with what drew it.
    pub fn differs_unchanged(&self) -> bool {
        self.verdict == Verdict::Failed
            && self.has_record
            && self.doubt.is_none()
            && self.changes.is_empty()
    }

    pub(super) fn drawn_by(&mut self, report: Report) {
        self.adapter = Some(match report.backend {
            Some(backend) => format!("{} on {backend}", report.adapter),
            None => report.adapter,
        });
        self.warnings.extend(report.warnings);
    }

    /// Takes the verdict or the error, and hands back the pictures, which are too large to keep.
    pub(super) fn conclude(
        &mut self,
        judged: Result<Judgement>,
        took: Duration,
    ) -> Option<Judgement> {
        self.seconds = took.as_secs_f64();
        match judged {
            Ok(judgement) => {
                (self.verdict, self.message) = (judgement.verdict, judgement.message.clone());
                self.spots.extend(judgement.compared.iter().flat_map(|(_, it)| it.spots.clone()));
                self.changes.extend(judgement.changes.iter().flatten().cloned());
                self.has_record = judgement.changes.is_some();
                self.doubt.clone_from(&judgement.doubt);
                Some(judgement)
            }
            Err(error) => {
                (self.message, self.error) = (error.to_string(), Some(error));
                None
            }
        }
    }
}
