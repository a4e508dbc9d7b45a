//! Output that appears whole or not at all: the native half of a `Writer`, and of `reencrypt`.

use std::io::{self, Read, Write};
use std::process;
use std::sync::PoisonError;

use pyo3::inspect::PyStaticExpr;
use pyo3::prelude::*;
use pyo3::type_hint_identifier;
use rhibe::frontend::Reencryption;
use rhibe::{EncryptWriter, ReencryptOptions};

use crate::arguments::{Bytes, argument};
use crate::callbacks::{Progress, with_progress};
use crate::caller::released;
use crate::errors::invalid;
use crate::exclusive::Exclusive;
use crate::files::Sink;
use crate::hints::alias;
use crate::reentry::call;
use crate::seeking::Input;
use crate::streams::Encryptor;
use crate::values::Object;

/// A path, or a file object.
pub(crate) struct Output(Py<PyAny>);

argument!(Output, alias!("Output"), |value| Ok(Self(value.clone().unbind())));

/// An [`Input`], before anything is opened.
pub(crate) struct Unopened(Py<PyAny>);

argument!(Unopened, alias!("Input"), |value| Ok(Self(value.clone().unbind())));

impl Output {
    /// Its `_Draft`, and what writes to that.
    fn open<'py>(&self, py: Python<'py>, armor: bool) -> PyResult<(Bound<'py, PyAny>, Sink)> {
        let draft = call(&py.import("rhibe._files")?.getattr("_Draft")?, (&self.0,))?;
        let sink = draft.getattr("file")?.extract::<Sink>()?.checked(py, armor)?;
        Ok((draft, sink))
    }
}

/// What a `Writer` writes to. A step that fails ends it.
#[pyclass(frozen, module = "rhibe._rhibe", name = "_Sealing")]
pub(crate) struct Sealing {
    writer: Exclusive<Option<EncryptWriter<Sink>>>,
    process: u32,
}

impl Sealing {
    /// `work` gives the writer back, unless it has finished it.
    fn step(
        &self,
        py: Python<'_>,
        work: impl Send + FnOnce(EncryptWriter<Sink>) -> rhibe::Result<Option<EncryptWriter<Sink>>>,
    ) -> PyResult<()> {
        // Both copies would seal their next chunks under the same nonces.
        if self.process != process::id() {
            return Err(invalid("a writer cannot go on in a forked process; make another there"));
        }
        let was_open = self.writer.with(py, |slot| {
            slot.take().map(|writer| work(writer).map(|it| *slot = it)).transpose()
        })?;
        was_open.ok_or_else(|| invalid("an earlier write failed, so this file cannot be finished"))
    }
}

#[pymethods]
impl Sealing {
    fn write(&self, py: Python<'_>, data: &Bound<'_, PyAny>) -> PyResult<usize> {
        let data = Bytes::of_buffer(data)?;
        self.step(py, |mut writer| Ok(writer.write_all(&data).map(|()| Some(writer))?))?;
        Ok(data.len())
    }

    fn finish(&self, py: Python<'_>) -> PyResult<()> {
        self.step(py, |writer| writer.finish().map(|_| None))
    }
}

/// It becomes a `rhibe.Writer`.
pub(crate) struct Writer(Py<PyAny>);

impl Writer {
    pub(crate) fn new(
        py: Python<'_>,
        output: &Output,
        stream: Encryptor,
        armor: bool,
    ) -> PyResult<Self> {
        let (draft, sink) = output.open(py, armor)?;
        let stream = stream.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        let writer = Exclusive::new(stream.map(|stream| stream.into_writer(sink)));
        let sealing = Sealing { writer, process: process::id() };
        Ok(Self(py.import("rhibe._files")?.getattr("Writer")?.call1((sealing, draft))?.unbind()))
    }
}

impl<'py> IntoPyObject<'py> for Writer {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    const OUTPUT_TYPE: PyStaticExpr = type_hint_identifier!("rhibe._files", "Writer");

    fn into_pyobject(self, py: Python<'py>) -> Object<'py> {
        Ok(self.0.into_bound(py))
    }
}

/// Tells a callback how much has been read, and stops when that says so.
struct Metered<'a> {
    source: Input,
    done: u64,
    total: u64,
    report: rhibe::Progress<'a>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.source.read(buffer)?;
        self.done += length as u64;
        match (self.report)(self.done, self.total).is_break() {
            true => Err(io::Error::other("cancelled")),
            false => Ok(length),
        }
    }
}

pub(crate) fn reencrypt(
    py: Python<'_>,
    keyring: &rhibe::Keyring,
    (source, sink): (Unopened, Output),
    options: &ReencryptOptions,
    progress: Option<Progress>,
) -> PyResult<bool> {
    let replaced = py.import("rhibe._files")?.getattr("_replaced")?;
    let replaced = call(&replaced, (&source.0, &sink.0))?;
    let mut source: Input = source.0.extract(py)?;
    let work = released(py, || Reencryption::new(keyring, &mut source, options))?;
    let is_needed = work.is_needed();
    if !is_needed && !replaced.is_none() {
        return released(py, || work.skip(&mut source)).map(|()| false);
    }
    let (draft, mut sink) = sink.open(py, work.is_armor())?;
    let written = with_progress(py, progress, |report| {
        let (done, total) = (work.taken(), source.length().unwrap_or(0));
        work.run(&mut Metered { source, done, total, report }, &mut sink)
    });
    match written {
        Ok(()) => call(&draft.getattr("place")?, (replaced,))?,
        Err(_) => call(&draft.getattr("discard")?, ())?,
    };
    written.map(|()| is_needed)
}
