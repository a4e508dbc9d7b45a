//! Reading a file, or standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use rhibe::{Error, Result, Zeroizing};

use super::is_standard;
use crate::interrupt;
use crate::report::{about, note, storage};

/// No stored object is larger, so an endless device is refused before it fills the memory.
const LARGEST: usize = 1 << 31;

/// A source whose errors name it.
pub(crate) struct Input {
    name: String,
    reader: Box<dyn Read>,
    /// Known for a regular file.
    pub(crate) length: Option<u64>,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if is_standard(path) {
            if io::stdin().is_terminal() {
                note("reading from the terminal; end with Ctrl-D, or Ctrl-Z on Windows");
            }
            let reader = Box::new(io::stdin());
            return Ok(Self { name: "standard input".into(), reader, length: None });
        }
        if path.is_dir() {
            return Err(storage(path, "it is a folder; give a file"));
        }
        let file = File::open(path).map_err(|error| storage(path, error))?;
        let length = file.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
        Ok(Self { name: path.display().to_string(), reader: Box::new(file), length })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Grows by hand, so that no copy of a secret is left unwiped.
    pub(crate) fn read_all(&mut self) -> Result<Zeroizing<Vec<u8>>> {
        let mut room = self.length.map_or(1 << 14, |length| length.saturating_add(1));
        let mut bytes = Zeroizing::new(Vec::new());
        while room <= LARGEST as u64 {
            let mut larger = Zeroizing::new(Vec::with_capacity(room as usize));
            larger.extend_from_slice(&bytes);
            self.take(room - bytes.len() as u64).read_to_end(&mut larger)?;
            if (larger.len() as u64) < room {
                return Ok(larger);
            }
            (bytes, room) = (larger, 2 * room);
        }
        Err(storage(self.name.as_ref(), "it is too large; check that it is the right file"))
    }

    /// `error`, with this input's name unless it is a failure to read or write.
    pub(crate) fn blame(&self, error: Error) -> Error {
        if error.io_error().is_some() { error } else { about(&self.name, &error) }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let named =
            |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", self.name));
        let length = self.reader.read(buffer).map_err(named)?;
        // Ctrl-C also ends the program that feeds a pipe, which must not pass for the input's end.
        if length == 0 {
            interrupt::check();
        }
        Ok(length)
    }
}

/// Parses the whole of a file.
pub(crate) fn load<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let mut input = Input::open(path)?;
    parse(&input.read_all()?).map_err(|error| input.blame(error))
}
