//! An authority's updates, and the rule that gives each its revoked set.

use std::collections::BTreeSet;
use std::sync::Arc;

use rand_core::CryptoRng;

use super::store::{Access, Action, Ledger, Published};
use super::{Authority, Role};
use crate::diagnostics::{Error, Result, Warning, WarningKind, caller};
use crate::dispatch::engine::Opaque;
use crate::evaluator::{Evaluator, Exchange, Quorum};
use crate::keys::{PrivateKey, UpdateKey};
use crate::net::{Io, Task};
use crate::revocation::RevokedSet;
use crate::support::parallel::{self, Meter};
use crate::support::random;

/// Why a stateful scheme must not make a period: another revoked set may be out for it.
#[derive(Clone, Copy)]
pub(super) enum Conflict {
    /// It bars the first shard alone.
    SetUnknown,
    Restored,
}

impl Conflict {
    /// Removes the shards that it bars, and says whether there were any.
    pub(super) fn exclude(self, shards: &mut BTreeSet<u64>) -> bool {
        match self {
            Self::SetUnknown => shards.remove(&0),
            Self::Restored => !std::mem::take(shards).is_empty(),
        }
    }

    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::SetUnknown => {
                "an earlier rhibe made the first update, and did not record whom it revoked; in \
                 history-preserving, another could open the period to anyone, so use the update \
                 that was published, which publish can adopt"
            }
            Self::Restored => {
                "it was restored, and the lost copy may have made the first update; in \
                 history-preserving, another could open the period to anyone, so adopt that update \
                 if you have it, and otherwise have senders write for a later period"
            }
        }
    }
}

/// Which call was made: `update` serves only an authority with one shard.
#[derive(Clone, Copy)]
pub enum Shards {
    /// [`Authority::update`]
    One,
    /// [`Authority::updates`]
    All,
}

/// `update` or `updates`, as a task.
pub fn begin_updates(
    authority: Arc<Authority>,
    period: u64,
    parent: Option<UpdateKey>,
    evaluator: Quorum,
    shards: Shards,
) -> Task<Vec<UpdateKey>> {
    Task::new(|io| async move {
        authority.update_shards(&io, period, parent.as_ref(), Some(&evaluator), shards).await
    })
}

impl Authority {
    /// The root's [`update`](Self::update) for `period`.
    pub fn update_for(&self, period: u64) -> Result<UpdateKey> {
        self.update(period, None, None)
    }

    /// A sub-authority's [`update`](Self::update) for `period`, in a suite that has no evaluator.
    pub fn update_under(&self, period: u64, parent: &UpdateKey) -> Result<UpdateKey> {
        self.update(period, Some(parent), None)
    }

    /// The update for `period`, which leaves out every child revoked by then. It is public.
    ///
    /// A sub-authority passes its parent's update for the same period, and the evaluator where the
    /// suite has one. The period is recorded as published before the update is returned.
    ///
    /// In `history-preserving`, a period keeps the revoked set of its first update. One that was
    /// recorded without its set, in format version 1, is refused if anyone is revoked by then.
    /// So is one that was given up at a [resume](crate::PublishOptions::resume).
    ///
    /// An authority with several [shards](Self::grow) refuses: see [`Self::updates`].
    pub fn update(
        &self,
        period: u64,
        parent: Option<&UpdateKey>,
        evaluator: Option<&dyn Evaluator>,
    ) -> Result<UpdateKey> {
        let one =
            async |io: &Io| self.update_shards(io, period, parent, evaluator, Shards::One).await;
        Io::block(None, one)?.pop().ok_or_else(|| Error::bug("no update was made"))
    }

    /// [`Self::update`] for each [shard](Self::grow), in order. It asks the evaluator once.
    ///
    /// A key is served by the update with its [`authority_id`](PrivateKey::authority_id), and
    /// `parent` is the one that serves this authority's key.
    pub fn updates(
        &self,
        period: u64,
        parent: Option<&UpdateKey>,
        evaluator: Option<&dyn Evaluator>,
    ) -> Result<Vec<UpdateKey>> {
        Io::block(None, async |io| {
            self.update_shards(io, period, parent, evaluator, Shards::All).await
        })
    }

    async fn update_shards(
        &self,
        io: &Io,
        period: u64,
        parent: Option<&UpdateKey>,
        evaluator: Option<&(impl Evaluator + ?Sized)>,
        shards: Shards,
    ) -> Result<Vec<UpdateKey>> {
        self.store.transact(Access::Read, |ledger| self.check_shards(ledger, shards))?;
        let rng = &mut random::fresh()?;
        let inherited = match self.start_update(period, parent, rng)? {
            Some(exchange) => Some(exchange.run(io, evaluator).await?),
            None => None,
        };
        self.finish_update(period, inherited, shards, rng)
    }

