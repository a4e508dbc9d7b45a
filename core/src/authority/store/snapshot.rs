//! All of an authority's records at one moment, on their way to an export or to another store.

use std::collections::BTreeMap;

use bytes::Bytes;

use super::ledger::{BoardRecord, Enrolment, Ledger, Published, Revocation};
use super::records::{Changes, Record, apply};
use crate::diagnostics::Result;
use crate::support::codec::clamp;

#[derive(Default)]
pub(in crate::authority) struct Snapshot {
    pub(in crate::authority) enrolments: Vec<Enrolment>,
    pub(in crate::authority) published: Vec<Published>,
    pub(in crate::authority) history: Vec<Revocation>,
    pub(in crate::authority) board: BoardRecord,
    pub(in crate::authority) least_shards: Option<u64>,
    /// The records of [`FURTHER_KINDS`](super::FURTHER_KINDS).
    pub(in crate::authority) further: Vec<Record>,
}

impl Snapshot {
    pub(in crate::authority) fn take(ledger: &mut Ledger<'_>) -> Result<Self> {
        let mut snapshot = Self {
            enrolments: ledger.all()?,
            board: ledger.board()?,
            least_shards: ledger.least_shards()?,
            further: ledger.further()?,
            ..Self::default()
        };
        for (period, _) in ledger.published_in(0..=u64::MAX)? {
            snapshot.published.extend(ledger.published(period)?);
        }
        for revoked in snapshot.enrolments.iter().filter(|it| it.revoked_from.is_some()) {
            snapshot.history.extend(ledger.kept_history(revoked.index)?);
        }
        Ok(snapshot)
    }

    /// What gives an empty store these records.
    pub(super) fn into_changes(self) -> Result<Changes> {
        let copy = |ledger: &mut Ledger<'_>| {
            ledger.set_board(self.board);
            self.least_shards.into_iter().for_each(|least| ledger.set_least_shards(least));
            self.further.into_iter().for_each(|(key, value)| ledger.set(key, value));
            self.enrolments.into_iter().for_each(|enrolment| ledger.put(&enrolment));
            self.history
                .into_iter()
                .try_for_each(|revocation| ledger.add_to_history(revocation))?;
            self.published.into_iter().try_for_each(|published| ledger.publish(published))
        };
        Ledger::run(&mut BTreeMap::new(), copy).map(|((), changes)| changes)
    }

    pub(super) fn into_records(self) -> Result<BTreeMap<Bytes, Bytes>> {
        let mut records = BTreeMap::new();
        apply(&mut records, self.into_changes()?);
        Ok(records)
    }

    /// Whether its enrolments, updates and revocations can have happened.
    pub(in crate::authority) fn is_consistent(&self) -> bool {
        let Self { enrolments, published, history, .. } = self;
        let mut turns: Vec<_> = published.iter().map(|it| it.turn).filter(|it| *it > 0).collect();
        turns.sort_unstable();
        let fits = |&Revocation { index, from, turn }: &Revocation| {
            let enrolment = enrolments.get(clamp(index).wrapping_sub(1));
            let standing = enrolment.and_then(|enrolment| enrolment.revoked_from);
            standing.is_some_and(|standing| standing <= from) && turn <= turns.len() as u64
        };
        enrolments.iter().map(|enrolment| enrolment.index).eq(1..=enrolments.len() as u64)
            && turns.iter().copied().eq(1..=turns.len() as u64)
            && history.is_sorted_by(|a, b| (a.index, a.from) < (b.index, b.from))
            && history.iter().all(fits)
    }
}
