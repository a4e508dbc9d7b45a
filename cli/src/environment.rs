//! What the user's variables say.

use std::ffi::OsStr;
use std::path::PathBuf;

/// A path in a variable. A Compose file or a CI job leaves one empty, where it means none.
pub(crate) fn variable(name: impl AsRef<OsStr>) -> Option<PathBuf> {
    std::env::var_os(name).filter(|it| !it.to_string_lossy().trim().is_empty()).map(PathBuf::from)
}

pub(crate) fn cache_folder() -> Option<PathBuf> {
    let home = |rest| variable("HOME").map(|home| home.join(rest));
    let users = match std::env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => home("Library/Caches"),
        _ => variable("XDG_CACHE_HOME").filter(|it| it.is_absolute()).or_else(|| home(".cache")),
    };
    variable("RHIBE_CACHE").or(users.map(|folder| folder.join("rhibe")))
}
