//! Values that Python lets pass for bytes or for a list, and that do not hold what they seem to.

use pyo3::exceptions::{PyTypeError, PyUserWarning};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMapping, PyMemoryView, PyString};

use crate::errors::wrong_type;

/// The `struct` module's codes for numbers and characters, their counts, and their byte orders.
const VALUE_CODES: &str = "xcbB?hHiIlLqQnNefdgFDGspuw0123456789@=<>!^T{}(), ";

/// Refuses a buffer of objects or pointers, whose bytes are addresses.
pub(crate) fn check_holds_values(view: &Bound<'_, PyMemoryView>) -> PyResult<()> {
    let format: String = view.getattr("format")?.extract()?;
    // A field's name stands between colons. Z is a complex number only before a float's code.
    let codes: String = format.split(':').step_by(2).collect();
    let codes = ["Zf", "Zd", "Zg"].iter().fold(codes, |codes, complex| codes.replace(complex, ""));
    if codes.chars().all(|code| VALUE_CODES.contains(code)) {
        return Ok(());
    }
    Err(PyTypeError::new_err(
        "expected bytes, not a buffer of objects or pointers; serialise its items, or pass each alone",
    ))
}

/// Refuses text, which iterates over letters, and a table, which iterates over headings or rows.
pub(crate) fn check_is_a_list(value: &Bound<'_, PyAny>) -> PyResult<()> {
    if value.is_instance_of::<PyString>() || is_binary(value) {
        return Err(wrong_type("a list of names", value));
    }
    if dimensions(value)?.is_some_and(|count| count != 1) {
        return Err(wrong_type("a list of names (of a table, pass one column)", value));
    }
    // It may as well map names to their groups, so only its owner can tell.
    if may_be_columns(value)? {
        let message =
            c"the names are this mapping's keys; pass its keys(), or if it is a table, one column";
        PyErr::warn(value.py(), &value.py().get_type::<PyUserWarning>(), message, 1)?;
    }
    Ok(())
}

fn is_binary(value: &Bound<'_, PyAny>) -> bool {
    value.is_instance_of::<PyBytes>() || value.is_instance_of::<PyByteArray>()
}

fn dimensions(value: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
    Ok(value.getattr_opt("ndim")?.and_then(|count| count.extract().ok()))
}

fn may_be_columns(value: &Bound<'_, PyAny>) -> PyResult<bool> {
    let Ok(mapping) = value.cast::<PyMapping>() else { return Ok(false) };
    let is_column = |it: Bound<'_, PyAny>| {
        it.len().is_ok() && !it.is_instance_of::<PyString>() && !is_binary(&it)
    };
    Ok(mapping.len()? > 0 && mapping.values()?.into_iter().all(is_column))
}
