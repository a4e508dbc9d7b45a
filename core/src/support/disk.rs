//! Syncing and placing files, also on disks that lack the best call for it: shares, FUSE and FAT.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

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
    File::open(folder).map_or(Ok(()), |folder| if cfg!(unix) { sync(&folder) } else { Ok(()) })
}

/// Moves `draft` to `target`, over no file. After a failure the draft is still there.
pub fn place_new(draft: &Path, target: &Path) -> io::Result<()> {
    let mut path = tempfile::TempPath::try_from_path(draft)?;
    path.disable_cleanup(true);
    match path.persist_noclobber(target).map_err(|failure| failure.error) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => claim_and_fill(draft, target),
        result => result,
    }
}

/// With no exclusive rename and no links, an empty file holds the name for a moment.
fn claim_and_fill(draft: &Path, target: &Path) -> io::Result<()> {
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
