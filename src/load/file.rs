//! Reading files safely.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::limits::MAX_FILE_BYTES;
use crate::error::{Error, Result};

pub(crate) fn is_scene_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// The bytes of a regular file that is neither empty, too large, nor a Git LFS pointer.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let length = regular_length(path)?;
    let refusal = |cause: String| Err(Error::file(path, None, cause));
    if length > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 30;
        return refusal(format!("the file is too large: {length} bytes; the limit is {limit} GiB"));
    }
    let bytes = read_up_to(path, length).map_err(|source| Error::io(path, source))?;
    if bytes.is_empty() {
        return refusal("the file is empty".into());
    }
    if bytes.len() < 1024 && super::text::decode(&bytes).starts_with("version https://git-lfs") {
        return refusal(
            "this is a Git LFS pointer, not the file itself; run `git lfs pull`".into(),
        );
    }
    Ok(bytes)
}

/// The length of a regular file. It is not opened, since opening a pipe waits for a writer.
pub(crate) fn regular_length(path: &Path) -> Result<u64> {
    let metadata = fs::metadata(path).map_err(|source| Error::io(path, source))?;
    let cause = match metadata.file_type() {
        kind if kind.is_file() => return Ok(metadata.len()),
        kind if kind.is_dir() => "this is a folder, not a file",
        _ => "this is a device, a pipe or a socket, not a regular file",
    };
    Err(Error::file(path, None, cause))
}

fn read_up_to(path: &Path, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX))?;
    File::open(path)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}
