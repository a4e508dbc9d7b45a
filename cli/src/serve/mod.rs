//! `serve`: the listener, its limits and its shutdown.
//!
//! Every request has a deadline, and a connection is kept only while there is room for another. So
//! no client can hold a place for long, and the limit on connections bounds the memory.

mod connection;
mod metrics;
mod service;

use std::future::poll_fn;
use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use clap::Args;
use rhibe::{EvaluatorKey, Result};
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::{Semaphore, oneshot, watch};
use tokio::time::sleep;

use self::connection::{Shared, converse};
use self::service::Service;
use crate::interrupt;
use crate::passphrase::{self, load_secret};
use crate::period::seconds;
use crate::report::{invalid, note, say, warn};

const BACKLOG: u32 = 1024;
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

#[derive(Args)]
#[command(after_help = "\
Answers POST /v1/evaluate, GET /healthz and GET /metrics, and prints its URL on standard output. It
keeps no state, so any number of replicas may share the key. It speaks plain HTTP and asks nobody who
they are: put a proxy in front for TLS and access control. Ctrl-C or SIGTERM lets open requests finish.")]
pub(crate) struct Serve {
    /// The evaluator key or share that `setup` wrote, or - for standard input
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// HOST:PORT. Port 0 picks a free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8417")]
    listen: String,
    /// Connections held at once. Others wait their turn
    #[arg(long, value_name = "N", default_value_t = 512)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    max_connections: u32,
    /// How long a request may take to arrive, and again to be computed. An idle connection closes then
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    timeout: Duration,
}

impl Serve {
    pub(crate) fn run(self) -> Result<()> {
        let service = Arc::new(Service::new(load_secret(&self.key, EvaluatorKey::from_bytes)?));
        // The service runs for months, and needs the passphrase no longer.
        passphrase::use_file(None);
        let (stop, stopped) = oneshot::channel();
        interrupt::call_instead(move || stop.send(()).unwrap_or_default());
        let runtime = tokio::runtime::Builder::new_current_thread()
            .max_blocking_threads(service.workers())
            .enable_all()
            .build()?;
        runtime.block_on(self.serve(&service, stopped))?;
        note(format_args!("stopped: {}", service.counts()));
        Ok(())
    }

    async fn serve(
        &self,
        service: &Arc<Service>,
        mut stopped: oneshot::Receiver<()>,
    ) -> Result<()> {
        let listener = listen(&self.listen).map_err(|error| {
            invalid(format!(
                "cannot listen on {}: {error}; pass another --listen HOST:PORT",
                self.listen
            ))
        })?;
        let address = listener.local_addr()?;
        note(format_args!("serving {} on http://{address}", service.describe()));
        if !address.ip().is_loopback() {
            warn("anyone who reaches this address gets answers; let only your own users reach it");
        }
        // Nobody need be reading.
        let _ = say(format_args!("http://{address}"));

        let shared = Arc::new(Shared {
            service: service.clone(),
            places: Arc::new(Semaphore::new(self.max_connections as usize)),
            stopping: watch::Sender::new(false),
            limit: self.timeout,
        });
        {
            let mut accepting = pin!(accept(listener, &shared));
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

async fn accept(listener: TcpListener, shared: &Arc<Shared>) {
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
