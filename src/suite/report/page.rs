//! The report's HTML. It reads without its script, which adds the slider, blinking and zoom.

use std::fmt::{self, Formatter};

use super::{Gallery, PICTURES_FOLDER, Saved};
use crate::picture::Region;
use crate::suite::markup::Text;
use crate::suite::{Outcome, SuiteRun, Verdict};

/// A scene's largest spots get a button that zooms in on them.
const MAX_SPOT_BUTTONS: usize = 8;
const MAX_CHANGES: usize = 200;
/// The page needs nothing but its own pictures, and may fetch nothing else.
const POLICY: &str = "default-src 'none'; img-src 'self' file: data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Displays the whole document.
pub(super) struct Page<'a> {
    pub run: &'a SuiteRun,
    /// One for each of the run's outcomes.
    pub galleries: &'a [Option<Gallery>],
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
<title>{} · pelure test</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head>
<body>"#,
            headline(self.run)
        )?;
        header(f, self.run)?;
        writeln!(f, "<main>")?;
        let mut scenes: Vec<_> = self.run.outcomes.iter().zip(self.galleries).collect();
        scenes.sort_by_key(|(outcome, _)| outcome.verdict);
        scenes
            .into_iter()
            .try_for_each(|(outcome, gallery)| scene(f, outcome, gallery.as_ref()))?;
        orphans(f, self.run)?;
        writeln!(f, "</main>\n<script>\n{script}</script>\n</body>\n</html>")
    }
}

fn headline(run: &SuiteRun) -> String {
    let failures = run.outcomes.iter().filter(|outcome| outcome.verdict.is_failure()).count();
    match (failures, run.outcomes.len()) {
        (_, 0) => "No scenes in this shard".into(),
        (0, 1) => "The scene passes".into(),
        (0, all) => format!("All {all} scenes pass"),
        (1, 1) => "The scene fails".into(),
        (1, all) => format!("1 of {all} scenes fails"),
        (failures, all) => format!("{failures} of {all} scenes fail"),
    }
}

