//! What the user's variables say.

use std::path::PathBuf;

pub(crate) use rhibe::frontend::variable;

pub(crate) fn cache_folder() -> Option<PathBuf> {
    let home = |rest| variable("HOME").map(|home| home.join(rest));
    let users = match std::env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => home("Library/Caches"),
        _ => variable("XDG_CACHE_HOME").filter(|it| it.is_absolute()).or_else(|| home(".cache")),
    };
    variable("RHIBE_CACHE").or(users.map(|folder| folder.join("rhibe")))
}

pub(crate) fn wants_no_ranges() -> bool {
    variable("RHIBE_NO_RANGES").is_some()
}
