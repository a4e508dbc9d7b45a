//! Python file objects as readers and writers. Each call takes the GIL back for its own length.

use std::io::{self, Read, Write};

use pyo3::exceptions::{PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyString};

use crate::arguments::{Bytes, Encoded, argument};
use crate::errors::wrong_type;
use crate::hints::alias;
use crate::reading::{is_io, piece, would_block};
use crate::reentry::{attached, call};

fn method(file: &Bound<'_, PyAny>, name: &str, expected: &str) -> PyResult<Py<PyAny>> {
    file.getattr_opt(name)?.map(Bound::unbind).ok_or_else(|| wrong_type(expected, file))
}

/// Carries an exception through the core as it is. Checking signals lets Ctrl-C stop a stream.
pub(crate) fn step<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    attached(|py| py.check_signals().and_then(|()| work(py))).map_err(io::Error::other)
}

pub(crate) struct Source<const TAKES_ARMOR: bool> {
    read: Py<PyAny>,
    /// The latest piece, and how much of it was passed on. A text file counts characters, so its
    /// piece may be more bytes than were asked for.
    piece: Bytes,
    used: usize,
}
pub(crate) type BinarySource = Source<false>;
pub(crate) type EncodedSource = Source<true>;

impl<const TAKES_ARMOR: bool> Source<TAKES_ARMOR> {
    fn new(file: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self {
            read: method(file, "read", "a file open for reading")?,
            piece: Bytes::default(),
            used: 0,
        })
    }
}

argument!(BinarySource, alias!("BinarySource"), |file| Self::new(file));
argument!(EncodedSource, alias!("EncodedSource"), |file| Self::new(file));

impl<const TAKES_ARMOR: bool> Read for Source<TAKES_ARMOR> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.used == self.piece.len() {
            step(|py| {
                let piece = piece(self.read.bind(py), Some(buffer.len()))?;
                let bytes = if TAKES_ARMOR {
                    Encoded::of_buffer(&piece)?.0
                } else {
                    Bytes::of_buffer(&piece)?
                };
                if bytes.len() > buffer.len() && !piece.is_instance_of::<PyString>() {
                    return Err(PyValueError::new_err("read() returned more than was asked for"));
                }
                (self.piece, self.used) = (bytes, 0);
                Ok(())
            })?;
        }
        let length = (&self.piece[self.used..]).read(buffer)?;
        self.used += length;
        Ok(length)
    }
}

pub(crate) struct Sink {
    file: Py<PyAny>,
    write: Py<PyAny>,
    flush: Option<Py<PyAny>>,
    is_raw: bool,
    is_text: bool,
    /// Until the first write of armor. Wrappers, as from `tempfile`, hide that a file is text.
    may_be_text: bool,
}

argument!(Sink, alias!("Sink"), |file| {
    Ok(Self {
        file: file.clone().unbind(),
        write: method(file, "write", "a file open for writing")?,
        flush: file.getattr_opt("flush")?.map(Bound::unbind),
        is_raw: is_io(file, "RawIOBase")?,
        is_text: is_io(file, "TextIOBase")?,
        may_be_text: false,
    })
});

impl Sink {
    /// Refuses a text file before anything is read, unless it is to get armor.
    pub(crate) fn checked(self, py: Python<'_>, armor: bool) -> PyResult<Self> {
        if self.is_text && !armor {
            return Err(wrong_type("a binary file (open it with \"wb\")", self.file.bind(py)));
        }
        Ok(Self { may_be_text: armor && !self.is_text, ..self })
    }

    fn send<'py>(&mut self, py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let write = self.write.bind(py);
        if !self.is_text {
            let may_be_text = std::mem::take(&mut self.may_be_text);
            match call(write, (PyBytes::new(py, bytes),)) {
                Err(error) if may_be_text && error.is_instance_of::<PyTypeError>(py) => {}
                answer => return answer,
            }
            self.is_text = true;
        }
        call(write, (PyString::new(py, &String::from_utf8_lossy(bytes)),))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        step(|py| {
            let answer = self.send(py, bytes)?;
            // To Python, True is also the count 1.
            if let Ok(succeeded) = answer.cast::<PyBool>() {
                let failed = || PyOSError::new_err("write() returned False");
                return succeeded.is_true().then_some(bytes.len()).ok_or_else(failed);
            }
            // A raw file may write only a part. From any other, None means that all was written.
            match answer.extract()? {
                Some(written) => Ok(bytes.len().min(written)),
                None if self.is_raw => Err(would_block()),
                None => Ok(bytes.len()),
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        step(|py| self.flush.iter().try_for_each(|flush| call(flush.bind(py), ()).map(drop)))
    }
}
