//! One output: a file that is drafted and then placed, a stream, or a terminal.

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use rhibe::terminal::is_control;
use rhibe::{Result, Zeroizing};
use same_file::Handle;

use super::descriptor::{self, STDERR, STDIN, STDOUT, named, patiently};
use super::kind::{Kind, identity, is_null_device, is_regular, is_windows_pipe, open_stream};
use super::{Access, Staging, check_vacant, is_standard, replace};
use crate::report::{invalid, storage};

/// The most plaintext that a terminal is given.
const SCREEN_BYTES: usize = 1 << 20;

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
        /// For a draft that replaces a file.
        old: Option<(Access, Box<Metadata>)>,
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
        let (standard, handle) = (is_standard(path), regular_file(path, STDOUT));
        let name = if standard { "standard output".into() } else { path.display().to_string() };
        let is_input = |input: &&Path| regular_file(input, STDIN) == handle;
        if handle.is_some() && inputs.iter().any(is_input) {
            return Err(invalid(format!(
                "{name} is the same file as an input; choose another output"
            )));
        }
        // A file that the shell has open for us may be one that it is appending to.
        let is_open = |number: &i32| {
            handle.is_some() && handle == descriptor::open(*number).ok().as_ref().and_then(identity)
        };
        let number = descriptor::number(path, STDOUT);
        let number = number.or_else(|| [STDOUT, STDERR].into_iter().find(is_open));
        drop(handle);
        let names_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let sink = match (number, Kind::of(path)) {
            (Some(number), _) => {
                stream(descriptor::open(number).map_err(|error| named(&name, &error))?, content)?
            }
            (_, kind) if names_a_folder || matches!(kind, Kind::Folder) => {
                return Err(storage(path, "it names a folder; give the path of a file"));
            }
            (_, Kind::Stream) => {
                stream(open_stream(path).map_err(|error| storage(path, error))?, content)?
            }
            _ => draft(path, content, room)?,
        };
        let mut output = Self { name, sink };
        if !matches!(&output.sink, Sink::Stream(file) if is_windows_pipe(file)) {
            // A device that takes nothing refuses even this.
            let _ = output.write(&[])?;
        }
        Ok(output)
    }

    /// For output that cannot be made again: the wait for a slow reader comes before the work.
    pub(crate) fn wait_until_ready(&self) -> Result<()> {
        let Sink::Stream(file) = &self.sink else { return Ok(()) };
        descriptor::wait_until_writable(file).map_err(|error| storage(self.name.as_ref(), error))
    }

    /// The file that it will replace.
    pub(crate) fn replaces(&self) -> Option<PathBuf> {
        let Sink::Draft { staging, name, old: Some(_), .. } = &self.sink else { return None };
        Some(staging.target(name))
    }

    /// Whether it is the null device.
    pub(crate) fn is_discarded(&self) -> bool {
        matches!(&self.sink, Sink::Stream(file) if is_null_device(file))
    }

    pub(crate) fn finish(self) -> Result<()> {
        match self.sink {
            Sink::Draft { mut file, staging, name, old } => {
                staging.trim(&name, &mut file)?;
                if let Some((access, old)) = &old {
                    replace::inherit(&file, *access, &staging.target(&name), old);
                }
                drop(file);
                staging.place(&[name], old.is_some())
            }
            Sink::Stream(_) => Ok(()),
            Sink::Screen(screen, bytes) => {
                let is_safe = |c: char| c == '\t' || !is_control(c);
                match str::from_utf8(&bytes) {
                    Ok(text) if text.lines().all(|line| line.chars().all(is_safe)) => {
                        Ok(show(screen, &bytes)?)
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
            Sink::Draft { file, .. } | Sink::Stream(file) => patiently(|| file.write(bytes)),
            Sink::Screen(_, held) if held.len() + bytes.len() <= SCREEN_BYTES => held.write(bytes),
            Sink::Screen(..) => Err(io::Error::other("too much for a terminal; pass -o FILE")),
        };
        written.map_err(|error| named(&self.name, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Tells regular files apart, through any link. Opening a pipe to ask could block.
fn regular_file(path: &Path, standard: i32) -> Option<Handle> {
    let file = match descriptor::number(path, standard) {
        Some(number) => descriptor::open(number).ok()?,
        None => matches!(Kind::of(path), Kind::File).then(|| File::open(path))?.ok()?,
    };
    identity(&file).filter(|_| is_regular(&file))
}

fn show(mut screen: File, text: &[u8]) -> io::Result<()> {
    // These alone speak UTF-16 to a Windows console, of which a process has one.
    if cfg!(windows) && io::stdout().is_terminal() {
        io::stdout().write_all(text).and_then(|()| io::stdout().flush())
    } else if cfg!(windows) && io::stderr().is_terminal() {
        io::stderr().write_all(text)
    } else {
        screen.write_all(text)
    }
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
    let old = path.metadata().ok().filter(|_| content != Content::Key);
    let target = match &old {
        None => check_vacant(path).map(|()| path.to_owned())?,
        Some(old) => replace::target(path, old)?,
    };
    let (Some(folder), Some(name)) = (target.parent(), target.file_name()) else {
        return Err(storage(path, "this is not the path of a file"));
    };
    let secret = matches!(content, Content::Key | Content::Plaintext);
    let access = if secret { Access::Owner } else { Access::Anyone };
    let staging = Staging::new(folder)?;
    let file = staging.add(name, access, room)?;
    Ok(Sink::Draft {
        file,
        staging,
        name: name.to_owned(),
        old: old.map(|old| (access, old.into())),
    })
}
