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
    if cfg!(windows) {
        return None;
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
    crate::inherited::descriptor(number)
}

/// `error`, with the name of its file, and in plain words for a descriptor that cannot be used.
pub(super) fn named(name: &str, error: &io::Error) -> io::Error {
    #[cfg(unix)]
    const UNUSABLE: i32 = libc::EBADF;
    #[cfg(windows)]
    const UNUSABLE: i32 = windows_sys::Win32::Foundation::ERROR_INVALID_HANDLE as i32;
    if error.raw_os_error() == Some(UNUSABLE) {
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

/// Fails if a pipe's reader has left. On Unix, it first waits until the pipe has room.
pub(super) fn wait_until_writable(file: &File) -> io::Result<()> {
    #[cfg(unix)]
    let is_broken = {
        use rustix::event::{PollFd, PollFlags, poll};
        let mut polled = [PollFd::new(file, PollFlags::OUT)];
        rustix::io::retry_on_intr(|| poll(&mut polled, None))?;
        polled[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
    };
    #[cfg(windows)]
    let is_broken = crate::inherited::is_broken_pipe(file);
    if is_broken { Err(io::Error::other("its reader has left")) } else { Ok(()) }
}

/// Whether reading `path` reads standard input, as `/dev/stdin` does.
pub(crate) fn is_standard_input(path: &Path) -> bool {
    number(path, STDIN) == Some(STDIN)
}
