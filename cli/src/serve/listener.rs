//! The listener, its limits and its shutdown.
//!
//! Every request has a deadline, and a connection is kept only while there is room for another. So
//! no client can hold a place for long, and the limit on connections bounds the memory.

use std::future::poll_fn;
use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use clap::Args;
use rhibe::Result;
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::{Semaphore, oneshot, watch};
use tokio::time::sleep;

use super::connection::{Shared, converse};
use super::service::{Endpoint, Service};
use crate::interrupt;
use crate::passphrase;
use crate::period::seconds;
use crate::report::{invalid, note, say, warn};

const BACKLOG: u32 = 1024;
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

#[derive(Args)]
pub(crate) struct Listening {
    /// HOST:PORT. Port 0 picks a free one
    #[arg(long, value_name = "ADDRESS")]
    listen: String,
    /// Connections held at once. Others wait their turn
    #[arg(long, value_name = "N", default_value_t = 512)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    max_connections: u32,
    /// How long a request may take to arrive, and again to be computed. An idle connection closes then
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    pub(crate) timeout: Duration,
}

impl Listening {
    /// Serves until a signal asks it to stop.
    pub(crate) fn run(&self, endpoint: impl Endpoint) -> Result<()> {
        // The service runs for months, and needs the passphrase no longer.
        passphrase::use_file(None);
        let (stop, stopped) = oneshot::channel();
        interrupt::call_instead(move || stop.send(()).unwrap_or_default());
        let workers = std::thread::available_parallelism().map_or(1, usize::from);
        let shared = Arc::new(Shared {
            service: Service::new(endpoint, workers),
            places: Arc::new(Semaphore::new(self.max_connections as usize)),
            stopping: watch::Sender::new(false),
            limit: self.timeout,
        });
        let runtime = tokio::runtime::Builder::new_current_thread()
            // One more may be waiting for an issuer.
            .max_blocking_threads(workers + 1)
            .enable_all()
            .build()?;
        runtime.block_on(self.serve(&shared, stopped))?;
        note(format_args!("stopped: {}", shared.service.counts()));
        Ok(())
    }

    async fn serve<E: Endpoint>(
        &self,
        shared: &Arc<Shared<E>>,
        mut stopped: oneshot::Receiver<()>,
    ) -> Result<()> {
        let listener = listen(&self.listen).map_err(|error| {
            invalid(format!(
                "cannot listen on {}: {error}; pass another --listen HOST:PORT",
                self.listen
            ))
        })?;
        let address = listener.local_addr()?;
        note(format_args!("serving {} on http://{address}", shared.service.describe()));
        if !address.ip().is_loopback() {
            warn(E::EXPOSURE);
        }
        // Nobody need be reading.
        let _ = say(format_args!("http://{address}"));

        {
            let mut accepting = pin!(accept(listener, shared));
            poll_fn(|context| match pin!(&mut stopped).poll(context) {
                Poll::Ready(_) => Poll::Ready(()),
                Poll::Pending => accepting.as_mut().poll(context),
            })
            .await;
        }
        shared.stopping.send_replace(true);
        let _ = shared.places.acquire_many(self.max_connections).await;
        Ok(())
    }
}

async fn accept(listener: TcpListener, shared: &Arc<Shared<impl Endpoint>>) {
    let mut failing = false;
    while let Ok(place) = shared.places.clone().acquire_owned().await {
        let accepted = listener.accept().await;
        let failed_before = std::mem::replace(&mut failing, accepted.is_err());
        match accepted {
            Ok((stream, _)) => {
                let shared = shared.clone();
                tokio::spawn(async move {
                    shared.service.metrics().opened += 1;
                    converse(stream, &shared).await;
                    shared.service.metrics().closed += 1;
                    drop(place);
                });
            }
            Err(error) => {
                if !failed_before {
                    warn(format_args!("cannot accept a connection for now: {error}"));
                }
                sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

fn listen(address: &str) -> io::Result<TcpListener> {
    let address: SocketAddr = address.to_socket_addrs()?.next().ok_or(io::ErrorKind::NotFound)?;
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // For a quick restart. On Windows it would let another program take the port.
    #[cfg(unix)]
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}
