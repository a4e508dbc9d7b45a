//! Whether today's mail can be read, as far as a board can tell.

use std::sync::Arc;

use super::evaluators::{Evaluators, none_listed};
use super::handle::Board;
use super::updates::{Search, not_published, peek};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::dispatch::quorum::probe;
use crate::evaluator::{Evaluator, EvaluatorClient, Exchange, Health, Quorum};
use crate::format::frame::Fingerprint;
use crate::format::suite::Backend;
use crate::identity::Identity;
use crate::keys::{PrivateKey, PublicParams};
use crate::net::{Io, Task};
use crate::support::platform::Instant;
use crate::support::random;

/// What [`Board::status`] found. A fact that it did not get to is `None`.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Status {
    /// Why today's mail cannot be read, if it cannot.
    pub problem: Option<Error>,
    /// The system on the board.
    pub fingerprint: Option<Fingerprint>,
    /// The current period, by this machine's clock.
    pub period: Option<u64>,
    /// The length of a period.
    pub period_seconds: Option<u64>,
    /// Whether the board has that period from the key's authority, or with no key, from its own.
    pub published: Option<bool>,
    /// The key's holder.
    pub identity: Option<Identity>,
    /// Each evaluator that the board lists, where the suite has one, or each of the caller's quorum.
    pub evaluators: Vec<EvaluatorStatus>,
    /// Whether enough of a quorum's members answer rightly, where the system has one.
    pub quorum_stands: Option<bool>,
}

/// One of [`Status::evaluators`].
#[derive(Debug)]
#[non_exhaustive]
pub struct EvaluatorStatus {
    /// As the board lists it. In the caller's quorum, `member 1` and so on.
    pub url: String,
    /// Why it is of no use, if it is not.
    pub problem: Option<Error>,
}

impl Board {
    /// Asks the board and its evaluators, past every cache. With a key, it derives today's.
    ///
    /// `evaluator` takes the place of the board's. Whatever is wrong is in the result: the call
    /// itself fails only if it is cancelled.
    pub fn status(
        &self,
        key: Option<&PrivateKey>,
        evaluator: Option<Box<dyn Evaluator + Send + Sync>>,
    ) -> Result<Status> {
        let evaluators = evaluator.map_or(Evaluators::Listed, |own| Evaluators::Own(own.into()));
        self.block(async |io| examine(io, self.afresh(), key, &evaluators).await)
    }

    /// [`Self::status`], as a task, with the board's evaluators.
    pub fn begin_status(&self, key: Option<&PrivateKey>) -> Task<Status> {
        begin_status(self, key, None)
    }
}

/// [`Board::begin_status`], perhaps with the caller's own evaluator.
pub fn begin_status(board: &Board, key: Option<&PrivateKey>, own: Option<Quorum>) -> Task<Status> {
    let evaluators = own.map_or(Evaluators::Listed, |own| Evaluators::Own(Arc::new(own)));
    let (board, key) = (board.afresh(), key.cloned());
    board.clone().begin(|io| async move { examine(&io, board, key.as_ref(), &evaluators).await })
}

async fn examine(
    io: &Io,
    board: Board,
    key: Option<&PrivateKey>,
    evaluators: &Evaluators,
) -> Result<Status> {
    let mut status =
        Status { identity: key.map(|key| key.identity().clone()), ..Status::default() };
    status.problem = problem(status.fill(io, board, key, evaluators).await)?;
    Ok(status)
}

fn problem(outcome: Result<()>) -> Result<Option<Error>> {
    match outcome {
        Err(error) if error.is_fatal() => Err(error),
        outcome => Ok(outcome.err()),
    }
}

