//! Paths: in JSON, and against the files that must not be replaced.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::Serializer;

use crate::error::{Error, Result};

/// serde's own form of a path fails on a name that is not Unicode.
pub fn as_text<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

pub fn all_as_text<S: Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

/// Refuses the first of `outputs` that is one of `inputs`, under any name.
pub fn check_spared<'a>(
    inputs: &[PathBuf],
    outputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let inputs =
        LazyCell::new(|| FxHashSet::from_iter(inputs.iter().flat_map(|it| it.canonicalize())));
    for output in outputs {
        if output.canonicalize().is_ok_and(|it| inputs.contains(&it)) {
            let cause = "the output would overwrite a file that the scene reads";
            return Err(Error::file(output, None, cause));
        }
    }
    Ok(())
}
