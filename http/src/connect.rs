//! ureq's connectors, with what it has no setting for: our verifier, and a proxy that forwards.

use std::io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
use std::io::{self, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use rhibe::ErrorKind;
use rustls::pki_types::ServerName;
use rustls::{ClientConnection, Stream};
use ureq::Error;
use ureq::ProxyProtocol::{Http, Https};
use ureq::http::Uri;
use ureq::unversioned::transport::{
    Buffers, ConnectProxyConnector, ConnectionDetails, Connector, LazyBuffers, NextTimeout,
    SocksConnector, TcpConnector, Transport, TransportAdapter,
};

use crate::host::{bare_host, ip_address, is_https};
use crate::proxy::Proxy;
use crate::trust::Trust;

const QUICK_ROUND_PER_ADDRESS: Duration = Duration::from_secs(1);
/// As ureq's own.
const BUFFER_BYTES: usize = 128 * 1024;

/// How connections get to one host.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// Whether the host is a board or an evaluator.
    pub(crate) kind: ErrorKind,
    pub(crate) is_https: bool,
    pub(crate) proxy: Option<Proxy>,
    pub(crate) trust: Option<Arc<Trust>>,
}

impl Route {
    pub(crate) fn new(url: &Uri, kind: ErrorKind) -> rhibe::Result<Self> {
        let proxy = Proxy::for_url(url).map_err(|words| rhibe::Error::new(kind, words))?;
        // Certificates are loaded only for https, so that http works on a machine that has none.
        let needs_tls = is_https(url) || proxy.as_ref().is_some_and(|it| is_https(it.server.uri()));
        let trust = needs_tls.then(|| Trust::load(kind)).transpose()?.map(Arc::new);
        Ok(Self { kind, is_https: is_https(url), proxy, trust })
    }

    /// The proxy, if it reads each request and may answer in the host's place.
    pub(crate) fn forwarder(&self) -> Option<&Proxy> {
        let speaks_http = |proxy: &&Proxy| matches!(proxy.server.protocol(), Http | Https);
        self.proxy.as_ref().filter(speaks_http).filter(|_| !self.is_https)
    }
}

impl Connector for Route {
    type Out = Connection;

    fn connect(&self, to: &ConnectionDetails, _: Option<()>) -> Result<Option<Connection>, Error> {
        let forwarder = self.forwarder().map(|proxy| proxy.server.uri());
        let peer = forwarder.unwrap_or(to.uri);
        // ureq's tunnel calls back for its connection to the proxy, with no proxy set.
        let socket = if forwarder.is_some() || to.config.proxy().is_none() {
            dial(to, forwarder)?
        } else {
            let proxies = SocksConnector::default().chain(ConnectProxyConnector::default());
            // The wrapping tells `explain` that the proxy is at fault.
            let socket = proxies.connect(to, None::<()>).map_err(|it| Error::Other(it.into()))?;
            socket.ok_or(Error::ConnectionFailed)?.boxed()
        };
        let socket = TransportAdapter::new(socket, to.current_time.clone());
        let trust = self.trust.as_ref().filter(|_| is_https(peer));
        let tls = trust.map(|trust| start_tls(trust, bare_host(peer))).transpose()?;
        let origin = forwarder.and(to.uri.authority()).map(|host| format!("http://{host}"));
        let buffers = LazyBuffers::new(BUFFER_BYTES, BUFFER_BYTES);
        Ok(Some(Connection { socket, tls, origin, is_sending: false, buffers }))
    }
}

/// With several addresses, a quick round comes before the one that takes all the time left.
fn dial(to: &ConnectionDetails<'_>, proxy: Option<&Uri>) -> Result<Box<dyn Transport>, Error> {
    let addrs = proxy.map(|proxy| to.resolver.resolve(proxy, to.config, to.timeout));
    let addrs = addrs.unwrap_or_else(|| Ok(to.addrs.clone()))?;
    let round = |after| {
        let details = ConnectionDetails {
            addrs: addrs.clone(),
            timeout: NextTimeout { after, ..to.timeout },
            current_time: to.current_time.clone(),
            run_connector: to.run_connector.clone(),
            register_shutdown: to.register_shutdown.clone(),
            ..*to
        };
        let socket = TcpConnector::default().connect(&details, None::<()>)?;
        socket.map(Transport::boxed).ok_or(Error::ConnectionFailed)
    };
    match addrs.len() as u32 {
        1 => round(to.timeout.after),
        count => round(to.timeout.after.min((QUICK_ROUND_PER_ADDRESS * count).into()))
            .or_else(|_| round(to.timeout.after)),
    }
}

