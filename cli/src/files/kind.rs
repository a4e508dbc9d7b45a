//! Files, pipes and devices. Windows' metadata does not tell them apart.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Component, Path, Prefix};

use same_file::Handle;

/// The name of the Windows device that `path` stands for, as `NUL`, `CON` and `\\.\pipe\x` do.
fn device_name(path: &Path) -> Option<String> {
    let absolute = cfg!(windows).then(|| std::path::absolute(path))?.ok()?;
    let Component::Prefix(prefix) = absolute.components().next()? else { return None };
    let Prefix::DeviceNS(name) = prefix.kind() else { return None };
    // A drive has ordinary files.
    Some(name.to_str()?.to_ascii_uppercase()).filter(|name| !name.ends_with(':'))
}

/// What is at `path`, found without opening a pipe, which could block or use up its connection.
pub(super) enum Kind {
    /// A regular file, or nothing.
    File,
    Folder,
    Stream,
}

impl Kind {
    pub(super) fn of(path: &Path) -> Self {
        match device_name(path).is_none().then(|| path.metadata()) {
            Some(Ok(found)) if found.is_dir() => Self::Folder,
            Some(Ok(found)) if found.is_file() => Self::File,
            Some(Err(_)) => Self::File,
            _ => Self::Stream,
        }
    }
}

/// Opens a pipe or a device for writing.
pub(super) fn open_stream(path: &Path) -> io::Result<File> {
    match device_name(path).as_deref() {
        // A console that is open only for writing does not say that it is one.
        Some("CON" | "CONOUT$") => File::options().read(true).write(true).open("CONOUT$"),
        _ => File::options().write(true).open(path),
    }
}

pub(super) fn is_regular(file: &File) -> bool {
    #[cfg(windows)]
    if !winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk()) {
        return false;
    }
    file.metadata().is_ok_and(|metadata| metadata.is_file())
}

/// Whether it is one of Windows' pipes, to whose reader an empty write looks like the end.
pub(super) fn is_windows_pipe(file: &File) -> bool {
    #[cfg(windows)]
    return winapi_util::file::typ(file).is_ok_and(|kind| kind.is_pipe());
    #[cfg(not(windows))]
    {
        let _ = file;
        false
    }
}

pub(super) fn is_null_device(file: &File) -> bool {
    #[cfg(windows)]
    let is_null = winapi_util::file::typ(file).is_ok_and(|kind| kind.is_char());
    #[cfg(not(windows))]
    let is_null =
        identity(file).is_some_and(|own| Handle::from_path("/dev/null").ok() == Some(own));
    is_null && !file.is_terminal()
}

/// What tells an open file from every other. Windows has that only for those on a disk.
pub(super) fn identity(file: &File) -> Option<Handle> {
    (cfg!(unix) || is_regular(file)).then(|| file.try_clone().and_then(Handle::from_file))?.ok()
}
