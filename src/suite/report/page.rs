//! The report's HTML. It reads without its script, which adds the slider, blinking and zoom.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};
use std::path::PathBuf;

use super::Entry;
use crate::markup::Text;
use crate::suite::Verdict;

/// The page needs nothing but its own pictures, and may fetch nothing else.
const POLICY: &str = "default-src 'none'; img-src 'self' file: data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub(crate) struct Heading<'a> {
    pub command: &'static str,
    pub headline: &'a str,
}

/// Displays the whole document.
pub(super) struct Page<'a> {
    pub heading: &'a Heading<'a>,
    pub entries: &'a [Entry],
    pub orphans: &'a [PathBuf],
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (style, script) = (include_str!("page.css"), include_str!("page.js"));
        writeln!(
            f,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{} · {}</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head>
<body>"#,
            Text(self.heading.headline),
            self.heading.command
        )?;
        header(f, self)?;
        writeln!(f, "<main>")?;
        let mut entries = Vec::from_iter(self.entries);
        entries.sort_by_key(|entry| entry.tone);
        entries.into_iter().try_for_each(|entry| f.write_str(&entry.html))?;
        orphans(f, self.orphans)?;
        writeln!(f, "</main>\n<script>\n{script}</script>\n</body>\n</html>")
    }
}

fn header(f: &mut Formatter<'_>, Page { heading, entries, .. }: &Page) -> fmt::Result {
    let (command, headline) = (heading.command, Text(heading.headline));
    writeln!(f, r#"<header><p class="brand">{command}</p><h1>{headline}</h1>"#)?;
    if let Some(adapter) = entries.iter().find_map(|it| it.adapter.as_ref()).map(Text) {
        writeln!(f, r#"<p class="note">Drawn by <b id="adapter">{adapter}</b></p>"#)?;
    }
    let mut counts: BTreeMap<(Verdict, &str), usize> = BTreeMap::new();
    entries.iter().for_each(|it| *counts.entry((it.tone, &it.badge)).or_default() += 1);
    write!(f, r#"<div class="bar">"#)?;
    for ((tone, _), count) in &counts {
        write!(f, r#"<i class="{tone}" style="flex-grow:{count}"></i>"#)?;
    }
    write!(f, "</div>\n<nav>")?;
    for ((tone, badge), count) in counts {
        let label =
            if tone == Verdict::Error { tone.tally(count) } else { format!("{count} {badge}") };
        write!(
            f,
            r#"<button class="tally {tone}" data-only="{badge}" aria-pressed="false" title="Show only these">{label}</button>"#
        )?;
    }
    writeln!(
        f,
        r#"<input id="filter" type="search" placeholder="Filter by name" aria-label="Filter by name"></nav></header>"#
    )
}

fn orphans(f: &mut Formatter<'_>, orphans: &[PathBuf]) -> fmt::Result {
    if orphans.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<section id="orphans"><h2>Baselines that have no scene</h2><ul>"#)?;
    orphans.iter().try_for_each(|path| writeln!(f, "<li>{}</li>", Text(path.display())))?;
    writeln!(f, "</ul></section>")
}
