//! An authority: what it is, how a key becomes one, and its updates.

mod cautions;
mod export;
mod publish;
mod publish_options;
mod revoking;
mod roster;
mod schedule;
mod setup;
mod store;

use std::fmt;
use std::path::Path;

use rand_core::CryptoRng;

pub use self::publish_options::PublishOptions;
pub use self::revoking::{Cutoff, late_readers, revoke_exactly};
pub use self::roster::Child;
pub use self::setup::Setup;
use self::store::{Access, Ledger, Published, Store};
use crate::caller;
use crate::dispatch::engine::{AnyIssuer, Elements, Opaque};
use crate::error::{Error, Result};
use crate::evaluator::{Evaluator, EvaluatorKey, Exchange};
use crate::format::kind::Kind;
use crate::identity::Identity;
use crate::keys::{AuthorityId, Labelled, PrivateKey, UpdateKey};
use crate::params::PublicParams;
use crate::revocation::RevokedSet;
use crate::support::random;
use crate::warning::{Warning, WarningKind};

/// The root of a system, or a sub-authority: it issues keys to its children, and revokes them.
///
/// Its state is as secret as its private key. Threads may share it. An authority in a file may
/// also be shared by processes; one in memory may not, so after a fork or an export, issue and
/// update from only one of the copies.
pub struct Authority {
    params: PublicParams,
    id: AuthorityId,
    identity: Identity,
    role: Role,
    state: Opaque,
    store: Store,
}

enum Role {
    Root(Option<EvaluatorKey>),
    Sub(PrivateKey),
}

/// Why a stateful scheme must not make a period: another revoked set may be out for it.
#[derive(Clone, Copy)]
enum Bar {
    SetUnknown,
    Restored,
}

impl Bar {
    fn advice(self) -> &'static str {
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

fn new_id(rng: &mut dyn CryptoRng) -> AuthorityId {
    let mut id = [0; 16];
    rng.fill_bytes(&mut id);
    AuthorityId(id)
}

impl Authority {
    /// Makes the holder of `key` a sub-authority, held in memory.
    ///
    /// Each call makes a new instance with secrets of its own, whose updates serve only the keys
    /// that it issued. Create it once, and keep it.
    pub fn create(params: &PublicParams, key: &PrivateKey) -> Result<Self> {
        check_own_key(params, key)?;
        let rng = &mut random::fresh()?;
        let state = params.system()?.new_state(rng);
        Ok(Self::assemble(params.clone(), new_id(rng), Role::Sub(key.clone()), state))
    }

    fn assemble(params: PublicParams, id: AuthorityId, role: Role, state: Opaque) -> Self {
        let identity = match &role {
            Role::Root(_) => Identity::default(),
            Role::Sub(key) => key.identity().clone(),
        };
        Self { params, id, identity, role, state, store: Store::default() }
    }

    /// The system's full parameters.
    pub fn params(&self) -> &PublicParams {
        &self.params
    }

    /// Its identity. The root's is empty.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// The instance that its keys and updates name.
    pub fn authority_id(&self) -> AuthorityId {
        self.id
    }

    /// Its database file, unless it is held in memory.
    pub fn path(&self) -> Option<&Path> {
        self.store.path()
    }

