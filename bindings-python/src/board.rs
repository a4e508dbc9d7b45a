//! A board, as senders see it.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rhibe::frontend::BatchSealer;

use crate::arguments::{Bytes, Recipients, Seconds, Unsigned, argument};
use crate::batches::{Batch, Column, RowIds};
use crate::caller::released;
use crate::errors::{exception, wrong_type};
use crate::evaluators::AnyEvaluator;
use crate::hints::alias;
use crate::keys::PrivateKey;
use crate::network::{AnyCache, AnyTransport};
use crate::params::PublicParams;
use crate::values::{Object, Status};
use crate::writing::{Output, Writer};

/// A system's public files, in a folder or on the web. Nothing is read until it is needed.
///
/// `address` is a folder or a URL, with `#FINGERPRINT` after it. A URL must have the fingerprint; a
/// folder without one is trusted. `timeout` is in seconds, for each request, and `deadline` for all
/// the requests of a call, a keyring's too. `cache` is a folder or a mapping, which keeps a URL's files
/// between runs. `transport(request)` answers a `Request`, in place of our HTTP client.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct Board(pub(crate) rhibe::Board);

#[pymethods]
impl Board {
    #[new]
    #[pyo3(signature = (address, *, timeout=None, cache=None, transport=None, deadline=None))]
    fn new(
        address: PathBuf,
        timeout: Option<Seconds>,
        cache: Option<AnyCache>,
        transport: Option<AnyTransport>,
        deadline: Option<Seconds>,
    ) -> PyResult<Self> {
        let transport = AnyTransport::or_web(transport, timeout)?;
        let board = rhibe::Board::new(address).map_err(exception)?.transport(transport);
        let board = deadline.into_iter().fold(board, |board, time| board.deadline(time.0));
        Ok(Self(cache.into_iter().fold(board, rhibe::Board::cache)))
    }

    /// Where it is, without any password.
    #[getter]
    fn address(&self) -> String {
        self.0.address().to_string()
    }

    /// The full parameters.
    #[getter]
    fn params(&self, py: Python<'_>) -> PyResult<PublicParams> {
        released(py, || self.0.params()).map(PublicParams)
    }

    /// The parameters that encrypt and decrypt, which are a smaller download.
    #[getter]
    pub(crate) fn sender_params(&self, py: Python<'_>) -> PyResult<PublicParams> {
        released(py, || self.0.sender_params()).map(PublicParams)
    }

    /// Encrypts to one identity or a list of them, for the current period by this machine's clock.
    ///
    /// `sender_params` has the other ways to encrypt: for another period, and as a stream.
    #[pyo3(signature = (to, plaintext, *, aad=None, armor=false))]
    fn encrypt<'py>(
        &self,
        py: Python<'py>,
        to: Recipients,
        plaintext: Bytes,
        aad: Option<Bytes>,
        armor: bool,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let params = self.sender_params(py)?;
        params.encrypt(py, to, Unsigned(params.current_period()?), plaintext, aad, armor, None)
    }

    /// A binary file that encrypts into `sink`, which is a path or a file object. Use it in a `with`.
    ///
    /// A file at a path appears, or is replaced, only once it is whole. With `armor`, it cannot seek later.
    #[pyo3(signature = (sink, to, *, aad=None, armor=false))]
    fn writer(
        &self,
        py: Python<'_>,
        sink: Output,
        to: Recipients,
        aad: Option<Bytes>,
        armor: bool,
    ) -> PyResult<Writer> {
        let params = self.sender_params(py)?;
        let stream =
            params.encryptor(py, to, Unsigned(params.current_period()?), aad, armor, None)?;
        Writer::new(py, &sink, stream, armor)
    }

    /// `PublicParams.encrypt_batch`, for the current period: many cells, for the cost of one message.
    #[pyo3(signature = (to, cells, *, aad=None))]
    fn encrypt_batch(
        &self,
        py: Python<'_>,
        to: Recipients,
        cells: Column,
        aad: Option<RowIds>,
    ) -> PyResult<Batch> {
        cells.encrypt(py, aad, || {
            let params = self.0.sender_params()?;
            BatchSealer::new(&params, to.0, params.current_period()?)
        })
    }

    /// Whether today's mail can be read, past every cache. With a key, it derives today's.
    ///
    /// What is wrong is in the result, and is not raised. `evaluator` replaces the board's.
    #[pyo3(signature = (key=None, *, evaluator=None))]
    fn status(
        &self,
        py: Python<'_>,
        key: Option<&PrivateKey>,
        evaluator: Option<AnyEvaluator>,
    ) -> PyResult<Status> {
        let evaluator = evaluator.map(|own| Box::new(own) as _);
        released(py, || self.0.status(key.map(|key| &key.0), evaluator)).map(Status)
    }

    fn __repr__(&self) -> String {
        format!("rhibe.Board('{}')", self.0.address())
    }

    fn __reduce__<'py>(&self, _py: Python<'py>) -> Object<'py> {
        Err(not_pickled("Board", "its address"))
    }
}

pub(crate) fn not_pickled(class: &str, parts: &str) -> PyErr {
    let message =
        format!("a {class} may hold secrets, so it is not pickled; make another from {parts}");
    pyo3::exceptions::PyTypeError::new_err(message)
}

/// A `Board`, or the address of one.
pub(crate) enum AnyBoard {
    Open(Box<rhibe::Board>),
    Address(OsString),
}

argument!(AnyBoard, alias!("AnyBoard"), |value| {
    if let Ok(board) = value.cast::<Board>() {
        return Ok(Self::Open(board.get().0.clone().into()));
    }
    let path =
        value.extract::<PathBuf>().map_err(|_| wrong_type("a Board, or its address", value))?;
    Ok(Self::Address(path.into()))
});

impl AnyBoard {
    /// An address needs no fingerprint of its own here.
    pub(crate) fn of_system(self, system: rhibe::Fingerprint) -> PyResult<rhibe::Board> {
        match self {
            Self::Open(board) => Ok(*board),
            Self::Address(address) => {
                let board =
                    rhibe::Address::parse(address).and_then(|it| rhibe::Board::at(it.pin(system)?));
                Ok(board.map_err(exception)?.transport(AnyTransport::web(None)?))
            }
        }
    }

    pub(crate) fn open(self) -> PyResult<rhibe::Board> {
        match self {
            Self::Open(board) => Ok(*board),
            Self::Address(address) => Ok(Board::new(address.into(), None, None, None, None)?.0),
        }
    }

    pub(crate) fn address(self) -> OsString {
        match self {
            Self::Open(board) => board.address().to_string().into(),
            Self::Address(address) => address,
        }
    }
}
