//! Asking a quorum's members, wherever they are.

use std::sync::Arc;

use super::service::Service;
use super::task::{Io, Task};
use crate::derive::Derivation;
use crate::error::{Error, Result};
use crate::evaluator::{Evaluator, Exchange, Member};
use crate::keys::DecryptionKey;
use crate::routing::{Accept, Roll, Round};

pub(super) enum Members<'a> {
    Own(&'a [Member]),
    /// Those that the caller of a task asks.
    Relayed,
    Services(Vec<Result<Service>>),
}

impl Members<'_> {
    /// Goes on until `accept` has taken an answer.
    pub(super) async fn consult(
        &self,
        io: &Io,
        round: &mut Round<'_>,
        accept: Accept<'_>,
    ) -> Result<()> {
        while let Some((member, request)) = round.next(accept)? {
            let reply = match self {
                Self::Own(members) => members[member].evaluate(&request),
                Self::Relayed => io.ask_own(Some(member), &request).await.map(|reply| reply.body),
                Self::Services(services) => match &services[member] {
                    Ok(service) => service.ask(io, Some(&request)).await,
                    Err(error) => Err(error.duplicate()),
                },
            };
            round.hear(member, request, reply)?;
        }
        Ok(())
    }

    pub(super) async fn run<T: Send>(
        &self,
        io: &Io,
        roll: &Roll,
        request: &[u8],
        finish: impl Fn(&[u8]) -> Result<T> + Send + Sync,
    ) -> Result<T> {
        let (mut round, mut value) = (Round::new(roll, request)?, None);
        self.consult(io, &mut round, &mut |reply| finish(reply).map(|it| value = Some(it))).await?;
        value.ok_or_else(|| Error::bug("a quorum ended with no answer"))
    }
}

/// Has a task's caller ask an evaluator of its own, or each member of its quorum.
pub(crate) async fn relay<T: Send + 'static>(io: &Io, exchange: &Exchange<T>) -> Result<T> {
    let Some(request) = exchange.request() else { return exchange.run(None) };
    let response = io.ask_own(None, request).await?;
    match &response.roll {
        Some(roll) => Members::Relayed.run(io, roll, request, |reply| exchange.finish(reply)).await,
        None => exchange.finish(&response.body),
    }
}

/// The rest of a derivation, as a task whose caller asks its own evaluator.
pub fn begin_relayed_derive(derivation: Derivation) -> Task<DecryptionKey> {
    Task::new(|io| async move { relay(&io, &derivation.0).await })
}

/// A quorum's `evaluate`, as a task whose caller asks the members.
pub fn begin_relayed_evaluate(roll: Arc<Roll>, request: Vec<u8>) -> Task<Vec<u8>> {
    Task::new(
        |io| async move { Members::Relayed.run(&io, &roll, &request, |it| Ok(it.to_vec())).await },
    )
}
