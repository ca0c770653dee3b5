//! The numbers in a PLY file's body, one at a time, whatever its encoding.

use super::header::{Element, Scalar};
use crate::load::model::words::{Words, number};
use crate::load::parse_error::{ParseError, Parsed, refuse};

pub(super) trait Values {
    /// The most rows of `element` that the rest of the body has room for.
    fn room_for(&self, element: &Element) -> u64;
    fn start_row(&mut self) -> Parsed<()>;
    fn next(&mut self, scalar: Scalar) -> Parsed<f64>;
    /// Adds the line being read, if there are lines.
    fn locate(&self, fault: ParseError) -> ParseError;
}

#[cold]
fn cut_short() -> ParseError {
    ParseError::new("the file is cut short: it ends before the data that its header promises")
}

pub(super) struct Binary<'a, const BIG_ENDIAN: bool>(pub &'a [u8]);

impl<const BIG_ENDIAN: bool> Binary<'_, BIG_ENDIAN> {
    /// The next `N` bytes, least significant first.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let (&(mut bytes), rest) = self.0.split_first_chunk().ok_or_else(cut_short)?;
        self.0 = rest;
        if BIG_ENDIAN {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

impl<const BIG_ENDIAN: bool> Values for Binary<'_, BIG_ENDIAN> {
    fn room_for(&self, element: &Element) -> u64 {
        let sizes = element.properties.iter().map(|p| p.length.unwrap_or(p.scalar).bytes());
        self.0.len() as u64 / sizes.sum::<u64>().max(1)
    }

    fn start_row(&mut self) -> Parsed<()> {
        Ok(())
    }

    #[inline(always)]
    fn next(&mut self, scalar: Scalar) -> Parsed<f64> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.take()?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.take()?) as f64,
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    fn locate(&self, fault: ParseError) -> ParseError {
        fault
    }
}

/// How a text body is divided into rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// Values left over on a line are skipped.
    RowPerLine,
    /// Line breaks mean nothing.
    Free,
}

pub(super) struct Text<'a> {
    layout: Layout,
    unread: &'a str,
    words: Words<'a>,
    line: usize,
    /// The first line with more values than the header declares.
    overlong_line: Option<usize>,
}

impl<'a> Text<'a> {
    pub fn new(body: &'a str, lines_before: usize, layout: Layout) -> Self {
        let words = Words::new("");
        Self { layout, unread: body, words, line: lines_before, overlong_line: None }
    }

    pub fn is_finished(&mut self) -> bool {
        self.words.next().is_none() && self.next_line().is_err()
    }

    /// Once every row is read: the first line with values that belong to none.
    pub fn first_surplus_line(mut self) -> Option<usize> {
        let has_next_row = self.start_row().is_ok() && self.next(Scalar::F64).is_ok();
        self.overlong_line.or(has_next_row.then_some(self.line))
    }

    /// Moves to the next line that has values.
    fn next_line(&mut self) -> Parsed<()> {
        while !self.unread.is_empty() {
            let (line, unread) = self.unread.split_once('\n').unwrap_or((self.unread, ""));
            (self.unread, self.line) = (unread, self.line + 1);
            let line = line.trim_start();
            if !(line.is_empty() || line.starts_with('#') || line.starts_with("comment")) {
                self.words = Words::new(line);
                return Ok(());
            }
        }
        Err(cut_short())
    }
}

impl Values for Text<'_> {
    fn room_for(&self, element: &Element) -> u64 {
        let length = self.unread.len() + self.words.rest().len();
        (length as u64).div_ceil(2) / element.properties.len().max(1) as u64 + 1
    }

    fn start_row(&mut self) -> Parsed<()> {
        if self.layout == Layout::Free {
            return Ok(());
        }
        if self.words.next().is_some_and(|word| !word.starts_with('#')) {
            self.overlong_line.get_or_insert(self.line);
        }
        self.next_line()
    }

    #[inline]
    fn next(&mut self, _: Scalar) -> Parsed<f64> {
        loop {
            match self.words.next() {
                Some(word) => return number(word),
                None if self.layout == Layout::Free || self.unread.is_empty() => {
                    self.next_line()?
                }
                None => refuse!("the line has fewer values than the header declares"),
            }
        }
    }

    fn locate(&self, fault: ParseError) -> ParseError {
        fault.at_line(self.line)
    }
}
