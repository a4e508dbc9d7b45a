//! Whose turn it is to use a database, on Linux and Apple's systems.
//!
//! SQLite's own locks on Unix belong to the process, which loses them when it closes any descriptor
//! of the file, and they keep no queue. So we queue on bytes of our own, and then lock SQLite's for
//! it, all through one descriptor. That keeps out other programs that use SQLite, as they do us.

use std::fs::Metadata;
use std::io;
use std::ops::Range;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;
use std::sync::{PoisonError, RwLockReadGuard};

use rusqlite::{Connection, OpenFlags};

use super::byte_locks::{Mode, SQLITE_IS_LOCKING};
use super::paths::journal;
pub(super) use super::queue::batch_turn;
use super::queue::{Lock, TRANSACTIONS, byte, trouble};
use super::sqlite_locks;
use crate::authority::store::access::{Access, failure};
use crate::diagnostics::Result;

// SQLite's bytes, and two of them under its names. They are part of the file format.
const SQLITE: Range<u32> = byte(0).start..byte(511).end;
pub(super) const PENDING: Range<u32> = byte(0);
pub(super) const RESERVED: Range<u32> = byte(1);

/// A transaction's turn.
pub(super) enum Turn<'a> {
    /// We hold SQLite's bytes, in this mode.
    Locked(Lock<'a>, Mode),
    /// The file has a write-ahead log, whose locks are elsewhere, or the kernel has none of ours.
    LeftToSqlite { _locking: RwLockReadGuard<'static, ()>, _queued: Option<Lock<'a>> },
}

impl<'a> Turn<'a> {
    /// Waits for the turn on `file`. Errors name `path`.
    pub(super) fn take(file: &Path, path: &'a Path, access: Access) -> Result<Self> {
        match Lock::take(file, path, &TRANSACTIONS)? {
            Some(lock) if !lock.has_write_ahead_log() => {
                let journal = journal(&file.canonicalize().map_err(|error| trouble(path, error))?);
                let mode = lock.wait(|| lock.try_sqlite_bytes(access, &journal))?;
                Ok(Self::Locked(lock, mode))
            }
            _queued => {
                let _locking = SQLITE_IS_LOCKING.read().unwrap_or_else(PoisonError::into_inner);
                Ok(Self::LeftToSqlite { _locking, _queued })
            }
        }
    }

    /// A connection to `file`, which must be closed before the turn ends.
    pub(super) fn connect(&self, file: &Path) -> rusqlite::Result<Connection> {
        let flags = match self {
            Self::LeftToSqlite { .. } => return sqlite_locks::connect(file),
            Self::Locked(_, Mode::Exclusive) => OpenFlags::SQLITE_OPEN_READ_WRITE,
            Self::Locked(..) => OpenFlags::SQLITE_OPEN_READ_ONLY,
        };
        // SQLite takes no lock here: its own would wait for ours.
        Connection::open_with_flags_and_vfs(
            file,
            flags | OpenFlags::SQLITE_OPEN_NO_MUTEX,
            c"unix-none",
        )
    }

    /// Fails if `file` no longer leads to what was locked, whose changes would then be lost.
    pub(super) fn check_in_place(&self, file: &Path) -> Result<()> {
        let Self::Locked(lock, _) = self else { return Ok(()) };
        let inode = |metadata: io::Result<Metadata>| metadata.map(|it| (it.dev(), it.ino())).ok();
        if inode(file.metadata()) != inode(lock.handle.file.metadata()) {
            return Err(failure(lock.path, "it was moved or replaced while in use; try again"));
        }
        Ok(())
    }
}

impl Lock<'_> {
    /// It never waits with RESERVED held: others would take a dead writer's journal for a live one.
    fn try_sqlite_bytes(&self, access: Access, journal: &Path) -> io::Result<Option<Mode>> {
        // A reader has to play back a journal that it finds.
        let writes = || self.writable && (access == Access::Write || journal.exists());
        let handle = &self.handle;
        if !writes() {
            if handle.set(&SQLITE, Mode::Shared)? && !writes() {
                return Ok(Some(Mode::Shared));
            }
        } else if !handle.is_held(&RESERVED)? {
            // PENDING keeps new readers out while the last ones finish.
            let taken =
                handle.set(&PENDING, Mode::Exclusive)? && handle.set(&SQLITE, Mode::Exclusive)?;
            return Ok(taken.then_some(Mode::Exclusive));
        }
        // Another writer needs PENDING to commit.
        handle.set(&SQLITE, Mode::Free).map(|_| None)
    }

    /// We never choose that mode, but another program may have. The header's byte 18 tells.
    fn has_write_ahead_log(&self) -> bool {
        let mut version = [0];
        self.handle.file.read_exact_at(&mut version, 18).is_ok() && version == [2]
    }
}
