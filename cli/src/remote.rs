//! The client of `rhibe serve`.

use std::fmt;
use std::io::Read;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use base64ct::{Base64, Encoding};
use percent_encoding::percent_decode_str;
use rhibe::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use rhibe::{Error, ErrorKind, Evaluator, Result, Zeroizing};
use ureq::Agent;
use ureq::config::Config;
use ureq::http::{StatusCode, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::report::{invalid, printable};

pub(crate) const EVALUATE_PATH: &str = "/v1/evaluate";
pub(crate) const MEDIA_TYPE: &str = "application/octet-stream";
const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 86_400);
const LONGEST_REASON: usize = 300;

/// An [`Evaluator`] that asks a `rhibe serve`, over http or https.
///
/// Each call makes a connection of its own, so threads and forked processes may share one. It
/// follows no redirect. It trusts the system's certificates, or those that `SSL_CERT_FILE` and
/// `SSL_CERT_DIR` name when it is made. It obeys `HTTPS_PROXY` and its kin, except for loopback.
#[derive(Clone)]
pub struct RemoteEvaluator {
    url: String,
    endpoint: Uri,
    authorization: Option<Zeroizing<String>>,
    timeout: Duration,
    config: Config,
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
        let mut config = Config::builder()
            .timeout_global(Some(timeout))
            .http_status_as_error(false)
            .max_redirects(0)
            .user_agent(concat!("rhibe/", env!("CARGO_PKG_VERSION")))
            .tls_config(tls(endpoint.scheme_str() == Some("https"))?);
        if endpoint.host().is_some_and(is_loopback) {
            config = config.proxy(None);
        }
        let authorization = login.map(basic_authentication);
        Ok(Self { url, endpoint, authorization, timeout, config: config.build() })
    }

    /// The URL as it was given, less any user name and password.
    pub fn url(&self) -> &str {
        &self.url
    }

    fn failure(&self, what: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Evaluator, format!("the evaluator at {} {what}", self.url))
    }

    fn unreachable(&self, error: ureq::Error) -> Error {
        let cause = match error {
            ureq::Error::Timeout(_) => {
                let seconds = self.timeout.as_secs_f64();
                return self.failure(format!(
                    "timed out after {seconds} s; try again, or allow it more time"
                ));
            }
            ureq::Error::Io(error) => error.to_string(),
            error => error.to_string(),
        };
        let advice = if cause.contains("certificate") {
            "check the host's name, and to trust a private CA set SSL_CERT_FILE to its certificate"
        } else {
            "check the URL, and that `rhibe serve` is running there"
        };
        self.failure(format!("could not be reached: {}; {advice}", printable(&cause)))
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
        self.failure(format!("answered {status}: {advice}"))
    }
}

impl Evaluator for RemoteEvaluator {
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        let agent = Agent::new_with_config(self.config.clone());
        let mut post = agent.post(&self.endpoint).content_type(MEDIA_TYPE);
        if let Some(authorization) = &self.authorization {
            post = post.header("authorization", authorization.as_str());
        }
        let (head, body) =
            post.send(request).map_err(|error| self.unreachable(error))?.into_parts();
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

/// The URL that is safe to show, the one to post to, and the `user:password` if there is one.
fn split(url: &str) -> Option<(String, Uri, Option<&str>)> {
    let (scheme, rest) = url.split_once("://")?;
    let scheme = scheme.to_ascii_lowercase();
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    // An @ in the path is the end of a password that holds a slash.
    if !["http", "https"].contains(&&*scheme) || url.contains(['?', '#']) || path.contains('@') {
        return None;
    }
    let login = authority.rsplit_once('@').map(|(login, _)| login);
    let address = authority.rsplit('@').next()?;
    let base = path.trim_end_matches('/').trim_end_matches(EVALUATE_PATH);
    let endpoint: Uri = format!("{scheme}://{address}{base}{EVALUATE_PATH}").parse().ok()?;
    let host = endpoint.host()?;
    let valid = !host.is_empty() && (address == host || endpoint.port().is_some());
    valid.then(|| (format!("{scheme}://{address}{path}"), endpoint, login))
}

fn basic_authentication(login: &str) -> Zeroizing<String> {
    let mut login = Zeroizing::new(percent_decode_str(login).collect::<Vec<u8>>());
    if !login.contains(&b':') {
        login.push(b':');
    }
    let encoded = Zeroizing::new(Base64::encode_string(&login));
    ["Basic ", &encoded].concat().into()
}

fn is_loopback(host: &str) -> bool {
    let host = host.trim_matches(['[', ']']).trim_end_matches('.').to_ascii_lowercase();
    host.rsplit('.').next() == Some("localhost")
        || host
            .parse()
            .is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback() || ip.is_unspecified())
}

/// Certificates are loaded only for https, so that http works on a machine that has none.
#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but is in the build already")]
fn tls(https: bool) -> Result<TlsConfig> {
    let mut roots = Vec::new();
    if https {
        let found = rustls_native_certs::load_native_certs();
        if found.certs.is_empty() {
            let cause = found.errors.first().map(|error| format!(" ({error})")).unwrap_or_default();
            let message = format!(
                "no trusted certificates were found{cause}; install the system's, or set \
                 SSL_CERT_FILE to a PEM file of them"
            );
            return Err(Error::new(ErrorKind::Evaluator, message));
        }
        roots.extend(found.certs.iter().map(|der| Certificate::from_der(der).to_owned()));
    }
    Ok(TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(RootCerts::new_with_certs(&roots))
        .build())
}
