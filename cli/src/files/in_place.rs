//! Giving a file another form, so that a kill leaves the old one or the new.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::Write;
use std::path::{Path, PathBuf};

use rhibe::Result;

use super::replace;
use super::staging::{Access, DRAFTS, Staging};
use crate::report::{storage, warn};

/// A regular file, as it was before it was read. A link to it stays a link.
pub(crate) struct InPlace<'a> {
    path: &'a Path,
    target: PathBuf,
    old: Metadata,
}

impl<'a> InPlace<'a> {
    pub(crate) fn new(path: &'a Path) -> Result<Self> {
        let old = path.metadata().map_err(|error| storage(path, error))?;
        if !old.is_file() {
            return Err(storage(path, "it is no regular file, and cannot be replaced"));
        }
        Ok(Self { path, target: replace::resolve(path)?, old })
    }

    pub(crate) fn length(&self) -> u64 {
        self.old.len()
    }

    fn folder_and_name(&self) -> (&Path, &OsStr) {
        (self.target.parent().unwrap_or(&self.target), self.target.file_name().unwrap_or_default())
    }

    pub(crate) fn replace(
        &self,
        access: Access,
        write: impl FnOnce(&mut File) -> Result<()>,
    ) -> Result<()> {
        let (folder, name) = self.folder_and_name();
        let staging = Staging::new(folder)?;
        let mut draft = staging.add(name, access, 0)?;
        write(&mut draft)?;
        replace::inherit(&draft, access, &self.target, &self.old);
        drop(draft);
        let stamp = |it: &Metadata| (it.len(), it.modified().ok());
        if !self.target.metadata().is_ok_and(|now| stamp(&now) == stamp(&self.old)) {
            return Err(storage(self.path, "it changed meanwhile, and is left so; try again"));
        }
        staging.place(&[name], true)?;
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::nlink(&self.old) > 1 {
            let path = self.path.display();
            warn(format_args!("{path} had another hard link, which keeps the old form"));
        }
        Ok(())
    }
}

pub(crate) fn replace_secret(path: &Path, bytes: &[u8]) -> Result<()> {
    let file = InPlace::new(path)?;
    remove_drafts_of([&file]);
    file.replace(Access::Owner, |draft| draft.write_all(bytes).map_err(|it| storage(path, it)))
}

/// Clears away what a killed command left of these files. It lists each folder once.
pub(crate) fn remove_drafts_of<'a>(files: impl IntoIterator<Item = &'a InPlace<'a>>) {
    let mut folders = HashMap::<_, HashSet<_>>::new();
    for (folder, name) in files.into_iter().map(InPlace::folder_and_name) {
        folders.entry(folder).or_default().insert(name);
    }
    for (folder, names) in folders {
        remove_left_drafts(folder, |draft| names.contains(draft));
    }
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
        // Only an empty one can be removed so, which a kill left before or after its draft.
        if is_drafts
            && fs::remove_dir(entry.path()).is_err()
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
