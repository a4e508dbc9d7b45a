//! `serve`: an evaluator behind HTTP.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use hyper::StatusCode;
use rhibe::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use rhibe::{Evaluator, EvaluatorKey, Fingerprint, Result, Suite};
use rhibe_http::{EVALUATE_PATH, MEDIA_TYPE};
use serde_json::{Value, json};
use tokio::time::Instant;

use super::listener::Listening;
use super::reply::{Reply, reply, text};
use super::service::{Endpoint, Workers};
use crate::passphrase::load_secret;

#[derive(Args)]
#[command(mut_arg("listen", |arg| arg.default_value("127.0.0.1:8417").required(false)))]
#[command(after_help = "\
Answers POST /v1/evaluate, GET /healthz and GET /metrics, and prints its URL on standard output. It
keeps no state, so any number of replicas may share the key. It speaks plain HTTP and asks nobody who
they are: put a proxy in front for TLS and access control. Ctrl-C or SIGTERM lets open requests finish.")]
pub(crate) struct Serve {
    /// The evaluator key or share that `setup` wrote, or - for standard input
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    #[command(flatten)]
    listening: Listening,
}

impl Serve {
    pub(crate) fn run(self) -> Result<()> {
        let key = load_secret(&self.key, EvaluatorKey::from_bytes)?;
        let share =
            rhibe::inspect(&key.to_bytes()).ok().and_then(|info| info.share.zip(info.quorum));
        self.listening.run(Evaluating { key, share })
    }
}

struct Evaluating {
    key: EvaluatorKey,
    /// Its number, and its quorum's size.
    share: Option<(u64, String)>,
}

impl Endpoint for Evaluating {
    const NAME: &str = "evaluator";
    const PATH: &str = EVALUATE_PATH;
    const MOST_BYTES: usize = MAX_EVALUATOR_MESSAGE_BYTES;
    const REFUSALS: &[u16] = &[400, 408, 413, 422, 500, 503];
    const EXPOSURE: &str =
        "anyone who reaches this address gets answers; let only your own users reach it";

    fn system(&self) -> (Suite, Fingerprint) {
        (self.key.suite(), self.key.fingerprint())
    }

    fn part(&self) -> Option<String> {
        self.share.as_ref().map(|(number, quorum)| format!("share {number} of quorum {quorum}"))
    }

    fn add_health(&self, facts: &mut Value) {
        if let Some((number, quorum)) = &self.share {
            (facts["share"], facts["quorum"]) = (json!(number), json!(quorum));
        }
    }

    async fn answer(self: Arc<Self>, request: Vec<u8>, workers: &Workers, end: Instant) -> Reply {
        match workers.run(end, move || self.key.evaluate(&request)).await {
            Ok(Ok(answer)) => reply(StatusCode::OK, MEDIA_TYPE, answer),
            Ok(Err(error)) => text((StatusCode::UNPROCESSABLE_ENTITY, error.to_string())),
            Err(refusal) => text(refusal),
        }
    }
}
