//! How a connection is made: straight, through a tunnel, or to a proxy that forwards the request.

use std::fmt;
use std::sync::Arc;

use ureq::Error;
use ureq::unversioned::transport::{
    Buffers, ConnectProxyConnector, ConnectionDetails, Connector, NextTimeout, SocksConnector,
    TcpConnector, Transport,
};

use crate::tls::Tls;

type Connection = Result<Box<dyn Transport>, Error>;

/// How a connection gets to the URL's host.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Route {
    Direct,
    Socks,
    /// By `CONNECT`, for https.
    Tunnel,
    /// The proxy reads the request, for plain http.
    Forward,
}

/// A mark on an error, which says where it arose.
#[derive(Debug)]
pub(crate) enum During {
    Proxy(Error),
    Handshake(Error),
}

impl From<During> for Error {
    fn from(during: During) -> Self {
        Self::Other(Box::new(during))
    }
}

impl fmt::Display for During {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Proxy(error) | Self::Handshake(error)) = self;
        error.fmt(f)
    }
}

impl std::error::Error for During {}

#[derive(Debug)]
pub(crate) struct Dialer {
    pub(crate) route: Route,
    pub(crate) tls: Option<Arc<Tls>>,
}

impl Connector for Dialer {
    type Out = Box<dyn Transport>;

    fn connect(&self, to: &ConnectionDetails, _: Option<()>) -> Result<Option<Self::Out>, Error> {
        // ureq's tunnel calls back for its connection to the proxy, with no proxy set.
        let Some(proxy) = to.config.proxy() else { return self.direct(to).map(Some) };
        let transport = match self.route {
            Route::Socks => open(SocksConnector::default(), to),
            Route::Forward => self.forward(to, proxy),
            Route::Tunnel | Route::Direct => open(ConnectProxyConnector::default(), to),
        };
        self.secure(to, transport.map_err(During::Proxy)?).map(Some)
    }
}

impl Dialer {
    fn direct(&self, to: &ConnectionDetails<'_>) -> Connection {
        self.secure(to, open(TcpConnector::default(), to)?)
    }

    fn secure(&self, to: &ConnectionDetails<'_>, transport: Box<dyn Transport>) -> Connection {
        if !to.needs_tls() {
            return Ok(transport);
        }
        let tls = self.tls.as_ref().ok_or(Error::TlsRequired)?;
        Ok(tls.handshake(to, transport).map_err(During::Handshake)?)
    }

    fn forward(&self, to: &ConnectionDetails<'_>, proxy: &ureq::Proxy) -> Connection {
        let transport = self.direct(&ConnectionDetails {
            uri: proxy.uri(),
            addrs: to.resolver.resolve(proxy.uri(), to.config, to.timeout)?,
            current_time: to.current_time.clone(),
            run_connector: to.run_connector.clone(),
            register_shutdown: to.register_shutdown.clone(),
            ..*to
        })?;
        let origin = to.uri.authority().map(|address| format!("http://{address}"));
        Ok(Box::new(AbsoluteForm { transport, origin }))
    }
}

fn open(connector: impl Connector, to: &ConnectionDetails<'_>) -> Connection {
    Ok(Box::new(connector.connect(to, None)?.ok_or(Error::ConnectionFailed)?))
}

/// Turns `POST /path` into `POST http://host/path`, for which ureq has no setting.
#[derive(Debug)]
struct AbsoluteForm {
    transport: Box<dyn Transport>,
    /// Until the connection's one request line is sent.
    origin: Option<String>,
}

impl Transport for AbsoluteForm {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.transport.buffers()
    }

    fn transmit_output(&mut self, mut amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        if let Some(origin) = self.origin.take() {
            let too_long = || Error::BadUri("too long for a proxy".into());
            let head = self.buffers().output().get_mut(..amount + origin.len());
            let head = head.ok_or_else(too_long)?;
            let path = head[..amount].iter().position(|&byte| byte == b'/').ok_or_else(too_long)?;
            head[amount..].copy_from_slice(origin.as_bytes());
            head[path..].rotate_right(origin.len());
            amount = head.len();
        }
        self.transport.transmit_output(amount, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.transport.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.transport.is_open()
    }
}
