//! Growing: an authority's indexes run on from one shard to the next, N to each.
//!
//! The records know only that one line of indexes. Keys and updates count from 1 in each shard.

use std::num::NonZero;

use super::store::{Access, Ledger};
use super::{Authority, Role};
use crate::diagnostics::Result;
use crate::dispatch::engine::{AnyIssuer, Elements, Opaque};
use crate::identity::Identity;
use crate::keys::{AuthorityId, Labelled, PublicParams};
use crate::limits::{MAX_SHARDS, MAX_TREE_CAPACITY};

/// One shard, as it issues and updates.
pub(super) struct Shard<'a> {
    authority: &'a Authority,
    pub(super) id: AuthorityId,
    /// The first shard's is the authority's own.
    state: Option<Opaque>,
}

impl Shard<'_> {
    pub(super) fn issuer(&self) -> AnyIssuer<'_> {
        let Authority { identity, role, state, .. } = self.authority;
        let key = match role {
            Role::Root(_) => None,
            Role::Sub(key) => Some(&key.0.elements),
        };
        AnyIssuer { identity, state: self.state.as_ref().unwrap_or(state), key }
    }

    pub(super) fn label(&self, identity: Identity, period: u64, elements: Elements) -> Labelled {
        let system = self.authority.params.id;
        Labelled { system, authority_id: self.id, identity, period, elements, is_own: false }
    }
}

/// How many indexes an authority can give in its life.
pub(super) fn most_indexes(params: &PublicParams, grows: bool) -> u64 {
    let shards = if grows { MAX_SHARDS } else { 1 };
    (shards * params.capacity()).min(MAX_TREE_CAPACITY)
}

pub(super) fn most_shards(params: &PublicParams) -> u64 {
    most_indexes(params, true).div_ceil(params.capacity())
}

pub(super) fn count_shards(ledger: &mut Ledger<'_>, capacity: u64) -> Result<u64> {
    let Some(least) = ledger.least_shards()? else { return Ok(1) };
    Ok(ledger.last_index()?.div_ceil(capacity).clamp(least, MAX_SHARDS))
}

impl Authority {
    /// Lets the authority open another shard whenever it is full, for good.
    ///
    /// A shard has as many indexes as the system's capacity, and an update of its own. So once there
    /// are two, [`Self::updates`] takes the place of [`Self::update`], and a new shard's children
    /// can read only after the next [`Self::publish`].
    pub fn grow(&self) -> Result<()> {
        self.store.transact(Access::Write, |ledger| {
            if ledger.least_shards()?.is_none() {
                ledger.set_least_shards(1);
            }
            Ok(())
        })
    }

    /// The authority, after [`Self::grow`] if `grow` is set. It chains onto [`Self::create`].
    pub fn growing(self, grow: bool) -> Result<Self> {
        if grow { self.grow().map(|()| self) } else { Ok(self) }
    }

    /// Whether it opens another shard when it is full.
    pub fn grows(&self) -> Result<bool> {
        self.store.transact(Access::Read, |ledger| Ok(ledger.least_shards()?.is_some()))
    }

    /// How many shards it has, and so how many updates a period takes.
    pub fn shard_count(&self) -> Result<u64> {
        self.store.transact(Access::Read, |ledger| self.count_shards(ledger))
    }

    pub(super) fn count_shards(&self, ledger: &mut Ledger<'_>) -> Result<u64> {
        count_shards(ledger, self.params.capacity())
    }

    /// Shards are numbered from 0.
    pub(super) fn shard(&self, number: u64) -> Result<Shard<'_>> {
        let Some(number) = NonZero::new(number) else {
            return Ok(Shard { authority: self, id: self.id, state: None });
        };
        let later = self.params.system()?.shard(&self.state, number)?;
        Ok(Shard { authority: self, id: AuthorityId(later.id), state: Some(later.state) })
    }

    /// The shard that holds an index of the records, and the index there.
    pub(super) fn locate(&self, index: u64) -> Result<(Shard<'_>, u64)> {
        let (before, capacity) = (index.saturating_sub(1), self.params.capacity());
        Ok((self.shard(before / capacity)?, before % capacity + 1))
    }
}
