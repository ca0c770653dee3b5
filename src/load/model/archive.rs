//! ZIP and gzip archives, which may expand only so far.

use std::io::{Cursor, Read};

use flate2::read::MultiGzDecoder;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use crate::load::limits::{ZIP_FACTOR, ZIP_FREE_BYTES};
use crate::load::parse_error::{ParseError, Parsed, quoted, refuse, require_memory};

pub struct Archive<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// By folded name.
    index_of: FxHashMap<String, usize>,
    limit: u64,
    expanded: u64,
}

/// Names are URLs from the root, in any letter case.
pub fn folded(name: &str) -> String {
    let name = percent_decode_str(name).decode_utf8_lossy().replace('\\', "/");
    name.trim_start_matches("./").trim_start_matches('/').to_lowercase()
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Parsed<Self> {
        let archive = match ZipArchive::new(Cursor::new(bytes)) {
            Ok(archive) => archive,
            Err(cause) => refuse!("the file is cut short or damaged: {cause}"),
        };
        let names = (0..archive.len())
            .filter_map(|index| Some((folded(&archive.name_for_index(index)?.ok()?), index)));
        Ok(Self { index_of: names.collect(), archive, limit: limit(bytes.len()), expanded: 0 })
    }

    /// Folded, in no order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.index_of.keys().map(String::as_str)
    }

    pub fn has(&self, name: &str) -> bool {
        self.index_of.contains_key(&folded(name))
    }

    pub fn read(&mut self, name: &str) -> Parsed<Vec<u8>> {
        let Some(&index) = self.index_of.get(&folded(name)) else {
            refuse!("{} is not in the archive", quoted(name))
        };
        let damaged = |cause: &dyn std::fmt::Display| {
            ParseError::new(format!("{} cannot be unpacked: {cause}", quoted(name)))
        };
        let entry = self.archive.by_index(index).map_err(|cause| damaged(&cause))?;
        let size = entry.size();
        self.expanded = self.expanded.saturating_add(size);
        if self.expanded > self.limit {
            refuse!(
                "{} expands past the limit of {} MiB for an archive of this size",
                quoted(name),
                self.limit >> 20
            );
        }
        require_memory(size)?;
        let mut bytes = Vec::with_capacity(size as usize + 1);
        entry.take(size + 1).read_to_end(&mut bytes).map_err(|cause| damaged(&cause))?;
        if bytes.len() as u64 > size {
            refuse!("{} expands past the size that the archive states for it", quoted(name));
        }
        Ok(bytes)
    }

    pub fn is_past_limit(&self) -> bool {
        self.expanded > self.limit
    }
}

/// What an archive of `size` bytes may expand to.
fn limit(size: usize) -> u64 {
    ZIP_FREE_BYTES + ZIP_FACTOR * size as u64
}

pub fn gunzip(bytes: &[u8]) -> Parsed<Vec<u8>> {
    let (limit, mut expanded) = (limit(bytes.len()), Vec::new());
    if let Err(cause) = MultiGzDecoder::new(bytes).take(limit + 1).read_to_end(&mut expanded) {
        refuse!("the file is cut short or damaged: {cause}");
    }
    if expanded.len() as u64 > limit {
        refuse!("it expands past the limit of {} MiB for an archive of this size", limit >> 20);
    }
    Ok(expanded)
}
