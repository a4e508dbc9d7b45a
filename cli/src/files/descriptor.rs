//! Files that the parent opened for us: `-`, `/dev/stderr`, `/dev/fd/3` and links to those.

use std::fs::File;
use std::io;
use std::path::Path;

use super::is_standard;

pub(super) const STDIN: i32 = 0;
pub(super) const STDOUT: i32 = 1;
pub(super) const STDERR: i32 = 2;

/// The descriptor that `path` stands for. Opened anew, it would lose its place and its appending.
pub(super) fn number(path: &Path, standard: i32) -> Option<i32> {
    if is_standard(path) {
        return Some(standard);
    }
    let ours = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].map(std::fs::canonicalize);
    let links = std::iter::successors(std::path::absolute(path).ok(), |link| {
        Some(link.parent()?.join(link.read_link().ok()?))
    });
    links.take(40).find_map(|link| {
        let (number, folder) = (link.file_name()?.to_str()?.parse::<u16>().ok()?, link.parent()?);
        let folder = folder.canonicalize().ok()?;
        ours.iter().flatten().any(|own| *own == folder).then_some(number.into())
    })
}

/// With no buffer, which would search binary data for line ends and keep secrets.
pub(super) fn open(number: i32) -> io::Result<File> {
    #[cfg(unix)]
    return crate::inherited::descriptor(number);
    #[cfg(windows)]
    {
        use std::os::windows::io::AsHandle;
        let handle = match number {
            STDIN => io::stdin().as_handle().try_clone_to_owned(),
            STDOUT => io::stdout().as_handle().try_clone_to_owned(),
            _ => io::stderr().as_handle().try_clone_to_owned(),
        };
        handle.map(File::from)
    }
}

/// `error`, with the name of its file, and in plain words for a descriptor that cannot be used.
pub(super) fn named(name: &str, error: &io::Error) -> io::Error {
    #[cfg(unix)]
    if error.raw_os_error() == Some(libc::EBADF) {
        return io::Error::other(format!("{name}: it is closed, or open the other way"));
    }
    io::Error::new(error.kind(), format!("{name}: {error}"))
}

/// Tries again while a descriptor that the parent made non-blocking is not ready.
pub(super) fn patiently(mut step: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
    loop {
        match step() {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            result => return result,
        }
    }
}

/// Waits until a pipe has room, and fails if its reader has left.
pub(super) fn wait_until_writable(file: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::event::{PollFd, PollFlags, poll};
        let mut polled = [PollFd::new(file, PollFlags::OUT)];
        rustix::io::retry_on_intr(|| poll(&mut polled, None))?;
        if polled[0].revents().intersects(PollFlags::ERR | PollFlags::HUP) {
            return Err(io::Error::other("its reader has left"));
        }
    }
    #[cfg(windows)]
    let _ = file;
    Ok(())
}
