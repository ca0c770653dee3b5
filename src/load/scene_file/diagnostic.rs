//! What is wrong in a scene file, where, and what may have been meant.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::de::{Expected, Unexpected};

use crate::error::Error;

/// Users' text in a message, and the mark under it, are cut to this many characters.
const MAX_QUOTED: usize = 60;

/// Something wrong in a scene file's text.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct Diagnostic {
    message: String,
    /// Bytes of the text.
    span: Option<Range<usize>>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), span: None }
    }

    /// Places the mistake, unless a more exact place is known already.
    pub fn at(mut self, span: Range<usize>) -> Self {
        self.span.get_or_insert(span);
        self
    }

    /// The error for users: the file, the line, the cause and a snippet of `text`.
    pub fn into_error(self, path: &Path, text: &str) -> Error {
        let Some(span) = self.span else {
            return Error::file(path, None, self.message);
        };
        let start = text.floor_char_boundary(span.start.min(text.trim_end().len()));
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[line_start..].lines().next().unwrap_or_default();
        let number = text[..start].matches('\n').count() + 1;
        let column = (start - line_start).min(line.len());
        let end = line.floor_char_boundary(column + span.len().min(MAX_QUOTED));
        let snippet = Snippet::source(line)
            .line_start(number)
            .annotation(AnnotationKind::Primary.span(column..end));
        let snippet = Renderer::plain().render(&[Group::with_level(Level::ERROR).element(snippet)]);
        // Text pasted from a web page has these, and they look like any other space.
        let has_odd_space = line[column..end].contains('\u{a0}');
        let hint = if has_odd_space { "; there is a no-break space (U+00A0) here" } else { "" };
        Error::file(path, Some(number), format!("{}{hint}\n{snippet}", self.message))
    }
}

impl From<toml::de::Error> for Diagnostic {
    fn from(error: toml::de::Error) -> Self {
        Self { message: format!("this is not valid TOML: {}", error.message()), span: error.span() }
    }
}

impl serde::de::Error for Diagnostic {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(message.to_string())
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Bool(value) => value.to_string(),
            Unexpected::Signed(value) => value.to_string(),
            Unexpected::Float(value) => format!("{value:?}"),
            Unexpected::Str(text) => format!("the text {}", quoted(text)),
            Unexpected::Seq => "a list".into(),
            Unexpected::Map => "a table".into(),
            other => other.to_string(),
        };
        Self::new(format!("expected {}, not {found}", in_plain_words(&expected.to_string())))
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(value: &str, known: &'static [&'static str]) -> Self {
        Self::new(format!("unknown value {}; {}", quoted(value), choices(value, known)))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self::new(format!("unknown key {}; {}", quoted(key), choices(key, known)))
    }

    fn missing_field(key: &'static str) -> Self {
        let hint = if key == "version" { "; a scene file starts with `version = 1`" } else { "" };
        Self::new(format!("the key `{key}` is missing{hint}"))
    }

    fn duplicate_field(key: &'static str) -> Self {
        Self::new(format!("the key `{key}` is given twice"))
    }
}

/// serde describes what it expects by Rust's types.
fn in_plain_words(expected: &str) -> &str {
    match expected {
        "f32" | "f64" => "a number",
        "u8" => "a whole number from 0 to 255",
        "u32" | "usize" => "a whole number from 0 to 4294967295",
        "a boolean" => "true or false",
        "a string" => "text in quotes",
        "a sequence" => "a list",
        other => other,
    }
}

fn choices(word: &str, known: &[&str]) -> String {
    let nearest = nearest(word, known.iter().copied()).unwrap_or_default();
    format!("did you mean `{nearest}`? The choices are: {}", known.join(", "))
}

/// The one of `known` that is most like `word`.
pub(super) fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |text: &str| text.chars().take(MAX_QUOTED).collect::<String>().to_lowercase();
    let word = plain(word);
    // Edit distance finds slips of the hand; Jaro-Winkler finds words that were cut short.
    let likeness = |name: &str| {
        strsim::normalized_damerau_levenshtein(&word, name) + strsim::jaro_winkler(&word, name)
    };
    let scored = known.map(|name| (likeness(&plain(name)), name));
    scored.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, name)| name)
}

/// Users' text in backticks: short, and with nothing that a terminal would obey.
pub(super) fn quoted(text: &str) -> String {
    let shown = text.chars().take(MAX_QUOTED).map(|c| if c.is_control() { '\u{fffd}' } else { c });
    let ellipsis = if text.chars().nth(MAX_QUOTED).is_some() { "..." } else { "" };
    format!("`{}{ellipsis}`", shown.collect::<String>())
}
