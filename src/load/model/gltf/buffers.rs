//! Buffers and their views. Each is read or decompressed when it is first needed.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::json::{Root, Whole};
use super::meshopt;
use crate::load::disk::Disk;
use crate::load::model::context::{locate, read_named};
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse};

pub(super) struct Buffers<'a> {
    pub document: &'a Root,
    pub budget: Budget,
    disk: &'a Disk,
    folder: &'a Path,
    glb_buffer: Option<&'a [u8]>,
    buffers: Vec<OnceCell<Rc<Vec<u8>>>>,
    decompressed_views: Vec<OnceCell<Vec<u8>>>,
    files: RefCell<FxHashMap<PathBuf, Rc<Vec<u8>>>>,
}

impl<'a> Buffers<'a> {
    pub fn new(
        document: &'a Root,
        glb_buffer: Option<&'a [u8]>,
        disk: &'a Disk,
        folder: &'a Path,
    ) -> Self {
        Self {
            document,
            budget: Budget::new(),
            disk,
            folder,
            glb_buffer,
            buffers: vec![OnceCell::new(); document.buffers.len()],
            decompressed_views: vec![OnceCell::new(); document.buffer_views.len()],
            files: RefCell::default(),
        }
    }

    /// The files that have been read.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<PathBuf> = self.files.borrow().keys().cloned().collect();
        files.sort();
        files
    }

    /// The bytes of a buffer view, and its stride: 0 if its elements are packed.
    pub fn view(&self, index: Whole) -> Parsed<(&[u8], usize)> {
        let view = index.of(&self.document.buffer_views, "buffer view")?;
        let bytes = match &view.extensions.meshopt {
            None => self.slice(view.buffer, view.byte_offset, view.byte_length),
            Some(packed) => cached(&self.decompressed_views[index.0], || {
                let bytes = self.slice(packed.buffer, packed.byte_offset, packed.byte_length)?;
                self.budget.spend(packed.count.0, packed.byte_stride.0)?;
                meshopt::decode(packed, bytes)
            })
            .map(Vec::as_slice),
        };
        let bytes = bytes.map_err(|fault| fault.within(format_args!("buffer view {}", index.0)))?;
        Ok((bytes, view.byte_stride.0))
    }

    fn slice(&self, buffer: Whole, Whole(offset): Whole, Whole(length): Whole) -> Parsed<&[u8]> {
        let (name, bytes) = match &buffer.of(&self.document.buffers, "buffer")?.uri {
            Some(uri) => {
                let name = if is_data(uri) { Cow::from("data:…") } else { uri.into() };
                let bytes = cached(&self.buffers[buffer.0], || self.fetch(uri));
                let within =
                    |fault: ParseError| fault.within(format_args!("buffer {}", quoted(&name)));
                let bytes = bytes.map_err(within)?.as_slice();
                (name, bytes)
            }
            None => match self.glb_buffer {
                Some(bytes) => ("BIN".into(), bytes),
                None => refuse!("buffer {} has no \"uri\", and no GLB chunk holds it", buffer.0),
            },
        };
        match bytes.get(offset..offset.saturating_add(length)) {
            Some(slice) => Ok(slice),
            None => refuse!(
                "buffer {} is cut short: {length} bytes from offset {offset} are out of range of its {}",
                quoted(&name),
                bytes.len()
            ),
        }
    }

    fn fetch(&self, uri: &str) -> Parsed<Rc<Vec<u8>>> {
        if is_data(uri) {
            return decode_data(uri).map(Rc::new);
        }
        let path = locate_uri(self.disk, self.folder, uri)?;
        if let Some(bytes) = self.files.borrow().get(&path) {
            return Ok(bytes.clone());
        }
        let bytes = Rc::new(read_named(self.disk, &path)?);
        self.budget.earn(bytes.len());
        self.files.borrow_mut().insert(path, bytes.clone());
        Ok(bytes)
    }
}

fn cached<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Parsed<T>) -> Parsed<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

pub(super) fn is_data(uri: &str) -> bool {
    uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:"))
}

/// The bytes in a `data:` URI.
pub(super) fn decode_data(uri: &str) -> Parsed<Vec<u8>> {
    let Some((kind, payload)) = uri.split_once(',') else { refuse!("the URI holds no data") };
    if !kind.to_ascii_lowercase().ends_with(";base64") {
        return Ok(percent_decode_str(payload).collect());
    }
    STANDARD_NO_PAD.decode(payload.trim_end_matches('=')).or_else(|_| {
        let is_digit = |byte: &u8| !byte.is_ascii_whitespace() && *byte != b'=';
        let digits: Vec<u8> = percent_decode_str(payload).filter(is_digit).collect();
        let bytes = STANDARD_NO_PAD.decode(&digits).or_else(|_| URL_SAFE_NO_PAD.decode(&digits));
        bytes.map_err(|error| ParseError::new(format!("its base64 is damaged: {error}")))
    })
}

/// URIs should have their spaces and other signs escaped, but many are written as they are.
pub(super) fn locate_uri(disk: &Disk, folder: &Path, uri: &str) -> Parsed<PathBuf> {
    locate(disk, folder, &percent_decode_str(uri).decode_utf8_lossy())
        .or_else(|_| locate(disk, folder, uri))
}
