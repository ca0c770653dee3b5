//! The escapes in strings: `''`, `\\`, `\S\`, `\P?\`, `\X\`, `\X2\` and `\X4\`.

use encoding_rs::{self as encodings, Encoding};

/// The parts of ISO 8859 that `\PA\` to `\PI\` choose.
const ALPHABETS: [&Encoding; 9] = [
    encodings::WINDOWS_1252,
    encodings::ISO_8859_2,
    encodings::ISO_8859_3,
    encodings::ISO_8859_4,
    encodings::ISO_8859_5,
    encodings::ISO_8859_6,
    encodings::ISO_8859_7,
    encodings::ISO_8859_8,
    encodings::WINDOWS_1254,
];

/// A backslash that starts no escape stands for itself, as in a careless Windows path.
pub fn decode(written: &str) -> String {
    let joined = written.replace("''", "'");
    let (mut rest, mut text, mut alphabet) = (joined.as_str(), String::new(), ALPHABETS[0]);
    while let Some((plain, escape)) = rest.split_once('\\') {
        text += plain;
        let (decoded, length) = match *escape.as_bytes() {
            [b'\\', ..] => Some(("\\".into(), 1)),
            [b'S', b'\\', low @ b' '..=b'~', ..] => {
                Some((alphabet.decode_without_bom_handling(&[low | 0x80]).0.into_owned(), 3))
            }
            [b'P', letter @ b'A'..=b'I', b'\\', ..] => {
                alphabet = ALPHABETS[usize::from(letter - b'A')];
                Some((String::new(), 3))
            }
            [b'X', b'\\', ..] => {
                escape.get(2..4).and_then(|digits| Some((characters(digits, 2)?, 4)))
            }
            [b'X', width @ (b'2' | b'4'), b'\\', ..] => {
                escape[3..].split_once("\\X0\\").and_then(|(digits, _)| {
                    Some((characters(digits, 2 * usize::from(width - b'0'))?, digits.len() + 7))
                })
            }
            _ => None,
        }
        .unwrap_or(("\\".into(), 0));
        text += &decoded;
        rest = &escape[length..];
    }
    text + rest
}

/// From groups of `width` hexadecimal digits. Groups of four are UTF-16, surrogates included.
fn characters(digits: &str, width: usize) -> Option<String> {
    let code = |start| u32::from_str_radix(digits.get(start..start + width)?, 16).ok();
    let codes: Vec<u32> = (0..digits.len()).step_by(width).map(code).collect::<Option<_>>()?;
    match width {
        4 => Some(String::from_utf16_lossy(&Vec::from_iter(codes.iter().map(|&it| it as u16)))),
        _ => codes.into_iter().map(char::from_u32).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_escape_is_read() {
        for (written, meant) in [
            ("it''s", "it's"),
            (r"a\\b", r"a\b"),
            (r"Geh\S\duse", "Gehäuse"),
            (r"\PE\\S\2\S\P\S\[", "Вал"),
            (r"\X\D8 12", "Ø 12"),
            (r"\X2\8F74627F\X0\ 1", "轴承 1"),
            (r"\X2\D83DDD29\X0\\X4\0001F529\X0\", "🔩🔩"),
            (r"C:\parts\X1.stp", r"C:\parts\X1.stp"),
            (r"\X2\12", r"\X2\12"),
        ] {
            assert_eq!(decode(written), meant);
        }
    }
}
