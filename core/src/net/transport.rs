//! What the core asks of a network.

use std::fmt;
use std::time::Duration;

use zeroize::Zeroizing;

use crate::diagnostics::Result;
use crate::support::platform::unix_time;

/// One HTTP request: a GET, or a POST if it has a body.
#[derive(Clone)]
#[non_exhaustive]
pub struct Request {
    /// It holds no password.
    pub url: String,
    /// Each name and value. `authorization` holds a password.
    pub headers: Vec<(&'static str, Zeroizing<String>)>,
    /// What to post.
    pub body: Option<Vec<u8>>,
    /// The longest reply that can be right. Stop reading once there is more, and give what came.
    pub limit: u64,
    /// The time left to it, if the call has a deadline. Give up by then.
    pub timeout: Option<Duration>,
}

impl Request {
    pub(crate) fn new(url: String, authorization: Option<Zeroizing<String>>, limit: u64) -> Self {
        let headers = authorization.map(|value| ("authorization", value)).into_iter().collect();
        Self { url, headers, body: None, limit, timeout: None }
    }

    pub(crate) fn with(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.to_owned().into()));
        self
    }
}

/// A GET with no header.
pub fn plain_request(url: String, limit: u64) -> Request {
    Request::new(url, None, limit)
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request").field("url", &self.url).finish_non_exhaustive()
    }
}

/// What a server answered, whatever its status.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Response {
    /// Such as 200.
    pub status: u16,
    /// The body.
    pub body: Vec<u8>,
    /// The `Location` header. Without it, no redirect is followed.
    pub location: Option<String>,
    pub(crate) retry_after: Option<Duration>,
    pub(crate) encoding: Option<String>,
}

impl Response {
    /// An answer with no headers.
    pub fn new(status: u16, body: Vec<u8>) -> Self {
        Self { status, body, location: None, retry_after: None, encoding: None }
    }

    /// Takes a header. Pass them all: it keeps those that count, such as `Location` and `Retry-After`.
    pub fn add_header(&mut self, name: &str, value: &str) {
        let value = value.trim();
        match &*name.to_ascii_lowercase() {
            "location" => self.location = Some(value.into()),
            "retry-after" => self.retry_after = delay(value),
            "content-encoding" => self.encoding = Some(value.into()),
            _ => {}
        }
    }

    /// Whether the same request may do better in a moment.
    pub(crate) fn is_busy(&self) -> bool {
        matches!(self.status, 408 | 429 | 500 | 502..=504)
    }

    /// What to do about a server that has stayed busy.
    pub(crate) fn advice_to_wait(&self) -> String {
        match self.retry_after {
            Some(time) => {
                format!("it is busy or down, so try again in {} s", time.as_secs().max(1))
            }
            None => "it is busy or down, so try again".into(),
        }
    }
}

/// `Retry-After` is a number of seconds, or a date.
fn delay(value: &str) -> Option<Duration> {
    value.parse().ok().map(Duration::from_secs).or_else(|| {
        let date = httpdate::parse_http_date(value).ok()?.duration_since(std::time::UNIX_EPOCH);
        Some(date.ok()?.saturating_sub(unix_time()?))
    })
}

/// A blocking HTTP client, such as `Web` in the crate `rhibe-http`.
///
/// It must follow no redirect, undo any compression, and give up after a time-out of its own.
pub trait Transport: Send + Sync {
    /// The server's answer, or why there was none. An error of the kind `Cancelled` ends the call.
    fn send(&self, request: &Request) -> Result<Response>;
}

impl<F: Fn(&Request) -> Result<Response> + Send + Sync> Transport for F {
    fn send(&self, request: &Request) -> Result<Response> {
        self(request)
    }
}
