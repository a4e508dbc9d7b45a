//! Files in and out. Output appears whole or not at all, and never in place of a key.

mod cut_short;
mod descriptor;
mod in_place;
mod input;
mod key_name;
mod kind;
mod list;
mod notes;
mod output;
mod replace;
mod staging;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) use self::cut_short::spare_if_cut_short;
pub(crate) use self::descriptor::is_standard_input;
pub(crate) use self::in_place::{InPlace, remove_drafts_of, remove_left_databases, replace_secret};
pub(crate) use self::input::{Input, load, load_small, load_update};
pub(crate) use self::key_name::key_file_name;
pub(crate) use self::list::load_list;
pub(crate) use self::notes::Notes;
pub(crate) use self::output::{Content, Output};
pub(crate) use self::replace::{protect, shows_clear_secret};
pub(crate) use self::staging::{Access, Staging, check_vacant};

/// The path that stands for standard input or output.
pub(crate) const STANDARD: &str = "-";
/// How each of our binary objects starts.
const MAGIC: &[u8] = b"\x89RHIBE";

pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == STANDARD
}

/// Whether a file that starts with `head` is an SQLite database.
pub(crate) fn is_database(head: &[u8]) -> bool {
    head.starts_with(b"SQLite format 3")
}

/// Whether `path` is a regular file that [`is_database`].
pub(crate) fn holds_database(path: &Path) -> bool {
    let mut head = [0; 16];
    let mut read = || File::open(path)?.read_exact(&mut head);
    !is_standard(path) && path.is_file() && read().is_ok() && is_database(&head)
}
