//! What a database's failures say.

use std::io;
use std::path::Path;

use rusqlite::ErrorCode;

use super::paths::write_ahead_log;
use crate::authority::store::access::failure;
use crate::diagnostics::Error;

pub(super) const CHECK_THE_DISK: &str =
    "check the disk, and that the file and its folder exist and can be written";
const RESTORE: &str =
    "restore a backup, repeat every later issue and revocation, then publish once with resume";

pub(super) fn explain(path: &Path, error: rusqlite::Error) -> Error {
    let advice = match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => return not_ours(path).with_source(error),
        Some(ErrorCode::DatabaseBusy) => return busy(path).with_source(error),
        Some(ErrorCode::CannotOpen) if is_too_long(path) => {
            return failure(path, "the path is too long for SQLite; choose a shorter one");
        }
        Some(ErrorCode::CannotOpen) if write_ahead_log(path).exists() => {
            "if the file was put here in place of another, move that one's -wal file away; \
             otherwise check that the folder can be written"
        }
        Some(ErrorCode::DiskFull) => "free some space and try again",
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::SystemIoFailure) => {
            CHECK_THE_DISK
        }
        _ => &format!("if it is damaged, {RESTORE}"),
    };
    failure(path, format!("{error}; {advice}")).with_source(error)
}

/// On Unix, SQLite has 512 bytes for a path without links, and for its own endings.
fn is_too_long(path: &Path) -> bool {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    let whole = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
    cfg!(unix) && whole.as_deref().unwrap_or(path).as_os_str().len() > 490
}

pub(super) fn inaccessible(path: &Path, error: io::Error) -> Error {
    failure(path, &error).with_source(error)
}

pub(super) fn busy(path: &Path) -> Error {
    failure(path, "database is locked; another process is using it, so try again")
}

pub(super) fn not_ours(path: &Path) -> Error {
    failure(path, format!("this is not a rhibe authority database; if it was one, {RESTORE}"))
}

pub(super) fn damaged(path: &Path, sign: &str) -> Error {
    failure(path, format!("{sign}, so the file is damaged or was edited; {RESTORE}"))
}
