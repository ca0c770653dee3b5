//! The encoding of text that is not ASCII, which the standard forbids and exporters write anyway.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252};
use rustc_hash::FxHashSet;

/// Of distinct texts, to judge an encoding by.
const SAMPLE_BYTES: usize = 1 << 16;

pub struct Decoder {
    /// For text that is not UTF-8. `None` if such text is UTF-8 with stray bytes in it.
    legacy: Option<&'static Encoding>,
    /// Whether so much is in that encoding that the rest is too, even if it passes for UTF-8.
    is_throughout: bool,
    has_guessed: AtomicBool,
}

impl Decoder {
    pub fn of(file: &[u8]) -> Self {
        let (mut seen, mut size) = (FxHashSet::default(), 0);
        // No encoding in use has an apostrophe within a character.
        let texts = (!file.is_ascii()).then(|| file.split(|&byte| byte == b'\''));
        let texts = texts.into_iter().flatten().filter(|it| !it.is_ascii() && seen.insert(*it));
        let texts = texts.map(around_wide_bytes).take_while(|it| {
            size += it.len();
            size - it.len() < SAMPLE_BYTES
        });
        let (valid, invalid): (Vec<_>, Vec<_>) = texts.partition(|it| str::from_utf8(it).is_ok());
        let (mut good, mut bad) = (0, 0);
        for chunk in invalid.iter().flat_map(|it| it.utf8_chunks()) {
            // Two bytes of a legacy encoding often pass for UTF-8, and three seldom.
            let chars = chunk.valid().chars();
            good += chars.map(|it| [0, 1, 3, 3][it.len_utf8() - 1]).sum::<usize>();
            bad += usize::from(!chunk.invalid().is_empty());
        }
        let is_damaged = good >= 3 * bad || (valid.len() > invalid.len() && bad <= invalid.len());
        let legacy = (!is_damaged).then(|| guess(&invalid));
        let is_throughout =
            invalid.len() > valid.len() && legacy.is_some_and(|it| !it.is_single_byte());
        Self { legacy, is_throughout, has_guessed: false.into() }
    }

    pub fn decode<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        match (str::from_utf8(bytes), self.legacy) {
            (Ok(text), _) if !self.is_throughout || text.is_ascii() => text.into(),
            (_, Some(encoding)) => {
                self.has_guessed.store(true, Ordering::Relaxed);
                encoding.decode_without_bom_handling(bytes).0
            }
            (_, None) => {
                let mended = |chunk: std::str::Utf8Chunk| match chunk.invalid() {
                    [_, _, ..] => format!("{}\u{fffd}", chunk.valid()),
                    stray => format!(
                        "{}{}",
                        chunk.valid(),
                        WINDOWS_1252.decode_without_bom_handling(stray).0
                    ),
                };
                bytes.utf8_chunks().map(mended).collect::<String>().into()
            }
        }
    }

    /// The encoding's name, if any text has been read by a guess.
    pub fn guessed(&self) -> Option<&'static str> {
        let name = |it: &'static Encoding| if it == GBK { "GB18030" } else { it.name() };
        self.legacy.filter(|_| self.has_guessed.load(Ordering::Relaxed)).map(name)
    }
}

/// A comment has no quotes round it, so its text may be most of the file.
fn around_wide_bytes(text: &[u8]) -> &[u8] {
    let first = text.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let text = &text[first.saturating_sub(64)..];
    let last = text.iter().take(SAMPLE_BYTES).rposition(|byte| !byte.is_ascii()).unwrap_or(0);
    &text[..text.len().min(last + 64)]
}

fn guess(texts: &[&[u8]]) -> &'static Encoding {
    // One malformed character would rule its encoding out, so a few texts may be set aside.
    let is_sound = |text: &[u8], encoding: &'static Encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(text).is_some()
    };
    let detect = |texts: &mut dyn Iterator<Item = &&[u8]>| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        for text in texts {
            detector.feed(text, false);
            detector.feed(b" ", false);
        }
        detector.feed(b"", true);
        detector.guess(None, Utf8Detection::Deny)
    };
    if texts.iter().all(|text| is_western(text)) {
        let guess = detect(&mut texts.iter());
        let is_latin = ["windows-1250", "ISO-8859-2", "windows-1254"].contains(&guess.name());
        // A few letters fit many alphabets.
        let letters = texts.iter().flat_map(|it| *it).filter(|it| !it.is_ascii()).count();
        return if is_latin && letters >= 8 { guess } else { WINDOWS_1252 };
    }
    let whole = detect(&mut texts.iter());
    let is_best_without_faults = |&encoding: &&'static Encoding| {
        let faulty = texts.iter().filter(|text| !is_sound(text, encoding)).count();
        (1..=texts.len() / 3).contains(&faulty)
            && detect(&mut texts.iter().filter(|text| is_sound(text, encoding))) == encoding
    };
    [SHIFT_JIS, EUC_KR, EUC_JP, GBK, BIG5].into_iter().find(is_best_without_faults).unwrap_or(whole)
}

/// Whether its bytes past ASCII stand among Latin letters, or are signs such as `Ø` and `°`.
fn is_western(text: &[u8]) -> bool {
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() || !byte.is_ascii();
    text.split(|byte| !is_letter(byte)).all(|word| {
        let wide = word.iter().filter(|byte| !byte.is_ascii()).count();
        let has_lead_byte = word.iter().any(|byte| {
            (0x81..=0x9f).contains(byte) && !b"\x8a\x8c\x8e\x92\x96\x9a\x9c\x9e".contains(byte)
        });
        !has_lead_byte && (wide <= 1 || 2 * wide < word.len())
    })
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1251;

    use super::*;

    fn decoded(names: &[Vec<u8>]) -> (Vec<String>, Option<&'static str>) {
        let decoder = Decoder::of(&names.join(&b"','"[..]));
        (names.iter().map(|it| decoder.decode(it).into()).collect(), decoder.guessed())
    }

    #[test]
    fn the_encoding_is_judged_from_all_the_text() {
        for (encoding, label, names) in [
            (GBK, "GB18030", &["轴承"][..]),
            (GBK, "GB18030", &["装配体1", "底座", "螺栓 M6", "轴"]),
            (SHIFT_JIS, "Shift_JIS", &["軸受", "ボルト", "表"]),
            (EUC_KR, "EUC-KR", &["베어링", "조립품"]),
            (BIG5, "Big5", &["軸承", "組合件", "零件1"]),
            (WINDOWS_1251, "windows-1251", &["Корпус", "Вал"]),
            (WINDOWS_1252, "windows-1252", &["Gehäuse", "Größe Ø12", "90°"]),
            (WINDOWS_1252, "windows-1252", &["pièce"]),
        ] {
            let written = Vec::from_iter(names.iter().map(|it| encoding.encode(it).0.into_owned()));
            let (read, guess) = decoded(&written);
            assert_eq!((read, guess), (names.iter().map(|&it| it.into()).collect(), Some(label)));
        }
    }

    #[test]
    fn one_bad_byte_garbles_one_character() {
        let damaged = ["轴".as_bytes(), b"\xff", "承".as_bytes()].concat();
        assert_eq!(decoded(&[damaged]), (vec!["轴ÿ承".into()], None));
        let mut names = ["ベアリング", "ボルト", "組立品", "軸受"]
            .map(|it| SHIFT_JIS.encode(it).0.into_owned());
        names[3].push(0x83);
        assert_eq!(decoded(&names).0, ["ベアリング", "ボルト", "組立品", "軸受\u{fffd}"]);
    }
}
