//! A list of names, read only if it can be parsed in the memory that there is.

use std::path::Path;

use rhibe::Result;
use rhibe::frontend::memory;

use super::Input;
use crate::names::{ListOptions, decode_start};

/// A million rows of a wide table.
const LARGEST: u64 = 512 << 20;

/// Gives `read` the bytes of a list, if its start is text and there is the memory to parse it.
pub(crate) fn load_list<T>(
    path: &Path,
    options: &ListOptions,
    read: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let mut input = Input::open(path)?;
    let bytes = input.read_up_to(LARGEST, |start| decode_start(start, options).map(drop))?;
    // Each copy of the text, each cell and each row is an allocation that cannot fail. These are a
    // little over what they were measured to take.
    let count = |marks: &[u8]| bytes.iter().filter(|byte| marks.contains(byte)).count() as u64;
    let room = 4 * bytes.len() as u64 + 96 * count(b",;\t|") + 400 * count(b"\n").max(count(b"\r"));
    let room = room.try_into().unwrap_or(usize::MAX);
    memory::check_room(room).and_then(|()| read(&bytes)).map_err(|error| input.context(error))
}
