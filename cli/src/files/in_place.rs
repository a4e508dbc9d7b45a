//! Giving a secret file another form, so that a kill leaves the old one or the new.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::Path;

use rhibe::Result;

use super::replace;
use super::staging::{Access, DRAFTS, Staging};
use crate::report::{storage, warn};

/// A link stays a link.
pub(crate) fn replace_secret(path: &Path, bytes: &[u8]) -> Result<()> {
    let (target, old) = (replace::resolve(path)?, path.metadata().map_err(|it| storage(path, it))?);
    let (Some(folder), Some(name)) = (target.parent(), target.file_name()) else {
        return Err(storage(path, "this is not the path of a file"));
    };
    remove_left_drafts(folder, |draft| draft == name);
    let staging = Staging::new(folder)?;
    let mut draft = staging.add(name, Access::Owner, 0)?;
    draft.write_all(bytes).map_err(|error| storage(path, error))?;
    replace::inherit(&draft, Access::Owner, &target, &old);
    drop(draft);
    staging.place(&[name], true)?;
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::nlink(&old) > 1 {
        warn(format_args!("{} had another hard link, which keeps the old form", path.display()));
    }
    Ok(())
}

/// Until it is whole, the draft of a database has a hidden name of its own.
pub(crate) fn remove_left_databases(folder: &Path, name: &OsStr) {
    remove_left_drafts(folder, |draft| draft == name || is_hidden(draft));
}

fn is_hidden(name: &OsStr) -> bool {
    name.to_string_lossy().starts_with(DRAFTS)
}

/// A command that was killed may have left a draft in the clear.
fn remove_left_drafts(folder: &Path, is_sought: impl Fn(&OsStr) -> bool) {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in entries(&Path::new(".").join(folder)) {
        let is_drafts =
            is_hidden(&entry.file_name()) && entry.file_type().is_ok_and(|kind| kind.is_dir());
        if is_drafts
            && entries(&entry.path()).any(|draft| is_sought(&draft.file_name()))
            && fs::remove_dir_all(entry.path()).is_err()
        {
            warn(format_args!(
                "{} may hold a secret in the clear; remove it",
                entry.path().display()
            ));
        }
    }
}
