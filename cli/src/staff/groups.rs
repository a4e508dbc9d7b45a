//! The groups in a cell.

use rhibe::Result;

use crate::names::{fault, quote};

const DELIMITERS: [char; 7] = [';', ',', '|', '\n', '；', '，', '、'];
/// What programs and people write in a cell that has no value.
const MISSING: &str = r"- – — n/a none null nan nat <na> \n";

pub(super) fn is_missing(cell: &str) -> bool {
    cell.is_empty() || MISSING.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
}

/// The one that the column has. With two, either could be part of a name, and with `verbatim` any.
pub(super) fn find_delimiter(cells: &[(usize, &str)], verbatim: bool) -> Result<Option<char>> {
    let first = |mark| Some((cells.iter().find(|(_, cell)| cell.contains(mark))?.0, mark));
    let (line, doubt) = match Vec::from_iter(DELIMITERS.into_iter().filter_map(first))[..] {
        [] => return Ok(None),
        [(_, only)] if !verbatim => return Ok(Some(only)),
        [(line, only)] => (line, format!("{only:?}")),
        [(one, a), (other, b), ..] => (one.max(other), format!("either {a:?} or {b:?}")),
    };
    let advice = "say what does with --groups-delimiter, which takes `line` for line breaks alone";
    Err(fault(line, format!("{doubt} could separate the groups; {advice}")))
}

pub(super) fn delimiter(text: &str) -> std::result::Result<char, &'static str> {
    if text == "line" {
        Ok('\n')
    } else {
        text.parse().map_err(|_| "give one character, or `line`")
    }
}

/// A line break is part of no name, so it separates groups too.
pub(super) fn split(
    line: usize,
    cell: &str,
    delimiter: Option<char>,
    verbatim: bool,
) -> Result<Vec<&str>> {
    let pieces = cell.split(|c| c == '\n' || Some(c) == delimiter).map(str::trim);
    let groups = Vec::from_iter(pieces.filter(|group| !group.is_empty()));
    if is_missing(cell) {
        return Ok(Vec::new());
    } else if verbatim {
        return Ok(groups);
    }
    // Cut at its commas, a distinguished name would put the whole firm in `dc=com`.
    let doubt = if cell.contains('=') {
        "looks like a distinguished name or a formula; export the groups' plain names"
    } else if cell.starts_with(['[', '{'])
        || cell.ends_with("[]")
        || cell.ends_with("Collection") && cell.contains('.')
    {
        "is how a program prints a list; export the groups' names, with ; between them"
    } else if cell == "NA" {
        "may be a group, or R's mark of an empty cell; empty the cell"
    } else {
        return Ok(groups);
    };
    Err(fault(line, format!("{} {doubt}, or if it is right, pass --verbatim", quote(cell))))
}
