//! Locks on bytes of a file, which on Windows belong to one handle.
#![allow(unsafe_code, reason = "the standard library locks only whole files")]

use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::windows::io::AsRawHandle;

use windows_sys::Win32::Foundation::{
    ERROR_INVALID_FUNCTION, ERROR_LOCK_VIOLATION, ERROR_NOT_SUPPORTED,
};
use windows_sys::Win32::Storage::FileSystem::{LockFile, UnlockFile};

#[derive(Clone, Copy)]
pub(super) enum Mode {
    Free,
    Exclusive,
}

/// A file whose locks end when it is dropped, or its process dies.
pub(super) struct Lockable {
    file: File,
    /// Windows frees only the very range that it locked.
    held: RefCell<Vec<Range<u32>>>,
}

impl Lockable {
    pub(super) fn new(file: File) -> Self {
        Self { file, held: RefCell::default() }
    }

    /// The strongest lock that the file allows. Reading it is enough for any.
    pub(super) fn strongest(_writable: bool) -> Mode {
        Mode::Exclusive
    }

    /// Whether the bytes were there to take. It never waits, and takes all of them or none.
    pub(super) fn set(&self, bytes: &Range<u32>, mode: Mode) -> io::Result<bool> {
        let mut held = self.held.borrow_mut();
        let call = match mode {
            Mode::Exclusive if !held.contains(bytes) => LockFile,
            Mode::Free if held.contains(bytes) => UnlockFile,
            _ => return Ok(true),
        };
        // SAFETY: the handle is open, and the other arguments are numbers.
        if unsafe { call(self.file.as_raw_handle(), bytes.start, 0, bytes.len() as u32, 0) } == 0 {
            let error = io::Error::last_os_error();
            return if is(&error, ERROR_LOCK_VIOLATION) { Ok(false) } else { Err(error) };
        }
        match mode {
            Mode::Exclusive => held.push(bytes.clone()),
            Mode::Free => held.retain(|other| other != bytes),
        }
        Ok(true)
    }
}

impl Drop for Lockable {
    fn drop(&mut self) {
        // After a close alone, Windows frees them only when it gets round to it.
        for bytes in self.held.get_mut().clone() {
            let _ = self.set(&bytes, Mode::Free);
        }
    }
}

/// Whether an error says that the file system has no such locks.
pub(super) fn unsupported(error: &io::Error) -> bool {
    is(error, ERROR_NOT_SUPPORTED) || is(error, ERROR_INVALID_FUNCTION)
}

fn is(error: &io::Error, code: u32) -> bool {
    error.raw_os_error() == Some(code as i32)
}
