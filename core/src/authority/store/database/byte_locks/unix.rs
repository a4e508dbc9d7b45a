//! Locks on bytes of a file that belong to one open file description, and not to the process.
#![allow(unsafe_code, reason = "no safe wrapper has these calls on all of the platforms")]

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::sync::{PoisonError, RwLock, RwLockWriteGuard};

use libc::c_int;
#[cfg(not(target_os = "android"))]
use libc::flock;
// Bionic passes the structure on as it is, and the kernel expects the wide one.
#[cfg(target_os = "android")]
use libc::flock64 as flock;

const VACANT: c_int = -1;
/// The descriptors that a forked child gives up. No lock guards them, since the child could not take it.
static LOCKABLE: [AtomicI32; 1024] = [const { AtomicI32::new(VACANT) }; 1024];

/// Read while SQLite does its own locking, and written to close a file, which would undo that.
pub(super) static SQLITE_IS_LOCKING: RwLock<()> = RwLock::new(());

#[derive(Clone, Copy)]
pub(super) enum Mode {
    Free,
    Shared,
    Exclusive,
}

/// A file whose locks end when it is dropped, or its process dies.
pub(super) struct Lockable {
    pub(super) file: File,
    slot: Option<&'static AtomicI32>,
    /// Taken on drop, and dropped after the file.
    closing: Option<RwLockWriteGuard<'static, ()>>,
}

impl Lockable {
    pub(super) fn new(file: File) -> Self {
        static HOOKED: AtomicBool = AtomicBool::new(false);
        if !HOOKED.swap(true, SeqCst) {
            // SAFETY: the hook makes only calls that are safe in a forked child.
            unsafe { libc::pthread_atfork(None, None, Some(let_go_after_fork)) };
        }
        let take = |slot: &&AtomicI32| {
            slot.compare_exchange(VACANT, file.as_raw_fd(), SeqCst, SeqCst).is_ok()
        };
        Self { slot: LOCKABLE.iter().find(take), file, closing: None }
    }

    /// The strongest lock that the file allows.
    pub(super) fn strongest(writable: bool) -> Mode {
        if writable { Mode::Exclusive } else { Mode::Shared }
    }

    /// Whether the bytes were there to take. It never waits, and takes all of them or none.
    pub(super) fn set(&self, bytes: &Range<u32>, mode: Mode) -> io::Result<bool> {
        match self.control(libc::F_OFD_SETLK, bytes, mode) {
            Err(error)
                if matches!(
                    error.raw_os_error(),
                    Some(libc::EAGAIN | libc::EACCES | libc::EINTR)
                ) =>
            {
                Ok(false)
            }
            result => result.map(|_| true),
        }
    }

    /// Whether another has any lock on the bytes.
    pub(super) fn is_held(&self, bytes: &Range<u32>) -> io::Result<bool> {
        Ok(self.control(libc::F_OFD_GETLK, bytes, Mode::Exclusive)?.l_type
            != libc::F_UNLCK as libc::c_short)
    }

    fn control(&self, command: c_int, bytes: &Range<u32>, mode: Mode) -> io::Result<flock> {
        // SAFETY: it holds only integers, so all zeros is a value of it.
        let mut request: flock = unsafe { std::mem::zeroed() };
        request.l_type = match mode {
            Mode::Free => libc::F_UNLCK,
            Mode::Shared => libc::F_RDLCK,
            Mode::Exclusive => libc::F_WRLCK,
        } as _;
        request.l_whence = libc::SEEK_SET as _;
        (request.l_start, request.l_len) = (bytes.start as _, bytes.len() as _);
        // SAFETY: the descriptor is open, and both commands take a pointer to this structure.
        match unsafe { libc::fcntl(self.file.as_raw_fd(), command, &raw mut request) } {
            -1 => Err(io::Error::last_os_error()),
            _ => Ok(request),
        }
    }
}

impl Drop for Lockable {
    fn drop(&mut self) {
        self.closing = Some(SQLITE_IS_LOCKING.write().unwrap_or_else(PoisonError::into_inner));
        // Closing is not enough: a child that is about to run another program has the descriptor.
        let _ = self.set(&(0..i32::MAX as u32), Mode::Free);
        self.slot.inspect(|slot| slot.store(VACANT, SeqCst));
    }
}

/// Whether an error says that the kernel or the file system has no such locks.
pub(super) fn unsupported(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EINVAL | libc::ENOSYS | libc::ENOTSUP))
}

/// A child would keep the locks of a parent that was killed. Each number stays open, for its owner.
extern "C" fn let_go_after_fork() {
    for descriptor in LOCKABLE.iter().map(|slot| slot.load(SeqCst)).filter(|fd| *fd != VACANT) {
        // SAFETY: these calls are async-signal-safe, and the path is a C string.
        unsafe {
            let nothing = libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY);
            libc::dup2(nothing, descriptor);
            libc::close(nothing);
        }
    }
}
