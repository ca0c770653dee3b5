//! How an XML file stores an array: as text, or as bytes that may be compressed, encoded and appended.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use flate2::{Decompress, FlushDecompress};
use rayon::prelude::*;

use super::document::{Document, Element};
use super::numbers::{Number, Scalar};
use crate::load::limits::MAX_FILE_BYTES;
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse, require_memory};

/// Neither compressor can do better than this.
const BEST_RATIO: u64 = 1040;

#[derive(Clone, Copy)]
enum Compressor {
    Zlib,
    Lz4,
}

pub struct Storage<'a> {
    document: &'a Document<'a>,
    is_big_endian: bool,
    /// Of the numbers that say how long an array is.
    header: Scalar,
    /// Its name, if it is unknown.
    compressor: Option<Result<Compressor, &'a str>>,
    /// Where each appended array starts, in order.
    offsets: Vec<usize>,
}

fn cut_short() -> ParseError {
    ParseError::new("the file is cut short, or its data is damaged")
}

fn offset_of(array: &Element) -> Parsed<Option<usize>> {
    Ok(array.numbers("offset")?.map(|[it]| it))
}

impl<'a> Storage<'a> {
    pub fn new(document: &'a Document) -> Parsed<Self> {
        let (root, mut offsets) = (&document.root, Vec::new());
        let mut waiting = vec![root];
        while let Some(element) = waiting.pop() {
            offsets.extend(offset_of(element).ok().flatten());
            waiting.extend(&element.children);
        }
        offsets.sort_unstable();
        let compressor = |name| match name {
            "vtkZLibDataCompressor" => Ok(Compressor::Zlib),
            "vtkLZ4DataCompressor" => Ok(Compressor::Lz4),
            _ => Err(name),
        };
        let header = match root.attribute("header_type").unwrap_or("UInt32") {
            "UInt32" | "Int32" => Scalar::Unsigned(4),
            "UInt64" | "Int64" => Scalar::Unsigned(8),
            other => refuse!("header_type cannot be {}", quoted(other)),
        };
        Ok(Self {
            document,
            is_big_endian: root.attribute("byte_order") == Some("BigEndian"),
            header,
            compressor: root.attribute("compressor").filter(|it| !it.is_empty()).map(compressor),
            offsets,
        })
    }

    /// Its numbers: `count` of them, if that is known.
    pub fn read<T: Number>(&self, array: &Element, count: Option<usize>) -> Parsed<Vec<T>> {
        let read = || {
            let scalar = Scalar::named(array.attribute("type").unwrap_or_default())?;
            let mut values = match array.attribute("format").unwrap_or("ascii") {
                "ascii" => scalar.parse_all(array.text)?,
                "binary" => self.decode(scalar, &from_base64(array.text)?)?,
                "appended" => self.decode(scalar, &self.appended(array)?)?,
                other => refuse!("format cannot be {}", quoted(other)),
            };
            if scalar == Scalar::Bit {
                values.truncate(count.unwrap_or(usize::MAX));
            }
            match count.filter(|&it| it != values.len()) {
                Some(count) => refuse!("it has {} numbers where {count} are needed", values.len()),
                None => Ok(values),
            }
        };
        let name = || quoted(array.attribute("Name").unwrap_or_default());
        read().map_err(|it| self.document.locate(array, it.within(format!("the array {}", name()))))
    }

