//! The reply to one request. Nothing that a client sends is logged.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{ALLOW, CONTENT_TYPE, HeaderValue};
use hyper::{Method, Request, Response, StatusCode};
use rhibe::frontend::HEALTH_PATH;
use rhibe::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use rhibe::{Evaluator, EvaluatorKey};
use rhibe_http::{EVALUATE_PATH, MEDIA_TYPE};
use serde_json::json;
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout, timeout_at};

use super::metrics::{self, Metrics};

const METRICS_PATH: &str = "/metrics";

type Reply = Response<Full<Bytes>>;
type Refusal = (StatusCode, String);

pub(super) struct Service {
    key: EvaluatorKey,
    /// Its number, and its quorum's size.
    share: Option<(u64, String)>,
    workers: usize,
    /// Requests wait here and not in the thread pool, where one given up on would still be computed.
    idle_workers: Arc<Semaphore>,
    metrics: Mutex<Metrics>,
}

impl Service {
    pub(super) fn new(key: EvaluatorKey) -> Self {
        let workers = std::thread::available_parallelism().map_or(1, usize::from);
        let idle_workers = Arc::new(Semaphore::new(workers));
        let share =
            rhibe::inspect(&key.to_bytes()).ok().and_then(|info| info.share.zip(info.quorum));
        Self { key, share, workers, idle_workers, metrics: Mutex::default() }
    }

    pub(super) fn metrics(&self) -> MutexGuard<'_, Metrics> {
        self.metrics.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn workers(&self) -> usize {
        self.workers
    }

    pub(super) fn describe(&self) -> String {
        let share = self
            .share
            .as_ref()
            .map(|(number, quorum)| format!("share {number} of quorum {quorum} of "));
        format!("{}{} {}", share.unwrap_or_default(), self.key.suite(), self.key.fingerprint())
    }

    pub(super) fn counts(&self) -> String {
        let metrics = self.metrics();
        format!("{} answered, {} refused", metrics.answers, metrics.refusals())
    }

    /// The body must be in by `arrival`, and a worker free within `limit` of that.
    pub(super) async fn respond(
        self: &Arc<Self>,
        request: Request<Incoming>,
        arrival: Instant,
        limit: Duration,
    ) -> Reply {
        match (request.uri().path(), request.method()) {
            (EVALUATE_PATH, &Method::POST) => {
                let start = Instant::now();
                let answer = self.evaluate(request.into_body(), arrival, limit).await;
                match &answer {
                    Ok(_) => self.metrics().count_answer(start.elapsed()),
                    Err((status, _)) => self.metrics().count_refusal(*status),
                }
                answer.map_or_else(text, |answer| reply(StatusCode::OK, MEDIA_TYPE, answer))
            }
            (HEALTH_PATH, &Method::GET | &Method::HEAD) => self.health(),
            (METRICS_PATH, &Method::GET | &Method::HEAD) => {
                reply(StatusCode::OK, metrics::MEDIA_TYPE, self.metrics().text(&self.key).into())
            }
            (EVALUATE_PATH, _) => not_allowed("POST"),
            (HEALTH_PATH | METRICS_PATH, _) => not_allowed("GET, HEAD"),
            _ => text((
                StatusCode::NOT_FOUND,
                format!("try {EVALUATE_PATH}, {HEALTH_PATH} or {METRICS_PATH}"),
            )),
        }
    }

    async fn evaluate(
        self: &Arc<Self>,
        body: Incoming,
        arrival: Instant,
        limit: Duration,
    ) -> Result<Vec<u8>, Refusal> {
        let request = receive(body, arrival).await?;
        let worker = timeout(limit, self.idle_workers.clone().acquire_owned()).await;
        let busy = |_| (StatusCode::SERVICE_UNAVAILABLE, "too busy; try again".to_owned());
        let (worker, service) = (worker.map_err(busy)?, self.clone());
        let work = tokio::task::spawn_blocking(move || {
            let answer = service.key.evaluate(&request);
            drop(worker);
            answer
        });
        let failed = |_| (StatusCode::INTERNAL_SERVER_ERROR, "the evaluation failed".to_owned());
        let answer = work.await.map_err(failed)?;
        answer.map_err(|error| (StatusCode::UNPROCESSABLE_ENTITY, error.to_string()))
    }

    fn health(&self) -> Reply {
        let metrics = self.metrics();
        let mut facts = json!({
            "status": "ok",
            "suite": self.key.suite().to_string(),
            "fingerprint": self.key.fingerprint().to_string(),
            "answers": metrics.answers,
            "refusals": metrics.refusals(),
        });
        if let Some((number, quorum)) = &self.share {
            (facts["share"], facts["quorum"]) = (json!(number), json!(quorum));
        }
        reply(StatusCode::OK, "application/json", format!("{facts}\n").into_bytes())
    }
}

async fn receive(body: Incoming, arrival: Instant) -> Result<Vec<u8>, Refusal> {
    let most = MAX_EVALUATOR_MESSAGE_BYTES;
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

fn reply(status: StatusCode, media_type: &'static str, body: Vec<u8>) -> Reply {
    let mut reply = Response::new(Full::from(body));
    *reply.status_mut() = status;
    reply.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    reply
}

fn text((status, reason): Refusal) -> Reply {
    reply(status, "text/plain; charset=utf-8", (reason + "\n").into_bytes())
}

fn not_allowed(methods: &'static str) -> Reply {
    let mut reply = text((StatusCode::METHOD_NOT_ALLOWED, format!("use {methods}")));
    reply.headers_mut().insert(ALLOW, HeaderValue::from_static(methods));
    reply
}
