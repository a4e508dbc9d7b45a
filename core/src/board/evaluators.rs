//! Asking an evaluator: the caller's own, or those of a list, until there is a right answer.

use std::sync::Arc;

use super::handle::Board;
use super::members::{Members, relay};
use super::service::Service;
use super::task::Io;
use crate::error::{Error, ErrorKind, Result};
use crate::evaluator::{Evaluator, Exchange};

/// Whom to ask.
#[derive(Clone)]
pub(crate) enum Evaluators {
    /// Those that the board lists.
    Listed,
    Own(Arc<dyn Evaluator + Send + Sync>),
    /// One that the caller of a task asks.
    Relayed,
    /// URLs from the caller, which may hold passwords.
    Urls(Vec<String>),
}

impl Evaluators {
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        io: &Io,
        board: &Board,
        exchange: &Exchange<T>,
    ) -> Result<T> {
        match self {
            _ if exchange.request().is_none() => exchange.run(None),
            Self::Own(evaluator) => exchange.run(Some(&**evaluator)),
            Self::Relayed => relay(io, exchange).await,
            Self::Urls(urls) => {
                ask_all(io, board, urls, |_, url| Service::new(url), exchange).await
            }
            Self::Listed => ask_listed(io, board, exchange).await,
        }
    }
}

async fn ask_listed<T: Send + 'static>(
    io: &Io,
    board: &Board,
    exchange: &Exchange<T>,
) -> Result<T> {
    let manifest = board.manifest(io, false).await?;
    let mut result = ask_all(io, board, &manifest.evaluators, Service::listed, exchange).await;
    if result.as_ref().is_err_and(is_the_evaluators) {
        // The list may have changed since it was fetched.
        match board.manifest(io, true).await {
            Ok(newer) if newer.evaluators != manifest.evaluators => {
                result = ask_all(io, board, &newer.evaluators, Service::listed, exchange).await;
            }
            Err(error) if error.is_fatal() => return Err(error),
            _ => {}
        }
    }
    result
}

fn is_the_evaluators(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Evaluator | ErrorKind::Verification)
}

/// The members of a quorum together, or else each replica in turn.
async fn ask_all<T: Send + 'static>(
    io: &Io,
    board: &Board,
    urls: &[String],
    service: fn(&Board, &str) -> Result<Service>,
    exchange: &Exchange<T>,
) -> Result<T> {
    let services = urls.iter().map(|url| service(board, url)).collect();
    match exchange.request().filter(|_| exchange.is_for_quorum() && !urls.is_empty()) {
        Some(request) => {
            let (roll, finish) = (board.roll(io, urls).await?, |it: &[u8]| exchange.finish(it));
            let before = roll.hints();
            let result = Members::Services(services).run(io, &roll, request, finish).await;
            // A run that has learnt nothing must not write over one that has.
            if let Some(hints) = Some(roll.hints()).filter(|hints| *hints != before) {
                board.keep_hints(urls, &hints);
            }
            result
        }
        None => first_right(io, services, exchange).await,
    }
}

async fn first_right<T: Send + 'static>(
    io: &Io,
    services: Vec<Result<Service>>,
    exchange: &Exchange<T>,
) -> Result<T> {
    let mut failures = Vec::new();
    for service in services {
        let ask = async { exchange.finish(&service?.ask(io, exchange.request()).await?) };
        match ask.await {
            Err(error) if is_the_evaluators(&error) => failures.push(error),
            result => return result,
        }
    }
    // A failed check may be the update's fault, which the caller can mend.
    failures.sort_by_key(|error| error.kind() != ErrorKind::Verification);
    let mut reasons: Vec<_> = failures.iter().map(Error::to_string).collect();
    reasons.dedup();
    Err(match failures.into_iter().next() {
        Some(first) if reasons.len() > 1 => {
            Error::new(first.kind(), reasons.join("\n")).with_source(first)
        }
        Some(only) => only,
        None => none_listed(),
    })
}

pub(super) fn none_listed() -> Error {
    Error::new(
        ErrorKind::Evaluator,
        "this suite needs an evaluator, and the board lists none; give one, or have the root \
         publish with the URLs of its evaluators",
    )
}
