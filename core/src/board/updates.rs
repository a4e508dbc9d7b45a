//! From a private key and a period to what its authority's update yields.

use super::evaluators::Evaluators;
use super::fetch::{Absence, Origin};
use super::files::{File, is_tree};
use super::handle::Board;
use super::ranges::{Ranged, Ranges, Starts};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::evaluator::Exchange;
use crate::format::kind::Kind;
use crate::identity::Identity;
use crate::keys::{AuthorityId, DecryptionKey, PrivateKey, PublicParams, UpdateKey};
use crate::net::Io;

/// The search for one period's updates, for one key or several.
pub(crate) struct Search<'a> {
    io: &'a Io,
    board: &'a Board,
    evaluators: &'a Evaluators,
    period: u64,
    is_early: bool,
    /// If it may ask for ranges.
    starts: Option<&'a Starts>,
    /// Fresh from the host. One that revokes a key may serve its successor.
    fetched: Vec<(AuthorityId, Vec<u8>)>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        io: &'a Io,
        board: &'a Board,
        evaluators: &'a Evaluators,
        period: u64,
    ) -> Self {
        Self { io, board, evaluators, period, is_early: false, starts: None, fetched: Vec::new() }
    }

    /// For an update that may well not be there yet. An ordinary request would teach a shared cache
    /// that it is missing, just before readers ask.
    pub(crate) fn early(self) -> Self {
        Self { is_early: true, ..self }
    }

    /// With `starts`, it fetches only its own node of a large `tree` update.
    pub(crate) fn in_ranges(self, starts: Option<&'a Starts>) -> Self {
        Self { starts, ..self }
    }

    /// Tries an update that has just been fetched, before it fetches any.
    pub(super) fn holding(self, update: &UpdateKey) -> Self {
        Self { fetched: vec![(update.authority_id(), update.to_bytes())], ..self }
    }

    pub(crate) async fn derive(
        &mut self,
        params: &PublicParams,
        key: &PrivateKey,
    ) -> Result<DecryptionKey> {
        self.run(params, key, |update| Ok(params.begin_derive(key, update)?.0)).await
    }

    /// Runs the exchange that `begin` makes of the update. It is cached only if that succeeds.
    pub(crate) async fn run<T: Send + 'static>(
        &mut self,
        params: &PublicParams,
        key: &PrivateKey,
        begin: impl Fn(&UpdateKey) -> Result<Exchange<T>>,
    ) -> Result<T> {
        let (board, id, issuer) = (self.board, key.authority_id(), key.identity().parent());
        let file = File::update(params, id, self.period)?;
        let period = self.period;
        let (io, evaluators) = (self.io, self.evaluators);
        let attempt = |bytes: &[u8]| {
            let update = parse(params, bytes, id, period);
            let exchange = update.and_then(|update| begin(&update));
            async { evaluators.run(io, board, &exchange?).await }
        };

        let seen = self.fetched.iter().find(|seen| seen.0 == id).map(|seen| seen.1.clone());
        let is_seen = seen.is_some();
        let (mut failed, mut missing) = (None, Absence::NoFile);
        if let Some(bytes) = seen.or_else(|| board.cached(&file.name)) {
            match attempt(&bytes).await {
                Err(error) if is_seen && is_an_answer(&error) => return Err(error),
                Err(error) if is_the_updates(&error) => failed = Some((bytes, error)),
                Ok(value) if is_seen => {
                    board.keep(&file.name, &bytes);
                    return Ok(value);
                }
                result => return result,
            }
        }
        let is_ranged = failed.is_none() && is_tree(params) && board.address().folder().is_none();
        let mut hosts = None;
        if let Some(starts) = self.starts.filter(|_| is_ranged) {
            let ranges = Ranges { io, board, file: &file, key, starts, period };
            let derive = |bytes: &[u8]| begin(&parse(params, bytes, id, period)?)?.finish(&[]);
            match Box::pin(ranges.run(derive)).await? {
                Ranged::Done(value) => return Ok(value),
                Ranged::Whole(found) => hosts = Some(found),
                Ranged::Doubt => {}
            }
        }
        for &origin in board.origins(self.is_early || failed.is_some()) {
            let fetched = match hosts.take() {
                Some(found) => Ok(found),
                None => board.fetch(io, &file, origin).await,
            };
            let bytes = match fetched {
                Ok(Ok(bytes)) => bytes,
                Ok(Err(how)) => {
                    missing = how;
                    continue;
                }
                Err(error) if error.is_fatal() => return Err(error),
                Err(_) if failed.as_ref().is_some_and(|(_, error)| is_an_answer(error)) => continue,
                Err(error) => return Err(error),
            };
            if failed.as_ref().is_some_and(|(same, _)| *same == bytes) {
                continue;
            }
            match attempt(&bytes).await {
                Ok(value) => {
                    board.keep(&file.name, &bytes);
                    return Ok(value);
                }
                Err(error) if error.kind() == ErrorKind::Revoked => {
                    self.fetched.push((id, bytes));
                    return Err(error);
                }
                Err(error) if is_the_updates(&error) => failed = Some((bytes, error)),
                Err(error) => return Err(error),
            }
        }
        match failed {
            Some((_, error)) if error.kind() == ErrorKind::Format => Err(board.wrong(&file, error)),
            Some((_, error)) => Err(error),
            // A wrong address or password looks the same, until another file is missing too.
            None => {
                board.fresh_manifest(io).await?;
                Err(not_published(board, params, Some(&issuer), period, missing))
            }
        }
    }
}

