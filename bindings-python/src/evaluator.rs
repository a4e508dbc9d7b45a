//! The evaluator's key, the client of its service, and a derivation that waits for it.

use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyType;
use rhibe::Evaluator;

use crate::arguments::Bytes;
use crate::caller::{interruptibly, released};
use crate::errors::{exception, invalid};
use crate::keys::{DecryptionKey, of_a_suite};

/// The evaluator's secret, which is as powerful as the root's, or one member's share of a quorum's.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct EvaluatorKey(pub(crate) rhibe::EvaluatorKey);

of_a_suite!(secret EvaluatorKey {
    /// Answers one request.
    fn evaluate(&self, py: Python<'_>, request: Bytes) -> PyResult<Vec<u8>> {
        released(py, || self.0.evaluate(&request))
    }

    fn __repr__(&self) -> String {
        format!("<rhibe.EvaluatorKey of system {:.16}, {}>", self.0.fingerprint(), self.0.suite())
    }
});

/// A client of `rhibe serve`, over http or https. `timeout` is in seconds, for each request.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct RemoteEvaluator {
    client: rhibe_http::RemoteEvaluator,
    /// As it was given, for pickling: the client's own hides a password.
    url: String,
    timeout: Option<f64>,
}

impl RemoteEvaluator {
    pub(crate) fn ask(&self, request: &[u8]) -> rhibe::Result<Vec<u8>> {
        let (client, request) = (self.client.clone(), request.to_vec());
        interruptibly(move || client.evaluate(&request))
    }
}

#[pymethods]
impl RemoteEvaluator {
    #[new]
    #[pyo3(signature = (url, timeout=None))]
    fn new(url: String, timeout: Option<f64>) -> PyResult<Self> {
        let duration = timeout
            .map_or(Ok(rhibe_http::RemoteEvaluator::DEFAULT_TIMEOUT), Duration::try_from_secs_f64)
            .map_err(|_| invalid("the timeout must be a positive number of seconds"))?;
        let client = rhibe_http::RemoteEvaluator::new(&url, duration).map_err(exception)?;
        Ok(Self { client, url, timeout })
    }

    /// The service's address.
    #[getter]
    fn url(&self) -> &str {
        self.client.url()
    }

    /// Sends one request, and returns the reply.
    fn evaluate(&self, py: Python<'_>, request: Bytes) -> PyResult<Vec<u8>> {
        released(py, || self.ask(&request))
    }

    fn __repr__(&self) -> String {
        format!("rhibe.RemoteEvaluator('{}')", self.client.url())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (&str, Option<f64>)) {
        (py.get_type::<Self>(), (&self.url, self.timeout))
    }
}

/// A derivation that waits for the evaluator's reply, for apps that do their own networking.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct Derivation(pub(crate) rhibe::Derivation);

#[pymethods]
impl Derivation {
    /// What to send to the evaluator, or None if the suite has none.
    #[getter]
    fn request(&self) -> Option<&[u8]> {
        self.0.request()
    }

    /// The key, checked. After a bad reply, it may be called again with another.
    #[pyo3(signature = (response=None))]
    fn finish(&self, py: Python<'_>, response: Option<Bytes>) -> PyResult<DecryptionKey> {
        released(py, || self.0.finish(&response.unwrap_or_default())).map(DecryptionKey)
    }
}
