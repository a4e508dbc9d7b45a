//! Where an authority keeps its children and published periods. A store holds no rule.

#[cfg_attr(not(feature = "sqlite"), path = "no_database.rs")]
mod database;
mod memory;
mod occupancy;

use std::cell::Cell;
use std::fmt::Display;
use std::path::Path;

use zeroize::Zeroizing;

use self::database::Database;
use self::memory::Memory;
use crate::base::error::{Error, ErrorKind, Result};
use crate::revocation::{RevocationList, RevokedSet};

#[derive(Clone)]
pub(super) struct Enrolment {
    pub(super) name: String,
    pub(super) index: u64,
    pub(super) revoked_from: Option<u64>,
}

/// A period that has had an update.
pub(super) struct Published {
    pub(super) period: u64,
    /// Its first update's. Only a stateful scheme keeps it, and format version 1 did not.
    pub(super) revoked: Option<RevokedSet>,
}

/// All that a store holds.
#[derive(Default)]
pub(super) struct Snapshot {
    pub(super) enrolments: Vec<Enrolment>,
    pub(super) published: Vec<Published>,
}

impl Snapshot {
    fn copy_to(self, ledger: &mut dyn Ledger) -> Result<()> {
        self.enrolments.into_iter().try_for_each(|enrolment| ledger.put(enrolment))?;
        self.published.into_iter().try_for_each(|published| ledger.publish(published))
    }
}

/// A store, inside a transaction. Lists come in ascending order.
pub(super) trait Ledger {
    /// The greatest index given so far, or 0.
    fn last_index(&mut self) -> Result<u64>;
    fn enrolments(&mut self, name: &str) -> Result<Vec<Enrolment>>;
    fn all(&mut self) -> Result<Vec<Enrolment>>;
    /// Costs O(r), however many children there are.
    fn revocations(&mut self) -> Result<RevocationList>;
    /// Adds the enrolment of the next index, or records the revocation of an earlier one.
    fn put(&mut self, enrolment: Enrolment) -> Result<()>;
    /// Leaves word for a batch that may be enrolling `name` again. The earliest period stands.
    fn note_revoked_again(&mut self, name: &str, period: u64) -> Result<()>;
    fn take_revoked_again(&mut self, name: &str) -> Result<Option<u64>>;
    /// Records a period. A set that it already has stands.
    fn publish(&mut self, published: Published) -> Result<()>;
    fn published(&mut self, period: u64) -> Result<Option<Published>>;
    fn published_from(&mut self, period: u64) -> Result<Vec<u64>>;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    Write,
}

pub(super) enum Store {
    Memory(Box<Memory>),
    Database(Database),
}

impl Default for Store {
    fn default() -> Self {
        Self::Memory(Box::default())
    }
}

thread_local! {
    static IN_TRANSACTION: Cell<bool> = const { Cell::new(false) };
}

/// Marks this thread as inside a transaction or a batch, until it is dropped.
struct Inside;

impl Inside {
    /// A progress callback that came back in would wait for its own lock.
    fn enter() -> Result<Self> {
        if IN_TRANSACTION.replace(true) {
            return Err(Error::invalid("a progress callback must not call an authority"));
        }
        Ok(Self)
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        IN_TRANSACTION.set(false);
    }
}

fn failure(path: &Path, what: impl Display) -> Error {
    Error::new(ErrorKind::Storage, format!("{}: {what}", path.display()))
}

impl Store {
    pub(super) fn in_memory(snapshot: Snapshot) -> Result<Self> {
        let memory = Memory::default();
        memory.transact(|ledger| snapshot.copy_to(ledger))?;
        Ok(Self::Memory(Box::new(memory)))
    }

    /// Fails if [`Self::create`] is sure to.
    pub(super) fn check_vacant(path: &Path) -> Result<()> {
        Database::check_vacant(path)
    }

    pub(super) fn create(
        path: &Path,
        id: [u8; 16],
        secrets: &[u8],
        from: Snapshot,
    ) -> Result<Self> {
        Database::create(path, id, secrets, from).map(Self::Database)
    }

    /// The store, and the secrets that [`Self::create`] was given.
    pub(super) fn open(path: &Path) -> Result<(Self, Zeroizing<Vec<u8>>)> {
        Database::open(path).map(|(database, secrets)| (Self::Database(database), secrets))
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match self {
            Self::Memory(_) => None,
            Self::Database(database) => Some(database.path()),
        }
    }

    pub(super) fn corrupt(&self, cause: &Error) -> Error {
        failure(self.path().unwrap_or(Path::new("")), format!("cannot load the authority: {cause}"))
    }

    /// Runs `work` alone. Its writes are durable once this returns `Ok`.
    pub(super) fn transact<T>(
        &self,
        access: Access,
        work: impl FnOnce(&mut dyn Ledger) -> Result<T>,
    ) -> Result<T> {
        let _inside = Inside::enter()?;
        self.run(access, work)
    }

    /// Runs `work` with the turn to enrol, which keeps out other batches, and no transaction.
    pub(super) fn batch<T>(&self, work: impl FnOnce(Batch<'_>) -> Result<T>) -> Result<T> {
        let _inside = Inside::enter()?;
        match self {
            Self::Memory(memory) => memory.begin_batch().and_then(|_turn| work(Batch(self))),
            Self::Database(database) => database.begin_batch().and_then(|_turn| work(Batch(self))),
        }
    }

    fn run<T>(&self, access: Access, work: impl FnOnce(&mut dyn Ledger) -> Result<T>) -> Result<T> {
        match self {
            Self::Memory(memory) => memory.transact(work),
            Self::Database(database) => database.transact(access, work),
        }
    }
}

/// A store, for the thread whose turn it is to enrol.
pub(super) struct Batch<'a>(&'a Store);

impl Batch<'_> {
    /// [`Store::transact`], for writing.
    pub(super) fn write<T>(&self, work: impl FnOnce(&mut dyn Ledger) -> Result<T>) -> Result<T> {
        self.0.run(Access::Write, work)
    }
}
