//! What the core asks of a network.

use std::fmt;

use zeroize::Zeroizing;

use crate::diagnostics::Result;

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
}

impl Request {
    pub(crate) fn new(url: String, authorization: Option<Zeroizing<String>>, limit: u64) -> Self {
        let headers = authorization.map(|value| ("authorization", value)).into_iter().collect();
        Self { url, headers, body: None, limit }
    }

    pub(crate) fn with(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.to_owned().into()));
        self
    }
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
}

impl Response {
    /// An answer with no `Location`.
    pub fn new(status: u16, body: Vec<u8>) -> Self {
        Self { status, body, location: None }
    }
}

/// A blocking HTTP client, such as `Web` in the crate `rhibe-http`.
///
/// It must follow no redirect, and give up after a time-out of its own.
pub trait Transport: Send + Sync {
    /// The server's answer, or why there was none. An error of the kind `Cancelled` ends the call.
    fn send(&self, request: &Request) -> Result<Response>;
}

impl<F: Fn(&Request) -> Result<Response> + Send + Sync> Transport for F {
    fn send(&self, request: &Request) -> Result<Response> {
        self(request)
    }
}
