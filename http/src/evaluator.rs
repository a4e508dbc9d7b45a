//! The client of `rhibe serve`.

use std::fmt;
use std::time::Duration;

use rhibe::frontend::{MEDIA_TYPE, Url, explain_refusal};
use rhibe::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use rhibe::{Error, ErrorKind, Evaluator, Result};
use ureq::http::{Request, StatusCode, Uri};

use crate::client::{Client, DEFAULT_TIMEOUT, check_timeout, read_body};

/// An [`Evaluator`] that asks a `rhibe serve`, over http or https.
///
/// Each call makes a connection of its own, so threads and forked processes may share one. It
/// follows no redirect. When it is made, it reads curl's variables: `https_proxy`, `http_proxy`,
/// `all_proxy` and `no_proxy`, which loopback ignores, and `CURL_CA_BUNDLE`, `SSL_CERT_FILE` and
/// `SSL_CERT_DIR`, which name certificates to trust in place of the system's.
#[derive(Clone)]
pub struct RemoteEvaluator {
    url: String,
    endpoint: Uri,
    client: Client,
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
        let url = Url::of_evaluator(url)?;
        let endpoint: Uri = url.endpoint().parse().map_err(|_| {
            Error::new(ErrorKind::InvalidInput, "the evaluator's URL has a malformed host or path")
        })?;
        let client = Client::new(&endpoint, url.login(), timeout)
            .map_err(|failure| failure.into_error(ErrorKind::Evaluator, ""))?;
        Ok(Self { url: url.to_string(), endpoint, client })
    }

    /// The URL as it was given, less any user name and password.
    pub fn url(&self) -> &str {
        &self.url
    }

    fn failure(&self, what: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Evaluator, format!("the evaluator at {} {what}", self.url))
    }

    fn unreachable(&self, error: ureq::Error) -> Error {
        let advice = "check the URL, and that `rhibe serve` is running there";
        let subject = format!("the evaluator at {} ", self.url);
        self.client.explain(error, advice).into_error(ErrorKind::Evaluator, &subject)
    }
}

impl Evaluator for RemoteEvaluator {
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        let post = Request::post(&self.endpoint).header("content-type", MEDIA_TYPE);
        let (head, body) =
            self.client.send(post, request).map_err(|error| self.unreachable(error))?.into_parts();
        let reply = read_body(head.status, body, MAX_EVALUATOR_MESSAGE_BYTES as u64)
            .map_err(|error| self.unreachable(error))?;
        if head.status != StatusCode::OK {
            let advice = explain_refusal(head.status.as_u16(), &reply);
            return Err(self.failure(self.client.explain_status(head.status, &advice)));
        }
        if reply.len() > MAX_EVALUATOR_MESSAGE_BYTES {
            return Err(self.failure("sent too long a reply; check that it is a `rhibe serve`"));
        }
        Ok(reply)
    }
}

impl fmt::Debug for RemoteEvaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RemoteEvaluator").field("url", &self.url).finish_non_exhaustive()
    }
}
