//! Running Python code from a call of ours, which may be on a daemon thread while Python exits.
#![allow(unsafe_code, reason = "PyO3 has no call that survives the end of its thread")]

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use pyo3::{BoundObject, ffi};

/// Takes the GIL back.
pub(crate) fn attached<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> PyResult<T> {
    Python::try_attach(work).unwrap_or_else(|| Err(PyRuntimeError::new_err("Python is exiting")))
}

/// Calls the app's code.
///
/// Before 3.14, an exiting Python ends a daemon thread that wants the GIL by unwinding it, and Rust
/// aborts the process when that reaches its frames. This stops the thread for good, as 3.14 does.
pub(crate) fn call<'py>(
    callable: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Target = PyTuple, Error: Into<PyErr>>,
) -> PyResult<Bound<'py, PyAny>> {
    type Object = *mut ffi::PyObject;
    struct Stop;
    impl Drop for Stop {
        fn drop(&mut self) {
            loop {
                std::thread::park();
            }
        }
    }
    let py = callable.py();
    let arguments = arguments.into_pyobject(py).map_err(Into::into)?.into_bound();
    // Hidden from the optimiser, which would trust the declaration that it never unwinds.
    let plain: unsafe extern "C" fn(Object, Object) -> Object =
        std::hint::black_box(ffi::PyObject_CallObject);
    // SAFETY: the two differ only in whether they may unwind.
    let unwinding: unsafe extern "C-unwind" fn(Object, Object) -> Object =
        unsafe { std::mem::transmute(plain) };
    let stop = Stop;
    // SAFETY: the GIL is held, both objects are alive, and the second is a tuple.
    let result = unsafe { unwinding(callable.as_ptr(), arguments.as_ptr()) };
    std::mem::forget(stop);
    // SAFETY: the result is a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(py, result) }
}
