//! One picture against its baseline.

use std::io::ErrorKind;
use std::path::Path;

use super::Verdict;
use super::inputs::Inputs;
use crate::error::{Error, Result};
use crate::picture::{Comparison, Picture, Tolerance, compare};

/// A verdict, with the pictures behind it.
pub(super) struct Judgement {
    pub verdict: Verdict,
    pub message: String,
    pub actual: Picture,
    /// The baseline and how the picture differs from it, if it could be read.
    pub compared: Option<(Picture, Comparison)>,
}

/// Compares `actual` with the file `baseline`. With `accept`, one that does not pass is replaced.
pub(super) fn judge(
    actual: Picture,
    baseline: &Path,
    tolerance: &Tolerance,
    accept: Option<&mut Inputs>,
) -> Result<Judgement> {
    let (verdict, message, compared) = match Picture::open(baseline) {
        Ok(expected) => {
            let comparison = compare(&expected, &actual, tolerance);
            let verdict = if comparison.passed { Verdict::Passed } else { Verdict::Failed };
            (verdict, comparison.to_string(), Some((expected, comparison)))
        }
        Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => {
            (Verdict::Missing, format!("the baseline {} is missing", baseline.display()), None)
        }
        Err(error) => (Verdict::Failed, format!("cannot read the baseline {error}"), None),
    };
    let Some(inputs) = accept.filter(|_| verdict != Verdict::Passed) else {
        return Ok(Judgement { verdict, message, actual, compared });
    };
    inputs.check_spared(baseline)?;
    actual.save(baseline)?;
    let message = match verdict {
        Verdict::Missing => format!("wrote {}", baseline.display()),
        _ => format!("replaced {} ({message})", baseline.display()),
    };
    Ok(Judgement { verdict: Verdict::Accepted, message, actual, compared })
}
