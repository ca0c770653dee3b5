//! Words and numbers in the text formats.

use crate::load::parse_error::{Parsed, quoted, refuse};

/// The words of a line, and what is left of it.
#[derive(Clone)]
pub(super) struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    pub fn new(line: &'a str) -> Self {
        Self(line)
    }

    /// What has not been read yet, without the space around it.
    pub fn rest(&self) -> &'a str {
        self.0.trim()
    }

    /// The words up to a `#` comment, which may touch the last one. Windows' `1.#INF` is a word.
    pub fn before_comment(self) -> Self {
        let mut marks = self.0.match_indices('#').map(|(at, _)| &self.0[..at]);
        Self(marks.find(|before| !before.ends_with("1.")).unwrap_or(self.0))
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let start = self.0.trim_start_matches(is_space);
        let word;
        (word, self.0) = start.split_at(start.find(is_space).unwrap_or(start.len()));
        (!word.is_empty()).then_some(word)
    }
}

/// Text pasted from a web page has no-break spaces, and joined files have byte-order marks inside.
#[inline]
fn is_space(character: char) -> bool {
    matches!(character, '\0'..=' ' | '\u{a0}' | '\u{feff}')
}

/// A number as programs print it. It need not be finite.
#[inline]
pub(super) fn number(word: &str) -> Parsed<f64> {
    word.parse().or_else(|_| unusual_number(word))
}

/// A decimal comma, a typeset minus, Fortran's `1D3`, or Windows' `1.#QNAN` and `-nan(ind)`.
#[cold]
fn unusual_number(word: &str) -> Parsed<f64> {
    let lower = word.to_ascii_lowercase();
    let is_nan = ["1.#", "nan("].iter().any(|mark| lower.trim_start_matches('-').starts_with(mark));
    let usual = if is_nan {
        "nan".into()
    } else {
        lower.replace(',', ".").replace('d', "e").replace('−', "-")
    };
    match usual.parse() {
        Ok(number) => Ok(number),
        Err(_) => refuse!("{} is not a number", quoted(word)),
    }
}

/// A short word in lower case, to match against keywords. A longer one is no keyword.
pub(super) struct Keyword {
    letters: [u8; 16],
    length: usize,
}

impl Keyword {
    #[inline]
    pub fn new(word: &str) -> Self {
        let mut letters = [0; 16];
        for (letter, byte) in letters.iter_mut().zip(word.bytes()) {
            *letter = byte.to_ascii_lowercase();
        }
        Self { letters, length: word.len().min(letters.len()) }
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.letters[..self.length]
    }
}