    fn appended(&self, array: &Element) -> Parsed<Cow<'a, [u8]>> {
        let (Some(start), Some((data, is_base64))) = (offset_of(array)?, self.document.appended)
        else {
            refuse!(
                "it is said to be appended, but has no offset or the file has no <AppendedData>"
            );
        };
        let own = data.get(start..).ok_or_else(cut_short)?;
        if !is_base64 {
            return Ok(own.into());
        }
        let next = self.offsets.get(self.offsets.partition_point(|&it| it <= start));
        let own = &own[..next.map_or(own.len(), |next| own.len().min(next - start))];
        from_base64(&own[..memchr::memchr(b'<', own).unwrap_or(own.len())]).map(Cow::from)
    }

    /// Takes `count` of a header's numbers from `bytes`.
    fn take(&self, bytes: &mut &[u8], count: usize) -> Parsed<Vec<usize>> {
        let own = bytes.split_off(..self.header.bytes(count)).ok_or_else(cut_short)?;
        let numbers: Vec<f64> = self.header.decode(own, self.is_big_endian)?;
        Ok(numbers.into_iter().map(|it| it as usize).collect())
    }

    fn decode<T: Number>(&self, scalar: Scalar, mut bytes: &[u8]) -> Parsed<Vec<T>> {
        let compressor = match self.compressor {
            _ if bytes.is_empty() => return Ok(vec![]),
            None => {
                let length = self.take(&mut bytes, 1)?[0];
                return scalar
                    .decode(bytes.get(..length).ok_or_else(cut_short)?, self.is_big_endian);
            }
            Some(Ok(compressor)) => compressor,
            Some(Err(name)) => {
                refuse!("it is compressed by {}; save it with zlib, LZ4 or neither", quoted(name))
            }
        };
        let [count, each, last] = self.take(&mut bytes, 3)?[..] else { return Err(cut_short()) };
        let sizes = self.take(&mut bytes, count)?;
        let blocks: Option<Vec<&[u8]>> = sizes.iter().map(|&it| bytes.split_off(..it)).collect();
        let blocks = blocks.ok_or_else(cut_short)?;
        let Some(whole) = count.checked_sub(1) else { return Ok(vec![]) };
        let last = if last == 0 { each } else { last };
        let total = (whole as u64).saturating_mul(each as u64).saturating_add(last as u64);
        if last > each || each == 0 || total > BEST_RATIO * sizes.iter().sum::<usize>() as u64 {
            return Err(cut_short());
        }
        if total > MAX_FILE_BYTES {
            refuse!("it expands to {total} bytes; the limit is {} GiB", MAX_FILE_BYTES >> 30);
        }
        require_memory(total)?;
        let mut expanded = vec![0; total as usize];
        let expand = |inflater: &mut Decompress, (room, block): (&mut [u8], &[u8])| {
            let length = match compressor {
                Compressor::Lz4 => lz4_flex::block::decompress_into(block, room).ok(),
                Compressor::Zlib => {
                    inflater.reset(true);
                    let status = inflater.decompress(block, room, FlushDecompress::Finish).ok();
                    status
                        .filter(|it| *it == flate2::Status::StreamEnd)
                        .map(|_| inflater.total_out() as usize)
                }
            };
            (length == Some(room.len())).then_some(()).ok_or_else(cut_short)
        };
        let pairs = expanded.par_chunks_mut(each).zip(blocks);
        pairs.try_for_each_init(|| Decompress::new(true), expand)?;
        scalar.decode(&expanded, self.is_big_endian)
    }
}

/// A header and its data may be encoded apart, each with its own padding.
fn from_base64(text: &[u8]) -> Parsed<Vec<u8>> {
    let text = text.trim_ascii();
    let has_breaks = memchr::memchr3(b'\n', b' ', b'\r', text).is_some();
    let joined = has_breaks.then(|| Vec::from_iter(text.iter().copied().filter(|&it| it > b' ')));
    let (mut rest, mut bytes) = (joined.as_deref().unwrap_or(text), Vec::new());
    require_memory(rest.len() as u64)?;
    while !rest.is_empty() {
        let end = memchr::memchr(b'=', rest).unwrap_or(rest.len());
        if STANDARD_PAD_INDIFFERENT.decode_vec(&rest[..end], &mut bytes).is_err() {
            refuse!("its base64 is damaged, or the file is cut short");
        }
        rest = &rest[end + rest[end..].iter().take_while(|&&it| it == b'=').count()..];
    }
    Ok(bytes)
}
