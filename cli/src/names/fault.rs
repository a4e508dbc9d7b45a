//! How a message points at a line or a cell.

use rhibe::Error;

use crate::report::invalid;

pub(super) fn fault(line: usize, what: &str) -> Error {
    invalid(format!("line {line}: {what}"))
}

/// A cell for a message: short, with its control codes escaped.
pub(super) fn quote(cell: &str) -> String {
    format!("{:?}", cell.chars().take(40).collect::<String>())
}