impl Status {
    async fn fill(
        &mut self,
        io: &Io,
        board: Board,
        key: Option<&PrivateKey>,
        evaluators: &Evaluators,
    ) -> Result<()> {
        let board = key.into_iter().try_fold(board, |board, key| board.pin(key.fingerprint()))?;
        let sender = board.load_sender(io).await?;
        let (board, period) = (board.with_params(&sender)?, sender.current_period()?);
        self.fingerprint = Some(sender.fingerprint());
        (self.period, self.period_seconds) = (Some(period), Some(sender.period_seconds()));

        let manifest = board.manifest(io, false).await?;
        let is_asked =
            sender.suite().backend.needs_evaluator() && matches!(evaluators, Evaluators::Listed);
        let has_quorum = sender.suite().backend == Backend::Quorum;
        for url in manifest.evaluators.iter().filter(|_| is_asked && !has_quorum).cloned() {
            let check = async {
                EvaluatorClient::listed(board.place(), &url)?
                    .check_health(io, sender.fingerprint())
                    .await
            };
            self.evaluators.push(EvaluatorStatus { problem: problem(check.await)?, url });
        }
        let params = board.load_params(io).await?;
        let (mut quorum_problem, mut health) = (None, None);
        if has_quorum {
            let urls = &manifest.evaluators;
            let test = self.test_quorum(io, &board, &params, evaluators, urls, &mut health);
            quorum_problem = problem(test.await)?;
            self.quorum_stands = Some(quorum_problem.is_none());
        }
        let Some(id) = key.map(PrivateKey::authority_id).or(manifest.authority_id) else {
            return Err(board.place().failure("names no authority in board.json; publish again"));
        };
        let found = peek(io, &board, &params, id, period).await?;
        self.published = Some(found.is_ok());
        let update = match found {
            Ok(update) => update,
            Err(how) => {
                let issuer = key.map(|key| key.identity().parent());
                let error = not_published(&board, &params, issuer.as_ref(), period, how);
                let Some(own) = manifest.authority_id.filter(|own| *own != id) else {
                    return Err(error);
                };
                let more = match peek(io, &board, &params, own, period).await? {
                    Ok(update) if Some(update.authority()) == issuer.as_ref() => {
                        "it has for other keys, so this one is of a shard that waits for the next \
                         publish, or of an instance that was replaced"
                            .into()
                    }
                    Ok(update) => format!("{} has published it", update.authority().describe()),
                    Err(how) => {
                        format!(
                            "the board's own authority has not published it either{}",
                            how.qualify()
                        )
                    }
                };
                return Err(Error::new(error.kind(), format!("{error}; {more}")));
            }
        };
        match key {
            Some(key) => {
                let mut search = Search::new(io, &board, evaluators, period).holding(&update);
                let start = Instant::now();
                let outcome = search.derive(&params, key).await.map(drop);
                if let Some(health) = health {
                    self.add_faults(health.faults_since(Some(start)), &outcome);
                }
                outcome
            }
            None if has_quorum => quorum_problem.map_or(Ok(()), Err),
            None if is_asked => self.any_evaluator(),
            None => Ok(()),
        }
    }

    /// Every member gets a question whose answer is known, so a forged update can frame none.
    async fn test_quorum(
        &mut self,
        io: &Io,
        board: &Board,
        params: &PublicParams,
        evaluators: &Evaluators,
        urls: &[String],
        kept: &mut Option<Arc<Health>>,
    ) -> Result<()> {
        let test = Exchange::new(params.id, probe(params.system()?, &mut random::fresh()?)?);
        let Some(request) = test.request() else { return test.finish(&[]) };
        let (quorum, urls) = match evaluators {
            Evaluators::Own(own) => match own.as_quorum().filter(|it| it.names_members) {
                Some(quorum) => (quorum.clone(), &[][..]),
                None => return test.run(io, Some(own)).await,
            },
            _ => (evaluators.services(io, board, urls, true).await?, urls),
        };
        *kept = Some(quorum.health.clone());
        let (problems, outcome) = quorum.test(io, request, &mut |it| test.finish(it)).await?;
        for (position, problem) in problems.into_iter().enumerate() {
            let url = urls.get(position).cloned();
            let url = url.unwrap_or_else(|| format!("member {}", position + 1));
            self.evaluators.push(EvaluatorStatus { url, problem });
        }
        outcome
    }

    /// A member can tell the test from a reader's request, and fail only the latter.
    fn add_faults(&mut self, faults: Vec<Option<Error>>, derivation: &Result<()>) {
        for (member, fault) in self.evaluators.iter_mut().zip(faults) {
            member.problem = member.problem.take().or(fault);
        }
        if derivation.as_ref().is_err_and(|error| error.kind() == ErrorKind::Evaluator) {
            self.quorum_stands = Some(false);
        }
    }

    fn any_evaluator(&self) -> Result<()> {
        match self.evaluators.iter().any(|evaluator| evaluator.problem.is_none()) {
            true => Ok(()),
            false if self.evaluators.is_empty() => Err(none_listed()),
            false => {
                Err(Error::new(ErrorKind::Evaluator, "none of the board's evaluators answers"))
            }
        }
    }
}
