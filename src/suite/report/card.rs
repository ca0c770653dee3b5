//! One scene or model on the report's page.

use std::fmt::{self, Formatter};

use super::{PICTURES_FOLDER, ROLES};
use crate::changes::Change;
use crate::markup::Text;
use crate::picture::{Region, Spot};
use crate::suite::Verdict;

/// A scene's largest spots get a button that zooms in on them.
const MAX_SPOT_BUTTONS: usize = 8;
const MAX_CHANGES: usize = 200;

/// A picture in the report's folder.
pub(super) struct Saved {
    /// Its index in [`ROLES`].
    pub role: usize,
    /// Safe in a URL as it is.
    pub file_name: String,
    pub size: [u32; 2],
}

pub(crate) struct Card<'a> {
    /// It gives the card its colour and its place, and opens it unless it passed.
    pub tone: Verdict,
    pub badge: &'a str,
    pub name: &'a str,
    pub note: &'a str,
    pub message: &'a str,
    pub warnings: &'a [String],
    pub changes: &'a [Change],
    pub spots: &'a [Spot],
    /// For each of [`ROLES`].
    pub captions: [&'static str; 3],
    pub adapter: Option<&'a str>,
    /// The file of a page on which it can be turned.
    pub model: Option<&'a str>,
}

impl Card<'_> {
    pub(super) fn html(&self, pictures: &[Saved]) -> String {
        fmt::from_fn(|f| self.write(f, pictures)).to_string()
    }

    fn write(&self, f: &mut Formatter<'_>, pictures: &[Saved]) -> fmt::Result {
        let (tone, badge, name, message) =
            (self.tone, self.badge, Text(self.name), Text(self.message));
        let is_open = tone != Verdict::Passed;
        writeln!(
            f,
            r#"<details class="scene {tone}" data-verdict="{badge}"{}>
<summary><span class="badge">{badge}</span><h2>{name}</h2><span class="note">{}</span></summary>"#,
            if is_open { " open" } else { "" },
            Text(if is_open { self.note } else { self.message }),
        )?;
        match tone {
            Verdict::Passed => {}
            Verdict::Error => writeln!(f, r#"<pre class="message">{message}</pre>"#)?,
            _ => writeln!(f, r#"<p class="message">{message}</p>"#)?,
        }
        for warning in self.warnings.iter().map(Text) {
            writeln!(f, r#"<p class="warning">Warning: {warning}</p>"#)?;
        }
        if let Some(file_name) = self.model {
            writeln!(
                f,
                r#"<p><a class="model" href="{PICTURES_FOLDER}/{file_name}">Turn it in 3D</a></p>"#
            )?;
        }
        self.changes(f)?;
        if !pictures.is_empty() {
            self.tools(f, pictures.len() > 1)?;
            self.stage(f, pictures, is_open)?;
        }
        writeln!(f, "</details>")
    }

    /// Each item holds its part's outlines, which the script draws while it is pointed at.
    fn changes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.changes.is_empty() {
            return Ok(());
        }
        writeln!(f, r#"<ol class="changes">"#)?;
        for change in self.changes.iter().take(MAX_CHANGES) {
            write!(f, r#"<li tabindex="0" data-outline=""#)?;
            for outline in change.outlines.iter().filter(|outline| !outline.is_empty()) {
                let points: Vec<String> =
                    outline.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
                write!(f, "M{}Z", points.join(" "))?;
            }
            writeln!(f, r#"">{}</li>"#, Text(change))?;
        }
        if let Some(more @ 1..) = self.changes.len().checked_sub(MAX_CHANGES) {
            writeln!(f, r#"<li class="note">and {more} more</li>"#)?;
        }
        writeln!(f, "</ol>")
    }

    fn tools(&self, f: &mut Formatter<'_>, is_compared: bool) -> fmt::Result {
        write!(f, r#"<div class="tools">"#)?;
        if is_compared {
            let views = [("side", "Side by side"), ("slider", "Slider"), ("blink", "Blink")];
            choices(f, "view", &views)?;
        }
        let zooms =
            [("fit", "Fit"), ("1", "1×"), ("2", "2×"), ("4", "4×"), ("8", "8×"), ("16", "16×")];
        choices(f, "zoom", &zooms)?;
        for spot in self.spots.iter().take(MAX_SPOT_BUTTONS) {
            let region @ Region { x, y, width, height } = spot.region;
            write!(
                f,
                r#"<button class="spot" data-spot="{x},{y},{width},{height}" title="Zoom in on {spot}">{region}</button>"#
            )?;
        }
        writeln!(f, r#"<output class="note"></output></div>"#)
    }

    fn stage(&self, f: &mut Formatter<'_>, pictures: &[Saved], is_open: bool) -> fmt::Result {
        // Pictures of different sizes share one canvas, and so one scale.
        let largest = |axis: usize| pictures.iter().map(|it| it.size[axis]).max().unwrap_or(1);
        let (width, height) = (largest(0), largest(1));
        writeln!(
            f,
            r#"<div class="stage" data-view="side" style="--width:{width};--height:{height}">"#
        )?;
        let overlay = format!(
            r#"<svg class="light" viewBox="0 0 {width} {height}" aria-hidden="true"><path/></svg>"#
        );
        let loading = if is_open { "eager" } else { "lazy" };
        for Saved { role, file_name, size: [width, height] } in pictures {
            let (role, caption) = (ROLES[*role], self.captions[*role]);
            let url = format!("{PICTURES_FOLDER}/{file_name}");
            writeln!(
                f,
                r#"<figure class="{role}"><figcaption><a href="{url}">{caption}</a> <span class="note">{width}×{height}</span></figcaption>
<div class="pane"><div class="canvas"><img src="{url}" alt="{caption} picture" loading="{loading}" draggable="false" width="{width}" height="{height}" style="--own-width:{width}">{overlay}</div></div></figure>"#
            )?;
        }
        if pictures.len() > 1 {
            let [left, right, _] = self.captions;
            writeln!(
                f,
                r#"<input class="split" type="range" max="100" step="any" value="50" aria-label="{left} on the left, {right} on the right">"#
            )?;
        }
        writeln!(f, "</div>")
    }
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
