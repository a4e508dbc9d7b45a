//! Writing, syncing and placing files, also on disks that lack the best call for it: shares, FUSE and FAT.

mod windows;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

pub(crate) use self::windows::extended;
pub use self::windows::retry_while_held;
use super::descriptors::plug_standard_descriptors;

/// Makes a file durable, as far as its disk has a way to.
pub fn sync(file: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        let lacking = [Errno::INVAL, Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY];
        let lacks = |error: &io::Error| lacking.map(Some).contains(&Errno::from_io_error(error));
        // On macOS the first is a full sync, which SMB refuses.
        let plain = |error| if lacks(&error) { Ok(rustix::fs::fsync(file)?) } else { Err(error) };
        file.sync_all()
            .or_else(plain)
            .or_else(|error| if lacks(&error) { Ok(()) } else { Err(error) })
    }
    #[cfg(not(unix))]
    file.sync_all()
}

/// Makes a folder's entries durable, where a folder can be opened.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    plug_standard_descriptors()?;
    File::open(folder).map_or(Ok(()), |folder| if cfg!(unix) { sync(&folder) } else { Ok(()) })
}

/// Moves `draft` to `target`, over no file. After a failure the draft is still there.
pub fn place_new(draft: &Path, target: &Path) -> io::Result<()> {
    let rename = || {
        let target = extended(target).unwrap_or_else(|| target.into());
        as_temporary(draft)?.persist_noclobber(target).map_err(|failure| failure.error)
    };
    match retry_while_held(rename) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => claim_and_fill(draft, target),
        result => result,
    }
}

/// For tempfile's calls, which do not extend a long path.
fn as_temporary(draft: &Path) -> io::Result<tempfile::TempPath> {
    let mut path = tempfile::TempPath::try_from_path(extended(draft).as_deref().unwrap_or(draft))?;
    path.disable_cleanup(true);
    Ok(path)
}

/// With no exclusive rename and no links, an empty file holds the name for a moment.
fn claim_and_fill(draft: &Path, target: &Path) -> io::Result<()> {
    plug_standard_descriptors()?;
    let mut options = File::options();
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
        options.mode(draft.metadata()?.mode() & 0o777);
    }
    drop(options.write(true).create_new(true).open(target)?);
    let copy = |_| {
        let mut file = File::options().write(true).open(target)?;
        io::copy(&mut File::open(draft)?, &mut file)?;
        sync(&file)
    };
    fs::rename(draft, target).or_else(copy).inspect_err(|_| drop(fs::remove_file(target)))
}

/// Whether nothing is there. `Path::exists` says the same of a path that may not be looked at.
pub fn is_missing(path: &Path) -> bool {
    let kinds = [ErrorKind::NotFound, ErrorKind::NotADirectory, ErrorKind::InvalidFilename];
    path.metadata().is_err_and(|error| kinds.contains(&error.kind()))
}

/// Who may read a new file.
#[derive(Clone, Copy)]
pub(crate) enum Visibility<'a> {
    Owner,
    /// As far as the umask allows, and whoever may read this other file, if it is there.
    Like(#[cfg_attr(not(unix), expect(dead_code))] &'a Path),
}

#[cfg(unix)]
impl Visibility<'_> {
    fn mode(self) -> u32 {
        if matches!(self, Self::Owner) { 0o600 } else { 0o666 }
    }

    /// As far as the disk and the user's groups allow.
    fn widen(self, file: &File) -> Option<()> {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        let Self::Like(model) = self else { return None };
        let (model, own) = (model.metadata().ok()?, file.metadata().ok()?);
        let mut readers = model.mode() & 0o044;
        if readers == 0o040 && own.gid() != model.gid() {
            fchown(file, None, Some(model.gid())).ok()?;
        }
        readers |= if own.is_dir() { readers >> 2 } else { 0 };
        let mode = Some(own.mode() | readers).filter(|mode| *mode != own.mode())?;
        file.set_permissions(fs::Permissions::from_mode(mode)).ok()
    }
}

