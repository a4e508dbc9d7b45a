//! A store in memory.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};

use super::occupancy::Occupancy;
use super::{Enrolment, Ledger};
use crate::base::error::Result;
use crate::revocation::RevocationList;

#[derive(Default)]
pub(in crate::facade) struct Memory {
    tables: Mutex<Tables>,
    occupancy: Occupancy,
}

#[derive(Default)]
struct Tables {
    by_index: Vec<Enrolment>,
    positions: HashMap<String, Vec<usize>>,
    revocations: RevocationList,
    published: BTreeSet<u64>,
}

impl Memory {
    pub(super) fn transact<T>(&self, work: impl FnOnce(&mut dyn Ledger) -> Result<T>) -> Result<T> {
        let _occupant = self.occupancy.enter()?;
        // Only a progress callback can panic in here, and it runs before any write.
        work(&mut *self.tables.lock().unwrap_or_else(PoisonError::into_inner))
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

    fn publish(&mut self, period: u64) -> Result<()> {
        self.published.insert(period);
        Ok(())
    }

    fn published_from(&mut self, period: u64) -> Result<Vec<u64>> {
        Ok(self.published.range(period..).copied().collect())
    }
}
