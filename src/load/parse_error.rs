//! What is wrong with a file, before it is known which file.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use super::text;
use crate::error::Error;

/// The characters of a file's own text that a message repeats.
const MAX_QUOTED: usize = 200;

pub(crate) type Parsed<T> = Result<T, ParseError>;

/// Why bytes cannot be read. Boxed, so that the parsers' inner loops pass small results.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.cause)]
pub(crate) struct ParseError(Box<Detail>);

#[derive(Clone, Debug)]
struct Detail {
    line: Option<usize>,
    cause: String,
}

impl ParseError {
    #[cold]
    pub fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Detail { line: None, cause: cause.into() }))
    }

    /// Gives the fault a line, from 1, unless it has one.
    pub fn at_line(mut self, line: usize) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Puts the place, such as "vertex 7", before the cause.
    pub fn within(mut self, place: impl std::fmt::Display) -> Self {
        self.0.cause = format!("{place}: {}", self.0.cause);
        self
    }

    /// Makes it a fault of a file that names the one that it is in.
    pub fn in_other_file(mut self, name: &str) -> Self {
        let line = self.0.line.take().map_or(String::new(), |line| format!(", line {line}"));
        self.within(format!("{name}{line}"))
    }

    /// Adds the likeliest cause if the fault is on an unfinished last line of `text`, which comes
    /// after `lines_before` others.
    pub fn noting_cut(mut self, text: &str, lines_before: usize) -> Self {
        let line = self.0.line.and_then(|line| line.checked_sub(lines_before));
        if line.is_some_and(|line| text::ends_within(text, line))
            && !self.0.cause.contains("cut short")
        {
            self.0.cause += "; the file ends on this line, so it may be cut short";
        }
        self
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error::file(path, self.0.line, self.0.cause)
    }
}

/// Returns a [`ParseError`] whose cause is formatted from the arguments.
macro_rules! refuse {
    ($($cause:tt)*) => {
        return Err($crate::load::parse_error::ParseError::new(format!($($cause)*)))
    };
}
pub(crate) use refuse;

/// A file's own text, fit for a message: in quotes, short, and with no control characters.
pub(crate) fn quoted(text: &str) -> String {
    let mut shown = String::from('"');
    for character in text.chars().take(MAX_QUOTED) {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    if text.chars().nth(MAX_QUOTED).is_some() {
        shown.push('…');
    }
    shown + "\""
}

/// Runs another crate's decoder, and turns its panic on damaged data into a fault.
pub(crate) fn contain_panic<T>(decode: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| refuse!("the data is damaged"))
}

/// Refuses work that needs more memory than the process can get, which would otherwise abort it.
pub(crate) fn require_memory(bytes: u64) -> Parsed<()> {
    if crate::memory::can_allocate(bytes) {
        return Ok(());
    }
    refuse!("it is too large for the memory at hand: it needs {} MiB", bytes >> 20)
}

/// Makes room for `more` values, or refuses where growing would abort the process.
#[inline]
pub(crate) fn reserve<T>(values: &mut Vec<T>, more: usize) -> Parsed<()> {
    if values.capacity() - values.len() >= more {
        return Ok(());
    }
    reserving(|| values.try_reserve(more))
}

/// For a collection's `try_reserve`.
pub(crate) fn reserving<E>(reserve: impl FnOnce() -> Result<(), E>) -> Parsed<()> {
    crate::memory::asking(reserve).map_err(|_| out_of_memory())
}

fn out_of_memory() -> ParseError {
    ParseError::new("it is too large for the memory at hand")
}
