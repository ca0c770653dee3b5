//! A run as JUnit XML, in the dialect that GitHub's and GitLab's tools and Jenkins all read.

use std::fmt;

use super::markup::Text;
use super::{Outcome, SuiteRun, Verdict};

/// Displays the XML document.
pub(super) struct Junit<'a>(pub &'a SuiteRun);

impl fmt::Display for Junit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let run = self.0;
        let totals = format!(
            r#"name="pelure" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
            run.outcomes.len(),
            run.count(Verdict::Failed) + run.count(Verdict::Missing),
            run.count(Verdict::Error),
            run.seconds(),
        );
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, "<testsuites {totals}>\n  <testsuite {totals} skipped=\"0\">")?;
        if let Some(adapter) = run.adapter().map(Text) {
            writeln!(
                f,
                r#"    <properties><property name="adapter" value="{adapter}"/></properties>"#
            )?;
        }
        run.outcomes.iter().try_for_each(|outcome| test_case(f, outcome))?;
        writeln!(f, "  </testsuite>\n</testsuites>")
    }
}

fn test_case(f: &mut fmt::Formatter<'_>, outcome: &Outcome) -> fmt::Result {
    let Outcome { verdict, seconds, .. } = outcome;
    let (name, file) = (Text(&outcome.name), Text(outcome.scene.display()));
    let message = Text(&outcome.message);
    writeln!(
        f,
        r#"    <testcase classname="pelure" name="{name}" file="{file}" time="{seconds:.3}">"#
    )?;
    if verdict.is_failure() {
        let tag = if *verdict == Verdict::Error { "error" } else { "failure" };
        let first = outcome.message.lines().next().unwrap_or_default();
        let headline =
            Text(outcome.changes.first().map_or(first.into(), |it| format!("{it}; {first}")));
        writeln!(f, r#"      <{tag} type="{verdict}" message="{headline}">{message}</{tag}>"#)?;
    } else {
        writeln!(f, "      <system-out>{message}</system-out>")?;
    }
    if !outcome.warnings.is_empty() {
        writeln!(f, "      <system-err>{}</system-err>", Text(outcome.warnings.join("\n")))?;
    }
    writeln!(f, "    </testcase>")
}
