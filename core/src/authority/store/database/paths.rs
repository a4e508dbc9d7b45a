//! Where a database and its journal lie.

use std::path::{Path, PathBuf};

use super::errors::inaccessible;
use crate::error::Result;

pub(super) fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| inaccessible(path, error))
}

pub(super) fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

pub(super) fn journal(path: &Path) -> PathBuf {
    let mut journal = path.as_os_str().to_owned();
    journal.push("-journal");
    journal.into()
}
