//! Waiting for SQLite's own locks.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags};

pub(super) const PATIENCE: Duration = Duration::from_secs(60);
/// The same for everyone, however long they have waited: backing off would favour a newcomer.
pub(super) const POLL: Duration = Duration::from_millis(1);

pub(super) fn connect(file: &Path) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let (mut connection, mut since) = (Connection::open_with_flags(file, flags)?, Instant::now());
    connection.busy_handler(Some(move |attempts| {
        if attempts == 0 {
            since = Instant::now();
        }
        std::thread::sleep(POLL);
        since.elapsed() < PATIENCE
    }))?;
    Ok(connection)
}
