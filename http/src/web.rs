//! The transport of a board, and of the evaluators that it lists.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rhibe::{Error, ErrorKind, Request, Response, Result, Transport};

use crate::client::{Client, DEFAULT_TIMEOUT, check_timeout, origin};

/// A board and its evaluators, with room to spare.
const MOST_HOSTS: usize = 32;

/// A [`Transport`] over http and https, for [`Board::transport`](rhibe::Board::transport).
///
/// It is the client of [`RemoteEvaluator`](crate::RemoteEvaluator), and reads the same variables,
/// at its first request to each host. Its clones share their connections.
#[derive(Clone)]
pub struct Web {
    timeout: Duration,
    /// The lock is never waited for, since a thread may have held it at a fork.
    clients: Arc<Mutex<HashMap<String, Arc<Client>>>>,
}

impl Web {
    /// `timeout` bounds each whole request. The default is 30 seconds.
    pub fn new(timeout: Duration) -> Result<Self> {
        check_timeout(timeout).map(|()| Self { timeout, ..Self::default() })
    }
}

impl Default for Web {
    fn default() -> Self {
        Self { timeout: DEFAULT_TIMEOUT, clients: Arc::default() }
    }
}

impl Transport for Web {
    fn send(&self, request: &Request) -> Result<Response> {
        let origin = origin(&request.url);
        if let Some(client) = self.clients.try_lock().ok().and_then(|it| it.get(origin).cloned()) {
            return client.send(request);
        }
        let url =
            origin.parse().map_err(|_| Error::new(ErrorKind::Board, "its URL is malformed"))?;
        let client = Arc::new(Client::new(&url, self.timeout, ErrorKind::Board)?);
        if let Some(mut clients) = self.clients.try_lock().ok().filter(|it| it.len() < MOST_HOSTS) {
            clients.insert(origin.into(), client.clone());
        }
        client.send(request)
    }
}

impl fmt::Debug for Web {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Web").field("timeout", &self.timeout).finish_non_exhaustive()
    }
}
