//! The one place that turns errors into exceptions.

use std::collections::TryReserveError;
use std::error::Error as _;

use pyo3::exceptions::{PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use rhibe::{Error, ErrorKind};

pub(crate) fn exception(error: Error) -> PyErr {
    Python::attach(|py| build(py, &error).unwrap_or_else(|failure| failure))
}

fn build(py: Python<'_>, error: &Error) -> PyResult<PyErr> {
    // What the caller's own file object raised comes back unchanged.
    let inner = error.io_error().and_then(|error| error.get_ref());
    if let Some(raised) = inner.and_then(|inner| inner.downcast_ref::<PyErr>()) {
        return Ok(raised.clone_ref(py));
    }
    if error.source().is_some_and(|source| source.is::<TryReserveError>()) {
        return Ok(PyMemoryError::new_err(error.to_string()));
    }
    let mut sources = std::iter::successors(error.source(), |source| (*source).source());
    let cause =
        sources.find_map(|source| source.downcast_ref::<PyErr>()).map(|it| it.clone_ref(py));
    if let (ErrorKind::Cancelled, Some(raised)) = (error.kind(), &cause) {
        return Ok(raised.clone_ref(py));
    }
    let class = py.import("rhibe._errors")?.getattr("BY_KIND")?.get_item(error.kind().name())?;
    let value = class.call1((error.to_string(),))?;
    if let Some(level) = error.revoked_level() {
        value.setattr("level", level)?;
    }
    if let Some(mismatch) = error.mismatch() {
        value.setattr("subject", mismatch.subject)?;
        value.setattr("expected", &mismatch.expected)?;
        value.setattr("found", &mismatch.found)?;
    }
    let built = PyErr::from_value(value);
    cause.into_iter().for_each(|cause| built.set_cause(py, Some(cause)));
    Ok(built)
}

pub(crate) fn invalid(message: impl Into<String>) -> PyErr {
    exception(Error::new(ErrorKind::InvalidInput, message))
}

pub(crate) fn wrong_type(expected: &str, found: &Bound<'_, PyAny>) -> PyErr {
    match found.get_type().name() {
        Ok(name) => PyTypeError::new_err(format!("expected {expected}, not {name}")),
        Err(error) => error,
    }
}

pub(crate) fn unpicklable(class: &str) -> PyErr {
    PyTypeError::new_err(format!(
        "{class} is secret, so it is not duplicated by accident; \
         use to_bytes() and {class}.from_bytes()"
    ))
}
