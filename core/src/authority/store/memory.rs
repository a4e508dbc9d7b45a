//! A store in memory.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::ledger::{Enrolment, Ledger, Published};
use super::occupancy::Occupancy;
use crate::error::Result;
use crate::revocation::{RevocationList, RevokedSet};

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
}

#[derive(Default)]
struct Tables {
    by_index: Vec<Enrolment>,
    positions: HashMap<String, Vec<usize>>,
    revocations: RevocationList,
    revoked_again: HashMap<String, u64>,
    published: BTreeMap<u64, Option<RevokedSet>>,
}

impl Memory {
    pub(super) fn transact<T>(&self, work: impl FnOnce(&mut dyn Ledger) -> Result<T>) -> Result<T> {
        let _occupant = self.occupancy.enter()?;
        work(&mut *self.tables.lock())
    }

    pub(super) fn begin_batch(&self) -> Result<impl Sized> {
        let occupant = self.occupancy.enter()?;
        Ok((self.batch.lock(), occupant))
    }
}

impl Ledger for Tables {
    fn last_index(&mut self) -> Result<u64> {
        Ok(self.by_index.len() as u64)
    }

    fn enrolments(&mut self, name: &str) -> Result<Vec<Enrolment>> {
        let positions = self.positions.get(name).into_iter().flatten();
        Ok(positions.map(|&position| self.by_index[position].clone()).collect())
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
            self.by_index.push(enrolment);
        }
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

    fn publish(&mut self, Published { period, revoked }: Published) -> Result<()> {
        let kept = self.published.entry(period).or_default();
        *kept = kept.take().or(revoked);
        Ok(())
    }

    fn published(&mut self, period: u64) -> Result<Option<Published>> {
        Ok(self.published.get(&period).cloned().map(|revoked| Published { period, revoked }))
    }

    fn published_from(&mut self, period: u64) -> Result<Vec<u64>> {
        Ok(self.published.range(period..).map(|(period, _)| *period).collect())
    }
}
