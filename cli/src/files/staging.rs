//! Drafts in a hidden folder, which move into place together or not at all.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};

use rhibe::Result;
use rhibe::frontend::{place_new, retry_while_held, sync, sync_folder};

use crate::interrupt::{self, Cleanup};
use crate::report::storage;

/// How the name of a folder of drafts starts.
pub(super) const DRAFTS: &str = ".rhibe-";

/// Who may read a new file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Owner,
    Anyone,
}

pub(crate) fn check_vacant(path: &Path) -> Result<()> {
    if cfg!(windows) {
        check_names(path)?;
    }
    match path.symlink_metadata() {
        Ok(_) => Err(storage(path, "it exists, and is never overwritten; choose another path")),
        Err(error) if error.kind() == io::ErrorKind::InvalidFilename => Err(storage(path, error)),
        Err(_) => Ok(()),
    }
}

/// Windows calls some such files missing, and takes a name with a colon for a part of another file.
fn check_names(path: &Path) -> Result<()> {
    for part in path.components().filter(|part| matches!(part, Component::Normal(_))) {
        let name = part.as_os_str().to_string_lossy();
        if let Some(c) = name.chars().find(|c| *c < ' ' || r#":*?"<>|"#.contains(*c)) {
            return Err(storage(path, format!("Windows forbids {c:?} in a file's name")));
        }
        if name.encode_utf16().count() > 255 {
            return Err(storage(path, "a name in it is too long"));
        }
    }
    Ok(())
}

/// Drafts for one folder. What is not placed goes when the command ends, however it ends.
pub(crate) struct Staging {
    folder: PathBuf,
    drafts: PathBuf,
    sync_tried: Cell<bool>,
}

impl Staging {
    /// For a folder that exists.
    pub(crate) fn new(folder: &Path) -> Result<Self> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let mut state = interrupt::lock();
        let drafts =
            builder.prefix(DRAFTS).tempdir_in(folder).map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => {
                    storage(folder, "this folder does not exist; make it first")
                }
                io::ErrorKind::InvalidFilename => storage(folder, "the path is too long"),
                kind => storage(folder, format!("cannot write in this folder: {kind}")),
            })?;
        let drafts = drafts.keep();
        state.cleanups.push(Cleanup::Drafts(drafts.clone()));
        Ok(Self { folder: folder.to_owned(), drafts, sync_tried: Cell::new(false) })
    }

    /// Makes the folder if need be. It goes again if nothing is placed in it.
    pub(crate) fn create(folder: &Path) -> Result<Self> {
        let mut state = interrupt::lock();
        let missing: Vec<_> = folder.ancestors().take_while(|path| !path.exists()).collect();
        state.cleanups.extend(missing.iter().rev().map(|path| Cleanup::IfEmpty(path.into())));
        fs::create_dir_all(folder).map_err(|error| storage(folder, error))?;
        drop(state);
        Self::new(folder)
    }

    pub(crate) fn draft(&self, name: impl AsRef<OsStr>) -> PathBuf {
        self.drafts.join(name.as_ref())
    }

    pub(super) fn target(&self, name: impl AsRef<OsStr>) -> PathBuf {
        self.folder.join(name.as_ref())
    }

    /// Starts a draft, and fills it with `room` zeros: a disk that is full, or that fails a call
    /// that is still to come, then shows before the work.
    pub(crate) fn add(&self, name: impl AsRef<OsStr>, access: Access, room: u64) -> Result<File> {
        let mut options = File::options();
        options.write(true).create_new(true);
        if access == Access::Owner {
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let start = || {
            let state = interrupt::lock();
            let open = || options.open(self.draft(&name));
            // Another command may have cleared the folder away, as one that a kill left empty.
            let mut file =
                open().or_else(|error| self.remake().map_err(|_| error).and_then(|()| open()))?;
            drop(state);
            io::copy(&mut io::repeat(0).take(room), &mut file)?;
            if room > 0 && !self.sync_tried.replace(true) {
                file.set_len(room)?;
                sync(&file)?;
            }
            file.rewind().map(|()| file)
        };
        self.check(&name, start())
    }

    fn remake(&self) -> io::Result<()> {
        let folder = &mut fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(folder, 0o700);
        folder.create(&self.drafts)
    }

    /// Writes over the room that [`Self::add`] took.
    pub(crate) fn fill(&self, name: impl AsRef<OsStr>, bytes: &[u8]) -> Result<()> {
        let mut file = self.check(&name, File::options().write(true).open(self.draft(&name)))?;
        self.check(&name, file.write_all(bytes))?;
        self.trim(name, &mut file)
    }

    /// Gives back the room after what was written.
    pub(super) fn trim(&self, name: impl AsRef<OsStr>, file: &mut File) -> Result<()> {
        let trimmed = file
            .stream_position()
            .and_then(|end| if file.metadata()?.len() > end { file.set_len(end) } else { Ok(()) });
        self.check(name, trimmed)
    }

    /// Moves the drafts into place, in order, durably, and over nothing unless `replace` is set.
    pub(crate) fn place(self, names: &[impl AsRef<OsStr>], replace: bool) -> Result<()> {
        for name in names {
            let draft = File::options().write(true).open(self.draft(name));
            self.check(name, draft.and_then(|draft| sync(&draft)))?;
        }
        interrupt::finish_first();
        for (done, name) in names.iter().enumerate() {
            let (draft, target) = (self.draft(name), self.target(name));
            let moved =
                if replace { put_over(&draft, &target) } else { place_new(&draft, &target) };
            if moved.is_err() {
                // The file that one has replaced cannot be brought back, so the new one stays.
                for name in names[..done].iter().filter(|_| !replace) {
                    let _ = fs::remove_file(self.target(name));
                }
                return self.check(name, moved);
            }
        }
        // Not every system can sync a folder, and the files are in place either way.
        let _ = sync_folder(&self.folder);
        Ok(())
    }

    fn check<T>(&self, name: impl AsRef<OsStr>, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| storage(&self.target(name), error))
    }
}

fn put_over(draft: &Path, target: &Path) -> io::Result<()> {
    retry_while_held(|| fs::rename(draft, target)).map_err(|error| match error.kind() {
        io::ErrorKind::PermissionDenied if cfg!(windows) => {
            io::Error::other(format!("{error}, so it is unchanged"))
        }
        // Writing into it instead could leave neither the old file nor the new.
        io::ErrorKind::ResourceBusy | io::ErrorKind::CrossesDevices => io::Error::other(
            "it is a mount point, which cannot be replaced whole, so it is unchanged; mount its \
             folder instead, or redirect `-o -` into it",
        ),
        _ => error,
    })
}