    /// It is asked before any work, and again just before the period is recorded.
    fn check_shards(&self, ledger: &mut Ledger<'_>, wanted: Shards) -> Result<()> {
        let Shards::One = wanted else { return Ok(()) };
        match self.count_shards(ledger)? {
            1 => Ok(()),
            shards => Err(Error::invalid(format!(
                "{} has grown to {shards} shards, and each needs an update of its own; make them \
                 all with publish, or with updates",
                self.identity.describe()
            ))),
        }
    }

    /// What a sub-authority inherits, once the evaluator has answered.
    fn start_update(
        &self,
        period: u64,
        parent: Option<&UpdateKey>,
        rng: &mut dyn CryptoRng,
    ) -> Result<Option<Exchange<Opaque>>> {
        match (&self.role, parent) {
            (Role::Root(_), None) => Ok(None),
            (Role::Root(_), Some(_)) => {
                Err(Error::invalid("the root has no parent; leave out the parent's update"))
            }
            (Role::Sub(_), None) => Err(Error::invalid(format!(
                "\"{}\" needs its parent's update for period {period}; get it from {}",
                self.identity,
                self.identity.parent().describe()
            ))),
            (Role::Sub(key), Some(parent)) => self.inherit(key, period, parent, rng).map(Some),
        }
    }

