//! Whose turn it is to use a database.
//!
//! SQLite's own locks on Unix belong to the process, which loses them when it closes any descriptor
//! of the file, and they keep no queue. So we lock the same bytes in the same order, with locks that
//! belong to one descriptor. That keeps out other programs that use SQLite, and they keep us out.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::{PoisonError, RwLock, RwLockReadGuard};
use std::thread::sleep;
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags};

use super::byte_locks::{self, Mode};
use super::errors::{CHECK_THE_DISK, busy};
use crate::base::error::Result;
use crate::facade::store::failure;

const PATIENCE: Duration = Duration::from_secs(60);
/// The same for everyone, however long they have waited: backing off would favour a newcomer.
const POLL: Duration = Duration::from_millis(1);

// SQLite's bytes, under its names. They are part of the file format.
const PENDING: Range<u32> = byte(0);
const RESERVED: Range<u32> = byte(1);
const SHARED: Range<u32> = RESERVED.end..byte(512).start;
// Ours follow. A turnstile is held by whoever is next, so a busy writer cannot go twice in a row.
pub(super) const TRANSACTION_TURNSTILE: Range<u32> = byte(512);
const BATCH_TURNSTILE: Range<u32> = byte(513);
const BATCH: Range<u32> = byte(514);

const fn byte(offset: u32) -> Range<u32> {
    let start = (1 << 30) + offset;
    start..start + 1
}

/// Read while SQLite does the locking, and written to close a file, which would drop its locks.
static SQLITE_LOCKS: RwLock<()> = RwLock::new(());

/// A transaction's turn. A reader is alone too, since it may have to play back a journal.
pub(super) enum Turn<'a> {
    Locked(Lock<'a>),
    /// The platform or the file system has none of our locks.
    LeftToSqlite {
        _in_use: RwLockReadGuard<'static, ()>,
    },
}

impl<'a> Turn<'a> {
    /// Waits for the turn on `file`. Errors name `path`.
    pub(super) fn take(file: &Path, path: &'a Path) -> Result<Self> {
        Ok(match Lock::take(file, path, TRANSACTION_TURNSTILE, &[RESERVED, PENDING, SHARED])? {
            Some(lock) => Self::Locked(lock),
            None => {
                let _in_use = SQLITE_LOCKS.read().unwrap_or_else(PoisonError::into_inner);
                Self::LeftToSqlite { _in_use }
            }
        })
    }

    /// A connection to `file`, which must be closed before the turn ends.
    pub(super) fn connect(&self, file: &Path) -> rusqlite::Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_NO_MUTEX
            | match self {
                Self::Locked(Lock { mode: Mode::Shared, .. }) => OpenFlags::SQLITE_OPEN_READ_ONLY,
                _ => OpenFlags::SQLITE_OPEN_READ_WRITE,
            };
        let Self::Locked(lock) = self else {
            let mut connection = Connection::open_with_flags(file, flags)?;
            return connection.busy_handler(Some(wait_for_sqlite)).map(|()| connection);
        };
        // SQLite takes no lock here: its own would wait for ours.
        let connection = Connection::open_with_flags_and_vfs(file, flags, c"unix-none")?;
        if lock.has_write_ahead_log() {
            connection.execute_batch("PRAGMA locking_mode = EXCLUSIVE")?;
        }
        Ok(connection)
    }

    /// Fails if `file` no longer leads to what was locked, whose changes would then be lost.
    pub(super) fn check_in_place(&self, file: &Path) -> Result<()> {
        match self {
            Self::Locked(lock) if !byte_locks::is_at(&lock.file, file) => {
                Err(failure(lock.path, "it was moved or replaced while in use; try again"))
            }
            _ => Ok(()),
        }
    }
}

/// Held until it is dropped, or its process dies.
pub(super) struct Lock<'a> {
    file: File,
    /// Shared only if the file cannot be written.
    mode: Mode,
    /// For errors.
    path: &'a Path,
}

impl<'a> Lock<'a> {
    /// Waits for the turn to enrol. `None` where there are no such locks.
    pub(super) fn for_batch(path: &'a Path) -> Result<Option<Self>> {
        Self::take(path, path, BATCH_TURNSTILE, &[BATCH])
    }

    fn take(
        file: &Path,
        path: &'a Path,
        turnstile: Range<u32>,
        ranges: &[Range<u32>],
    ) -> Result<Option<Self>> {
        if !byte_locks::EXIST {
            return Ok(None);
        }
        let trouble = |error: io::Error| failure(path, format!("{error}; {CHECK_THE_DISK}"));
        let writable = File::options().read(true).write(true).open(file);
        let opened = (writable.map(|file| (file, Mode::Exclusive)))
            .or_else(|_| File::open(file).map(|file| (file, Mode::Shared)));
        let (file, mode) = opened.map_err(trouble)?;
        let (lock, deadline) = (Self { file, mode, path }, Instant::now() + PATIENCE);
        for range in [&turnstile].into_iter().chain(ranges) {
            while let Err(error) = byte_locks::set(&lock.file, range, mode) {
                match error.kind() {
                    io::ErrorKind::WouldBlock if Instant::now() < deadline => sleep(POLL),
                    io::ErrorKind::WouldBlock => return Err(busy(path)),
                    io::ErrorKind::Unsupported => {
                        let _none_held = SQLITE_LOCKS.write();
                        drop(lock);
                        return Ok(None);
                    }
                    _ => return Err(trouble(error)),
                }
            }
        }
        byte_locks::set(&lock.file, &turnstile, Mode::Free).map_err(trouble)?;
        Ok(Some(lock))
    }

    /// We never choose that mode, but another program may have. The header's byte 18 tells.
    fn has_write_ahead_log(&self) -> bool {
        let mut header = [0; 19];
        (&self.file).read_exact(&mut header).is_ok() && header[18] == 2
    }
}

impl Drop for Lock<'_> {
    /// Closing is not enough: a child that was forked meanwhile has the descriptor too.
    fn drop(&mut self) {
        let _ = byte_locks::set(&self.file, &(PENDING.start..BATCH.end), Mode::Free);
    }
}

/// SQLite's busy handler: whether to try again.
fn wait_for_sqlite(attempts: i32) -> bool {
    sleep(POLL);
    POLL * attempts.unsigned_abs() < PATIENCE
}
