//! A review as a pull request's comment.

use std::fmt::Write;

use super::{ModelReview, ModelStatus, Review};
use crate::changes::one_line;
use crate::picture::counted;

const MOST_LINES_EACH: usize = 20;
/// GitHub refuses a comment of more than 65,536 characters.
const MOST_BYTES: usize = 60_000;
const LONGEST_TEXT: usize = 400;

/// Others' text as code, where it makes no markup, no link and no mention.
fn code(text: &str) -> String {
    let mut text = String::from_iter(one_line(text).chars().take(LONGEST_TEXT));
    let is_plain = |it: char| !it.is_ascii_punctuation() || "._-/,:+=()".contains(it);
    if text.trim().is_empty() {
        text = "(no name)".into();
    }
    if text.chars().all(is_plain) {
        return format!("`{text}`");
    }
    let escaped = |it: char| {
        if it.is_ascii_punctuation() { format!("&#{};", u32::from(it)) } else { it.into() }
    };
    format!("<code>{}</code>", String::from_iter(text.chars().map(escaped)))
}

fn section(model: &ModelReview) -> String {
    let was = model.old_path.as_ref().map(|it| format!(" (was {})", code(it))).unwrap_or_default();
    let mut text = format!("\n**{}**{was}: {}\n", code(&model.path), model.status);
    let changes = model.changes.iter().map(|change| match change.subject() {
        Some(subject) => format!("{} {}", code(&subject), change.predicate()),
        None => change.predicate(),
    });
    let renames = model
        .renamed
        .iter()
        .map(|it| format!("{} was renamed to {}", code(&it.from), code(&it.to)));
    let fault = (model.status == ModelStatus::Error).then_some(&model.message);
    let remarks = fault.into_iter().chain(&model.notes).chain(&model.warnings).map(|it| code(it));
    let count = model.changes.len() + model.renamed.len();
    let more = count.checked_sub(MOST_LINES_EACH + 1).map(|it| format!("and {} more", it + 1));
    let lines = changes
        .chain(renames)
        .take(MOST_LINES_EACH)
        .chain(more)
        .chain(remarks.take(MOST_LINES_EACH));
    for (index, line) in lines.enumerate() {
        _ = writeln!(text, "{}- {line}", if index == 0 { "\n" } else { "" });
    }
    text
}

pub fn of(review: &Review) -> String {
    let mut text = format!("### pelure diff: {}\n", review.headline());
    for (index, section) in review.models.iter().map(section).enumerate() {
        if text.len() + section.len() > MOST_BYTES {
            return format!(
                "{text}\nand {}\n",
                counted((review.models.len() - index) as u64, "more model")
            );
        }
        text += &section;
    }
    text
}
