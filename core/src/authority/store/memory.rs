//! A store in memory.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use bytes::Bytes;

use super::access::Access;
use super::ledger::Ledger;
use super::records::apply;
use super::snapshot::Snapshot;
use crate::diagnostics::Result;
use crate::support::fork_guard::ForkGuard;
use crate::support::platform;

#[derive(Default)]
pub(in crate::authority) struct Memory {
    records: FairMutex<BTreeMap<Bytes, Bytes>>,
    batch: FairMutex<()>,
    fork_guard: ForkGuard,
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
            Err(TryLockError::WouldBlock) => platform::pause()?,
        }
    }
}

impl Memory {
    pub(super) fn new(snapshot: Snapshot) -> Result<Self> {
        let records = FairMutex { value: snapshot.into_records()?.into(), ..FairMutex::default() };
        Ok(Self { records, ..Self::default() })
    }

    pub(super) fn transact<T>(
        &self,
        access: Access,
        work: impl FnOnce(&mut Ledger<'_>) -> Result<T>,
    ) -> Result<T> {
        let _entered = self.fork_guard.enter()?;
        let records = &mut *self.records.lock();
        let (value, changes) = Ledger::run(records, work)?;
        if access == Access::Write {
            apply(records, changes);
        }
        Ok(value)
    }

    pub(super) fn begin_batch(&self) -> Result<impl Sized> {
        let entered = self.fork_guard.enter()?;
        Ok((self.batch.wait()?, entered))
    }
}
