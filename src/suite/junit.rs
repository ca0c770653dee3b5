//! JUnit XML, in the dialect that GitHub's and GitLab's tools and Jenkins all read.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Outcome, Verdict};
use crate::atomic;
use crate::error::{Error, Result};
use crate::markup::Text;

#[derive(Default)]
pub struct Case {
    pub name: String,
    pub file: Option<PathBuf>,
    pub seconds: f64,
    pub message: String,
    pub failure: Option<Failure>,
    pub warnings: Vec<String>,
}

pub struct Failure {
    /// Whether the test could not be run.
    pub is_error: bool,
    pub kind: String,
    pub headline: String,
}

/// Makes the file's folder if need be.
pub fn save(path: &Path, cases: &[Case], adapter: Option<&str>) -> Result<()> {
    let folder = atomic::folder_of(path);
    std::fs::create_dir_all(folder).map_err(|source| Error::io(folder, source))?;
    atomic::write(path, fmt::from_fn(|f| document(f, cases, adapter)).to_string().as_bytes())
}

impl From<&Outcome> for Case {
    fn from(outcome: &Outcome) -> Self {
        let first = outcome.message.lines().next().unwrap_or_default();
        let failure = outcome.verdict.is_failure().then(|| Failure {
            is_error: outcome.verdict == Verdict::Error,
            kind: outcome.verdict.to_string(),
            headline: outcome.changes.first().map_or(first.into(), |it| format!("{it}; {first}")),
        });
        Self {
            name: outcome.name.clone(),
            file: Some(outcome.scene.clone()),
            seconds: outcome.seconds,
            message: outcome.message.clone(),
            failure,
            warnings: outcome.warnings.clone(),
        }
    }
}

fn document(f: &mut fmt::Formatter<'_>, cases: &[Case], adapter: Option<&str>) -> fmt::Result {
    let count = |is_error| {
        cases.iter().flat_map(|it| &it.failure).filter(|it| it.is_error == is_error).count()
    };
    let totals = format!(
        r#"name="pelure" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        cases.len(),
        count(false),
        count(true),
        cases.iter().fold(0.0, |sum, it| sum + it.seconds),
    );
    writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(f, "<testsuites {totals}>\n  <testsuite {totals} skipped=\"0\">")?;
    if let Some(adapter) = adapter.map(Text) {
        writeln!(
            f,
            r#"    <properties><property name="adapter" value="{adapter}"/></properties>"#
        )?;
    }
    cases.iter().try_for_each(|case| test_case(f, case))?;
    writeln!(f, "  </testsuite>\n</testsuites>")
}

fn test_case(f: &mut fmt::Formatter<'_>, case: &Case) -> fmt::Result {
    let (name, message, seconds) = (Text(&case.name), Text(&case.message), case.seconds);
    write!(f, r#"    <testcase classname="pelure" name="{name}" "#)?;
    case.file.iter().try_for_each(|file| write!(f, r#"file="{}" "#, Text(file.display())))?;
    writeln!(f, r#"time="{seconds:.3}">"#)?;
    if let Some(Failure { is_error, kind, headline }) = &case.failure {
        let (tag, headline) = (if *is_error { "error" } else { "failure" }, Text(headline));
        writeln!(f, r#"      <{tag} type="{kind}" message="{headline}">{message}</{tag}>"#)?;
    } else {
        writeln!(f, "      <system-out>{message}</system-out>")?;
    }
    if !case.warnings.is_empty() {
        writeln!(f, "      <system-err>{}</system-err>", Text(case.warnings.join("\n")))?;
    }
    writeln!(f, "    </testcase>")
}