    fn finish_update(
        &self,
        period: u64,
        inherited: Option<Opaque>,
        shards: Shards,
        rng: &mut dyn CryptoRng,
    ) -> Result<Vec<UpdateKey>> {
        let clock = self.params.clock();
        if clock.likeness(period).is_some() && !publishes_like(self, period)? {
            clock.warn_of_use(period);
        }
        let is_risky = |ledger: &mut Ledger<'_>| {
            Ok(ledger.board()?.is_backup && ledger.published(period)?.is_none())
        };
        if self.params.suite().scheme.is_stateful()
            && self.store.transact(Access::Read, is_risky)?
        {
            let message = format!(
                "{} was restored from a backup; if the lost copy published period {}, hand out no \
                 other update for it: in history-preserving, the two could open it to anyone",
                self.identity.describe(),
                clock.describe(period)
            );
            caller::warn(&Warning::new(WarningKind::Restored, message));
        }
        caller::check()?;
        let sets = self.store.transact(Access::Write, |ledger| {
            self.check_shards(ledger, shards).and_then(|()| self.settle(ledger, period, true))
        })?;
        self.make_updates(period, (0..).zip(sets).collect(), inherited.as_ref(), rng, Ok)
    }

    pub(super) fn inherit(
        &self,
        key: &PrivateKey,
        period: u64,
        parent: &UpdateKey,
        rng: &mut dyn CryptoRng,
    ) -> Result<Exchange<Opaque>> {
        let from = self.params.match_update(key, parent)?;
        if parent.period() != period {
            let advice = "pass the parent's update for the same period";
            return Err(Error::mismatched("period", period, parent.period(), advice));
        }
        let inherited = self.params.system()?.inherit(&from, rng)?;
        Ok(Exchange::new(self.params.id, inherited))
    }

    /// Makes the update of each numbered shard, on every core, and gives it to `deliver` there.
    pub(super) fn make_updates<T: Send>(
        &self,
        period: u64,
        sets: Vec<(u64, RevokedSet)>,
        inherited: Option<&Opaque>,
        rng: &mut dyn CryptoRng,
        deliver: impl Fn(UpdateKey) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let system = self.params.system()?;
        let make = |(number, revoked): &(u64, RevokedSet), rng: &mut dyn CryptoRng| {
            let shard = self.shard(*number)?;
            let elements = system.update_key(&shard.issuer(), period, revoked, inherited, rng)?;
            deliver(UpdateKey(shard.label(self.identity.clone(), period, elements)))
        };
        if let [only] = &sets[..] {
            return Ok(vec![make(only, rng)?]);
        }
        let mut results: Vec<_> = sets.iter().map(|_| None).collect();
        parallel::run(sets.iter().zip(&mut results), rng, &mut Meter::default(), |job, rng| {
            caller::check()?;
            *job.1 = Some(make(job.0, rng)?);
            Ok(1)
        })?;
        Ok(results.into_iter().flatten().collect())
    }

    /// Records `period` as published, and gives the set that each shard's update must revoke.
    ///
    /// One transaction: a revocation is either in these sets, or is told that it came too late.
    /// Unless `with_first`, the first shard's set must not be used.
    pub(super) fn settle(
        &self,
        ledger: &mut Ledger<'_>,
        period: u64,
        with_first: bool,
    ) -> Result<Vec<RevokedSet>> {
        let revoked = match self.conflict(ledger, period)? {
            None => self.record(ledger, period)?,
            Some(Conflict::SetUnknown) if !with_first => RevokedSet::default(),
            Some(conflict) => return Err(self.refusal(conflict.advice(), period)),
        };
        revoked.split(self.params.capacity(), self.count_shards(ledger)?)
    }

    /// One record serves all the shards, so a shard that opens later has the empty set for ever.
    fn record(&self, ledger: &mut Ledger<'_>, period: u64) -> Result<RevokedSet> {
        let stateful = self.params.suite().scheme.is_stateful();
        let (earlier, revoked) = match ledger.published(period)? {
            Some(Published { revoked: Some(first), .. }) => return Ok(first),
            // The first shard has revoked nobody, or it would be barred, and the others are younger.
            Some(earlier) if stateful => (Some(earlier), RevokedSet::default()),
            earlier => (earlier, ledger.revocations()?.at(period)?),
        };
        // A backup cannot know that its update is the first.
        let next = if stateful && ledger.board()?.is_backup { 0 } else { ledger.last_turn()? + 1 };
        if earlier.is_none() {
            ledger.log(Action::Publish, None, &[], Some(period))?;
        }
        let turn = earlier.map_or(next, |earlier| earlier.turn);
        ledger.publish(Published { period, turn, revoked: stateful.then(|| revoked.clone()) })?;
        Ok(revoked)
    }

    /// The one set that a shard may ever have for `period`, if the records know it.
    pub(super) fn fixed_set(
        &self,
        ledger: &mut Ledger<'_>,
        period: u64,
        shard: usize,
    ) -> Result<Option<RevokedSet>> {
        let Some(Published { revoked, .. }) = ledger.published(period)? else { return Ok(None) };
        let is_younger = shard > 0
            && self.params.suite().scheme.is_stateful()
            && !matches!(self.conflict(ledger, period)?, Some(Conflict::Restored));
        let Some(revoked) = revoked.or(is_younger.then(RevokedSet::default)) else {
            return Ok(None);
        };
        let sets = revoked.split(self.params.capacity(), self.count_shards(ledger)?)?;
        Ok(Some(sets.into_iter().nth(shard).unwrap_or_default()))
    }

    pub(super) fn conflict(
        &self,
        ledger: &mut Ledger<'_>,
        period: u64,
    ) -> Result<Option<Conflict>> {
        if !self.params.suite().scheme.is_stateful() {
            return Ok(None);
        }
        let touches_first = |revoked: RevokedSet| {
            revoked.runs().next().is_some_and(|run| *run.start() <= self.params.capacity())
        };
        let barred = ledger.board()?.barred;
        Ok(match ledger.published(period)? {
            Some(Published { revoked: Some(_), turn: 1.., .. }) => None,
            // Adopted from a lost copy, which had made it far ahead.
            Some(Published { revoked: None, turn: 1.., .. }) => Some(Conflict::Restored),
            // However far ahead it is, a marked backup may have made it after the lost copy.
            Some(_) if barred.is_some() => Some(Conflict::Restored),
            None if barred >= Some(period) => Some(Conflict::Restored),
            Some(Published { revoked: Some(_), .. }) => None,
            // No revocation of a recorded period is taken back, so a set that was not kept is known only if it is still empty.
            Some(_) if touches_first(ledger.revocations()?.at(period)?) => {
                Some(Conflict::SetUnknown)
            }
            _ => None,
        })
    }

    pub(super) fn refusal(&self, reason: &str, period: u64) -> Error {
        let (name, period) = (self.identity.describe(), self.params.clock().describe(period));
        Error::invalid(format!("{name} cannot make period {period}: {reason}"))
    }
}

/// Whether the authority has published a period much like `period`, and so may count its own way.
pub fn publishes_like(authority: &Authority, period: u64) -> Result<bool> {
    let like = period - period / 40..=period.saturating_add(period / 40);
    Ok(!authority.store.transact(Access::Read, |ledger| ledger.published_in(like))?.is_empty())
}
