//! Which evaluators a board's reader asks: the caller's own, or those of a list.

use std::sync::Arc;

use super::handle::Board;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::evaluator::{Evaluator, EvaluatorClient, Exchange, Quorum};
use crate::net::Io;

/// Whom to ask.
#[derive(Clone)]
pub(crate) enum Evaluators {
    /// Those that the board lists.
    Listed,
    Own(Arc<dyn Evaluator + Send + Sync>),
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
            _ if exchange.request().is_none() => exchange.finish(&[]),
            Self::Own(evaluator) => exchange.run(io, Some(evaluator)).await,
            Self::Urls(urls) => self.ask_urls(io, board, urls, exchange).await,
            Self::Listed => self.ask_listed(io, board, exchange).await,
        }
    }

    async fn ask_listed<T: Send + 'static>(
        &self,
        io: &Io,
        board: &Board,
        exchange: &Exchange<T>,
    ) -> Result<T> {
        let manifest = board.manifest(io, false).await?;
        let mut result = self.ask_urls(io, board, &manifest.evaluators, exchange).await;
        let kind = result.as_ref().err().map(Error::kind);
        if matches!(kind, Some(ErrorKind::Evaluator | ErrorKind::Verification)) {
            // The list may have changed since it was fetched.
            match board.manifest(io, true).await {
                Ok(newer) if newer.evaluators != manifest.evaluators => {
                    result = self.ask_urls(io, board, &newer.evaluators, exchange).await;
                }
                Err(error) if error.is_fatal() => return Err(error),
                _ => {}
            }
        }
        result
    }

    async fn ask_urls<T: Send + 'static>(
        &self,
        io: &Io,
        board: &Board,
        urls: &[String],
        exchange: &Exchange<T>,
    ) -> Result<T> {
        let services = self.services(io, board, urls, exchange.is_for_quorum()).await?;
        let before = services.health.hints();
        let result = exchange.run(io, Some(&services)).await;
        // A run that has learnt nothing must not write over one that has.
        if let Some(hints) = Some(services.health.hints()).filter(|hints| *hints != before) {
            board.keep_hints(urls, &hints);
        }
        result
    }

    /// The members of a quorum, or else replicas.
    pub(super) async fn services(
        &self,
        io: &Io,
        board: &Board,
        urls: &[String],
        is_quorum: bool,
    ) -> Result<Quorum> {
        if urls.is_empty() {
            return Err(none_listed());
        }
        let health = board.health(io, urls).await?;
        let service = |url: &String| match self {
            Self::Urls(_) => EvaluatorClient::new(url),
            _ => EvaluatorClient::listed(board.place(), url),
        };
        Ok(Quorum::of_services(urls.iter().map(service), health, is_quorum))
    }
}

pub(super) fn none_listed() -> Error {
    Error::new(
        ErrorKind::Evaluator,
        "this suite needs an evaluator, and the board lists none; give one, or have the root \
         publish with the URLs of its evaluators",
    )
}
