//! A store in memory.

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use super::{Enrolment, Ledger};
use crate::base::error::{Error, ErrorKind, Result};
use crate::revocation::RevocationList;

#[derive(Default)]
pub(in crate::facade) struct Memory {
    tables: Mutex<Tables>,
    /// The process that holds the lock, or 0.
    holder: AtomicU32,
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
        let process = std::process::id();
        // The thread that held the lock at a fork does not exist in the child.
        if ![0, process].contains(&self.holder.load(Ordering::SeqCst)) {
            return Err(Error::new(
                ErrorKind::Storage,
                "the process forked while another thread was using this authority; \
                 store it in a file to share it between processes",
            ));
        }
        // Only a progress callback can panic in here, and it runs before any write.
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        self.holder.store(process, Ordering::SeqCst);
        let result = work(&mut *tables);
        self.holder.store(0, Ordering::SeqCst);
        result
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
