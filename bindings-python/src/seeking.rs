//! The native half of a `Reader`, and the sources that it seeks in.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::inspect::PyStaticExpr;
use pyo3::prelude::*;
use pyo3::type_hint_identifier;
use pyo3::types::PyBytes;
use rhibe::SeekReader;
use rhibe::frontend::plug_standard_descriptors;
use zeroize::Zeroize;

use crate::arguments::argument;
use crate::buffers::filled;
use crate::errors::wrong_type;
use crate::exclusive::Exclusive;
use crate::files::{EncodedSource, step};
use crate::hints::alias;
use crate::reading::is_io;
use crate::reentry::call;
use crate::values::{Object, Origin};

/// A path that we have opened, or the caller's file object.
pub(crate) enum Input {
    /// With a position of its own, which a forked child does not share.
    Regular(File, u64),
    Pipe(File),
    /// With the object itself, if it can seek.
    Object(EncodedSource, Option<Py<PyAny>>),
}

argument!(Input, alias!("Input"), |value| {
    if value.hasattr("read")? {
        let can_seek = match value.getattr_opt("seekable")? {
            Some(seekable) => seekable.call0()?.is_truthy()?,
            None => value.hasattr("seek")?,
        };
        let is_text = is_io(value, "TextIOBase")? || value.hasattr("encoding")?;
        return Ok(Self::Object(
            value.extract()?,
            (can_seek && !is_text).then(|| value.clone().unbind()),
        ));
    }
    // Bytes are a path to Python, and here would be a ciphertext.
    let path = value.extract::<PathBuf>().ok().filter(|_| !value.is_instance_of::<PyBytes>());
    let path =
        path.ok_or_else(|| wrong_type("a path, or a file such as io.BytesIO(data)", value))?;
    let open = || {
        let file = plug_standard_descriptors().and_then(|()| File::open(&path))?;
        Ok(if file.metadata()?.is_file() { Self::Regular(file, 0) } else { Self::Pipe(file) })
    };
    value.py().detach(open).map_err(|error: io::Error| {
        let name = rhibe::frontend::redact(path.display().to_string());
        match error.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => PyOSError::new_err((number, error.kind().to_string(), name)),
            None => io::Error::new(error.kind(), format!("{name}: {error}")).into(),
        }
    })
});

impl Input {
    /// Of a regular file at a path.
    pub(crate) fn length(&self) -> Option<u64> {
        let Self::Regular(file, _) = self else { return None };
        file.metadata().ok().map(|it| it.len())
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Regular(file, position) => {
                #[cfg(unix)]
                let read = std::os::unix::fs::FileExt::read_at(file, buffer, *position);
                #[cfg(windows)]
                let read = std::os::windows::fs::FileExt::seek_read(file, buffer, *position);
                read.inspect(|length| *position += *length as u64)
            }
            Self::Pipe(file) => {
                rhibe::check_cancelled().map_err(Into::into).and_then(|()| file.read(buffer))
            }
            Self::Object(source, _) => source.read(buffer),
        }
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match (self, to) {
            (Self::Regular(_, position), SeekFrom::Start(offset)) => {
                *position = offset;
                Ok(offset)
            }
            (Self::Regular(file, position), SeekFrom::End(0)) => {
                *position = file.metadata()?.len();
                Ok(*position)
            }
            (Self::Object(_, Some(file)), SeekFrom::Start(offset)) => {
                step(|py| call(&file.bind(py).getattr("seek")?, (offset,)).map(|_| offset))
            }
            (Self::Object(_, Some(file)), SeekFrom::End(0)) => step(|py| {
                call(&file.bind(py).getattr("seek")?, (0, 2))?;
                call(&file.bind(py).getattr("tell")?, ())?.extract()
            }),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}

/// What a `Reader` reads from.
#[pyclass(frozen, module = "rhibe._rhibe", name = "_Plaintext")]
pub(crate) struct Plaintext {
    reader: Exclusive<Option<SeekReader<Input>>>,
    /// None if it cannot seek.
    #[pyo3(get)]
    length: Option<u64>,
}

impl Plaintext {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl Send + FnOnce(&mut SeekReader<Input>) -> rhibe::Result<T>,
    ) -> PyResult<T> {
        let value = self.reader.with(py, |reader| reader.as_mut().map(work).transpose())?;
        value.ok_or_else(|| PyValueError::new_err("I/O operation on closed file"))
    }
}

#[pymethods]
impl Plaintext {
    /// `size` bytes, or fewer at the end.
    fn read_at<'py>(
        &self,
        py: Python<'py>,
        offset: u64,
        size: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let left = self.length.map(|length| length.saturating_sub(offset));
        let size = left.and_then(|left| left.try_into().ok()).map_or(size, |left| size.min(left));
        let (bytes, length) = filled(py, size, |room| {
            self.with(py, |reader| reader.read_at(offset, room).inspect_err(|_| room.zeroize()))
        })?;
        Ok(if length == size { bytes } else { PyBytes::new(py, &bytes.as_bytes()[..length]) })
    }

    fn origin(&self, py: Python<'_>) -> PyResult<Option<Origin>> {
        self.with(py, |reader| Ok(reader.origin().cloned().map(Origin)))
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.reader.with(py, |reader| Ok(reader.take())).map(drop)
    }
}

/// It becomes a `rhibe.Reader`.
pub(crate) struct Reader(pub(crate) SeekReader<Input>);

impl<'py> IntoPyObject<'py> for Reader {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    const OUTPUT_TYPE: PyStaticExpr = type_hint_identifier!("rhibe._files", "Reader");

    fn into_pyobject(self, py: Python<'py>) -> Object<'py> {
        let plaintext = Plaintext { length: self.0.length(), reader: Exclusive::new(Some(self.0)) };
        py.import("rhibe._files")?.getattr("Reader")?.call1((plaintext,))
    }
}
