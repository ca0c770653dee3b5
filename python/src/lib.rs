//! `pelure._native`, the native half of the Python package.
//!
//! It is a table of plain functions over opaque handles, which `pelure/_native.pyi` describes.
//! Classes, argument checks and documentation are the Python half's.

mod assembly;
mod binding;
mod options;
mod picture;
mod process;
mod scene;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::{ffi, types::PyModule};

use self::binding::export;
use self::process::Process;

fn fill(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MODEL_EXTENSIONS", pelure::MODEL_EXTENSIONS)?;
    module.add("OPTIONS", options::declared())?;
    export(module, c"main", main)?;
    export(module, c"load", scene::load)?;
    export(module, c"mesh", scene::mesh)?;
    export(module, c"prepare", scene::prepare)?;
    export(module, c"render", scene::render)?;
    export(module, c"save_scene", scene::save)?;
    export(module, c"pick", scene::pick)?;
    export(module, c"info", assembly::info)?;
    export(module, c"parts", assembly::parts)?;
    export(module, c"clash", assembly::clash)?;
    export(module, c"convert", scene::convert)?;
    export(module, c"compare_scenes", scene::compare)?;
    export(module, c"review", scene::review)?;
    export(module, c"test", scene::test)?;
    export(module, c"test_picture", scene::test_picture)?;
    export(module, c"write_report", scene::write_report)?;
    export(module, c"is_picture", picture::is_picture)?;
    export(module, c"view", scene::view)?;
    export(module, c"picture", picture::new)?;
    export(module, c"open_picture", picture::open)?;
    export(module, c"dpi", picture::dpi)?;
    export(module, c"layout", picture::layout)?;
    export(module, c"save_picture", picture::save)?;
    export(module, c"to_png", picture::to_png)?;
    export(module, c"compare_pictures", picture::compare)
}

#[global_allocator]
static ALLOCATOR: pelure::cli::Allocator = pelure::cli::Allocator;

fn main(_: &Process, (program, arguments): (PathBuf, Vec<OsString>)) -> pelure::Result<u8> {
    // SAFETY: the console script calls this first, in an interpreter that has started no thread.
    Ok(unsafe { pelure::cli::run(&program, arguments) })
}

/// What the interpreter calls to import the module.
#[unsafe(no_mangle)]
extern "C" fn PyInit__native() -> *mut ffi::PyObject {
    let definition = Box::leak(Box::new(ffi::PyModuleDef {
        m_base: ffi::PyModuleDef_HEAD_INIT,
        m_name: c"pelure._native".as_ptr(),
        m_doc: std::ptr::null(),
        m_size: -1,
        m_methods: std::ptr::null_mut(),
        m_slots: std::ptr::null_mut(),
        m_traverse: None,
        m_clear: None,
        m_free: None,
    }));
    Python::attach(|py| {
        // SAFETY: the definition lives for ever, and the result is a new reference or null.
        let made = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyModule_Create(definition)) };
        let filled = made.and_then(|module| fill(module.cast()?).map(|()| module.into_ptr()));
        filled.unwrap_or_else(|error| {
            error.restore(py);
            std::ptr::null_mut()
        })
    })
}
