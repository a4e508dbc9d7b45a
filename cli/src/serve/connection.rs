//! One connection, from its first request to its close.

use std::convert::Infallible;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::Poll;
use std::time::Duration;

use hyper::header::{CONNECTION, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::{Semaphore, watch};
use tokio::time::{Instant, sleep, sleep_until, timeout};

use super::service::{Endpoint, Service};

const HEADER_BYTES: usize = 16 * 1024;
/// Closing with a request unread can reset the connection, and the client then loses the reply.
const LINGER: Duration = Duration::from_secs(1);
const LINGER_BYTES: u64 = 16 << 20;
/// At shutdown, a connection that looks idle may have a request on its way.
const GRACE: Duration = Duration::from_millis(250);

/// What every connection shares.
pub(super) struct Shared<E> {
    pub(super) service: Service<E>,
    pub(super) places: Arc<Semaphore>,
    pub(super) stopping: watch::Sender<bool>,
    pub(super) limit: Duration,
}

impl<E> Shared<E> {
    /// A connection gives up its place after a reply if another may be waiting for one.
    fn may_keep(&self) -> bool {
        self.places.available_permits() > 0 && !*self.stopping.borrow()
    }
}

pub(super) async fn converse(mut stream: TcpStream, shared: &Shared<impl Endpoint>) {
    let _ = stream.set_nodelay(true);
    if exchange(&mut stream, shared).await {
        let _ = stream.shutdown().await;
        let (mut rest, mut nowhere) = (stream.take(LINGER_BYTES), tokio::io::sink());
        let _ = timeout(LINGER, tokio::io::copy(&mut rest, &mut nowhere)).await;
    }
}

/// Answers requests until one side has had enough. It gives false if the client ran out of time.
async fn exchange(stream: &mut TcpStream, shared: &Shared<impl Endpoint>) -> bool {
    let (limit, opened, is_used) = (shared.limit, Instant::now(), &AtomicBool::new(false));
    // For a client that never reads its reply, which no other limit covers.
    let cutoff = &Mutex::new(opened + 2 * (limit + LINGER));
    let lock = || cutoff.lock().unwrap_or_else(PoisonError::into_inner);
    let respond = service_fn(|request| async move {
        let start = if is_used.swap(true, Ordering::Relaxed) { Instant::now() } else { opened };
        *lock() = start + 2 * (limit + LINGER);
        let mut reply = shared.service.respond(request, start + limit, limit).await;
        *lock() = Instant::now() + limit + LINGER;
        if !reply.status().is_success() || !shared.may_keep() {
            reply.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        }
        Ok::<_, Infallible>(reply)
    });
    let mut builder = http1::Builder::new();
    // This time-out also ends a connection that stays idle.
    builder.timer(TokioTimer::new()).header_read_timeout(limit);
    builder.max_buf_size(HEADER_BYTES).half_close(true);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), respond));
    let mut stopping = shared.stopping.subscribe();
    let mut stop = pin!(async {
        drop(stopping.wait_for(|stopping| *stopping).await);
        sleep(GRACE).await;
    });
    let mut has_stopped = false;
    let mut alarm = pin!(sleep_until(*lock()));
    poll_fn(|context| {
        if !has_stopped && stop.as_mut().poll(context).is_ready() {
            has_stopped = true;
            // This would drop a first request that is still on its way.
            if is_used.load(Ordering::Relaxed) {
                connection.as_mut().graceful_shutdown();
            }
        }
        if let Poll::Ready(served) = connection.as_mut().poll(context) {
            return Poll::Ready(!served.is_err_and(|error| error.is_timeout()));
        }
        alarm.as_mut().reset(*lock());
        alarm.as_mut().poll(context).map(|()| false)
    })
    .await
}
