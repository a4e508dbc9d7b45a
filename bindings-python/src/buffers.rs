//! Making `bytes`. Touching a large one's memory takes long, so other threads run meanwhile.
#![allow(unsafe_code, reason = "PyO3 clears a new object's memory with the GIL held")]

use std::mem::MaybeUninit;

use pyo3::exceptions::PyMemoryError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PySlice};
use rhibe::Zeroizing;

/// Copying this much takes about as long as Python lets one thread run.
const STEP: usize = 4 << 20;

/// A new object, which `fill` is given as zeros, and what `fill` returns.
pub(crate) fn filled<'py, T>(
    py: Python<'py>,
    length: usize,
    fill: impl FnOnce(&mut [u8]) -> PyResult<T>,
) -> PyResult<(Bound<'py, PyBytes>, T)> {
    let size = length.try_into().map_err(|_| PyMemoryError::new_err(()))?;
    // SAFETY: the GIL is held, and a null source asks for a new object that is not filled.
    let object = unsafe {
        Bound::from_owned_ptr_or_err(py, ffi::PyBytes_FromStringAndSize(std::ptr::null(), size))
    }?;
    // SAFETY: it is a `bytes` of this length, and nothing else can reach it before it is returned.
    let room: &mut [MaybeUninit<u8>] = unsafe {
        std::slice::from_raw_parts_mut(ffi::PyBytes_AsString(object.as_ptr()).cast(), length)
    };
    let mut clear = || room.fill(MaybeUninit::new(0));
    if length <= STEP {
        clear()
    } else {
        py.detach(clear)
    }
    // SAFETY: every byte now has a value.
    let value = fill(unsafe { std::slice::from_raw_parts_mut(room.as_mut_ptr().cast(), length) })?;
    Ok((object.cast_into()?, value))
}

/// `PyBytes::new`, which would panic when memory runs out.
pub(crate) fn new_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(bytes);
        Ok(())
    })
}

/// A copy of `bytes`, which are then wiped.
pub(crate) fn moved(py: Python<'_>, bytes: Zeroizing<Vec<u8>>) -> PyResult<Bound<'_, PyBytes>> {
    if bytes.len() <= STEP {
        return new_bytes(py, &bytes);
    }
    let copy = filled(py, bytes.len(), |room| {
        py.detach(move || room.copy_from_slice(&bytes));
        Ok(())
    });
    Ok(copy?.0)
}

/// A copy of what a view shows.
pub(crate) fn copied<'py>(view: &Bound<'py, PyMemoryView>) -> PyResult<Bound<'py, PyBytes>> {
    let (py, length) = (view.py(), view.getattr("nbytes")?.extract()?);
    let flat = (length > STEP).then(|| view.call_method1("cast", ("B",)).ok()).flatten();
    let Some(flat) = flat else { return Ok(view.call_method0("tobytes")?.cast_into()?) };
    let copy = filled(py, length, |room| {
        for (room, start) in room.chunks_mut(STEP).zip((0..).step_by(STEP)) {
            let piece = flat.get_item(PySlice::new(py, start, start + STEP as isize, 1))?;
            let piece = piece.call_method0("tobytes")?.cast_into::<PyBytes>()?;
            let piece = piece.as_bytes();
            py.detach(|| room.copy_from_slice(piece));
        }
        Ok(())
    });
    Ok(copy?.0)
}
