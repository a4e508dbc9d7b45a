//! Waiting for SQLite's own locks.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

use crate::support::disk::extended;
use crate::support::platform::{self, Instant};

pub(super) const PATIENCE: Duration = Duration::from_secs(60);

pub(super) fn connect(file: &Path) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let mut connection = match extended(file) {
        Some(file) => Connection::open_with_flags_and_vfs(file, flags, c"win32-longpath")?,
        None => Connection::open_with_flags(file, flags)?,
    };
    let mut since = Instant::now();
    connection.busy_handler(Some(move |attempts| {
        if attempts == 0 {
            since = Instant::now();
        }
        platform::pause().is_ok() && since.elapsed() < PATIENCE
    }))?;
    Ok(connection)
}
