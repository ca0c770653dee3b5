//! A file's bytes without their line breaks, which mean nothing even within a token.

use std::borrow::Cow;

use crate::load::parse_error::{Parsed, refuse};
use crate::load::text;

pub struct Source {
    pub bytes: Vec<u8>,
    /// Where each line after the first starts.
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(bytes: &[u8]) -> Parsed<Self> {
        let decoded = if text::is_wide(bytes) { text::decode(bytes) } else { Cow::Borrowed("") };
        let mut rest = if decoded.is_empty() { bytes } else { decoded.as_bytes() };
        if u32::try_from(rest.len()).is_err() {
            refuse!("the text passes the limit of 4 GiB");
        }
        while let Some(unmarked) = rest.strip_prefix("\u{feff}".as_bytes()) {
            rest = unmarked;
        }
        let mut source = Self { bytes: Vec::with_capacity(rest.len()), line_starts: vec![] };
        while let Some(end) = memchr::memchr2(b'\n', b'\r', rest) {
            source.bytes.extend(&rest[..end]);
            let returns = rest[end..].iter().take_while(|&&byte| byte == b'\r').count();
            let has_newline = rest.get(end + returns) == Some(&b'\n');
            let lines = if has_newline { 1 } else { returns };
            source.line_starts.extend(std::iter::repeat_n(source.bytes.len() as u32, lines));
            rest = &rest[end + returns + usize::from(has_newline)..];
        }
        source.bytes.extend(rest);
        Ok(source)
    }

    /// From 1. Past the end it is the last that has any text.
    pub fn line_at(&self, offset: usize) -> usize {
        let offset = offset.min(self.bytes.trim_ascii_end().len().saturating_sub(1));
        1 + self.line_starts.partition_point(|&start| start as usize <= offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_ending_counts_once() {
        let source = Source::new(b"a\r\nb\rc\r\r\nd\n\ne\n\n").unwrap();
        assert_eq!(source.bytes, b"abcde");
        assert_eq!([0, 1, 2, 3, 4, 9].map(|offset| source.line_at(offset)), [1, 2, 3, 4, 6, 6]);
    }
}
