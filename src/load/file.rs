//! Reading files safely.

use std::io::{self, Read};
use std::path::Path;

use super::limits::MAX_FILE_BYTES;
use super::parse_error::{ParseError, Parsed};
use super::store::{self, Kind};
use super::text;
use crate::endings::{SCENE_ENDINGS, has_ending};
use crate::error::{Error, Result};
use crate::memory::asking;

/// How a file starts that Git LFS has left in place of the real one.
pub(crate) const LFS_POINTER: &[u8] = b"version https://git-lfs";
/// Smaller files are read at once. Larger ones are read in blocks, by the readers that can.
const BLOCK_BYTES: u64 = 8 << 20;

pub(crate) fn is_scene_file(path: &Path) -> bool {
    has_ending(path, SCENE_ENDINGS)
}

/// A regular file that is neither empty, too large, nor a Git LFS pointer.
pub(crate) struct Input {
    /// What has been read and not yet passed on.
    buffer: Vec<u8>,
    rest: io::Take<store::Source>,
    pub length: u64,
    /// Whether the buffer still starts where the file does.
    is_at_start: bool,
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let mut input = Input::open(path)?;
    input.fill(u64::MAX).map_err(|source| Error::io(path, source))?;
    Ok(input.buffer)
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let length = regular_length(path)?;
        let refusal = |cause: String| Err(Error::file(path, None, cause));
        if length > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 30;
            return refusal(format!(
                "the file is too large: {length} bytes; the limit is {limit} GiB"
            ));
        }
        let open = || {
            let rest = store::open(path)?.take(length);
            let mut input = Self { buffer: Vec::new(), rest, length, is_at_start: true };
            input.fill(BLOCK_BYTES).map(|()| input)
        };
        let input = open().map_err(|source| Error::io(path, source))?;
        if input.buffer.is_empty() {
            return refusal("the file is empty".into());
        }
        if length < 1024 && text::decode(&input.buffer).as_bytes().starts_with(LFS_POINTER) {
            return refusal(
                "this is a Git LFS pointer, not the file itself; run `git lfs pull`".into(),
            );
        }
        Ok(input)
    }

    fn fill(&mut self, most: u64) -> io::Result<()> {
        let wanted = self.rest.limit().min(most);
        asking(|| self.buffer.try_reserve_exact(usize::try_from(wanted).unwrap_or(usize::MAX)))?;
        if (self.rest.by_ref().take(wanted).read_to_end(&mut self.buffer)? as u64) < wanted {
            self.rest.set_limit(0);
        }
        Ok(())
    }

    /// The start of the file; nothing once blocks have been passed on.
    pub fn head(&self) -> &[u8] {
        if self.is_at_start { &self.buffer } else { &[] }
    }

    pub fn whole(&mut self) -> Parsed<&[u8]> {
        self.fill(u64::MAX).map_err(unreadable)?;
        Ok(&self.buffer)
    }

    /// Passes on the file in blocks, with whether each is the last. `visit` says how much of a
    /// block it has used; the rest starts the next.
    pub fn blocks(&mut self, mut visit: impl FnMut(&[u8], bool) -> Parsed<usize>) -> Parsed<()> {
        while self.rest.limit() > 0 {
            let used = visit(&self.buffer, false)?;
            self.buffer.drain(..used);
            self.is_at_start = false;
            self.fill(BLOCK_BYTES.max(self.buffer.len() as u64)).map_err(unreadable)?;
        }
        visit(&self.buffer, true).map(drop)
    }

    /// Passes on the decoded text in whole lines, with the number of lines before each block. No
    /// block ends in a backslash, which may continue a line.
    pub fn lines(&mut self, mut visit: impl FnMut(&str, usize) -> Parsed<()>) -> Parsed<()> {
        if text::is_wide(&self.buffer) {
            self.whole()?;
        }
        let mut lines_before = 0;
        self.blocks(|bytes, is_last| {
            let ends_line =
                |&at: &usize| bytes[at] == b'\n' && !bytes[..at].trim_ascii_end().ends_with(b"\\");
            let end = if is_last {
                bytes.len()
            } else {
                (0..bytes.len()).rfind(ends_line).map_or(0, |at| at + 1)
            };
            let text = text::decode(&bytes[..end]);
            visit(&text, lines_before)?;
            lines_before += text.bytes().filter(|&byte| byte == b'\n').count();
            Ok(end)
        })
    }
}

fn unreadable(cause: io::Error) -> ParseError {
    ParseError::new(cause.to_string())
}

/// The length of a regular file. It is not opened, since opening a pipe waits for a writer.
pub(crate) fn regular_length(path: &Path) -> Result<u64> {
    let cause = match store::kind(path).map_err(|source| Error::io(path, source))? {
        Kind::File(length) => return Ok(length),
        Kind::Folder => "this is a folder, not a file",
        Kind::Other => "this is a device, a pipe or a socket, not a regular file",
    };
    Err(Error::file(path, None, cause))
}
