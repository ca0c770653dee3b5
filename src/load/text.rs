//! Text as editors and exporters save it.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The bytes looked at to tell a wide encoding with no byte-order mark.
const SAMPLE_BYTES: usize = 256;

/// The text in `bytes`, with no byte-order mark and with `\n` for every kind of line ending.
///
/// UTF-8, UTF-16 and UTF-32 are told apart; a line that is none of them is read as Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = Wide::detect(bytes).map_or_else(|| decode_narrow(bytes), |wide| wide.decode(bytes));
    if text.contains('\r') {
        return with_plain_newlines(trimmed(&text)).into();
    }
    match text {
        Cow::Borrowed(text) => trimmed(text).into(),
        Cow::Owned(text) => trimmed(&text).to_owned().into(),
    }
}

/// Whether `line`, from 1, is the last of decoded `text` and has no line ending.
pub(crate) fn ends_within(text: &str, line: usize) -> bool {
    !text.ends_with('\n') && text.lines().count() == line
}

/// Whether `bytes` look like UTF-16 or UTF-32.
pub(crate) fn is_wide(bytes: &[u8]) -> bool {
    Wide::detect(bytes).is_some()
}

#[derive(Clone, Copy)]
enum Wide {
    Utf16Little,
    Utf16Big,
    Utf32Little,
    Utf32Big,
}

impl Wide {
    fn detect(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => {
                Some(Self::Utf32Little)
            }
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, 0, 1..=255, ..] => {
                Some(Self::Utf32Big)
            }
            [0xff, 0xfe, ..] => Some(Self::Utf16Little),
            [0xfe, 0xff, ..] => Some(Self::Utf16Big),
            _ => {
                let (pairs, _) = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>();
                // The first pair counts too: a PLY's header may be followed by small 16-bit numbers.
                let mostly = |is_ascii: fn(&&[u8; 2]) -> bool| {
                    pairs.first().filter(is_ascii).is_some()
                        && pairs.iter().filter(is_ascii).count() * 2 > pairs.len()
                };
                let little = mostly(|pair| matches!(pair, [1..128, 0]));
                let big = mostly(|pair| matches!(pair, [0, 1..128]));
                little.then_some(Self::Utf16Little).or(big.then_some(Self::Utf16Big))
            }
        }
    }

    fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        let utf32 = |code_of: fn([u8; 4]) -> u32| {
            let codes = bytes.as_chunks().0.iter().map(|&unit| code_of(unit));
            codes.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        };
        match self {
            Self::Utf16Little => UTF_16LE.decode_without_bom_handling(bytes).0,
            Self::Utf16Big => UTF_16BE.decode_without_bom_handling(bytes).0,
            Self::Utf32Little => utf32(u32::from_le_bytes),
            Self::Utf32Big => utf32(u32::from_be_bytes),
        }
    }
}

/// Line by line, so that one comment in a code page does not garble a name in UTF-8.
fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    let decoded = lines.map(|line| match str::from_utf8(line) {
        Ok(line) => line.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
    });
    decoded.collect::<String>().into()
}

/// Without byte-order marks before it, or padding and DOS's end-of-file mark after it.
fn trimmed(text: &str) -> &str {
    text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}'])
}

/// `\r\r\n`, which comes of converting a file twice, is one line ending.
fn with_plain_newlines(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let ended = line.strip_suffix('\n');
        let content = ended.map_or(line, |content| content.trim_end_matches('\r'));
        if content.contains('\r') {
            plain.push_str(&content.replace('\r', "\n"));
        } else {
            plain.push_str(content);
        }
        if ended.is_some() {
            plain.push('\n');
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "v 1 2 3\n# dépoli\n";
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            let (units, codes) = (marked.encode_utf16(), marked.chars().map(u32::from));
            for bytes in [
                marked.clone().into_bytes(),
                units.clone().flat_map(u16::to_le_bytes).collect(),
                units.flat_map(u16::to_be_bytes).collect(),
                codes.clone().flat_map(u32::to_le_bytes).collect(),
                codes.flat_map(u32::to_be_bytes).collect(),
            ] {
                assert_eq!(decode(&bytes), text, "{bytes:?}");
            }
        }
        assert_eq!(decode(b"\xe9\n\xc3\xa9\n"), "é\né\n");
    }

    #[test]
    fn every_line_ending_becomes_one_newline() {
        assert_eq!(decode(b"a\r\nb\rc\r\r\nd\n\ne\r\rf\x1a"), "a\nb\nc\nd\n\ne\n\nf");
    }
}
