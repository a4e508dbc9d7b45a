//! The client of `rhibe serve`.

use std::fmt;
use std::io::Read;
use std::time::Duration;

use rhibe::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use rhibe::terminal::printable;
use rhibe::{Error, ErrorKind, Evaluator, Result};
use ureq::http::{Request, StatusCode, Uri};

use crate::client::Client;
use crate::url::split;

/// The media type of an evaluator request, and of its reply.
pub const MEDIA_TYPE: &str = "application/octet-stream";
const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 86_400);
const LONGEST_REASON: usize = 300;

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

fn invalid(message: &str) -> Error {
    Error::new(ErrorKind::InvalidInput, message)
}

impl RemoteEvaluator {
    /// The time allowed for one call, unless there is reason for another.
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

    /// A client of the service at `url`, with or without the final `/v1/evaluate`.
    ///
    /// A `user:password@` in the URL is sent as basic authentication. `timeout` bounds each whole
    /// call. Nothing is contacted yet.
    pub fn new(url: &str, timeout: Duration) -> Result<Self> {
        if timeout.is_zero() || timeout > LONGEST_TIMEOUT {
            return Err(invalid("the evaluator's time-out must be above zero, and at most a year"));
        }
        // The message leaves the URL out, since it may hold a password.
        let (url, endpoint, login) = split(url.trim()).ok_or_else(|| {
            invalid(
                "the evaluator's URL must have the form http[s]://[USER:PASSWORD@]HOST[:PORT]\
                 [/PATH], with no query; percent-encode any punctuation in a password",
            )
        })?;
        let client = Client::new(&endpoint, login, timeout)
            .map_err(|failure| failure.into_error(ErrorKind::Evaluator, ""))?;
        Ok(Self { url, endpoint, client })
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

    fn refusal(&self, status: StatusCode, body: &[u8]) -> Error {
        let advice = match status.as_u16() {
            422 => {
                let reason = String::from_utf8_lossy(body);
                let line = reason.lines().next().unwrap_or_default();
                printable(&line.chars().take(LONGEST_REASON).collect::<String>())
            }
            300..=399 => "redirects are not followed, so give the final URL".into(),
            401 | 403 | 407 => "check the user name and password".into(),
            408 | 429 | 500..=599 => "it is busy or down, so try again".into(),
            _ => "check that the URL is that of a `rhibe serve`".into(),
        };
        self.failure(self.client.explain_status(status, &advice))
    }
}

impl Evaluator for RemoteEvaluator {
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        let post = Request::post(&self.endpoint).header("content-type", MEDIA_TYPE);
        let (head, body) =
            self.client.send(post, request).map_err(|error| self.unreachable(error))?.into_parts();
        let mut reply = Vec::new();
        let limit = MAX_EVALUATOR_MESSAGE_BYTES as u64 + 1;
        let read = body.into_reader().take(limit).read_to_end(&mut reply);
        if head.status != StatusCode::OK {
            return Err(self.refusal(head.status, &reply));
        }
        if read.map_err(|error| self.unreachable(error.into()))? > MAX_EVALUATOR_MESSAGE_BYTES {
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
