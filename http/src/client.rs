//! Requests to one host, by the proxy and certificates that the environment names.

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use rhibe::frontend::{basic_authentication, plug_standard_descriptors};
use rhibe::{Error, ErrorKind, Zeroizing};
use ureq::http::{Response, StatusCode, Uri, request};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::{Agent, AsSendBody, Body};

use crate::connect::{Dialer, Route};
use crate::failure::Failure;
use crate::proxy::Proxy;
use crate::tls::Tls;
use crate::trust::Trust;
use crate::url::is_https;

pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 86_400);
/// Enough of a refusal for its reason.
const LONGEST_REFUSAL: u64 = 16 * 1024;

pub(crate) fn check_timeout(timeout: Duration) -> rhibe::Result<()> {
    if timeout.is_zero() || timeout > LONGEST_TIMEOUT {
        let message = "the time-out must be above zero, and at most a year";
        return Err(Error::new(ErrorKind::InvalidInput, message));
    }
    Ok(())
}

/// At most one byte more than `limit`. A refusal stands, even if its body breaks off.
pub(crate) fn read_body(
    status: StatusCode,
    body: Body,
    limit: u64,
) -> Result<Vec<u8>, ureq::Error> {
    let (is_ok, mut bytes) = (status == StatusCode::OK, Vec::new());
    let most = if is_ok { limit.saturating_add(1) } else { LONGEST_REFUSAL };
    match body.into_reader().take(most).read_to_end(&mut bytes) {
        Err(error) if is_ok => Err(error.into()),
        _ => Ok(bytes),
    }
}

#[derive(Clone)]
pub(crate) struct Client {
    pub(crate) https: bool,
    pub(crate) timeout: Duration,
    pub(crate) route: Route,
    pub(crate) proxy: Option<Arc<Proxy>>,
    pub(crate) tls: Option<Arc<Tls>>,
    authorization: Option<Zeroizing<String>>,
}

impl Client {
    /// A client for the scheme and host of `url`. It reads the environment now, and never again.
    pub(crate) fn new(url: &Uri, login: Option<&str>, timeout: Duration) -> Result<Self, Failure> {
        let (https, proxy) = (is_https(url), Proxy::for_url(url)?.map(Arc::new));
        let route = match &proxy {
            None => Route::Direct,
            Some(proxy) if !proxy.speaks_http() => Route::Socks,
            Some(_) if https => Route::Tunnel,
            Some(_) => Route::Forward,
        };
        // Certificates are loaded only for https, so that http works on a machine that has none.
        let needs_tls = https || proxy.as_ref().is_some_and(|proxy| is_https(proxy.server.uri()));
        let tls = if needs_tls { Some(Arc::new(Tls::new(Trust::load()?)?)) } else { None };
        let authorization = login.map(basic_authentication);
        Ok(Self { https, timeout, route, proxy, tls, authorization })
    }

    /// Sends one request on a connection of its own. The time-out also bounds reading the body.
    pub(crate) fn send(
        &self,
        mut request: request::Builder,
        body: impl AsSendBody,
    ) -> Result<Response<Body>, ureq::Error> {
        plug_standard_descriptors()?;
        if let Some(authorization) = &self.authorization {
            request = request.header("authorization", authorization.as_str());
        }
        // In a tunnel, this header would give the proxy's password to the far end.
        if let Some(login) = self.forwarder().and_then(|proxy| proxy.authorization.as_ref()) {
            request = request.header("proxy-authorization", login.as_str());
        }
        let config = Agent::config_builder()
            .timeout_global(Some(self.timeout))
            .http_status_as_error(false)
            .max_redirects(0)
            .user_agent(concat!("rhibe/", env!("CARGO_PKG_VERSION")))
            .proxy(self.proxy.as_ref().map(|proxy| proxy.server.clone()))
            .build();
        let dialer = Dialer { route: self.route, tls: self.tls.clone() };
        Agent::with_parts(config, dialer, DefaultResolver::default()).run(request.body(body)?)
    }

    /// The proxy, if it reads the request and may answer in the host's place.
    pub(crate) fn forwarder(&self) -> Option<&Proxy> {
        self.proxy.as_deref().filter(|_| self.route == Route::Forward)
    }
}