/// The handshake comes with the first request.
fn start_tls(trust: &Trust, host: String) -> io::Result<ClientConnection> {
    let name = ip_address(&host).map_or_else(|| ServerName::try_from(host), |ip| Ok(ip.into()));
    let name = name.map_err(io::Error::other)?;
    ClientConnection::new(trust.config.clone(), name).map_err(io::Error::other)
}

pub(crate) fn is_hang_up(error: &Error) -> bool {
    let kinds = [UnexpectedEof, ConnectionReset, ConnectionAborted, BrokenPipe];
    matches!(error, Error::Io(error) if kinds.contains(&error.kind()))
}

pub(crate) struct Connection {
    socket: TransportAdapter,
    tls: Option<ClientConnection>,
    /// What goes before each request's path, for a proxy that forwards.
    origin: Option<String>,
    /// Whether the request's first line has gone.
    is_sending: bool,
    buffers: LazyBuffers,
}

impl Transport for Connection {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        self.socket.set_timeout(timeout);
        let mut bytes = self.buffers.output()[..amount].to_vec();
        let is_first = !std::mem::replace(&mut self.is_sending, true);
        if let Some(origin) = self.origin.as_ref().filter(|_| is_first) {
            let path = bytes.iter().position(|&byte| byte == b'/').unwrap_or_default();
            bytes.splice(path..path, origin.bytes());
        }
        let Some(tls) = &mut self.tls else { return Ok(self.socket.write_all(&bytes)?) };
        match Stream::new(tls, &mut self.socket).write_all(&bytes).map_err(Error::from) {
            Err(error) if tls.is_handshaking() && is_hang_up(&error) => Err(Error::TlsRequired),
            outcome => outcome,
        }
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.socket.set_timeout(timeout);
        self.is_sending = false;
        let space = self.buffers.input_append_buf();
        let amount = match &mut self.tls {
            Some(tls) => Stream::new(tls, &mut self.socket).read(space)?,
            None => self.socket.read(space)?,
        };
        self.buffers.input_appended(amount);
        Ok(amount > 0)
    }

    fn is_open(&mut self) -> bool {
        self.socket.get_mut().is_open()
    }

    fn is_tls(&self) -> bool {
        self.tls.is_some()
    }
}

impl std::fmt::Debug for Connection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Connection").finish_non_exhaustive()
    }
}

#[cfg(test)]
#[cfg(target_os = "linux")]
mod tests {
    use std::io::{BufRead, BufReader};
    use std::net::{SocketAddr, TcpListener, TcpStream};
    use std::sync::mpsc::channel;
    use std::thread::spawn;

    use ureq::Agent;
    use ureq::config::Config;
    use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};

    use super::*;

    #[derive(Debug)]
    struct Addresses(Vec<SocketAddr>);

    impl Resolver for Addresses {
        fn resolve(
            &self,
            _: &Uri,
            _: &Config,
            _: NextTimeout,
        ) -> Result<ResolvedSocketAddrs, Error> {
            let mut found = self.empty();
            self.0.iter().for_each(|address| found.push(*address));
            Ok(found)
        }
    }

    fn listen() -> (TcpListener, SocketAddr) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        (listener, address)
    }

    #[test]
    fn a_dead_address_does_not_hold_up_the_next() {
        let ((_held, dead), (server, live), (_, closed)) = (listen(), listen(), listen());
        // Once its queue is full, a listener answers nothing.
        let queue = || TcpStream::connect_timeout(&dead, Duration::from_millis(500)).ok();
        let _queued: Vec<_> = std::iter::from_fn(queue).collect();
        spawn(move || {
            let (socket, _) = server.accept().unwrap();
            BufReader::new(&socket).lines().find(|line| line.as_ref().unwrap().is_empty());
            (&socket).write_all(b"HTTP/1.1 204 No Content\r\n\r\n").unwrap();
        });
        let route = Route { kind: ErrorKind::Board, is_https: false, proxy: None, trust: None };
        let config =
            Agent::config_builder().proxy(None).timeout_global(Some(Duration::from_secs(3600)));
        let agent = Agent::with_parts(config.build(), route, Addresses(vec![dead, closed, live]));
        let (sender, outcome) = channel();
        spawn(move || sender.send(agent.get("http://board.test").call().unwrap().status()));
        // The system alone would wait two minutes for the first.
        assert_eq!(outcome.recv_timeout(Duration::from_secs(60)).unwrap(), 204);
    }
}
