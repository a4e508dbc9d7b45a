//! The port on loopback to which the browser comes back, as RFC 8252 has it.

use std::collections::HashMap;
use std::convert::Infallible;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::{CACHE_CONTROL, CONNECTION, CONTENT_TYPE, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode, Uri};
use hyper_util::rt::{TokioIo, TokioTimer};
use openidconnect::CsrfToken;
use openidconnect::url::{Host, Url, form_urlencoded};
use rhibe::terminal::excerpt;
use rhibe::{Error, ErrorKind, Result, check_cancelled};
use sha2::{Digest, Sha256};
use socket2::{Domain, Socket, Type};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout};

use crate::report::invalid;

const POLL: Duration = Duration::from_millis(20);
/// For a connection's request to arrive.
const PATIENCE: Duration = Duration::from_secs(10);
/// For the browser to take the last page.
const LINGER: Duration = Duration::from_secs(1);
const BACKLOG: i32 = 64;

/// The query that the browser came back with.
pub(super) type Query = HashMap<String, String>;

/// Each issuer has a path of its own, which no service can choose. Otherwise a hostile one could
/// pass the browser on to a real provider, and be handed the code that comes back (section 8.10).
fn path_of(issuer: &str) -> String {
    let digits = Sha256::digest(issuer).into_iter().take(16).map(|byte| format!("{byte:02x}"));
    format!("/rhibe/{}", digits.collect::<String>())
}

/// A redirect URI, and the address to listen on. With no port, any will do.
fn parse(uri: &str, issuer: &str) -> Result<(Url, SocketAddr)> {
    let path = path_of(issuer);
    let read = |url: Url| {
        let ip: IpAddr = match url.host()? {
            Host::Ipv4(ip) => ip.into(),
            Host::Ipv6(ip) => ip.into(),
            Host::Domain(name) => (name == "localhost").then_some(Ipv4Addr::LOCALHOST)?.into(),
        };
        let is_exact = url.scheme() == "http" && url.origin().ascii_serialization() + &path == uri;
        let address = SocketAddr::new(ip, url.port().unwrap_or(0));
        (is_exact && ip.is_loopback()).then_some((url, address))
    };
    Url::parse(uri).ok().and_then(read).ok_or_else(|| {
        invalid(format!(
            "a redirect URI for this issuer is http://127.0.0.1[:PORT]{path}, or the same with \
             [::1] or localhost, and not {}",
            excerpt(uri)
        ))
    })
}

/// Those that are given, or else the usual ones.
pub(crate) fn redirect_uris(given: &[String], issuer: &str) -> Result<Vec<String>> {
    given.iter().try_for_each(|uri| parse(uri, issuer).map(drop))?;
    let usual = ["127.0.0.1", "[::1]"].map(|host| format!("http://{host}{}", path_of(issuer)));
    Ok(if given.is_empty() { usual.into() } else { given.into() })
}

/// No other program may share the port (appendix B), which the standard library would allow.
fn bind(address: SocketAddr) -> io::Result<std::net::TcpListener> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    #[cfg(windows)]
    socket.set_exclusive_address(true)?;
    socket.bind(&address.into())?;
    socket.listen(BACKLOG)?;
    socket.set_nonblocking(true).map(|()| socket.into())
}

/// It listens until it is dropped.
pub(super) struct Redirect {
    pub(super) uri: Url,
    listener: std::net::TcpListener,
}

impl Redirect {
    /// At the first of these that is free.
    pub(super) fn listen(uris: &[String], issuer: &str) -> Result<Self> {
        let mut fault = String::new();
        for uri in redirect_uris(uris, issuer)? {
            let (mut uri, address) = parse(&uri, issuer)?;
            match bind(address).and_then(|listener| Ok((listener.local_addr()?, listener))) {
                Ok((own, listener)) => {
                    let _ = uri.set_port(Some(own.port()));
                    return Ok(Self { uri, listener });
                }
                Err(error) => fault = format!("{address}: {error}"),
            }
        }
        let message = format!("cannot listen for the browser on {fault}; try again in a minute");
        Err(Error::new(ErrorKind::SignIn, message))
    }

    /// Waits for the request with this state. Any page can send another, which changes nothing.
    pub(super) fn receive(self, state: CsrfToken, wait: Duration) -> Result<Query> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let uri = runtime.block_on(async {
            let (listener, start) = (TcpListener::from_std(self.listener)?, Instant::now());
            let (state, (found, mut arrivals)) = (Arc::new(state), mpsc::unbounded_channel());
            while start.elapsed() < wait {
                match timeout(POLL, listener.accept()).await {
                    Ok(Ok((stream, _))) => {
                        drop(tokio::spawn(answer(stream, state.clone(), found.clone())))
                    }
                    Ok(Err(_)) => tokio::time::sleep(POLL).await,
                    Err(_) => {}
                }
                check_cancelled()?;
                if let Ok(uri) = arrivals.try_recv() {
                    return Ok(uri);
                }
            }
            let message = format!(
                "the browser did not come back in {} s; run it again, or on a machine with no \
                 browser, use `rhibe request`",
                wait.as_secs_f64()
            );
            Err(Error::new(ErrorKind::SignIn, message))
        })?;
        let query = Query::from_iter(parameters(&uri));
        // Of two issuers, either could be the one that counts.
        let is_clear = query.len() == parameters(&uri).count();
        if is_clear && uri.path() == self.uri.path() { Ok(query) } else { Err(mixed_up()) }
    }
}

pub(super) fn mixed_up() -> Error {
    let message = "the browser came back from another identity provider than the key service \
                   named, so nothing was sent on; that service may be hostile, so check its URL";
    Error::new(ErrorKind::SignIn, message)
}

fn parameters(uri: &Uri) -> impl Iterator<Item = (String, String)> {
    form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).into_owned()
}

/// Answers one request, and passes on its URI if that has the state.
async fn answer(mut stream: TcpStream, state: Arc<CsrfToken>, found: mpsc::UnboundedSender<Uri>) {
    let ours = std::sync::OnceLock::new();
    let respond = service_fn(|request: Request<Incoming>| {
        let is_ours = parameters(request.uri())
            .any(|(name, it)| name == "state" && CsrfToken::new(it) == *state);
        if is_ours {
            ours.get_or_init(|| request.uri().clone());
        }
        std::future::ready(Ok::<_, Infallible>(page(is_ours)))
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE).keep_alive(false);
    let _ = builder.serve_connection(TokioIo::new(&mut stream), respond).without_shutdown().await;
    // Whoever closes first holds the port for a minute, and it may be a fixed one.
    let _ = timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await;
    if let Some(uri) = ours.into_inner() {
        let _ = found.send(uri);
    }
}

fn page(is_ours: bool) -> Response<Full<Bytes>> {
    let (status, text) = match is_ours {
        true => (StatusCode::OK, "You can close this tab, and go back to rhibe.\n"),
        false => (StatusCode::NOT_FOUND, "This is not the sign-in that rhibe waits for.\n"),
    };
    let mut page = Response::new(Full::from(text));
    *page.status_mut() = status;
    let headers =
        [(CONTENT_TYPE, "text/plain"), (CACHE_CONTROL, "no-store"), (CONNECTION, "close")];
    page.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    page
}
