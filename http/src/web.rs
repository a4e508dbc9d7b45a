//! The transport of a board, and of the evaluators that it lists.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rhibe::{Error, ErrorKind, Request, Response, Result, Transport};
use ureq::http::{self, Method, StatusCode, Uri};

use crate::client::{Client, check_timeout, read_body};

/// A board and its evaluators, with room to spare.
const MOST_HOSTS: usize = 32;

/// A [`Transport`] over http and https, for [`Board::transport`](rhibe::Board::transport).
///
/// It is the client of [`RemoteEvaluator`](crate::RemoteEvaluator), and reads the same variables,
/// at its first request to each host.
#[derive(Clone)]
pub struct Web {
    timeout: Duration,
    /// Loading certificates takes longer than a request.
    clients: Arc<Mutex<Vec<(String, Client)>>>,
}

impl Web {
    /// `timeout` bounds each whole request. The default is 30 seconds.
    pub fn new(timeout: Duration) -> Result<Self> {
        check_timeout(timeout).map(|()| Self { timeout, ..Self::default() })
    }

    /// It never waits for the lock, which a thread may have held at a fork.
    fn client(&self, url: &Uri) -> Result<Client> {
        let host = format!("{:?}{:?}", url.scheme(), url.authority());
        let known = self.clients.try_lock().ok().and_then(|clients| {
            clients.iter().find(|(own, _)| *own == host).map(|(_, client)| client.clone())
        });
        if let Some(client) = known {
            return Ok(client);
        }
        let client = Client::new(url, None, self.timeout)
            .map_err(|failure| failure.into_error(ErrorKind::Board, ""))?;
        if let Some(mut clients) = self.clients.try_lock().ok().filter(|it| it.len() < MOST_HOSTS) {
            clients.push((host, client.clone()));
        }
        Ok(client)
    }
}

impl Default for Web {
    fn default() -> Self {
        Self { timeout: crate::client::DEFAULT_TIMEOUT, clients: Arc::default() }
    }
}

impl Transport for Web {
    fn send(&self, request: &Request) -> Result<Response> {
        let malformed = |_| Error::new(ErrorKind::Board, "its URL is malformed");
        let url: Uri = request.url.parse().map_err(malformed)?;
        let client = self.client(&url)?;
        let unreachable = |error| {
            client
                .explain(error, "check the URL, and that its server is up")
                .into_error(ErrorKind::Board, "")
        };
        let headers = request.headers.iter();
        let head = headers.fold(http::Request::builder().uri(url), |head, (name, value)| {
            head.header(*name, value.as_str())
        });
        let sent = match &request.body {
            Some(body) => client.send(head.method(Method::POST), &body[..]),
            None => client.send(head, ()),
        };
        let (head, body) = sent.map_err(unreachable)?.into_parts();
        // Only this client knows that the answer is a proxy's.
        if head.status == StatusCode::PROXY_AUTHENTICATION_REQUIRED {
            let words = client.explain_status(head.status, "check the user name and password");
            return Err(Error::new(ErrorKind::Board, words));
        }
        let body = read_body(head.status, body, request.limit).map_err(unreachable)?;
        let mut response = Response::new(head.status.as_u16(), body);
        response.location =
            head.headers.get("location").and_then(|to| Some(to.to_str().ok()?.into()));
        Ok(response)
    }
}

impl fmt::Debug for Web {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Web").field("timeout", &self.timeout).finish_non_exhaustive()
    }
}
