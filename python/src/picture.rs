//! Pictures.

use std::path::PathBuf;

use pelure::cli::{self, ToleranceOptions};
use pelure::{Picture, Result, Tolerance};
use pyo3::pybacked::PyBackedBytes;

use crate::binding::Handle;
use crate::options::{self, Words};
use crate::process::Process;

type Shared = Handle<Picture>;

pub fn new(
    _: &Process,
    (size, bytes, dpi): ([u32; 2], PyBackedBytes, Option<u32>),
) -> Result<Shared> {
    let mut picture = Picture::new(size, bytes.as_chunks().0.to_vec())?;
    picture.dpi = dpi;
    Ok(Handle::new(picture))
}

pub fn open(process: &Process, (path,): (PathBuf,)) -> Result<Shared> {
    process.run(|| Picture::open(path).map(Handle::new))
}

pub fn is_picture(_: &Process, (path,): (PathBuf,)) -> Result<Option<bool>> {
    Ok(cli::is_picture(&path))
}

/// The width, the height, and the pixels' address, which holds for as long as the handle lives.
pub fn layout(_: &Process, (picture,): (Shared,)) -> Result<(u32, u32, usize)> {
    let [width, height] = picture.size();
    Ok((width, height, picture.pixels().as_ptr().expose_provenance()))
}

pub fn dpi(_: &Process, (picture,): (Shared,)) -> Result<Option<u32>> {
    Ok(picture.dpi)
}

pub fn save(process: &Process, (picture, path): (Shared, PathBuf)) -> Result<()> {
    process.run(|| cli::save_picture(&picture, &path))
}

pub fn to_png(process: &Process, (picture,): (Shared,)) -> Result<Vec<u8>> {
    process.run(|| Ok(picture.to_png()))
}

/// The comparison as JSON, and the picture of the difference.
pub fn compare(
    process: &Process,
    (expected, actual, words): (Shared, Shared, Words),
) -> Result<(String, Shared)> {
    let mut tolerance = Tolerance::default();
    options::parse::<ToleranceOptions>(words)?.apply(&mut tolerance);
    let comparison = process.run(|| Ok(pelure::compare(&expected, &actual, &tolerance)))?;
    Ok((
        cli::verdict(&comparison, comparison.passed).to_string(),
        Handle::new(comparison.difference),
    ))
}
