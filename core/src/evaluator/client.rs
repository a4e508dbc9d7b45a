//! The client's side of `rhibe serve`: its requests, and what its answers mean.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use zeroize::Zeroizing;

use crate::diagnostics::{Error, ErrorKind, Result};
use crate::format::frame::Fingerprint;
use crate::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use crate::net::{Io, Place, Request, Response, Retry, Task, Transport, Url};
use crate::support::terminal::excerpt;

/// The media type of an evaluator request, and of its reply.
pub const MEDIA_TYPE: &str = "application/octet-stream";
const LIMIT: u64 = MAX_EVALUATOR_MESSAGE_BYTES as u64;

/// A client of `rhibe serve` over any [`Transport`]. Each language's `RemoteEvaluator` is one of these.
#[derive(Clone)]
pub struct EvaluatorClient {
    url: Url,
    authorization: Option<Zeroizing<String>>,
}

impl EvaluatorClient {
    /// The URL may hold a password. Nothing is contacted yet.
    pub fn new(text: &str) -> Result<Self> {
        let url = Url::of_evaluator(text)?;
        Ok(Self { authorization: url.authorization(), url })
    }

    /// The board's password goes to no other host, and nothing leaves https.
    pub(crate) fn listed(board: &Place, text: &str) -> Result<Self> {
        let mut service = Self::new(text)?;
        if let Place::Web(own) = board {
            if own.is_https() && !service.url.is_https() {
                return Err(service.failure("is not asked: an https board must list https URLs"));
            }
            service.authorization = own.authorization().filter(|_| own.shares_origin(&service.url));
        }
        Ok(service)
    }

    /// Its URL, without any password.
    pub fn url(&self) -> String {
        self.url.to_string()
    }

    /// The reply to an evaluator request.
    pub fn evaluate(&self, transport: Arc<dyn Transport>, request: &[u8]) -> Result<Vec<u8>> {
        Io::block(Some(transport), async |io| self.ask(io, request, None, Retry::IfInvited).await)
    }

    /// [`Self::evaluate`], as a task.
    pub fn begin_evaluate(&self, request: &[u8]) -> Task<Vec<u8>> {
        let (service, request) = (self.clone(), request.to_vec());
        Task::new(|io| async move { service.ask(&io, &request, None, Retry::IfInvited).await })
    }

    fn failure(&self, what: &str) -> Error {
        Error::new(ErrorKind::Evaluator, format!("the evaluator at {} {what}", self.url))
    }

    pub(super) async fn ask(
        &self,
        io: &Io,
        body: &[u8],
        timeout: Option<Duration>,
        retry: Retry,
    ) -> Result<Vec<u8>> {
        let request = Request::new(self.url.endpoint(), self.authorization.clone(), LIMIT);
        let request = Request { body: Some(body.into()), timeout, ..request };
        self.send(io, request.with("content-type", MEDIA_TYPE), retry).await
    }

    /// Whether it answers, and for this system.
    pub(crate) async fn check_health(&self, io: &Io, system: Fingerprint) -> Result<()> {
        let request = Request::new(self.url.health(), self.authorization.clone(), LIMIT);
        let reply =
            self.send(io, request.with("cache-control", "no-cache"), Retry::IfInvited).await?;
        match serde_json::from_slice(&reply).unwrap_or(Value::Null)["fingerprint"].as_str() {
            Some(own) if own == system.to_string() => Ok(()),
            Some(_) => Err(self.failure("holds the key of another system")),
            None => Err(self.failure("does not answer as `rhibe serve` does; check its URL")),
        }
    }

    async fn send(&self, io: &Io, request: Request, retry: Retry) -> Result<Vec<u8>> {
        let (subject, url) = (format!("the evaluator at {}", self.url), request.url.clone());
        let response = io.send_patiently(request, retry, ErrorKind::Evaluator, &subject).await?;
        let hint = match response.status {
            200 if response.body.len() as u64 <= LIMIT => return Ok(response.body),
            200 => {
                return Err(self.failure("sent too long a reply; check that it is a `rhibe serve`"));
            }
            // As nginx, Apache and Go answer plain http on a TLS port.
            400 if !self.url.is_https() => "; if that port speaks TLS, start its URL with https://",
            _ => "",
        };
        let advice = explain_refusal(&url, &response);
        Err(self.failure(&format!("answered {}: {advice}{hint}", response.status)))
    }
}

impl fmt::Debug for EvaluatorClient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EvaluatorClient({})", self.url)
    }
}

/// What to do about an evaluator's answer other than 200.
fn explain_refusal(url: &str, response: &Response) -> String {
    match response.status {
        422 => excerpt(&String::from_utf8_lossy(&response.body)),
        300..=399 => Url::explain_redirect(url, response.location.as_deref()),
        401 | 403 | 407 => "check the user name and password".into(),
        408 | 429 | 500..=599 => response.advice_to_wait(),
        _ => "check that the URL is that of a `rhibe serve`".into(),
    }
}

/// How many different services these URLs name.
pub fn count_services(urls: &[impl AsRef<str>]) -> usize {
    let urls = urls.iter().filter_map(|url| Url::of_evaluator(url.as_ref()).ok());
    let urls: Vec<_> = urls.collect();
    (0..urls.len()).filter(|&at| !urls[..at].iter().any(|url| url.is_service(&urls[at]))).count()
}