/// Whether it is most likely right, and so says more than a failure to fetch another copy.
fn is_an_answer(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Revoked | ErrorKind::Evaluator)
}

/// Whether another copy of the update might do better. An evaluator refuses a forged handle.
fn is_the_updates(error: &Error) -> bool {
    use ErrorKind::{Evaluator, Format, Mismatch, Revoked, Verification};
    matches!(error.kind(), Evaluator | Format | Mismatch | Revoked | Verification)
}

/// The update, if it is of the system, authority and period that were asked for.
pub(super) fn parse(
    params: &PublicParams,
    bytes: &[u8],
    id: AuthorityId,
    period: u64,
) -> Result<UpdateKey> {
    let update = UpdateKey::from_bytes(bytes)?;
    let swapped = match params.id.check(Kind::UpdateKey, &update.0.system) {
        Err(_) => "system",
        Ok(()) if update.authority_id() != id => "authority",
        Ok(()) if update.period() != period => "period",
        Ok(()) => return Ok(update),
    };
    Err(Error::format(format!(
        "it is the update of another {swapped}; tell whoever runs the board"
    )))
}

/// The update that the host has at this moment, checked as far as it can be with no key, or how the
/// host said that it has none.
pub(crate) async fn peek(
    io: &Io,
    board: &Board,
    params: &PublicParams,
    id: AuthorityId,
    period: u64,
) -> Result<std::result::Result<UpdateKey, Absence>> {
    let file = File::update(params, id, period)?;
    match board.fetch(io, &file, Origin::Fresh).await? {
        Ok(bytes) => {
            parse(params, &bytes, id, period).map(Ok).map_err(|error| board.wrong(&file, error))
        }
        Err(how) => Ok(Err(how)),
    }
}

pub(super) fn not_published(
    board: &Board,
    params: &PublicParams,
    authority: Option<&Identity>,
    period: u64,
    how: Absence,
) -> Error {
    let clock = params.clock();
    let cause = match authority {
        _ if period > clock.current() => "that period has not begun, so try again once it has",
        Some(authority) if authority.depth() > 0 => {
            "it is late, began to publish after that, or has itself been revoked"
        }
        _ => "it is late, or began to publish after that",
    };
    let message = format!(
        "{} has not published period {} on the board at {}{}: {cause}",
        authority.map_or("the board's authority".into(), Identity::describe),
        clock.describe(period),
        board.place(),
        how.qualify()
    );
    Error::new(ErrorKind::NotPublished, message).with_source(how)
}
