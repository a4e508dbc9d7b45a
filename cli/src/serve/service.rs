//! The reply to one request, whichever endpoint is served. Nothing that a client sends is logged here.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::{Body, Incoming};
use hyper::{Method, Request, StatusCode};
use rhibe::frontend::HEALTH_PATH;
use rhibe::{Fingerprint, Suite};
use serde_json::{Value, json};
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};

use super::metrics::{self, Metrics};
use super::reply::{Refusal, Reply, json_reply, not_allowed, reply, text};

const METRICS_PATH: &str = "/metrics";

/// What one service does that the other does not.
pub(crate) trait Endpoint: Send + Sync + 'static {
    /// In the names of its metrics.
    const NAME: &str;
    const PATH: &str;
    /// Of a request's body.
    const MOST_BYTES: usize;
    /// Each is shown from the start, so that a rate of the first refusal can be taken.
    const REFUSALS: &[u16];
    /// The warning for an address that is not loopback.
    const EXPOSURE: &str;

    fn system(&self) -> (Suite, Fingerprint);

    /// Which part of that system it serves.
    fn part(&self) -> Option<String>;

    fn add_health(&self, facts: &mut Value);

    /// The reply to a GET, if it takes one.
    fn description(&self) -> Option<&Value> {
        None
    }

    /// The reply to a POST. It stops waiting at `end`.
    fn answer(
        self: Arc<Self>,
        request: Vec<u8>,
        workers: &Workers,
        end: Instant,
    ) -> impl Future<Output = Reply> + Send;
}

/// Requests wait here and not in the thread pool, where one given up on would still be computed.
pub(crate) struct Workers(Arc<Semaphore>);

impl Workers {
    /// Runs `work` on another thread, if one is free by `end`.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        end: Instant,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        let busy = |_| (StatusCode::SERVICE_UNAVAILABLE, "too busy; try again".to_owned());
        let worker = timeout_at(end, self.0.clone().acquire_owned()).await.map_err(busy)?;
        let done = tokio::task::spawn_blocking(move || (work(), drop(worker)).0).await;
        done.map_err(|_| (StatusCode::INTERNAL_SERVER_ERROR, "the request failed".to_owned()))
    }
}

pub(super) struct Service<E> {
    endpoint: Arc<E>,
    workers: Workers,
    metrics: Mutex<Metrics>,
}

impl<E: Endpoint> Service<E> {
    pub(super) fn new(endpoint: E, workers: usize) -> Self {
        let workers = Workers(Semaphore::new(workers).into());
        Self { endpoint: endpoint.into(), workers, metrics: Mutex::default() }
    }

    pub(super) fn metrics(&self) -> MutexGuard<'_, Metrics> {
        self.metrics.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn describe(&self) -> String {
        let (part, (suite, fingerprint)) = (self.endpoint.part(), self.endpoint.system());
        format!("{}{suite} {fingerprint}", part.map(|part| part + " of ").unwrap_or_default())
    }

    pub(super) fn counts(&self) -> String {
        let metrics = self.metrics();
        format!("{} answered, {} refused", metrics.answers, metrics.refusals())
    }

    /// The body must be in by `arrival`, and a worker free within `limit` of that.
    pub(super) async fn respond(
        &self,
        request: Request<Incoming>,
        arrival: Instant,
        limit: Duration,
    ) -> Reply {
        let is_get = matches!(*request.method(), Method::GET | Method::HEAD);
        match (request.uri().path(), self.endpoint.description()) {
            (HEALTH_PATH, _) if is_get => self.health(),
            (METRICS_PATH, _) if is_get => {
                let counted = self.metrics().text(E::NAME, self.endpoint.system(), E::REFUSALS);
                reply(StatusCode::OK, metrics::MEDIA_TYPE, counted.into())
            }
            (HEALTH_PATH | METRICS_PATH, _) => not_allowed("GET, HEAD"),
            (path, _) if path != E::PATH => text((
                StatusCode::NOT_FOUND,
                format!("try {}, {HEALTH_PATH} or {METRICS_PATH}", E::PATH),
            )),
            _ if request.method() == Method::POST => {
                self.answer(request.into_body(), arrival, limit).await
            }
            (_, Some(description)) if is_get => json_reply(StatusCode::OK, description),
            (_, Some(_)) => not_allowed("GET, HEAD, POST"),
            (_, None) => not_allowed("POST"),
        }
    }

    async fn answer(&self, body: Incoming, arrival: Instant, limit: Duration) -> Reply {
        let (start, endpoint) = (Instant::now(), self.endpoint.clone());
        let reply = match receive(body, E::MOST_BYTES, arrival).await {
            Ok(request) => endpoint.answer(request, &self.workers, Instant::now() + limit).await,
            Err(refusal) => text(refusal),
        };
        match reply.status() {
            StatusCode::OK => self.metrics().count_answer(start.elapsed()),
            status => self.metrics().count_refusal(status),
        }
        reply
    }

    fn health(&self) -> Reply {
        let (metrics, (suite, fingerprint)) = (self.metrics(), self.endpoint.system());
        let mut facts = json!({
            "status": "ok",
            "suite": suite.to_string(),
            "fingerprint": fingerprint.to_string(),
            "answers": metrics.answers,
            "refusals": metrics.refusals(),
        });
        self.endpoint.add_health(&mut facts);
        json_reply(StatusCode::OK, &facts)
    }
}

async fn receive(body: Incoming, most: usize, arrival: Instant) -> Result<Vec<u8>, Refusal> {
    let too_large =
        || (StatusCode::PAYLOAD_TOO_LARGE, format!("a request has at most {most} bytes"));
    if body.size_hint().lower() > most as u64 {
        return Err(too_large());
    }
    // Each piece is copied out, since a piece that is kept also keeps the buffer it came in.
    let gather = async {
        let (mut body, mut request) = (Limited::new(body, most), Vec::new());
        while let Some(frame) = body.frame().await {
            let frame = frame.map_err(|error| match error.is::<LengthLimitError>() {
                true => too_large(),
                false => (StatusCode::BAD_REQUEST, "the body is malformed or cut short".into()),
            })?;
            frame.data_ref().inspect(|piece| request.extend_from_slice(piece));
        }
        Ok(request)
    };
    let late = |_| (StatusCode::REQUEST_TIMEOUT, "the request came too slowly".to_owned());
    timeout_at(arrival, gather).await.map_err(late)?
}
