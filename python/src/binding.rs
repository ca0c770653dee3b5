//! How a Rust function or value reaches Python.

use std::any::Any;
use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyCFunction, PyCapsule, PyModule};
use pyo3::{IntoPyObjectExt, import_exception};

use crate::process::Process;

import_exception!(pelure._errors, Error);
import_exception!(pelure._errors, BadValue);

const CAPSULE: &CStr = c"pelure._native.Handle";

type Shared = Arc<dyn Any + Send + Sync>;

/// A value that Python holds in a capsule. It never changes, so threads may share it.
pub struct Handle<T>(pub Arc<T>);

impl<T> Handle<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T> std::ops::Deref for Handle<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<'py, T: Any + Send + Sync> IntoPyObject<'py> for Handle<T> {
    type Target = PyCapsule;
    type Output = Bound<'py, PyCapsule>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        PyCapsule::new_with_value::<Shared>(py, self.0, CAPSULE)
    }
}

impl<T: Any + Send + Sync> FromPyObject<'_, '_> for Handle<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let pointer = object.cast::<PyCapsule>()?.pointer_checked(Some(CAPSULE))?;
        // SAFETY: every capsule of this name holds a `Shared`, and `object` keeps it alive.
        let shared = unsafe { pointer.cast::<Shared>().as_ref() }.clone();
        shared.downcast().map(Self).map_err(|_| PyTypeError::new_err("a handle of another kind"))
    }
}

/// Adds a function that runs without the GIL, and whose errors and panics raise `pelure.Error`.
pub fn export<Arguments, Value>(
    module: &Bound<'_, PyModule>,
    name: &'static CStr,
    function: fn(&Process, Arguments) -> pelure::Result<Value>,
) -> PyResult<()>
where
    Arguments: for<'a, 'py> FromPyObject<'a, 'py, Error = PyErr> + Send + 'static,
    Value: for<'py> IntoPyObject<'py> + Send + 'static,
{
    let closure = PyCFunction::new_closure(module.py(), Some(name), None, move |tuple, _| {
        let (py, arguments) = (tuple.py(), tuple.extract::<Arguments>()?);
        let process = Process::current(py);
        match py.detach(|| catch_unwind(AssertUnwindSafe(|| function(process, arguments)))) {
            Ok(Ok(value)) => value.into_py_any(py),
            Ok(Err(pelure::Error::Invalid(cause))) => Err(BadValue::new_err(cause)),
            Ok(Err(error)) => Err(Error::new_err(error.to_string())),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
                Err(Error::new_err(format!("a fault in pelure itself: {text}")))
            }
        }
    })?;
    module.add(&*name.to_string_lossy(), closure)
}
