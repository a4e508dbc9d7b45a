//! The standard handles that the process was given.
#![allow(unsafe_code, reason = "no safe call asks whether a pipe has a reader, or sets a handle")]

use std::fs::File;
use std::io;
use std::os::windows::io::{AsHandle, AsRawHandle, IntoRawHandle};

use windows_sys::Wdk::Storage::FileSystem::{
    FILE_PIPE_CLOSING_STATE, FILE_PIPE_LOCAL_INFORMATION, FilePipeLocalInformation,
    NtQueryInformationFile,
};
use windows_sys::Win32::System::Console::{STD_INPUT_HANDLE, SetStdHandle};
use windows_sys::Win32::System::IO::IO_STATUS_BLOCK;

/// A copy of a standard handle, by the number that it has on Unix.
pub(crate) fn descriptor(number: i32) -> io::Result<File> {
    let handle = match number {
        0 => io::stdin().as_handle().try_clone_to_owned(),
        1 => io::stdout().as_handle().try_clone_to_owned(),
        _ => io::stderr().as_handle().try_clone_to_owned(),
    };
    handle.map(File::from)
}

/// Makes `pipe` the standard input.
pub(crate) fn replace_input(pipe: io::PipeReader) -> io::Result<()> {
    // SAFETY: the handle is open, and is never closed.
    match unsafe { SetStdHandle(STD_INPUT_HANDLE, pipe.into_raw_handle()) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// Whether `file` is a pipe whose other end is closed. Asking by a write would disturb a reader.
pub(crate) fn is_broken_pipe(file: &File) -> bool {
    let (mut status, mut pipe) =
        (IO_STATUS_BLOCK::default(), FILE_PIPE_LOCAL_INFORMATION::default());
    let (handle, size) = (file.as_raw_handle(), size_of_val(&pipe) as u32);
    // SAFETY: the handle is open, and `pipe` is the structure of this class, with its size.
    let result = unsafe {
        let pipe = (&raw mut pipe).cast();
        NtQueryInformationFile(handle, &raw mut status, pipe, size, FilePipeLocalInformation)
    };
    result == 0 && pipe.NamedPipeState == FILE_PIPE_CLOSING_STATE
}
