//! TLS over one of ureq's transports. ureq's own cannot be given a verifier.

use std::io::{Read, Write};
use std::sync::Arc;

use rustls::client::Resumption;
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection, StreamOwned};
use ureq::Error;
use ureq::unversioned::transport::time::Instant;
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, LazyBuffers, NextTimeout, Transport, TransportAdapter,
};

use crate::failure::Failure;
use crate::trust::{Sources, Trust};
use crate::url::{bare_host, ip_address};
use crate::verify::Verifier;

#[derive(Debug)]
pub(crate) struct Tls {
    config: Arc<ClientConfig>,
    pub(crate) sources: Sources,
}

impl Tls {
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, but is in the build already"
    )]
    pub(crate) fn new(Trust { certificates, sources }: Trust) -> Result<Self, Failure> {
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier = Verifier::new(certificates, provider.clone()).ok_or_else(|| {
            Failure::new(format!("every trusted certificate is damaged; {}", sources.origin()))
        })?;
        let mut config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(|error| Failure::new(format!("TLS could not be set up: {error}")))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier))
            .with_no_client_auth();
        // Calls share nothing that changes, so that a forked process meets no held lock.
        config.resumption = Resumption::disabled();
        Ok(Self { config: config.into(), sources })
    }

    pub(crate) fn handshake(
        &self,
        details: &ConnectionDetails<'_>,
        transport: Box<dyn Transport>,
    ) -> Result<Box<dyn Transport>, Error> {
        let host = bare_host(details.uri);
        let name = ip_address(&host).map_or_else(|| ServerName::try_from(host), |ip| Ok(ip.into()));
        let name = name.map_err(|error| Error::Other(error.into()))?;
        let mut connection = ClientConnection::new(self.config.clone(), name)
            .map_err(|error| Error::Other(error.into()))?;
        let mut socket = TransportAdapter::new(transport, details.current_time.clone());
        socket.set_timeout(time_left(details));
        connection.complete_io(&mut socket)?;
        let config = details.config;
        let buffers = LazyBuffers::new(config.input_buffer_size(), config.output_buffer_size());
        Ok(Box::new(Secured { stream: StreamOwned::new(connection, socket), buffers }))
    }
}

/// The time-out in `details` counts from before the connection was made.
fn time_left(details: &ConnectionDetails<'_>) -> NextTimeout {
    let Instant::Exact(start) = details.now else { return details.timeout };
    let after = details.timeout.after.saturating_sub(start.elapsed()).into();
    NextTimeout { after, ..details.timeout }
}

struct Secured {
    stream: StreamOwned<ClientConnection, TransportAdapter>,
    buffers: LazyBuffers,
}

impl Transport for Secured {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        self.stream.sock.set_timeout(timeout);
        Ok(self.stream.write_all(&self.buffers.output()[..amount])?)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.stream.sock.set_timeout(timeout);
        let amount = self.stream.read(self.buffers.input_append_buf())?;
        self.buffers.input_appended(amount);
        Ok(amount > 0)
    }

    fn is_open(&mut self) -> bool {
        self.stream.sock.get_mut().is_open()
    }

    fn is_tls(&self) -> bool {
        true
    }
}

impl std::fmt::Debug for Secured {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Secured").finish_non_exhaustive()
    }
}
