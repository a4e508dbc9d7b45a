//! The queues for a database, kept in locks on bytes that SQLite never reads or writes.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

use super::byte_locks::{Lockable, Mode, unsupported};
use super::errors::{CHECK_THE_DISK, busy};
use super::sqlite_locks::PATIENCE;
use crate::authority::store::access::failure;
use crate::diagnostics::{Error, Result};
use crate::support::platform::{self, Instant};

pub(super) const TRANSACTIONS: Queue = Queue { next: byte(512), now: byte(513) };
const BATCHES: Queue = Queue { next: byte(514), now: byte(515) };

/// A byte of the page that SQLite keeps for locks. The first 512 are its own.
pub(super) const fn byte(offset: u32) -> Range<u32> {
    let start = (1 << 30) + offset;
    start..start + 1
}

/// Nobody takes `now` without holding `next`, so a busy writer cannot pass one who waits.
pub(super) struct Queue {
    pub(super) next: Range<u32>,
    pub(super) now: Range<u32>,
}

/// Waits for the turn to enrol, which lasts until the result is dropped.
pub(super) fn batch_turn(path: &Path) -> Result<impl Sized> {
    Lock::take(path, path, &BATCHES)
}

/// The head of a queue, until it is dropped.
pub(super) struct Lock<'a> {
    pub(super) handle: Lockable,
    pub(super) writable: bool,
    deadline: Instant,
    /// For errors.
    pub(super) path: &'a Path,
}

impl<'a> Lock<'a> {
    /// `None` where there are no such locks.
    pub(super) fn take(file: &Path, path: &'a Path, queue: &Queue) -> Result<Option<Self>> {
        let opened = File::options().read(true).write(true).open(file);
        let (writable, deadline) = (opened.is_ok(), Instant::now() + PATIENCE);
        let opened = opened.or_else(|_| File::open(file)).map_err(|error| trouble(path, error))?;
        let lock = Self { handle: Lockable::new(opened), writable, deadline, path };
        let mode = Lockable::strongest(lock.writable);
        if lock.handle.set(&queue.next, mode).is_err_and(|error| unsupported(&error)) {
            return Ok(None);
        }
        for (bytes, mode) in [(&queue.next, mode), (&queue.now, mode), (&queue.next, Mode::Free)] {
            lock.wait(|| Ok(lock.handle.set(bytes, mode)?.then_some(())))?;
        }
        Ok(Some(lock))
    }

    pub(super) fn wait<T>(&self, attempt: impl Fn() -> io::Result<Option<T>>) -> Result<T> {
        loop {
            match attempt().map_err(|error| trouble(self.path, error))? {
                Some(value) => return Ok(value),
                None if Instant::now() < self.deadline => platform::pause()?,
                None => return Err(busy(self.path)),
            }
        }
    }
}

pub(super) fn trouble(path: &Path, error: io::Error) -> Error {
    failure(path, format!("{error}; {CHECK_THE_DISK}")).with_source(error)
}
