//! Name lists as people save them. Whatever could be read in two ways is refused.

mod decode;
mod fault;
mod heading;
mod options;
mod table;

use rhibe::{Identity, Result};

use self::fault::{fault, quote};
pub use self::options::ListOptions;
use self::table::Row;
use crate::report::{about, invalid};

/// What a list holds.
#[derive(Debug)]
pub struct NameList {
    /// Each name, after the number of its line.
    pub names: Vec<(usize, Identity)>,
    /// The line of the header. It, and all above it, gave no name.
    pub header: Option<usize>,
}

/// Reads a list of names from plain text or CSV. It touches nothing but its arguments.
pub fn parse_names(bytes: &[u8], options: &ListOptions) -> Result<NameList> {
    let text = decode::decode(bytes, options.encoding.as_deref())?;
    let (header, cells) = if options.verbatim {
        let lines = (1..).zip(text.lines().map(str::to_owned));
        (None, lines.filter(|(_, line)| !line.trim().is_empty()).collect())
    } else {
        pick(&table::read(&text, options)?, options)?
    };
    if cells.is_empty() {
        return Err(invalid("the list holds no names"));
    }
    let name = |(line, cell): (usize, String)| {
        Ok((line, cell.parse().map_err(|error| about(format!("line {line}"), &error))?))
    };
    Ok(NameList { names: cells.into_iter().map(name).collect::<Result<_>>()?, header })
}

type Cells = Vec<(usize, String)>;

/// The header's line, and the cells of the column of names.
fn pick(rows: &[Row], options: &ListOptions) -> Result<(Option<usize>, Cells)> {
    if rows.is_empty() {
        return Ok((None, Vec::new()));
    }
    let (column, header) = heading::locate(rows, options)?;
    let body = &rows[header.map_or(0, |header| header + 1)..];
    let header = header.map(|header| &rows[header]);
    let alone = body.iter().all(|row| row.filled().eq([column]));
    // Lowered once: a long heading over many rows would take quadratic time.
    let title = header.map(|top| top.cell(column).to_lowercase());
    let mut cells = Vec::with_capacity(body.len());
    for row in body {
        let name = row.cell(column);
        let spills = header.is_some_and(|top| row.filled().any(|at| at >= top.cells.len()));
        if !alone && (spills || row.cells.len() != body[0].cells.len()) {
            let other = header.filter(|_| spills).unwrap_or(&body[0]);
            let (found, expected) = (row.cells.len(), other.cells.len());
            let what = format!(
                "the number of cells is {found}, but {expected} on line {}; quote any cell that \
                 holds the delimiter, and remove rows that name nobody",
                other.line
            );
            return Err(fault(row.line, &what));
        }
        if name.is_empty() {
            let what = format!("column {} is empty; fill it in, or remove the row", column + 1);
            return Err(fault(row.line, &what));
        }
        let repeats = title.as_ref().is_some_and(|title| *title == name.to_lowercase());
        if let Some(slip) = repeats.then_some("repeats the header").or_else(|| slip(name)) {
            let what = format!(
                "{} {slip}; correct it, or take a plain list as it stands with --verbatim",
                quote(name)
            );
            return Err(fault(row.line, &what));
        }
        cells.push((row.line, name.to_owned()));
    }
    Ok((header.map(|row| row.line), cells))
}

/// Why a valid name is probably not the one that was meant.
fn slip(name: &str) -> Option<&'static str> {
    let rounded = name.split_once("E+").is_some_and(|(digits, power)| {
        power.parse::<u8>().is_ok() && digits.replace(',', ".").parse::<f64>().is_ok()
    });
    Some(if name.starts_with(['#', '=']) {
        "looks like a comment, or a spreadsheet's formula or error"
    } else if name.starts_with(['\'', '‘', '“', '„', '[', '{', '•']) || name.starts_with("- ")
    {
        "starts with a quote, bracket or bullet"
    } else if name.starts_with(['*', '`']) || name.contains('<') {
        "looks like markup, or a name with its address"
    } else if ["total", "grand total", "n/a"].iter().any(|word| heading::same(word, name)) {
        "looks like a total or a placeholder"
    } else if rounded {
        "looks like a number that a spreadsheet has rounded"
    } else if name.contains('?') {
        "holds a ?, which a legacy code page puts for a letter that it lacks"
    } else if decode::is_garbled(name) {
        "looks like UTF-8 that was read in a legacy code page"
    } else if name.contains("  ") || name.contains(['\u{A0}', '\u{202F}']) {
        "holds a doubled or no-break space, which senders would not type"
    } else {
        return None;
    })
}
