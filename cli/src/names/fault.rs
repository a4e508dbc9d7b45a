//! How a message points at a line or a cell.

use std::fmt::Display;

use rhibe::Error;

use crate::report::invalid;

/// The way out of whatever no option reads.
pub(super) const ONLY_NAMES: &str = "keep only the names, one a line";
pub(super) const NOT_A_LIST: &str =
    "this is a key or other armored data, not a list of names; give the list's file";
/// The characters of a cell that a message shows.
const SHOWN: usize = 40;
/// A word this long may be a token from another column, or a piece of a key.
const TOKEN: usize = 32;

pub(crate) fn fault(line: usize, what: impl Display) -> Error {
    invalid(format!("line {line}: {what}"))
}

/// A cell for a message: short, with its control codes escaped.
pub(crate) fn quote(cell: &str) -> String {
    if cell.split(|c: char| !c.is_ascii() || " .@".contains(c)).any(|word| word.len() >= TOKEN) {
        return "(text that may be a key)".into();
    }
    let cut = if cell.chars().nth(SHOWN).is_some() { "..." } else { "" };
    format!("{:?}{cut}", cell.chars().take(SHOWN).collect::<String>())
}