fn header(f: &mut Formatter<'_>, run: &SuiteRun) -> fmt::Result {
    writeln!(f, r#"<header><p class="brand">pelure test</p><h1>{}</h1>"#, headline(run))?;
    if let Some(adapter) = run.adapter().map(Text) {
        writeln!(f, r#"<p class="note">Drawn by <b id="adapter">{adapter}</b></p>"#)?;
    }
    write!(f, r#"<div class="bar">"#)?;
    for (verdict, count) in run.counts() {
        write!(f, r#"<i class="{verdict}" style="flex-grow:{count}"></i>"#)?;
    }
    write!(f, "</div>\n<nav>")?;
    for (verdict, count) in run.counts() {
        let label = verdict.tally(count);
        write!(
            f,
            r#"<button class="tally {verdict}" data-only="{verdict}" aria-pressed="false" title="Show only these">{label}</button>"#
        )?;
    }
    writeln!(
        f,
        r#"<input id="filter" type="search" placeholder="Filter by name" aria-label="Filter by name"></nav></header>"#
    )
}

fn scene(f: &mut Formatter<'_>, outcome: &Outcome, gallery: Option<&Gallery>) -> fmt::Result {
    let first_line = outcome.message.lines().next().filter(|_| !outcome.changes.is_empty());
    let (verdict, name, message) =
        (outcome.verdict, Text(&outcome.name), Text(first_line.unwrap_or(&outcome.message)));
    let is_open = verdict != Verdict::Passed;
    writeln!(
        f,
        r#"<details class="scene {verdict}" data-verdict="{verdict}"{}>
<summary><span class="badge">{verdict}</span><h2>{name}</h2><span class="note">{}</span></summary>"#,
        if is_open { " open" } else { "" },
        Text(if is_open { outcome.scene.display().to_string() } else { message.0.into() }),
    )?;
    match verdict {
        Verdict::Passed => {}
        Verdict::Error => writeln!(f, r#"<pre class="message">{message}</pre>"#)?,
        _ => writeln!(f, r#"<p class="message">{message}</p>"#)?,
    }
    for warning in outcome.warnings.iter().map(Text) {
        writeln!(f, r#"<p class="warning">Warning: {warning}</p>"#)?;
    }
    changes(f, outcome)?;
    if let Some(gallery) = gallery {
        tools(f, outcome, gallery)?;
        stage(f, gallery, is_open)?;
    }
    writeln!(f, "</details>")
}

/// Each item holds its part's outlines, which the script draws while it is pointed at.
fn changes(f: &mut Formatter<'_>, outcome: &Outcome) -> fmt::Result {
    if outcome.changes.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<ol class="changes">"#)?;
    for change in outcome.changes.iter().take(MAX_CHANGES) {
        write!(f, r#"<li tabindex="0" data-outline=""#)?;
        for outline in change.outlines.iter().filter(|outline| !outline.is_empty()) {
            let points: Vec<String> =
                outline.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
            write!(f, "M{}Z", points.join(" "))?;
        }
        writeln!(f, r#"">{}</li>"#, Text(change))?;
    }
    if let Some(more @ 1..) = outcome.changes.len().checked_sub(MAX_CHANGES) {
        writeln!(f, r#"<li class="note">and {more} more</li>"#)?;
    }
    writeln!(f, "</ol>")
}

fn tools(f: &mut Formatter<'_>, outcome: &Outcome, gallery: &Gallery) -> fmt::Result {
    write!(f, r#"<div class="tools">"#)?;
    if gallery.compared.is_some() {
        let views = [("side", "Side by side"), ("slider", "Slider"), ("blink", "Blink")];
        choices(f, "view", &views)?;
    }
    let zooms = [("fit", "Fit"), ("1", "1×"), ("2", "2×"), ("4", "4×"), ("8", "8×"), ("16", "16×")];
    choices(f, "zoom", &zooms)?;
    for spot in outcome.spots.iter().take(MAX_SPOT_BUTTONS) {
        let region @ Region { x, y, width, height } = spot.region;
        write!(
            f,
            r#"<button class="spot" data-spot="{x},{y},{width},{height}" title="Zoom in on {spot}">{region}</button>"#
        )?;
    }
    writeln!(f, r#"<output class="note"></output></div>"#)
}

/// A row of buttons of which one is pressed: at first, the first.
fn choices(f: &mut Formatter<'_>, setting: &str, choices: &[(&str, &str)]) -> fmt::Result {
    write!(f, r#"<div class="choices" role="group" aria-label="{setting}">"#)?;
    for (index, (value, label)) in choices.iter().enumerate() {
        let pressed = index == 0;
        write!(f, r#"<button data-{setting}="{value}" aria-pressed="{pressed}">{label}</button>"#)?;
    }
    write!(f, "</div>")
}

fn stage(f: &mut Formatter<'_>, gallery: &Gallery, is_open: bool) -> fmt::Result {
    let actual = ("actual", &gallery.actual);
    let pictures = match &gallery.compared {
        Some([expected, difference]) => {
            vec![("expected", expected), actual, ("difference", difference)]
        }
        None => vec![actual],
    };
    // Pictures of different sizes share one canvas, and so one scale.
    let largest = |axis: usize| pictures.iter().map(|(_, it)| it.size[axis]).max().unwrap_or(1);
    let (width, height) = (largest(0), largest(1));
    writeln!(
        f,
        r#"<div class="stage" data-view="side" style="--width:{width};--height:{height}">"#
    )?;
    let overlay = format!(
        r#"<svg class="light" viewBox="0 0 {width} {height}" aria-hidden="true"><path/></svg>"#
    );
    let loading = if is_open { "eager" } else { "lazy" };
    for (role, Saved { file_name, size: [width, height] }) in pictures {
        let url = format!("{PICTURES_FOLDER}/{file_name}");
        writeln!(
            f,
            r#"<figure class="{role}"><figcaption><a href="{url}">{role}</a> <span class="note">{width}×{height}</span></figcaption>
<div class="pane"><div class="canvas"><img src="{url}" alt="{role} picture" loading="{loading}" draggable="false" width="{width}" height="{height}" style="--own-width:{width}">{overlay}</div></div></figure>"#
        )?;
    }
    if gallery.compared.is_some() {
        writeln!(
            f,
            r#"<input class="split" type="range" max="100" step="any" value="50" aria-label="Expected on the left, actual on the right">"#
        )?;
    }
    writeln!(f, "</div>")
}

fn orphans(f: &mut Formatter<'_>, run: &SuiteRun) -> fmt::Result {
    if run.orphans.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<section id="orphans"><h2>Baselines that have no scene</h2><ul>"#)?;
    run.orphans.iter().try_for_each(|path| writeln!(f, "<li>{}</li>", Text(path.display())))?;
    writeln!(f, "</ul></section>")
}
