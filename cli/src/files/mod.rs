//! Files in and out. Output appears whole or not at all, and never in place of a key.

mod descriptor;
mod input;
mod key_name;
mod kind;
mod output;
mod replace;
mod staging;

use std::path::Path;

pub(crate) use self::input::{Input, load};
pub(crate) use self::key_name::key_file_name;
pub(crate) use self::output::{Content, Output};
pub(crate) use self::staging::{Access, Staging, check_vacant};

/// The path that stands for standard input or output.
pub(crate) const STANDARD: &str = "-";

pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == STANDARD
}

/// Whether a file that starts with `head` is an SQLite database.
pub(crate) fn is_database(head: &[u8]) -> bool {
    head.starts_with(b"SQLite format 3")
}
