//! How Rust's values and faults reach Python.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::import_exception;
use pyo3::prelude::*;

use crate::process::Process;

import_exception!(pelure._errors, Error);
import_exception!(pelure._errors, BadValue);

/// A class that holds a value. That never changes, so threads may share it.
macro_rules! handle {
    ($name:ident($value:ty)) => {
        #[pyclass(frozen, from_py_object, module = "pelure._native")]
        #[derive(Clone)]
        pub struct $name(std::sync::Arc<$value>);

        impl $name {
            pub fn new(value: $value) -> Self {
                Self(value.into())
            }
        }

        impl std::ops::Deref for $name {
            type Target = $value;

            fn deref(&self) -> &$value {
                &self.0
            }
        }
    };
}

handle!(LoadedHandle(pelure::Loaded));
handle!(PartHandle(pelure::Part));
handle!(PictureHandle(pelure::Picture));
handle!(SceneHandle(crate::scene::Prepared));

/// Runs `work` without the GIL. Its errors and panics raise `pelure.Error`.
pub fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Process) -> pelure::Result<T> + Send,
) -> PyResult<T> {
    let process = Process::current(py);
    match py.detach(|| catch_unwind(AssertUnwindSafe(|| work(process)))) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(pelure::Error::Invalid(cause))) => Err(BadValue::new_err(cause)),
        Ok(Err(error)) => Err(Error::new_err(error.to_string())),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            Err(Error::new_err(format!("a fault in pelure itself: {text}")))
        }
    }
}
