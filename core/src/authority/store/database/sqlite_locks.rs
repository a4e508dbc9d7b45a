//! Waiting for SQLite's own locks.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::{Connection, OpenFlags};

use crate::caller;

pub(super) const PATIENCE: Duration = Duration::from_secs(60);
/// With SQLite's longest ending, a longer path passes Windows' limit of 260 characters.
const LONGEST_PLAIN_PATH: usize = 240;

pub(super) fn connect(file: &Path) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let absolute = std::path::absolute(file);
    let is_long =
        cfg!(windows) && absolute.is_ok_and(|it| it.as_os_str().len() > LONGEST_PLAIN_PATH);
    // A canonical path is an extended one there.
    let mut connection = match is_long.then(|| file.canonicalize()) {
        Some(Ok(file)) => Connection::open_with_flags_and_vfs(file, flags, c"win32-longpath")?,
        _ => Connection::open_with_flags(file, flags)?,
    };
    let mut since = Instant::now();
    connection.busy_handler(Some(move |attempts| {
        if attempts == 0 {
            since = Instant::now();
        }
        caller::pause().is_ok() && since.elapsed() < PATIENCE
    }))?;
    Ok(connection)
}
