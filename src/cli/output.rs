//! What the commands that write pictures share.

use std::path::Path;

use pelure::{Error, Report, Result};

/// Refuses, before any work, a name that promises another format. That also keeps a slip of the
/// hand from overwriting a model.
pub fn check_output(path: &Path, endings: &[&str]) -> Result<()> {
    match path.extension() {
        Some(ending) if !endings.iter().any(|known| ending.eq_ignore_ascii_case(known)) => {
            let (path, known) = (path.display(), endings.join(" or ."));
            Err(Error::Invalid(format!("{path}: the output's name must end in .{known}")))
        }
        _ => Ok(()),
    }
}

/// Makes `report` hold for one more frame.
pub fn merge(report: &mut Report, next: Report) {
    report.exact &= next.exact;
    report.layers = report.layers.max(next.layers);
    for warning in next.warnings {
        if !report.warnings.contains(&warning) {
            report.warnings.push(warning);
        }
    }
}
