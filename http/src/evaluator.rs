//! The client of `rhibe serve`.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use rhibe::{Error, ErrorKind, Evaluator, EvaluatorClient, Result};

use crate::client::{Client, DEFAULT_TIMEOUT, check_timeout, origin};

/// An [`Evaluator`] that asks a `rhibe serve`, over http or https.
///
/// Threads and forked processes may share one. It follows no redirect. When it is made, it reads
/// curl's variables: `https_proxy`, `http_proxy`, `all_proxy` and `no_proxy`, which loopback
/// ignores, and `CURL_CA_BUNDLE`, `SSL_CERT_FILE` and `SSL_CERT_DIR`, which name certificates to
/// trust in place of the system's.
#[derive(Clone)]
pub struct RemoteEvaluator {
    url: String,
    service: EvaluatorClient,
    client: Arc<Client>,
}

impl RemoteEvaluator {
    /// The time allowed for one call, unless there is reason for another.
    pub const DEFAULT_TIMEOUT: Duration = DEFAULT_TIMEOUT;

    /// A client of the service at `url`, with or without the final `/v1/evaluate`.
    ///
    /// A `user:password@` in the URL is sent as basic authentication. `timeout` bounds each whole
    /// call. Nothing is contacted yet.
    pub fn new(url: &str, timeout: Duration) -> Result<Self> {
        check_timeout(timeout)?;
        let service = EvaluatorClient::new(url)?;
        let url = service.url();
        let malformed =
            |_| Error::new(ErrorKind::InvalidInput, "the evaluator's URL has a malformed host");
        let origin = origin(&url).parse().map_err(malformed)?;
        let client = Client::new(&origin, timeout, ErrorKind::Evaluator)?.into();
        Ok(Self { url, service, client })
    }

    /// The URL as it was given, less any user name and password.
    pub fn url(&self) -> &str {
        &self.url
    }
}

impl Evaluator for RemoteEvaluator {
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        self.service.evaluate(self.client.clone(), request)
    }
}

impl fmt::Debug for RemoteEvaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RemoteEvaluator").field("url", &self.url).finish_non_exhaustive()
    }
}
