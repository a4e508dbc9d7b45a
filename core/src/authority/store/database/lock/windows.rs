//! Whose turn it is to use a database, on Windows.
//!
//! SQLite's own locks belong to a handle there, so they lack only our queue.

use std::path::Path;

use rusqlite::Connection;

pub(super) use super::queue::batch_turn;
use super::queue::{Lock, TRANSACTIONS};
use super::sqlite_locks;
use crate::authority::store::access::Access;
use crate::diagnostics::Result;

/// A transaction's turn.
pub(super) struct Turn<'a> {
    _queued: Option<Lock<'a>>,
}

impl<'a> Turn<'a> {
    /// Waits for the turn on `file`. Errors name `path`.
    pub(super) fn take(file: &Path, path: &'a Path, _: Access) -> Result<Self> {
        Ok(Self { _queued: Lock::take(file, path, &TRANSACTIONS)? })
    }

    pub(super) fn connect(&self, file: &Path) -> rusqlite::Result<Connection> {
        sqlite_locks::connect(file)
    }

    /// Windows lets nobody move or replace a file that SQLite has open.
    pub(super) fn check_in_place(&self, _: &Path) -> Result<()> {
        Ok(())
    }
}
