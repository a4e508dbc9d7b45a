//! Push-style encryption and decryption, for data that no file object delivers.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rhibe::frontend::memory;
use rhibe::{Error, ErrorKind, Zeroizing};

use crate::arguments::{Bytes, Name, Piece, Unsigned};
use crate::buffers::moved;
use crate::caller::released;
use crate::errors::exception;

fn finished() -> Error {
    Error::new(ErrorKind::InvalidInput, "this stream is finished; start a new one")
}

/// Runs one step on a stream, and returns what it wrote: `room` bytes, and what was held back.
fn step<'py, S: Send>(
    py: Python<'py>,
    stream: &Mutex<Option<S>>,
    room: usize,
    run: impl Send + FnOnce(MutexGuard<'_, Option<S>>, &mut Vec<u8>) -> rhibe::Result<()>,
) -> PyResult<Bound<'py, PyBytes>> {
    // Large enough that plaintext is never moved, and so can be wiped.
    let mut output = Zeroizing::new(
        memory::with_room(room + rhibe::Decryptor::MAX_BUFFERED).map_err(exception)?,
    );
    released(py, || run(stream.lock().unwrap_or_else(PoisonError::into_inner), &mut output))?;
    moved(py, output)
}

/// An encryption in progress. The ciphertext is incomplete until `finish`.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct Encryptor(pub(crate) Mutex<Option<rhibe::Encryptor>>);

#[pymethods]
impl Encryptor {
    /// Takes more plaintext, and returns whatever ciphertext is ready.
    fn update<'py>(&self, py: Python<'py>, data: Bytes) -> PyResult<Bound<'py, PyBytes>> {
        let length = |stream: &rhibe::Encryptor| stream.ciphertext_len(data.len() as u64);
        let room = py.detach(|| {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).as_ref().map_or(0, length)
        });
        step(py, &self.0, room.try_into().unwrap_or(usize::MAX / 2), |mut stream, output| {
            stream.as_mut().ok_or_else(finished)?.update(&data, output)
        })
    }

    /// Returns the rest of the ciphertext.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        step(py, &self.0, 0, |mut stream, out| stream.take().ok_or_else(finished)?.finish(out))
    }
}

/// A decryption in progress. The message is whole only once `finish` has returned.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct Decryptor(pub(crate) Mutex<Option<rhibe::Decryptor>>);

#[pymethods]
impl Decryptor {
    /// Makes it fail, before any plaintext, unless `sender` signed the message. Call it first.
    ///
    /// `since` is the oldest period whose signatures count, and by default the previous one.
    #[pyo3(signature = (sender, *, since=None))]
    fn expect_sender(&self, py: Python<'_>, sender: Name, since: Option<Unsigned>) -> PyResult<()> {
        released(py, || {
            let mut stream = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            stream.as_mut().ok_or_else(finished)?.expect_sender(sender.0, since.map(|it| it.0))
        })
    }

    /// Makes it fail, before any plaintext, unless the message was written to `recipient`. Call it first.
    fn expect_recipient(&self, py: Python<'_>, recipient: Name) -> PyResult<()> {
        released(py, || {
            let mut stream = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            stream.as_mut().ok_or_else(finished)?.expect_recipient(recipient.0)
        })
    }

    /// Takes more ciphertext, and returns whatever plaintext has passed its check.
    fn update<'py>(&self, py: Python<'py>, data: Piece) -> PyResult<Bound<'py, PyBytes>> {
        step(py, &self.0, data.0.len(), |mut stream, output| {
            stream.as_mut().ok_or_else(finished)?.update(&data.0, output)
        })
    }

    /// Checks that the ciphertext ends here, and returns the rest of the plaintext.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        step(py, &self.0, 0, |mut stream, out| stream.take().ok_or_else(finished)?.finish(out))
    }
}
