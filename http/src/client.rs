//! Requests to one host, by the proxy and certificates that the environment names.
//!
//! The library is ureq, which needs no runtime or thread between calls, and so survives `fork`.
//! reqwest 0.13 hides why a proxy refused, and cannot reach an IPv6 address with a zone or by https
//! through a proxy. On Linux, libcurl needs OpenSSL's headers, or minutes to compile OpenSSL.

use std::io::Read;
use std::process;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rhibe::{Error, ErrorKind, Request, Response, Result, Transport};
use ureq::http::{self, Uri};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::{Agent, Body};

use crate::connect::{Route, is_hang_up};
use crate::explain::{check_forwarded, explain};

pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 86_400);
/// Enough of a refusal for its reason.
const LONGEST_REFUSAL: u64 = 16 * 1024;

pub(crate) fn check_timeout(timeout: Duration) -> Result<()> {
    if timeout.is_zero() || timeout > LONGEST_TIMEOUT {
        let message = "the time-out must be above zero, and at most a year";
        return Err(Error::new(ErrorKind::InvalidInput, message));
    }
    Ok(())
}

/// The `scheme://host[:port]` of a URL.
pub(crate) fn origin(url: &str) -> &str {
    url.match_indices('/').nth(2).map_or(url, |(end, _)| &url[..end])
}

pub(crate) struct Client {
    route: Route,
    timeout: Duration,
    /// The lock is never waited for, since a thread may have held it at a fork.
    pool: Mutex<Option<Pool>>,
}

/// The open connections of one process.
struct Pool {
    process: u32,
    agent: Agent,
}

impl Drop for Pool {
    fn drop(&mut self) {
        // A forked child closes none of them: a daemon has given their numbers to other files.
        if self.process != process::id() {
            std::mem::forget(self.agent.clone());
        }
    }
}

impl Client {
    /// It reads the environment now, and never again.
    pub(crate) fn new(origin: &Uri, timeout: Duration, kind: ErrorKind) -> Result<Self> {
        Ok(Self { route: Route::new(origin, kind)?, timeout, pool: Mutex::default() })
    }

    /// This process's agent, and whether it has been used.
    fn agent(&self) -> (Agent, bool) {
        let mut pool = self.pool.try_lock();
        if let Ok(Some(pool)) = pool.as_deref()
            && pool.process == process::id()
        {
            return (pool.agent.clone(), true);
        }
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .user_agent(concat!("rhibe/", env!("CARGO_PKG_VERSION")))
            .proxy(self.route.proxy.as_ref().map(|proxy| proxy.server.clone()));
        let agent =
            Agent::with_parts(config.build(), self.route.clone(), DefaultResolver::default());
        if let Ok(pool) = pool.as_deref_mut() {
            *pool = Some(Pool { process: process::id(), agent: agent.clone() });
        }
        (agent, false)
    }

    fn timeout(&self, request: &Request) -> Duration {
        request.timeout.map_or(self.timeout, |left| left.min(self.timeout))
    }

    /// The time-out also bounds reading the body.
    fn exchange(
        &self,
        request: &Request,
    ) -> std::result::Result<http::Response<Body>, ureq::Error> {
        let (start, (agent, is_used)) = (Instant::now(), self.agent());
        let attempt = |idle| {
            let method = if request.body.is_some() { "POST" } else { "GET" };
            let mut head = http::Request::builder().method(method).uri(&request.url);
            // In a tunnel, this header would give the proxy's password to the far end.
            let login = self.route.forwarder().and_then(|proxy| proxy.authorization());
            let login = login.map(|value| ("proxy-authorization", value));
            for (name, value) in request.headers.iter().chain(&login) {
                head = head.header(*name, value.as_str());
            }
            let left = self.timeout(request).saturating_sub(start.elapsed());
            let head = agent.configure_request(head.body(())?).timeout_global(Some(left));
            let head = head.max_idle_age(idle).build();
            match &request.body {
                Some(body) => agent.run(head.map(|()| &body[..])),
                None => agent.run(head),
            }
        };
        match attempt(agent.config().max_idle_age()) {
            // A server may close a kept connection just as it is used. Any request may be repeated.
            Err(error) if is_used && is_hang_up(&error) => attempt(Duration::ZERO),
            outcome => outcome,
        }
    }
}

impl Transport for Client {
    fn send(&self, request: &Request) -> Result<Response> {
        let failure = |error| explain(error, &self.route, self.timeout(request));
        let (head, body) = self.exchange(request).map_err(failure)?.into_parts();
        check_forwarded(head.status, &self.route)?;
        let mut response = Response::new(head.status.as_u16(), Vec::new());
        for (name, value) in &head.headers {
            response.add_header(name.as_str(), &String::from_utf8_lossy(value.as_bytes()));
        }
        let is_ok = matches!(response.status, 200 | 206);
        let most = if is_ok { request.limit.saturating_add(1) } else { LONGEST_REFUSAL };
        // The reader has undone any compression. A refusal stands, even if its body breaks off.
        match body.into_reader().take(most).read_to_end(&mut response.body) {
            Err(error) if is_ok => Err(failure(error.into())),
            _ => Ok(response),
        }
    }
}
