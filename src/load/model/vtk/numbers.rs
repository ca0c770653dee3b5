//! An array's numbers, from text or from bytes.

use rayon::prelude::*;

use crate::load::model::words::number;
use crate::load::parse_error::{Parsed, quoted, refuse, require_memory};

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    Bit,
    /// With the number of its bytes.
    Signed(usize),
    Unsigned(usize),
    Float(usize),
    Text,
}

/// What numbers are read as.
pub trait Number: Copy + Send + Default {
    fn of(value: f64) -> Self;
}

impl Number for f64 {
    #[inline]
    fn of(value: f64) -> Self {
        value
    }
}

/// An index. One that is negative or too large becomes the largest, which nothing has.
impl Number for u32 {
    #[inline]
    fn of(value: f64) -> Self {
        if value >= 0.0 { value as u32 } else { u32::MAX }
    }
}

impl Scalar {
    /// By its name in either format. The legacy one stores `vtkIdType` in four bytes.
    pub fn named(name: &str) -> Parsed<Self> {
        Ok(match name.to_ascii_lowercase().trim_start_matches("vtktype") {
            "bit" => Self::Bit,
            "int8" | "char" | "signed_char" => Self::Signed(1),
            "int16" | "short" => Self::Signed(2),
            "int32" | "int" | "vtkidtype" => Self::Signed(4),
            "int64" | "long" | "long_long" => Self::Signed(8),
            "uint8" | "unsigned_char" => Self::Unsigned(1),
            "uint16" | "unsigned_short" => Self::Unsigned(2),
            "uint32" | "unsigned_int" => Self::Unsigned(4),
            "uint64" | "unsigned_long" | "unsigned_long_long" => Self::Unsigned(8),
            "float32" | "float" => Self::Float(4),
            "float64" | "double" => Self::Float(8),
            "string" | "utf8_string" => Self::Text,
            _ => refuse!("{} is not a VTK type", quoted(name)),
        })
    }

    /// The bytes that `count` take.
    pub fn bytes(self, count: usize) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) | Self::Float(size) => {
                count.saturating_mul(size)
            }
            Self::Bit => count.div_ceil(8),
            Self::Text => 0,
        }
    }

    /// All that `bytes` hold.
    pub fn decode<T: Number>(self, bytes: &[u8], is_big_endian: bool) -> Parsed<Vec<T>> {
        fn all<T: Number, const N: usize>(
            (bytes, is_big_endian): (&[u8], bool),
            value: impl Fn([u8; N]) -> f64 + Sync,
        ) -> Vec<T> {
            let each = bytes.as_chunks::<N>().0.par_iter().with_min_len(1 << 16);
            let ordered = |mut own: [u8; N]| {
                if is_big_endian {
                    own.reverse();
                }
                own
            };
            each.map(|&it| T::of(value(ordered(it)))).collect()
        }
        let count = bytes.len() as u64 * 8 / self.bytes(8).max(1) as u64;
        require_memory(count * size_of::<T>() as u64)?;
        let stored = (bytes, is_big_endian);
        Ok(match self {
            Self::Signed(1) => all(stored, |it| i8::from_le_bytes(it).into()),
            Self::Signed(2) => all(stored, |it| i16::from_le_bytes(it).into()),
            Self::Signed(4) => all(stored, |it| i32::from_le_bytes(it).into()),
            Self::Signed(_) => all(stored, |it| i64::from_le_bytes(it) as f64),
            Self::Unsigned(1) => all(stored, |it| u8::from_le_bytes(it).into()),
            Self::Unsigned(2) => all(stored, |it| u16::from_le_bytes(it).into()),
            Self::Unsigned(4) => all(stored, |it| u32::from_le_bytes(it).into()),
            Self::Unsigned(_) => all(stored, |it| u64::from_le_bytes(it) as f64),
            Self::Float(4) => all(stored, |it| f32::from_le_bytes(it).into()),
            Self::Float(_) => all(stored, f64::from_le_bytes),
            Self::Bit => {
                let bits = bytes.iter().flat_map(|byte| (0..8).rev().map(move |it| byte >> it & 1));
                bits.map(|it| T::of(it.into())).collect()
            }
            Self::Text => refuse!("it holds text, and not numbers"),
        })
    }

    /// It is rounded as the same file in binary would hold it.
    #[inline]
    pub fn parse<T: Number>(self, word: &[u8]) -> Parsed<T> {
        let value = match word.len() < 16 && word.iter().all(u8::is_ascii_digit) {
            true => word.iter().fold(0, |sum, digit| 10 * sum + u64::from(digit - b'0')) as f64,
            false => number(&String::from_utf8_lossy(word))?,
        };
        Ok(T::of(if self == Self::Float(4) { f64::from(value as f32) } else { value }))
    }

    /// All that `text` holds.
    pub fn parse_all<T: Number>(self, mut text: &[u8]) -> Parsed<Vec<T>> {
        const RUN: usize = 1 << 18;
        let mut runs = Vec::new();
        while !text.is_empty() {
            let end = (RUN..text.len()).find(|&it| text[it] <= b' ').unwrap_or(text.len());
            runs.push(&text[..end]);
            text = &text[end..];
        }
        let of_run = |run: &[u8]| {
            let words = run.split(|&it| it <= b' ').filter(|it| !it.is_empty());
            words.map(|word| self.parse(word)).collect::<Parsed<Vec<T>>>()
        };
        let runs: Vec<Parsed<Vec<T>>> = runs.into_par_iter().map(of_run).collect();
        Ok(runs.into_iter().collect::<Parsed<Vec<_>>>()?.concat())
    }
}
