//! Where an authority keeps its children and published periods. A store holds no rule.

mod access;
#[cfg_attr(not(feature = "sqlite"), path = "no_database.rs")]
mod database;
mod ledger;
mod memory;
mod records;
mod snapshot;

use std::cell::Cell;
use std::path::Path;

use zeroize::Zeroizing;

use self::access::failure;
pub(super) use self::access::{Access, Keys};
use self::database::Database;
pub use self::ledger::{Action, Event};
pub(super) use self::ledger::{
    BoardRecord, Cause, Enrolment, FURTHER_KINDS, Ledger, Member, Published, Reason, Revocation,
    Usage, is_readable,
};
use self::memory::Memory;
pub(super) use self::snapshot::Snapshot;
use crate::diagnostics::{Error, Result};
use crate::support::hash::Secret;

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
            return Err(Error::invalid(
                "a progress callback must not call an authority, nor may a handler of warnings",
            ));
        }
        Ok(Self)
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        IN_TRANSACTION.set(false);
    }
}

impl Store {
    pub(super) fn in_memory(snapshot: Snapshot) -> Result<Self> {
        Ok(Self::Memory(Box::new(Memory::new(snapshot)?)))
    }

    /// Fails if [`Self::create`] is sure to.
    pub(super) fn check_vacant(path: &Path) -> Result<()> {
        Database::check_vacant(path)
    }

    pub(super) fn create(
        path: &Path,
        id: [u8; 16],
        secrets: &[u8],
        digest_key: Secret,
        from: Snapshot,
    ) -> Result<Self> {
        Database::create(path, id, secrets, digest_key, from).map(Self::Database)
    }

    /// The store, and the secrets that [`Self::create`] was given. Until it has its
    /// [keys](Self::with_keys) it only reads, and finds damage but not a forgery.
    pub(super) fn open(path: &Path) -> Result<(Self, Zeroizing<Vec<u8>>)> {
        Database::open(path).map(|(database, secrets)| (Self::Database(database), secrets))
    }

    pub(super) fn with_keys(mut self, keys: Keys) -> Self {
        if let Self::Database(database) = &mut self {
            database.set_keys(keys);
        }
        self
    }

    /// The secrets as a database now has them.
    pub(super) fn secrets(&self) -> Result<Option<Zeroizing<Vec<u8>>>> {
        let Self::Database(database) = self else { return Ok(None) };
        let _inside = Inside::enter()?;
        database.secrets().map(Some)
    }

    /// Puts another form of the secrets in a database, and leaves nothing of the old one there.
    pub(super) fn replace_secrets(&self, secrets: &[u8]) -> Result<()> {
        let Self::Database(database) = self else { return Ok(()) };
        let _inside = Inside::enter()?;
        database.replace_secrets(secrets)
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match self {
            Self::Memory(_) => None,
            Self::Database(database) => Some(database.path()),
        }
    }

    pub(super) fn corrupt(&self, cause: Error) -> Error {
        let path = self.path().unwrap_or(Path::new(""));
        failure(path, format!("cannot load the authority: {cause}")).with_source(cause)
    }

    /// Runs `work` alone. Its writes are durable once this returns `Ok`, and otherwise undone.
    pub(super) fn transact<T>(
        &self,
        access: Access,
        work: impl FnOnce(&mut Ledger<'_>) -> Result<T>,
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

    fn run<T>(&self, access: Access, work: impl FnOnce(&mut Ledger<'_>) -> Result<T>) -> Result<T> {
        match self {
            Self::Memory(memory) => memory.transact(access, work),
            Self::Database(database) => database.transact(access, work),
        }
    }
}

/// Fails if SQLite would take a file beside `path` for changes to a new database there.
pub fn check_no_side_files(path: &Path) -> Result<()> {
    Database::check_no_side_files(path)
}

/// A store, for the thread whose turn it is to enrol.
pub(super) struct Batch<'a>(&'a Store);

impl Batch<'_> {
    /// [`Store::transact`], for writing.
    pub(super) fn write<T>(&self, work: impl FnOnce(&mut Ledger<'_>) -> Result<T>) -> Result<T> {
        self.0.run(Access::Write, work)
    }
}
