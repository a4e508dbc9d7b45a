//! Python file objects as readers and writers. Each call takes the GIL back for its own length.

use std::io::{self, Read, Write};

use pyo3::exceptions::{PyBlockingIOError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Bytes, Encoded, argument};
use crate::errors::wrong_type;
use crate::hints::alias;

fn with_method(file: &Bound<'_, PyAny>, method: &str, expected: &str) -> PyResult<Py<PyAny>> {
    if file.hasattr(method)? { Ok(file.clone().unbind()) } else { Err(wrong_type(expected, file)) }
}

/// Carries an exception through the core as it is. Checking signals lets Ctrl-C stop a stream.
fn attached<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    Python::attach(|py| py.check_signals().and_then(|()| call(py))).map_err(io::Error::other)
}

fn would_block() -> PyErr {
    PyBlockingIOError::new_err("the file is non-blocking; use an encryptor or a decryptor")
}

pub(crate) struct Source<const TAKES_ARMOR: bool>(Py<PyAny>);
pub(crate) type BinarySource = Source<false>;
pub(crate) type EncodedSource = Source<true>;

const READABLE: &str = "a file open for reading";
argument!(BinarySource, alias!("BinarySource"), |it| with_method(it, "read", READABLE).map(Self));
argument!(EncodedSource, alias!("EncodedSource"), |it| with_method(it, "read", READABLE).map(Self));

impl<const TAKES_ARMOR: bool> Read for Source<TAKES_ARMOR> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        attached(|py| {
            // A text file counts characters, of up to four bytes each.
            let is_text = TAKES_ARMOR && self.0.bind(py).hasattr("encoding")?;
            let wanted = if is_text { buffer.len() / 4 } else { buffer.len() };
            let piece = self.0.bind(py).call_method1("read", (wanted,))?;
            let piece = match TAKES_ARMOR {
                _ if piece.is_none() => return Err(would_block()),
                true => Encoded::of_buffer(&piece)?.0,
                false => Bytes::of_buffer(&piece)?,
            };
            let too_long = || PyValueError::new_err("read() returned more than was asked for");
            buffer.get_mut(..piece.len()).ok_or_else(too_long)?.copy_from_slice(&piece);
            Ok(piece.len())
        })
    }
}

pub(crate) struct Sink(Py<PyAny>);

argument!(Sink, alias!("Sink"), |it| with_method(it, "write", "a file open for writing").map(Self));

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        attached(|py| {
            let file = self.0.bind(py);
            // A raw file may write only a part. From any other, None means that all was written.
            match file.call_method1("write", (PyBytes::new(py, bytes),))?.extract()? {
                Some(written) => Ok(bytes.len().min(written)),
                None if file.is_instance(&py.import("io")?.getattr("RawIOBase")?)? => {
                    Err(would_block())
                }
                None => Ok(bytes.len()),
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        attached(|py| match self.0.bind(py).getattr_opt("flush")? {
            Some(flush) => flush.call0().map(drop),
            None => Ok(()),
        })
    }
}
