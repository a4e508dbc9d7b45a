//! Where a database and its side files lie.

use std::path::{Path, PathBuf};

pub(super) fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub(super) fn journal(path: &Path) -> PathBuf {
    beside(path, "-journal")
}

pub(super) fn write_ahead_log(path: &Path) -> PathBuf {
    beside(path, "-wal")
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut file = path.as_os_str().to_owned();
    file.push(ending);
    file.into()
}
