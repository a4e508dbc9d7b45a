//! What a file object's `read` gives.

use std::ops::Deref;

use pyo3::exceptions::{PyBlockingIOError, PyTypeError, PyUnicodeDecodeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PyString};
use rhibe::Kind;
use rhibe::frontend::{START_BYTES, check_start};

use crate::errors::{exception, invalid};
use crate::reentry::call;

pub(crate) fn would_block() -> PyErr {
    PyBlockingIOError::new_err("the file is non-blocking; use an encryptor or a decryptor")
}

/// Whether `value` is of this class of the module `io`.
pub(crate) fn is_io(value: &Bound<'_, PyAny>, class: &str) -> PyResult<bool> {
    value.is_instance(&value.py().import("io")?.getattr(class)?)
}

/// Whether to call `read`. An mmap has it too, but is a buffer first.
pub(crate) fn is_file(value: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(!value.is_instance_of::<PyBytes>()
        && value.hasattr("read")?
        && PyMemoryView::from(value).is_err())
}

/// One call of a `read` method.
pub(crate) fn piece<'py>(
    read: &Bound<'py, PyAny>,
    size: Option<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    match size.map_or_else(|| call(read, ()), |size| call(read, (size,))) {
        Ok(piece) if piece.is_none() => Err(would_block()),
        // It would carry the bytes, which may be a key.
        Err(error) if error.is_instance_of::<PyUnicodeDecodeError>(read.py()) => {
            Err(invalid("the file is open as text, and is not text; open it with \"rb\""))
        }
        result => result,
    }
}

/// Refuses a large file whose start is not ours, before it is read whole, if it is on a disk.
pub(crate) fn check_start_of<'py, B: Deref<Target = [u8]>>(
    file: &Bound<'py, PyAny>,
    to_bytes: impl Fn(&Bound<'_, PyAny>) -> PyResult<B>,
) -> PyResult<()> {
    // Others say that they can seek and then cannot, as gzip does over a pipe.
    let inner = |file: Bound<'py, PyAny>, name| file.getattr(name).unwrap_or(file);
    let raw = ["buffer", "raw"].into_iter().fold(file.clone(), inner);
    if !is_io(&raw, "FileIO")? || !raw.call_method0("seekable")?.is_truthy()? {
        return Ok(());
    }
    // A text file that is being iterated over has no position.
    let Ok(position) = file.call_method0("tell") else { return Ok(()) };
    let start = to_bytes(&piece(&file.getattr("read")?, Some(START_BYTES))?)?;
    file.call_method1("seek", (position,))?;
    match start.len() < START_BYTES {
        true => Ok(()),
        false => check_start(&start, Kind::ALL).map_err(exception),
    }
}

/// All that is left in a file. One call may give only a part, as it does from a non-blocking pipe.
pub(crate) fn rest<'py>(file: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let (py, read) = (file.py(), file.getattr("read")?);
    let (first, is_standard) = (piece(&read, None)?, is_io(file, "IOBase")?);
    // A terminal would wait for a second end.
    let is_over = is_standard
        && (file.getattr("closed")?.is_truthy()? || file.call_method0("isatty")?.is_truthy()?);
    if is_over || !first.len().is_ok_and(|length| length > 0) {
        return Ok(first);
    }
    // The simplest readers take no size, or give the same whole every time.
    let mut next = match piece(&read, Some(1)) {
        Err(error) if !is_standard && error.is_instance_of::<PyTypeError>(py) => return Ok(first),
        Ok(again) if again.len()? == 0 || (again.len()? > 1 && again.eq(&first)?) => {
            return Ok(first);
        }
        next => next?,
    };
    let is_text = first.is_instance_of::<PyString>();
    let mut pieces = vec![first];
    while next.len()? > 0 {
        py.check_signals()?;
        pieces.push(std::mem::replace(&mut next, piece(&read, None)?));
    }
    let nothing =
        if is_text { PyString::new(py, "").into_any() } else { PyBytes::new(py, b"").into_any() };
    call(&nothing.getattr("join")?, (pieces,))
}
