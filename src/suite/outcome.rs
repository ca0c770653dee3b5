//! What came of a scene, and of a whole run.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Serialize, Serializer};

use super::baseline::Judgement;
use super::junit;
use crate::atomic;
use crate::error::{Error, Result};
use crate::picture::{Spot, counted};
use crate::renderer::Report;

/// How a scene fared. The order is that of a report: the worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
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
    #[serde(serialize_with = "path_as_text")]
    pub scene: PathBuf,
    /// Its baseline, which may not exist.
    #[serde(serialize_with = "path_as_text")]
    pub baseline: PathBuf,
    /// How it fared.
    pub verdict: Verdict,
    /// Why, in words.
    pub message: String,
    /// The regions that differ from the baseline, largest first.
    pub spots: Vec<Spot>,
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
            baseline: scene.with_extension("png"),
            verdict: Verdict::Error,
            message: String::new(),
            spots: Vec::new(),
            warnings: Vec::new(),
            adapter: None,
            seconds: 0.0,
            error: None,
        }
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
                Some(judgement)
            }
            Err(error) => {
                (self.message, self.error) = (error.to_string(), Some(error));
                None
            }
        }
    }
}

/// What came of a suite. `Display` is a summary in one line.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct SuiteRun {
    /// One for each scene, in the order that they ran.
    #[serde(rename = "scenes")]
    pub outcomes: Vec<Outcome>,
    /// PNG files that no scene has as its baseline or reads. Empty if only a shard ran.
    #[serde(serialize_with = "paths_as_text")]
    pub orphans: Vec<PathBuf>,
    /// TOML files such as `Cargo.toml`, which have none of a scene's keys and no baseline.
    #[serde(serialize_with = "paths_as_text")]
    pub not_scenes: Vec<PathBuf>,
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
        let (path, folder) = (path.as_ref(), atomic::folder_of(path.as_ref()));
        std::fs::create_dir_all(folder).map_err(|source| Error::io(folder, source))?;
        atomic::write(path, junit::Junit(self).to_string().as_bytes())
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

    pub(super) fn seconds(&self) -> f64 {
        self.outcomes.iter().fold(0.0, |sum, outcome| sum + outcome.seconds)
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

/// serde's own form of a path fails on a name that is not Unicode.
fn path_as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

fn paths_as_text<S: Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}
