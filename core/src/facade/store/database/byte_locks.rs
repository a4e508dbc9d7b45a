//! Locks on bytes of a file that belong to one open file description, where the platform has them.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::Path;

/// Whether the platform has them. An old kernel, or a file system, may still refuse.
pub(super) const EXIST: bool =
    cfg!(any(target_os = "linux", target_os = "android", target_vendor = "apple"));

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Free,
    Shared,
    Exclusive,
}

/// Never waits. Fails as `WouldBlock` if another holds the bytes, or as `Unsupported`.
#[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
#[allow(unsafe_code, reason = "no safe wrapper has this call on all of these platforms")]
pub(super) fn set(file: &File, bytes: &Range<u32>, mode: Mode) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    #[cfg(not(target_os = "android"))]
    use libc::flock;
    // Bionic passes the structure on as it is, and the kernel expects the wide one.
    #[cfg(target_os = "android")]
    use libc::flock64 as flock;

    // SAFETY: it holds only integers, so all zeros is a value of it.
    let mut request: flock = unsafe { std::mem::zeroed() };
    request.l_type = match mode {
        Mode::Free => libc::F_UNLCK,
        Mode::Shared => libc::F_RDLCK,
        Mode::Exclusive => libc::F_WRLCK,
    } as _;
    request.l_whence = libc::SEEK_SET as _;
    (request.l_start, request.l_len) = (bytes.start as _, bytes.len() as _);
    // SAFETY: the descriptor is open, and the command takes a pointer to this structure.
    if unsafe { libc::fcntl(file.as_raw_fd(), libc::F_OFD_SETLK, &raw mut request) } != -1 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    Err(match error.raw_os_error() {
        Some(libc::EAGAIN | libc::EACCES | libc::EINTR) => io::ErrorKind::WouldBlock.into(),
        Some(libc::EINVAL | libc::ENOSYS | libc::ENOTSUP) => io::ErrorKind::Unsupported.into(),
        _ => error,
    })
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_vendor = "apple")))]
pub(super) fn set(_: &File, _: &Range<u32>, _: Mode) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Whether `name` leads to `file`.
#[cfg(unix)]
pub(super) fn is_at(file: &File, name: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let identity = |metadata: std::fs::Metadata| (metadata.dev(), metadata.ino());
    file.metadata().map(identity).is_ok_and(|own| name.metadata().map(identity).ok() == Some(own))
}

/// Windows does not let an open database be moved.
#[cfg(not(unix))]
pub(super) fn is_at(_: &File, _: &Path) -> bool {
    true
}
