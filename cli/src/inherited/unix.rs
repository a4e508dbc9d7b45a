//! The descriptors that the process was given, and the signals that it was told to ignore.
#![allow(
    unsafe_code,
    reason = "no safe call takes a descriptor's number, or reads a signal's action"
)]

use std::fs::File;
use std::io;
use std::os::fd::{BorrowedFd, RawFd};

/// For before Rust's own start. The command opens files without the core, too.
pub extern "C" fn plug_closed_descriptors() {
    let _ = rhibe::frontend::plug_standard_descriptors();
}

fn flags(number: RawFd) -> Option<i32> {
    // SAFETY: it only asks, and a number that is not open gives an error.
    Some(unsafe { libc::fcntl(number, libc::F_GETFD) }).filter(|flags| *flags != -1)
}

/// A copy of a descriptor from our parent. Each one of our own is marked to close on exec.
pub(crate) fn descriptor(number: RawFd) -> io::Result<File> {
    if number > 2 && flags(number).is_none_or(|flags| flags & libc::FD_CLOEXEC != 0) {
        return Err(io::Error::other("this descriptor is not open"));
    }
    // SAFETY: it is open, and nothing here closes a descriptor that it did not open.
    unsafe { BorrowedFd::borrow_raw(number) }.try_clone_to_owned().map(File::from)
}

/// Makes `pipe` the standard input.
pub(crate) fn replace_input(pipe: io::PipeReader) -> io::Result<()> {
    Ok(rustix::stdio::dup2_stdin(pipe)?)
}

/// As `nohup` leaves a hang-up, and a shell leaves Ctrl-C for a job in the background.
pub(crate) fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a value of the structure, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
