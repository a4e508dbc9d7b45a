//! One output: a file that is drafted and then placed, a stream, or a terminal.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::Path;

use rhibe::terminal::is_control;
use rhibe::{Kind, Result, Zeroizing};
use same_file::Handle;

use super::{Access, Staging, check_vacant, is_database, is_standard};
use crate::report::{invalid, storage};

/// The most plaintext that a terminal is given.
const SCREEN_BYTES: usize = 1 << 20;
/// How much of a file is read to learn what it is.
const HEAD_BYTES: usize = 1 << 16;

/// What is to be written, which decides where it may go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    /// Mode 0600, over no file, and never on a terminal.
    Key,
    /// Mode 0600, and on a terminal only if it is text.
    Plaintext,
    /// Public text.
    Armor,
    /// Public, and never on a terminal.
    Binary,
}

enum Sink {
    Draft {
        file: File,
        staging: Staging,
        name: OsString,
        replace: bool,
    },
    Stream(File),
    /// Plaintext for a terminal, held back until all of it is known to be text.
    Screen(File, Zeroizing<Vec<u8>>),
}

/// A destination whose errors name it. A file appears only at [`Self::finish`].
pub(crate) struct Output {
    name: String,
    sink: Sink,
}

impl Output {
    /// Checks all that can be checked before the work, and takes `room` bytes of the disk.
    pub(crate) fn open(path: &Path, content: Content, inputs: &[&Path], room: u64) -> Result<Self> {
        let (standard, handle) = (is_standard(path), regular_file(path, Handle::stdout));
        let name = if standard { "standard output".into() } else { path.display().to_string() };
        let is_input = |input: &&Path| regular_file(input, Handle::stdin) == handle;
        if handle.is_some() && inputs.iter().any(is_input) {
            return Err(invalid(format!(
                "{name} is the same file as an input; choose another output"
            )));
        }
        // /dev/stdout may lead to a file that the shell is appending to.
        let sink = if standard || (handle.is_some() && handle == Handle::stdout().ok()) {
            stream(stdout()?, content)?
        } else if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(storage(path, "it names a folder; give the path of a file"));
        } else if path.exists() && !path.is_file() {
            let device = File::options().write(true).open(path);
            stream(device.map_err(|error| storage(path, error))?, content)?
        } else {
            drop(handle);
            draft(path, content, room)?
        };
        let mut output = Self { name, sink };
        // A device that takes nothing refuses even this.
        let _ = output.write(&[])?;
        Ok(output)
    }

    pub(crate) fn finish(self) -> Result<()> {
        match self.sink {
            Sink::Draft { mut file, staging, name, replace } => {
                let end = file.stream_position().and_then(|end| file.set_len(end));
                end.map_err(|error| storage(self.name.as_ref(), error))?;
                drop(file);
                staging.place(&[name], replace)
            }
            Sink::Stream(_) => Ok(()),
            Sink::Screen(mut screen, bytes) => {
                let is_safe = |c: char| c == '\t' || !is_control(c);
                match str::from_utf8(&bytes) {
                    Ok(text) if text.lines().all(|line| line.chars().all(is_safe)) => {
                        Ok(screen.write_all(&bytes)?)
                    }
                    _ => Err(invalid("the plaintext is not text for a terminal; pass -o FILE")),
                }
            }
        }
    }

    /// Writes `bytes` as the whole output.
    pub(crate) fn put(mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes)?;
        self.finish()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.sink {
            Sink::Draft { file, .. } | Sink::Stream(file) => file.write(bytes),
            Sink::Screen(_, held) if held.len() + bytes.len() <= SCREEN_BYTES => held.write(bytes),
            Sink::Screen(..) => Err(io::Error::other("too much for a terminal; pass -o FILE")),
        };
        written.map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", self.name)))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard output with no buffer, which would search binary data for line ends and keep secrets.
fn stdout() -> io::Result<File> {
    #[cfg(unix)]
    let owned = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let owned = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    owned.map(File::from)
}

/// Tells regular files apart, through any link. Opening a pipe to ask could block.
fn regular_file(path: &Path, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    let handle = match is_standard(path) {
        true => standard().ok()?,
        false => path.is_file().then(|| Handle::from_path(path))?.ok()?,
    };
    handle.as_file().metadata().ok()?.is_file().then_some(handle)
}

fn stream(file: File, content: Content) -> Result<Sink> {
    match content {
        _ if !file.is_terminal() => Ok(Sink::Stream(file)),
        Content::Armor => Ok(Sink::Stream(file)),
        Content::Plaintext => Ok(Sink::Screen(file, Vec::with_capacity(SCREEN_BYTES).into())),
        Content::Key => Err(invalid("a key is never shown on a terminal; pass -o FILE")),
        Content::Binary => {
            Err(invalid("binary data is not written to a terminal; pass -o FILE, or -a for text"))
        }
    }
}

fn draft(path: &Path, content: Content, room: u64) -> Result<Sink> {
    let old = path.metadata().ok().filter(|_| content != Content::Key).map(|old| old.permissions());
    let target = match &old {
        None => check_vacant(path).map(|()| path.to_owned())?,
        Some(old) if old.readonly() => return Err(storage(path, "it is read-only")),
        Some(_) if is_precious(path).map_err(|error| storage(path, error))? => {
            let what = "it holds a key, parameters or an authority, which are never overwritten; \
                        choose another path";
            return Err(storage(path, what));
        }
        // A link stays a link.
        Some(_) => fs::canonicalize(path).map_err(|error| storage(path, error))?,
    };
    let (Some(folder), Some(name)) = (target.parent(), target.file_name()) else {
        return Err(storage(path, "this is not the path of a file"));
    };
    let secret = matches!(content, Content::Key | Content::Plaintext);
    let staging = Staging::new(folder)?;
    let file = staging.add(name, if secret { Access::Owner } else { Access::Anyone }, room)?;
    let replace = old.is_some();
    if let Some(old) = old.filter(|_| !secret) {
        file.set_permissions(old).map_err(|error| storage(path, error))?;
    }
    Ok(Sink::Draft { file, staging, name: name.to_owned(), replace })
}

/// Whether the file is ours, and neither an update nor a ciphertext. It goes by the marks at the
/// start, so that a damaged key is kept too.
fn is_precious(path: &Path) -> io::Result<bool> {
    let mut head = Zeroizing::new(Vec::with_capacity(HEAD_BYTES + 1));
    File::open(path)?.take(HEAD_BYTES as u64).read_to_end(&mut head)?;
    if is_database(&head) {
        return Ok(head.get(68..72) == Some(b"RHIB"));
    }
    if head.starts_with(b"\x89RHIBE") {
        let renewable = [Kind::UpdateKey as u8, Kind::Ciphertext as u8];
        return Ok(head.get(10).is_some_and(|kind| !renewable.contains(kind)));
    }
    head.retain(|byte| *byte != 0);
    let has = |mark: &[u8]| head.windows(mark.len()).any(|window| window == mark);
    Ok(has(b"-----BEGIN RHIBE ") && !has(b"BEGIN RHIBE UPDATE") && !has(b"BEGIN RHIBE CIPHERTEXT"))
}
