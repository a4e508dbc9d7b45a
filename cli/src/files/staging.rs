//! Drafts in a hidden folder, which move into place together or not at all.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use rhibe::Result;
use tempfile::TempPath;

use crate::interrupt::{self, Litter};
use crate::report::storage;

/// Who may read a new file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Owner,
    Anyone,
}

pub(crate) fn check_vacant(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(_) => Err(storage(path, "it exists, and is never overwritten; choose another path")),
        Err(_) => Ok(()),
    }
}

/// Drafts for one folder. What is not placed goes when the command ends, however it ends.
pub(crate) struct Staging {
    folder: PathBuf,
    drafts: PathBuf,
}

impl Staging {
    /// For a folder that exists.
    pub(crate) fn new(folder: &Path) -> Result<Self> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let mut state = interrupt::lock();
        let drafts = builder.prefix(".rhibe-").tempdir_in(folder).map_err(|error| {
            storage(folder, format!("cannot write in this folder: {}", error.kind()))
        })?;
        let drafts = drafts.keep();
        state.litter.push(Litter::Drafts(drafts.clone()));
        Ok(Self { folder: folder.to_owned(), drafts })
    }

    /// Makes the folder if need be. It goes again if nothing is placed in it.
    pub(crate) fn create(folder: &Path) -> Result<Self> {
        let mut state = interrupt::lock();
        let missing: Vec<_> = folder.ancestors().take_while(|path| !path.exists()).collect();
        state.litter.extend(missing.iter().rev().map(|path| Litter::IfEmpty(path.into())));
        fs::create_dir_all(folder).map_err(|error| storage(folder, error))?;
        drop(state);
        Self::new(folder)
    }

    pub(crate) fn draft(&self, name: impl AsRef<OsStr>) -> PathBuf {
        self.drafts.join(name.as_ref())
    }

    /// Starts a draft, and fills it with `room` zeros: a full disk then shows before the work.
    pub(crate) fn add(&self, name: impl AsRef<OsStr>, access: Access, room: u64) -> Result<File> {
        let mut options = File::options();
        options.write(true).create_new(true);
        if access == Access::Owner {
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let start = || {
            let state = interrupt::lock();
            let mut file = options.open(self.draft(&name))?;
            drop(state);
            io::copy(&mut io::repeat(0).take(room), &mut file)?;
            file.rewind().map(|()| file)
        };
        self.check(&name, start())
    }

    /// Writes over the room that [`Self::add`] took.
    pub(crate) fn fill(&self, name: impl AsRef<OsStr>, bytes: &[u8]) -> Result<()> {
        let write = || {
            let mut file = File::options().write(true).open(self.draft(&name))?;
            file.write_all(bytes)?;
            file.set_len(bytes.len() as u64)
        };
        self.check(&name, write())
    }

    /// Moves the drafts into place, in order, durably, and over nothing unless `replace` is set.
    pub(crate) fn place(self, names: &[impl AsRef<OsStr>], replace: bool) -> Result<()> {
        for name in names {
            let draft = File::options().write(true).open(self.draft(name));
            self.check(name, draft.and_then(|draft| draft.sync_all()))?;
        }
        interrupt::finish_first();
        for (done, name) in names.iter().enumerate() {
            let target = self.folder.join(name.as_ref());
            let moved = TempPath::try_from_path(self.draft(name)).and_then(|draft| {
                Ok(if replace { draft.persist(&target) } else { draft.persist_noclobber(&target) }?)
            });
            if moved.is_err() {
                for name in &names[..done] {
                    let _ = fs::remove_file(self.folder.join(name.as_ref()));
                }
                return self.check(name, moved);
            }
        }
        // Not every system can sync a folder, and the files are in place either way.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    fn check<T>(&self, name: impl AsRef<OsStr>, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| storage(&self.folder.join(name.as_ref()), error))
    }
}
