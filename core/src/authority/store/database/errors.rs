//! What a database's failures say.

use std::io;
use std::path::Path;

use rusqlite::ErrorCode;

use crate::authority::store::ledger::failure;
use crate::error::Error;

pub(super) const CHECK_THE_DISK: &str =
    "check the disk, and that the file and its folder exist and can be written";
const RESTORE: &str = "restore a backup, then repeat every later issue and revocation";

pub(super) fn explain(path: &Path, error: rusqlite::Error) -> Error {
    let advice = match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => return not_ours(path).with_source(error),
        Some(ErrorCode::DatabaseBusy) => return busy(path).with_source(error),
        Some(ErrorCode::DiskFull) => "free some space and try again",
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::SystemIoFailure) => {
            CHECK_THE_DISK
        }
        _ => &format!("if it is damaged, {RESTORE}"),
    };
    failure(path, format!("{error}; {advice}")).with_source(error)
}

pub(super) fn inaccessible(path: &Path, error: io::Error) -> Error {
    failure(path, &error).with_source(error)
}

pub(super) fn busy(path: &Path) -> Error {
    failure(path, "database is locked; another process is using it, so try again")
}

pub(super) fn not_ours(path: &Path) -> Error {
    failure(path, "this is not a rhibe authority database")
}

pub(super) fn damaged(path: &Path, part: &str) -> Error {
    failure(path, format!("{part} is damaged; {RESTORE}"))
}
