//! From rows to the cells that are names, each checked.

use rhibe::{Error, Result};

use super::fault::{ONLY_NAMES, column_option, fault, quote, refuse_armor};
use super::frame::Frame;
use super::heading::{self, Header};
use super::options::ListOptions;
use super::shape::{addresses, is_data};
use super::slip::{self, Doubt, Slip};
use super::table::{self, Row};

pub(super) type Cells = Vec<(usize, String)>;

/// The header's line, and the cells of the column of names.
pub(super) fn pick(text: &str, options: &ListOptions) -> Result<(Option<usize>, Cells)> {
    let (mut rows, delimiter) = table::read(text, options)?;
    let frame = Frame::take_off(&mut rows, delimiter)?;
    if rows.is_empty() {
        return Ok((None, Vec::new()));
    }
    if !options.verbatim {
        refuse_names_across(&rows, options)?;
    }
    let (column, found) = heading::locate(&rows, &frame, options)?;
    let (header, body) = match found {
        Header::At(position) => (Some(&rows[position]), &rows[position + 1..]),
        Header::None | Header::Unsure => (None, &rows[..]),
    };
    // Before any other fault, which could quote the short last line of a key.
    body.iter().try_for_each(|row| refuse_armor(row.line, row.cell(column)))?;
    let slips =
        if options.verbatim { Vec::new() } else { slip::find(body, column, header, options) };
    if found == Header::Unsure {
        let strays = slips.iter().filter(|slip| slip.doubt < Doubt::Misspelt);
        match strays.map(|slip| slip.row.line).next_back() {
            None => return Err(unsure(&rows, column, !frame.sets_off_first)),
            Some(line) if line == rows[0].line && !is_data(rows[0].cell(column)) => {
                return Err(unsure(&rows, column, false));
            }
            // No answer about the first row would mend the list.
            Some(_) => {}
        }
    }
    check_cells(body, column, header)?;
    frame.check(body, header.is_some())?;
    if let Some(Slip { row, doubt, why }) = slips.iter().min_by_key(|slip| slip.doubt) {
        let plain = || {
            let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
            lines.eq(body.iter().map(|row| row.cell(column)))
        };
        // Alone, --verbatim would take the header, the quotes and the frame too.
        let verbatim = if options.splits() || plain() {
            "--verbatim".into()
        } else {
            format!("--verbatim --column {}", column + 1)
        };
        let way_out = match doubt {
            Doubt::Nobody => ONLY_NAMES.into(),
            Doubt::LikelyNobody => format!("{ONLY_NAMES}; if this is one, add {verbatim}"),
            Doubt::Misspelt => format!("correct it, or add {verbatim} to take it as it stands"),
        };
        return Err(fault(row.line, &format!("{} {why}; {way_out}", quote(row.cell(column)))));
    }
    let cells = body.iter().map(|row| (row.line, row.cell(column).to_owned()));
    Ok((header.map(|row| row.line), cells.collect()))
}

fn unsure(rows: &[Row], column: usize, may_be_name: bool) -> Error {
    let cell = rows[0].cell(column);
    let what = if rows.len() == 1 && rows[0].filled().count() > 1 {
        "is one of several cells on the only line; put each name on its own line, or pass \
         --no-header if the other cells name nobody"
            .into()
    } else if may_be_name {
        format!(
            "may be a header or a name; pass --header or --no-header ({} also names a heading)",
            column_option(cell)
        )
    } else {
        format!("looks like a heading; pass --header if it is one, or else {ONLY_NAMES}")
    };
    fault(rows[0].line, &format!("{} {what}", quote(cell)))
}

/// A line pasted from a mail is no table: one column of it would leave the other people out.
fn refuse_names_across(rows: &[Row], options: &ListOptions) -> Result<()> {
    let only_addresses = |row: &&Row| row.filled().all(|column| addresses(row.cell(column)) > 0);
    // The first line of a wrapped field may hold only one.
    let crowded = rows.iter().take_while(only_addresses).find(|row| row.filled().count() > 1);
    let first = crowded.unwrap_or(&rows[0]);
    let count = |test: fn(&str) -> bool| first.cells.iter().filter(|cell| test(cell)).count();
    let (filled, found) = (first.filled().count(), count(|cell| addresses(cell) > 0));
    let is_mail = found > 1 && (found == filled || count(|cell| cell.ends_with('>')) > 1);
    let is_numbers = rows.len() == 1 && filled > 1 && count(is_data) == filled && found == 0;
    let what = if is_mail || (found > 1 && rows.len() == 1) {
        "several addresses"
    } else if is_numbers {
        "several numbers"
    } else if count(|cell| cell.find('=') == Some(2)) > 1 && options.column.is_none() {
        let what = format!("this is a directory's distinguished name; {ONLY_NAMES}");
        return Err(fault(first.line, &what));
    } else {
        return Ok(());
    };
    let table = match options.column {
        Some(_) if rows.len() > 1 || !is_mail => "; if each line is one person, add --verbatim",
        _ => "",
    };
    Err(fault(first.line, &format!("this holds {what}; put each name on its own line{table}")))
}

/// Checks that the rows are of one width, and that each has a name.
fn check_cells(body: &[Row], column: usize, header: Option<&Row>) -> Result<()> {
    let alone = body.iter().all(|row| row.filled().eq([column]));
    for row in body {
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
        if row.cell(column).is_empty() {
            let what = format!("column {} is empty; fill it in, or remove the row", column + 1);
            return Err(fault(row.line, &what));
        }
    }
    Ok(())
}
