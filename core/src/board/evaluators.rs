//! Asking an evaluator: the caller's own, or each of a list until one gives a right answer.

use std::sync::Arc;

use serde_json::Value;
use zeroize::Zeroizing;

use super::address::Place;
use super::handle::Board;
use super::task::Io;
use super::transport::{Request, Response};
use super::url::Url;
use crate::error::{Error, ErrorKind, Result};
use crate::evaluator::{Evaluator, Exchange};
use crate::format::frame::Fingerprint;
use crate::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use crate::support::terminal::printable;

/// The media type of an evaluator request, and of its reply.
pub const MEDIA_TYPE: &str = "application/octet-stream";
const LIMIT: u64 = MAX_EVALUATOR_MESSAGE_BYTES as u64;
const LONGEST_REASON: usize = 300;

pub(crate) type SharedEvaluator = Arc<dyn Evaluator + Send + Sync>;

/// Whom to ask.
#[derive(Clone)]
pub(crate) enum Evaluators {
    /// Those that the board lists.
    Listed,
    Own(SharedEvaluator),
    /// URLs from the caller, which may hold passwords.
    Urls(Vec<String>),
}

impl Evaluators {
    pub(super) async fn run<T: 'static>(
        &self,
        io: &Io,
        board: &Board,
        exchange: &Exchange<T>,
    ) -> Result<T> {
        match self {
            _ if exchange.request().is_none() => exchange.run(None),
            Self::Own(evaluator) => exchange.run(Some(&**evaluator)),
            Self::Urls(urls) => {
                first_right(io, urls.iter().map(|url| Service::given(url)).collect(), exchange)
                    .await
            }
            Self::Listed => ask_listed(io, board, exchange).await,
        }
    }
}

async fn ask_listed<T: 'static>(io: &Io, board: &Board, exchange: &Exchange<T>) -> Result<T> {
    let services = |urls: &[String]| urls.iter().map(|url| Service::listed(board, url)).collect();
    let mut manifest = board.manifest(io, false).await?;
    let mut result = first_right(io, services(&manifest.evaluators), exchange).await;
    if result.as_ref().is_err_and(is_the_evaluators) {
        // The list may have changed since it was fetched.
        match board.manifest(io, true).await {
            Ok(newer) if newer.evaluators != manifest.evaluators => {
                manifest = newer;
                result = first_right(io, services(&manifest.evaluators), exchange).await;
            }
            Err(error) if error.is_fatal() => return Err(error),
            _ => {}
        }
    }
    result.inspect(|_| board.keep_manifest(&manifest))
}

fn is_the_evaluators(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Evaluator | ErrorKind::Verification)
}

async fn first_right<T: 'static>(
    io: &Io,
    services: Vec<Result<Service>>,
    exchange: &Exchange<T>,
) -> Result<T> {
    let mut failures = Vec::new();
    for service in services {
        let ask = async { exchange.finish(&service?.ask(io, exchange.request()).await?) };
        match ask.await {
            Err(error) if is_the_evaluators(&error) => failures.push(error),
            result => return result,
        }
    }
    // A failed check may be the update's fault, which the caller can mend.
    failures.sort_by_key(|error| error.kind() != ErrorKind::Verification);
    let mut reasons: Vec<_> = failures.iter().map(Error::to_string).collect();
    reasons.dedup();
    Err(match failures.into_iter().next() {
        Some(first) if reasons.len() > 1 => {
            Error::new(first.kind(), reasons.join("\n")).with_source(first)
        }
        Some(only) => only,
        None => none_listed(),
    })
}

pub(super) fn none_listed() -> Error {
    Error::new(
        ErrorKind::Evaluator,
        "this suite needs an evaluator, and the board lists none; give one, or have the root \
         publish with the URLs of its evaluators",
    )
}

/// A `rhibe serve`.
pub(super) struct Service {
    url: Url,
    authorization: Option<Zeroizing<String>>,
}

impl Service {
    fn given(text: &str) -> Result<Self> {
        let url = Url::of_evaluator(text)?;
        Ok(Self { authorization: url.authorization(), url })
    }

    /// The board's password goes to no other host, and nothing leaves https.
    pub(super) fn listed(board: &Board, text: &str) -> Result<Self> {
        let mut service = Self::given(text)?;
        if let Place::Web(own) = board.place() {
            if own.is_https() && !service.url.is_https() {
                return Err(service.failure("is not asked: an https board must list https URLs"));
            }
            service.authorization = own.authorization().filter(|_| own.shares_origin(&service.url));
        }
        Ok(service)
    }

    fn failure(&self, what: &str) -> Error {
        Error::new(ErrorKind::Evaluator, format!("the evaluator at {} {what}", self.url))
    }

    async fn ask(&self, io: &Io, body: Option<&[u8]>) -> Result<Vec<u8>> {
        let request = Request::new(self.url.endpoint(), self.authorization.clone(), LIMIT);
        let request = Request { body: body.map(Vec::from), ..request };
        self.send(io, request.with("content-type", MEDIA_TYPE)).await
    }

    /// Whether it answers, and for this system.
    pub(super) async fn check_health(&self, io: &Io, system: Fingerprint) -> Result<()> {
        let request = Request::new(self.url.health(), self.authorization.clone(), LIMIT);
        let reply = self.send(io, request.with("cache-control", "no-cache")).await?;
        match serde_json::from_slice(&reply).unwrap_or(Value::Null)["fingerprint"].as_str() {
            Some(own) if own == system.to_string() => Ok(()),
            Some(_) => Err(self.failure("holds the key of another system")),
            None => Err(self.failure("does not answer as `rhibe serve` does; check its URL")),
        }
    }

    async fn send(&self, io: &Io, request: Request) -> Result<Vec<u8>> {
        let subject = format!("the evaluator at {}", self.url);
        let Response { status, body, .. } =
            io.send(request, ErrorKind::Evaluator, &subject).await?;
        match status {
            200 if body.len() as u64 <= LIMIT => Ok(body),
            200 => Err(self.failure("sent too long a reply; check that it is a `rhibe serve`")),
            _ => {
                Err(self.failure(&format!("answered {status}: {}", explain_refusal(status, &body))))
            }
        }
    }
}

/// What to do about an evaluator's answer other than 200.
pub fn explain_refusal(status: u16, body: &[u8]) -> String {
    match status {
        422 => {
            let reason = String::from_utf8_lossy(body);
            let line = reason.lines().next().unwrap_or_default();
            printable(&line.chars().take(LONGEST_REASON).collect::<String>())
        }
        300..=399 => "redirects are not followed, so give the final URL".into(),
        401 | 403 | 407 => "check the user name and password".into(),
        408 | 429 | 500..=599 => "it is busy or down, so try again".into(),
        _ => "check that the URL is that of a `rhibe serve`".into(),
    }
}
