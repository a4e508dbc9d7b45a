//! A store in memory.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use super::ledger::{BoardRecord, Enrolment, Ledger, Published, Revocation};
use crate::caller;
use crate::error::Result;
use crate::identity::fold;
use crate::revocation::{RevocationList, RevokedSet};
use crate::support::occupancy::Occupancy;

#[derive(Default)]
pub(in crate::authority) struct Memory {
    tables: FairMutex<Tables>,
    batch: FairMutex<()>,
    occupancy: Occupancy,
}

/// A bare mutex lets a busy thread take it again before a waiting one wakes.
#[derive(Default)]
struct FairMutex<T> {
    /// Held by whoever is next.
    turnstile: Mutex<()>,
    value: Mutex<T>,
}

impl<T> FairMutex<T> {
    /// Only a progress callback can panic under the lock, and it runs before any write.
    fn lock(&self) -> MutexGuard<'_, T> {
        let _next = self.turnstile.lock().unwrap_or_else(PoisonError::into_inner);
        self.value.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For a wait that can be long, and so must be open to an interrupt.
    fn wait(&self) -> Result<MutexGuard<'_, T>> {
        let _next = poll(&self.turnstile)?;
        poll(&self.value)
    }
}

fn poll<T>(mutex: &Mutex<T>) -> Result<MutexGuard<'_, T>> {
    loop {
        match mutex.try_lock() {
            Ok(guard) => return Ok(guard),
            Err(TryLockError::Poisoned(poisoned)) => return Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => caller::pause()?,
        }
    }
}

#[derive(Default)]
struct Tables {
    by_index: Vec<Enrolment>,
    positions: HashMap<String, Vec<usize>>,
    folded_positions: HashMap<String, Vec<usize>>,
    revocations: RevocationList,
    /// The turn, by index and period.
    history: BTreeMap<(u64, u64), u64>,
    revoked_again: HashMap<String, u64>,
    published: BTreeMap<u64, (u64, Option<RevokedSet>)>,
    last_turn: u64,
    board: BoardRecord,
    least_shards: Option<u64>,
}

impl Tables {
    fn at(&self, positions: Option<&Vec<usize>>) -> Vec<Enrolment> {
        positions.into_iter().flatten().map(|&position| self.by_index[position].clone()).collect()
    }
}

impl Memory {
    pub(super) fn transact<T>(&self, work: impl FnOnce(&mut dyn Ledger) -> Result<T>) -> Result<T> {
        let _occupant = self.occupancy.enter()?;
        work(&mut *self.tables.lock())
    }

    pub(super) fn begin_batch(&self) -> Result<impl Sized> {
        let occupant = self.occupancy.enter()?;
        Ok((self.batch.wait()?, occupant))
    }
}

impl Ledger for Tables {
    fn last_index(&mut self) -> Result<u64> {
        Ok(self.by_index.len() as u64)
    }

    fn enrolments(&mut self, name: &str) -> Result<Vec<Enrolment>> {
        Ok(self.at(self.positions.get(name)))
    }

    fn folding_to(&mut self, folded: &str) -> Result<Vec<Enrolment>> {
        Ok(self.at(self.folded_positions.get(folded)))
    }

    fn all(&mut self) -> Result<Vec<Enrolment>> {
        Ok(self.by_index.clone())
    }

    fn revocations(&mut self) -> Result<RevocationList> {
        Ok(self.revocations.clone())
    }

    fn put(&mut self, enrolment: Enrolment) -> Result<()> {
        if let Some(period) = enrolment.revoked_from {
            self.revocations.revoke(enrolment.index, period);
        }
        let position = enrolment.index as usize - 1;
        if let Some(known) = self.by_index.get_mut(position) {
            *known = enrolment;
        } else {
            self.positions.entry(enrolment.name.clone()).or_default().push(position);
            let folded = fold(&enrolment.name);
            if folded != enrolment.name {
                self.folded_positions.entry(folded).or_default().push(position);
            }
            self.by_index.push(enrolment);
        }
        Ok(())
    }

    fn history(&mut self, index: u64) -> Result<Vec<Revocation>> {
        let own = self.history.range((index, 0)..=(index, u64::MAX));
        Ok(own.map(|(&(index, from), &turn)| Revocation { index, from, turn }).collect())
    }

    fn add_to_history(&mut self, Revocation { index, from, turn }: Revocation) -> Result<()> {
        self.history.entry((index, from)).or_insert(turn);
        Ok(())
    }

    fn note_revoked_again(&mut self, name: &str, period: u64) -> Result<()> {
        let earliest = self.revoked_again.entry(name.into()).or_insert(period);
        *earliest = period.min(*earliest);
        Ok(())
    }

    fn take_revoked_again(&mut self, name: &str) -> Result<Option<u64>> {
        Ok(self.revoked_again.remove(name))
    }

    fn publish(&mut self, Published { period, turn, revoked }: Published) -> Result<()> {
        let (turn, kept) = self.published.entry(period).or_insert((turn, None));
        *kept = kept.take().or(revoked);
        self.last_turn = self.last_turn.max(*turn);
        Ok(())
    }

    fn published(&mut self, period: u64) -> Result<Option<Published>> {
        let known = self.published.get(&period).cloned();
        Ok(known.map(|(turn, revoked)| Published { period, turn, revoked }))
    }

    fn published_in(&mut self, periods: RangeInclusive<u64>) -> Result<Vec<(u64, u64)>> {
        Ok(self.published.range(periods).map(|(period, (turn, _))| (*period, *turn)).collect())
    }

    fn last_turn(&mut self) -> Result<u64> {
        Ok(self.last_turn)
    }

    fn board(&mut self) -> Result<BoardRecord> {
        Ok(self.board)
    }

    fn set_board(&mut self, record: BoardRecord) -> Result<()> {
        self.board = record;
        Ok(())
    }

    fn least_shards(&mut self) -> Result<Option<u64>> {
        Ok(self.least_shards)
    }

    fn set_least_shards(&mut self, least: u64) -> Result<()> {
        self.least_shards = Some(least);
        Ok(())
    }
}
