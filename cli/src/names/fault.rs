//! How a message points at a line or a cell.

use rhibe::{Error, Result};

use super::secret::{holds_armor, may_be_secret};
use crate::report::invalid;

/// The way out of whatever no option reads.
pub(super) const ONLY_NAMES: &str = "keep only the names, one a line";
pub(super) const NOT_A_LIST: &str =
    "this is a key or other armored data, not a list of names; give the list's file";
/// The characters of a cell that a message shows.
const SHOWN: usize = 40;

pub(super) fn fault(line: usize, what: &str) -> Error {
    invalid(format!("line {line}: {what}"))
}

pub(super) fn refuse_armor(line: usize, cell: &str) -> Result<()> {
    if holds_armor(cell) { Err(fault(line, NOT_A_LIST)) } else { Ok(()) }
}

/// A cell for a message: short, with its control codes escaped.
pub(super) fn quote(cell: &str) -> String {
    if may_be_secret(cell) {
        return "(text that may be a key)".into();
    }
    let cut = if cell.chars().nth(SHOWN).is_some() { "..." } else { "" };
    format!("{:?}{cut}", cell.chars().take(SHOWN).collect::<String>())
}

/// The option that names `heading`. One that is cut or escaped could not be copied.
pub(super) fn column_option(heading: &str) -> String {
    let quoted = quote(heading);
    let whole = quoted == format!("\"{heading}\"") && !heading.contains(['$', '`', '!']);
    format!("--column {}", if whole { &quoted } else { "HEADING" })
}