    /// The evaluator's key. Only the root of an `assisted` system has one.
    pub fn evaluator_key(&self) -> Option<EvaluatorKey> {
        match &self.role {
            Role::Root(evaluator) => evaluator.clone(),
            Role::Sub(_) => None,
        }
    }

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
    /// So is one that was given up at a [resume](PublishOptions::resume).
    pub fn update(
        &self,
        period: u64,
        parent: Option<&UpdateKey>,
        evaluator: Option<&dyn Evaluator>,
    ) -> Result<UpdateKey> {
        let rng = &mut random::fresh()?;
        let inherited = match (&self.role, parent) {
            (Role::Root(_), None) => None,
            (Role::Root(_), Some(_)) => {
                return Err(Error::invalid(
                    "the root has no parent; leave out the parent's update",
                ));
            }
            (Role::Sub(_), None) => {
                return Err(Error::invalid(format!(
                    "\"{}\" needs its parent's update for period {period}; get it from {}",
                    self.identity,
                    self.identity.parent().describe()
                )));
            }
            (Role::Sub(key), Some(parent)) => {
                Some(self.inherit(key, period, parent, rng)?.run(evaluator)?)
            }
        };
        let clock = self.params.clock();
        if clock.likeness(period).is_some() && !publishes_like(self, period)? {
            clock.warn_of_use(period);
        }
        let is_risky = |ledger: &mut dyn Ledger| {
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
        self.make_update(period, inherited.as_ref(), rng)
    }

    fn inherit(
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

    fn make_update(
        &self,
        period: u64,
        inherited: Option<&Opaque>,
        rng: &mut dyn CryptoRng,
    ) -> Result<UpdateKey> {
        let system = self.params.system()?;
        caller::check()?;
        // One transaction: a revocation is either in this update, or is told that it came too late.
        let revoked = self.store.transact(Access::Write, |ledger| self.record(ledger, period))?;
        let elements = system.update_key(&self.issuer(), period, &revoked, inherited, rng)?;
        Ok(UpdateKey(self.label(self.identity.clone(), period, elements)))
    }

    /// Records `period` as published, and gives the set that its update must revoke.
    fn record(&self, ledger: &mut dyn Ledger, period: u64) -> Result<RevokedSet> {
        if let Some(bar) = self.bar(ledger, period)? {
            return Err(self.refusal(bar, period));
        }
        let earlier = ledger.published(period)?;
        if let Some(Published { revoked: Some(first), .. }) = earlier {
            return Ok(first);
        }
        let (revoked, stateful) =
            (ledger.revocations()?.at(period)?, self.params.suite().scheme.is_stateful());
        // A backup cannot know that its update is the first.
        let next = if ledger.board()?.is_backup { 0 } else { ledger.last_turn()? + 1 };
        let turn = earlier.map_or(next, |earlier| earlier.turn);
        ledger.publish(Published { period, turn, revoked: stateful.then(|| revoked.clone()) })?;
        Ok(revoked)
    }

    fn bar(&self, ledger: &mut dyn Ledger, period: u64) -> Result<Option<Bar>> {
        if !self.params.suite().scheme.is_stateful() {
            return Ok(None);
        }
        Ok(match ledger.published(period)? {
            Some(Published { revoked: Some(_), turn: 1.., .. }) => None,
            // Adopted from a lost copy, which had made it far ahead.
            Some(Published { revoked: None, turn: 1.., .. }) => Some(Bar::Restored),
            _ if ledger.board()?.barred >= Some(period) => Some(Bar::Restored),
            Some(Published { revoked: Some(_), .. }) => None,
            // Revocations only grow, so a set that was not kept is known only if it is still empty.
            Some(_) if ledger.revocations()?.at(period)?.count() > 0 => Some(Bar::SetUnknown),
            _ => None,
        })
    }

    fn refusal(&self, bar: Bar, period: u64) -> Error {
        let (name, period) = (self.identity.describe(), self.params.clock().describe(period));
        Error::invalid(format!("{name} cannot make period {period}: {}", bar.advice()))
    }

    fn issuer(&self) -> AnyIssuer<'_> {
        let key = match &self.role {
            Role::Root(_) => None,
            Role::Sub(key) => Some(&key.0.elements),
        };
        AnyIssuer { identity: &self.identity, state: &self.state, key }
    }

    fn label(&self, identity: Identity, period: u64, elements: Elements) -> Labelled {
        Labelled { system: self.params.id, authority_id: self.id, identity, period, elements }
    }
}

fn check_own_key(params: &PublicParams, key: &PrivateKey) -> Result<()> {
    params.id.check(Kind::PrivateKey, &key.0.system)?;
    if key.identity().depth() >= params.max_depth() {
        return Err(Error::invalid(format!(
            "\"{}\" cannot be an authority: this system allows no identity deeper than {}",
            key.identity(),
            params.max_depth()
        )));
    }
    Ok(())
}

impl fmt::Debug for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Authority")
            .field("identity", &self.identity)
            .field("suite", &format_args!("{}", self.params.suite()))
            .field("path", &self.path())
            .finish_non_exhaustive()
    }
}

/// Whether the authority has published a period much like `period`, and so may count its own way.
pub fn publishes_like(authority: &Authority, period: u64) -> Result<bool> {
    let like = period - period / 40..=period.saturating_add(period / 40);
    Ok(!authority.store.transact(Access::Read, |ledger| ledger.published_in(like))?.is_empty())
}
