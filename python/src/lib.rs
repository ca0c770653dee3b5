//! `pelure._native`, the native half of the Python package.
//!
//! It is a table of plain functions over opaque handles, which `pelure/_native.pyi` describes.
//! Classes, argument checks and documentation are the Python half's.

mod assembly;
mod binding;
mod mesh;
mod options;
mod picture;
mod process;
mod scene;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: pelure::cli::Allocator = pelure::cli::Allocator;

// `Process` relies on the GIL.
#[pymodule(gil_used = true)]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::assembly::{clash, info, parts};
    #[pymodule_export]
    use crate::binding::{LoadedHandle, PartHandle, PictureHandle, SceneHandle};
    #[pymodule_export]
    use crate::mesh::make_mesh;
    #[pymodule_export]
    use crate::picture::{
        compare_pictures, dpi, is_picture, layout, make_picture, open_picture, save_picture, to_png,
    };
    #[pymodule_export]
    use crate::scene::{
        compare_scenes, convert, load, page, pick, prepare, render, review, save_page, save_scene,
        test_picture, test_scene, view, write_report,
    };

    #[pymodule_init]
    fn add_constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("MODEL_EXTENSIONS", pelure::MODEL_EXTENSIONS)?;
        module.add("COLORMAPS", pelure::cli::colormaps())?;
        module.add("OPTIONS", crate::options::declared())
    }

    #[pyfunction(name = "main")]
    fn run_program(py: Python<'_>, program: PathBuf, arguments: Vec<OsString>) -> PyResult<u8> {
        // SAFETY: the console script calls this first, in an interpreter that has started no thread.
        crate::binding::detached(py, |_| Ok(unsafe { pelure::cli::run(&program, arguments) }))
    }
}