/// Makes a folder, and any above it.
pub(crate) fn create_folder(path: &Path, visibility: Visibility<'_>) -> io::Result<()> {
    let new: Vec<_> = path.ancestors().take_while(|folder| is_missing(folder)).collect();
    fs::create_dir_all(path).and_then(|()| plug_standard_descriptors())?;
    #[cfg(unix)]
    for folder in new.into_iter().flat_map(File::open) {
        visibility.widen(&folder);
    }
    #[cfg(not(unix))]
    let _ = (new, visibility);
    Ok(())
}

/// Makes a folder that only its owner can enter, and any above it.
pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut folders = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
    folders.recursive(true).create(path)
}

/// Writes a file that appears whole or not at all, over no other.
pub(crate) fn create(path: &Path, bytes: &[u8], visibility: Visibility<'_>) -> io::Result<()> {
    plug_standard_descriptors()?;
    #[cfg(target_os = "linux")]
    if let Some(result) = create_unnamed(path, bytes, visibility) {
        return result;
    }
    place_new(&draft(path, bytes, visibility)?, path)
}

/// A file with no name until it is whole, so that not even a kill leaves a draft.
#[cfg(target_os = "linux")]
fn create_unnamed(path: &Path, bytes: &[u8], visibility: Visibility<'_>) -> Option<io::Result<()>> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let mut file =
        File::from(open(path.parent()?, flags, Mode::from_raw_mode(visibility.mode())).ok()?);
    visibility.widen(&file);
    if let Err(error) = file.write_all(bytes).and_then(|()| sync(&file)) {
        return Some(Err(error));
    }
    let own = format!("/proc/self/fd/{}", file.as_raw_fd());
    match linkat(CWD, own, CWD, path, AtFlags::SYMLINK_FOLLOW) {
        Err(error) if error != rustix::io::Errno::EXIST => None,
        result => Some(result.map_err(io::Error::from)),
    }
}

/// Writes a file that appears whole, in place of any other.
pub(crate) fn replace(path: &Path, bytes: &[u8], visibility: Visibility<'_>) -> io::Result<()> {
    plug_standard_descriptors()?;
    let mut draft = draft(path, bytes, visibility)?;
    // On Windows this unmarks it as temporary, and only the standard rename can pass a reader.
    as_temporary(&draft)?.keep()?;
    retry_while_held(|| fs::rename(&draft, path))?;
    draft.disable_cleanup(true);
    Ok(())
}

fn draft(
    beside: &Path,
    bytes: &[u8],
    visibility: Visibility<'_>,
) -> io::Result<tempfile::TempPath> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(visibility.mode()));
    #[cfg(not(unix))]
    let _ = visibility;
    let mut draft = builder.prefix(".rhibe-").tempfile_in(beside.parent().unwrap_or(beside))?;
    #[cfg(unix)]
    visibility.widen(draft.as_file());
    draft.as_file_mut().write_all(bytes).and_then(|()| sync(draft.as_file()))?;
    Ok(draft.into_temp_path())
}

pub(crate) fn read_folder(folder: &Path) -> io::Result<fs::ReadDir> {
    plug_standard_descriptors().and_then(|()| fs::read_dir(folder))
}

/// A regular file's bytes, up to one more than `limit`. A pipe or a device might never end.
pub(crate) fn read_regular(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    plug_standard_descriptors()?;
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(
        &mut options,
        rustix::fs::OFlags::NONBLOCK.bits() as i32,
    );
    let irregular = || io::Error::other("it is not a regular file");
    // Windows denies access to a folder, as it does to a file that is being replaced.
    let explain = |error| if path.is_dir() { irregular() } else { error };
    let file = retry_while_held(|| options.read(true).open(path).map_err(explain))?;
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Err(irregular());
    }
    // Sized once, since it may be a key.
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(metadata.len().min(limit) as usize + 1)?;
    file.take(limit + 1).read_to_end(&mut bytes).map(|_| bytes)
}
