//! Reading a file, or standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rhibe::frontend::{START_BYTES, check_start, holds_key_text, memory};
use rhibe::{Error, Result, UpdateKey, Zeroizing};
use same_file::Handle;

use super::descriptor::{self, STDIN, named, patiently};
use super::is_standard;
use super::kind::{Kind, identity, is_null_device, is_regular, is_windows_pipe};
use crate::interrupt;
use crate::report::{about, invalid, note, storage};

/// No stored object is larger, so an endless device is refused before it fills the memory.
const LARGEST: u64 = 1 << 31;
/// Of a key or a signature. It leaves room for the largest key as armor in UTF-16, among other text.
const LARGEST_KEY: u64 = 1 << 25;

/// A source whose errors name it.
pub(crate) struct Input {
    name: String,
    reader: Box<dyn Read>,
    /// Until its end is first met.
    is_windows_pipe: bool,
    /// Known for a regular file.
    pub(crate) length: Option<u64>,
    /// Whether another program writes it, which may have failed before its end.
    pub(crate) is_piped: bool,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let name =
            if is_standard(path) { "standard input".into() } else { path.display().to_string() };
        if !is_standard(path) && matches!(Kind::of(path), Kind::Folder) {
            return Err(storage(path, "it is a folder; give a file"));
        }
        let number = descriptor::number(path, STDIN);
        let file = number.map_or_else(|| File::open(path), descriptor::open).map_err(|error| {
            if holds_key_text(&name) {
                return invalid("a path holds the text of a key; save the key, and give its file");
            }
            storage(name.as_ref(), error)
        })?;
        let size = file.metadata().ok().filter(|_| is_regular(&file)).map(|file| file.len());
        let is_windows_pipe = is_windows_pipe(&file);
        if number == Some(STDIN) && file.is_terminal() {
            note("reading from the terminal; end with Ctrl-D, or Ctrl-Z on Windows");
            // It alone translates a Windows console's UTF-16.
            let reader = Box::new(io::stdin());
            return Ok(Self { name, reader, is_windows_pipe, length: None, is_piped: false });
        }
        if number.is_some() || size.is_none() {
            claim(&file, number, &name)?;
        }
        let length = size.filter(|_| number.is_none());
        let is_piped = size.is_none() && !is_null_device(&file);
        Ok(Self { name, reader: Box::new(file), is_windows_pipe, length, is_piped })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// What `find` makes of its start. All of it is still there to be read.
    pub(crate) fn peek<T>(
        &mut self,
        find: impl Fn(&[u8]) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let (mut start, mut more) = (Vec::new(), 256);
        let found = loop {
            let has_ended = (self.take(more).read_to_end(&mut start)? as u64) < more;
            let found = find(&start).map_err(|error| self.context(error))?;
            if found.is_some() || has_ended || start.len() >= START_BYTES {
                break found;
            }
            more *= 2;
        };
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = Box::new(io::Cursor::new(start).chain(rest));
        Ok(found)
    }

    pub(crate) fn read_all(&mut self) -> Result<Zeroizing<Vec<u8>>> {
        self.read_up_to(LARGEST, |_| Ok(()))
    }

    /// All of it, unless its start shows that it is of none of `kinds`.
    pub(crate) fn read_object(&mut self, kinds: &[rhibe::Kind]) -> Result<Zeroizing<Vec<u8>>> {
        self.read_up_to(LARGEST, |start| check_start(start, kinds))
    }

    /// Less than `largest` bytes. Of a long input, `check` sees the start before the rest is read.
    pub(crate) fn read_up_to(
        &mut self,
        largest: u64,
        check: impl Fn(&[u8]) -> Result<()>,
    ) -> Result<Zeroizing<Vec<u8>>> {
        let (mut bytes, telling) = (Zeroizing::new(Vec::new()), START_BYTES as u64);
        loop {
            let (have, length) = (bytes.len() as u64, self.length.unwrap_or(0));
            if have.max(length) >= largest {
                let what = format!(
                    "it is too large, at {} MiB or more; check that it is the right file",
                    largest >> 20
                );
                return Err(storage(self.name.as_ref(), what));
            }
            let wanted = if length > have { length + 1 } else { (2 * have).max(1 << 14) };
            let more = wanted.min(if have < telling { telling } else { largest }) - have;
            memory::reserve_secret(&mut bytes, more as usize).map_err(|it| self.context(it))?;
            if (self.take(more).read_to_end(&mut bytes)? as u64) < more {
                return Ok(bytes);
            }
            if have + more == telling {
                check(&bytes).map_err(|error| self.context(error))?;
            }
        }
    }

    /// `error`, with this input's name unless it is a failure to read or write.
    pub(crate) fn context(&self, error: Error) -> Error {
        if error.io_error().is_some() { error } else { about(&self.name, &error) }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = patiently(|| self.reader.read(buffer)).map_err(|it| named(&self.name, &it))?;
        // Ctrl-C also ends the program that feeds a pipe, which must not pass for the input's end.
        if length == 0 {
            if std::mem::take(&mut self.is_windows_pipe) {
                interrupt::wait_for_delivery();
            }
            interrupt::check();
        }
        Ok(length)
    }
}

/// Refuses a stream that was read already, under any name: it would seem empty the second time.
fn claim(file: &File, number: Option<i32>, name: &str) -> Result<()> {
    #[derive(PartialEq)]
    enum Stream {
        File(Handle),
        Descriptor(i32),
    }
    static READ: Mutex<Vec<Stream>> = Mutex::new(Vec::new());
    let mut read = READ.lock().unwrap_or_else(PoisonError::into_inner);
    let stream = identity(file).map(Stream::File).or(number.map(Stream::Descriptor));
    let Some(stream) = stream else { return Ok(()) };
    if read.contains(&stream) {
        return Err(invalid(format!(
            "{name} can be read only once; name a file for one of its uses"
        )));
    }
    read.push(stream);
    Ok(())
}

/// Parses the whole of a file, which should be of one of `kinds`.
pub(crate) fn load<T>(
    path: &Path,
    kinds: &[rhibe::Kind],
    parse: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let mut input = Input::open(path)?;
    parse(&input.read_object(kinds)?).map_err(|error| input.context(error))
}

pub(crate) fn load_update(path: &Path) -> Result<UpdateKey> {
    load(path, &[rhibe::Kind::UpdateKey], UpdateKey::from_bytes)
}

/// [`load`], for a key or a signature.
pub(crate) fn load_small<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let mut input = Input::open(path)?;
    parse(&input.read_up_to(LARGEST_KEY, |_| Ok(()))?).map_err(|error| input.context(error))
}
