//! Pictures.

use std::path::PathBuf;

use pelure::cli::{self, ToleranceOptions};
use pelure::{Picture, Tolerance};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::binding::{PictureHandle, detached};
use crate::options::{self, Words};

#[pyfunction]
pub fn make_picture(
    py: Python<'_>,
    size: [u32; 2],
    bytes: PyBackedBytes,
    dpi: Option<u32>,
) -> PyResult<PictureHandle> {
    detached(py, |_| {
        let mut picture = Picture::new(size, bytes.as_chunks().0.to_vec())?;
        picture.dpi = dpi;
        Ok(PictureHandle::new(picture))
    })
}

#[pyfunction]
pub fn open_picture(py: Python<'_>, path: PathBuf) -> PyResult<PictureHandle> {
    detached(py, |process| process.run(|| Picture::open(path).map(PictureHandle::new)))
}

#[pyfunction]
pub fn is_picture(py: Python<'_>, path: PathBuf) -> PyResult<Option<bool>> {
    detached(py, |_| Ok(cli::is_picture(&path)))
}

/// The width, the height, and the pixels' address, which holds for as long as the handle lives.
#[pyfunction]
pub fn layout(py: Python<'_>, picture: PictureHandle) -> PyResult<(u32, u32, usize)> {
    detached(py, |_| {
        let [width, height] = picture.size();
        Ok((width, height, picture.pixels().as_ptr().expose_provenance()))
    })
}

#[pyfunction]
pub fn dpi(py: Python<'_>, picture: PictureHandle) -> PyResult<Option<u32>> {
    detached(py, |_| Ok(picture.dpi))
}

#[pyfunction]
pub fn save_picture(py: Python<'_>, picture: PictureHandle, path: PathBuf) -> PyResult<()> {
    detached(py, |process| process.run(|| cli::save_picture(&picture, &path)))
}

#[pyfunction]
pub fn to_png(py: Python<'_>, picture: PictureHandle) -> PyResult<Vec<u8>> {
    detached(py, |process| process.run(|| Ok(picture.to_png())))
}

/// The comparison as JSON, and the picture of the difference.
#[pyfunction]
pub fn compare_pictures(
    py: Python<'_>,
    expected: PictureHandle,
    actual: PictureHandle,
    words: Words,
) -> PyResult<(String, PictureHandle)> {
    detached(py, |process| {
        let mut tolerance = Tolerance::default();
        options::parse::<ToleranceOptions>(words)?.apply(&mut tolerance);
        let comparison = process.run(|| Ok(pelure::compare(&expected, &actual, &tolerance)))?;
        Ok((
            cli::verdict(&comparison, comparison.passed).to_string(),
            PictureHandle::new(comparison.difference),
        ))
    })
}
