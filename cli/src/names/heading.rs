//! Which column holds the names, and which row, if any, is the header.

use std::collections::BTreeSet;

use rhibe::{Error, Result};

use super::fault::{ONLY_NAMES, column_option, fault, quote};
use super::frame::{Frame, bullet};
use super::options::ListOptions;
use super::shape::{addresses, is_data, stands_out};
use super::stock::{is_built_in, is_heading, is_in, letters};
use super::table::Row;
use crate::report::invalid;

/// A header is among the first so many rows; a title may stand above it.
const TOP: usize = 10;
/// The most columns that a message lists.
const LISTED: usize = 12;
/// Words that suggest a heading or a title, but that someone or some unit could be called.
const HINTS: &str = "id uid user users login logins account accounts mail address member members \
    employee employees person people staff list roster report export exported sheet1 column1 \
    department departments team teams device devices recipient recipients hires leavers nome \
    benutzer mitarbeiter utilisateur usuario upn courriel correo vorname nachname surname";

/// Where the header is among the rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Header {
    At(usize),
    None,
    /// The first row may be either.
    Unsure,
}

fn hints_at_heading(cell: &str) -> bool {
    // As in `OwnerName`.
    let last_hump =
        cell.rfind(char::is_uppercase).filter(|at| cell[..*at].ends_with(char::is_lowercase));
    let mut words = cell.split([' ', '_']).chain(last_hump.map(|at| &cell[at..]));
    cell.ends_with(':') || words.any(|word| is_in(HINTS, word) || is_heading(word))
}

/// The column of names, and the header among `rows`, which is not empty.
pub(super) fn locate(
    rows: &[Row],
    frame: &Frame,
    options: &ListOptions,
) -> Result<(usize, Header)> {
    let columns: BTreeSet<usize> = rows.iter().flat_map(Row::filled).collect();
    let column = match options.column.as_deref().map(|given| (given, given.parse::<usize>())) {
        Some((_, Ok(number))) => {
            number.checked_sub(1).filter(|column| columns.contains(column)).ok_or_else(|| {
                invalid(format!("--column {number} holds nothing; {}", describe(rows, None)))
            })?
        }
        Some(_) if options.no_header => {
            return Err(invalid("with --no-header, give --column a number"));
        }
        Some((heading, Err(_))) => return find(rows, heading.trim()),
        None if columns.len() == 1 => columns.first().copied().unwrap_or(0),
        None => return Err(several_columns(rows, frame, options)),
    };
    if options.no_header {
        return Ok((column, Header::None));
    }
    Ok((column, header(rows, column, columns.len() > 1, frame, options.header)?))
}

fn several_columns(rows: &[Row], frame: &Frame, options: &ListOptions) -> Error {
    let headed = rows[0].cells.iter().any(|cell| hints_at_heading(cell));
    let is_table = frame.is_drawn() || options.splits() || (headed && rows[0].cells.len() > 1);
    let has_bullets = rows.last().is_some_and(|row| bullet(row.cell(0)).is_some());
    let way_out = if has_bullets || (frame.is_drawn() && rows[0].cells.len() == 1) {
        "pass --delimiter tab if each line is one name, or else choose one with --column"
    } else if is_table {
        "choose one with --column"
    } else if rows.len() == 1 {
        "put each name on its own line, or pass --verbatim if the whole line is one name"
    } else if headed {
        "choose one with --column, or pass --verbatim --header if each line below it is one name"
    } else {
        "choose one with --column, or pass --verbatim if each line is one name"
    };
    invalid(format!("the list has several columns: {}; {way_out}", describe(rows, None)))
}

fn find(rows: &[Row], heading: &str) -> Result<(usize, Header)> {
    let wanted = heading.to_lowercase();
    for (position, row) in rows.iter().take(TOP).enumerate() {
        let mut matches = row.filled().filter(|column| row.cell(*column).to_lowercase() == wanted);
        match (matches.next(), matches.next()) {
            (Some(column), None) => return Ok((column, Header::At(position))),
            (Some(_), Some(_)) => {
                let what =
                    format!("two columns are headed {}; give --column a number", quote(heading));
                return Err(fault(row.line, &what));
            }
            _ => {}
        }
    }
    let way_out = if rows[0].cell(0).contains("  ") {
        format!("spaces separate no columns, so {ONLY_NAMES}, or export CSV")
    } else {
        "give --column one of these, or its number".into()
    };
    let found = describe(rows, Some(heading));
    Err(invalid(format!("no column is headed {}: {found}; {way_out}", quote(heading))))
}

/// The cells of the first of the widest rows near the top. Of many, the likeliest are shown.
fn describe(rows: &[Row], wanted: Option<&str>) -> String {
    let row = rows.iter().take(TOP).rev().max_by_key(|row| row.filled().count());
    let wanted = wanted.map(letters);
    row.map_or_else(String::new, |row| {
        let mut columns: Vec<_> = row.filled().collect();
        columns.sort_by_cached_key(|column| {
            let cell = row.cell(*column);
            let alike = wanted.as_ref().is_some_and(|wanted| letters(cell).contains(wanted));
            (!alike, !hints_at_heading(cell))
        });
        let more = columns.split_off(columns.len().min(LISTED)).len();
        columns.sort_unstable();
        let cell = |column: usize| format!("{} {}", column + 1, quote(row.cell(column)));
        let mut cells: Vec<_> = columns.into_iter().map(cell).collect();
        cells.extend((more > 0).then(|| format!("and {more} more")));
        format!("line {} has {}", row.line, cells.join(", "))
    })
}

/// Judges the first row, which the user may have `declared` a header.
fn header(
    rows: &[Row],
    column: usize,
    is_table: bool,
    frame: &Frame,
    declared: bool,
) -> Result<Header> {
    let (first, rest) = (&rows[0], &rows[1..]);
    let name = first.cell(column);
    let below: Vec<_> = rest.iter().map(|row| row.cell(column)).collect();
    if declared && addresses(name) > 0 && !name.contains(' ') {
        let what = format!("{} is an address, not a header; leave out --header", quote(name));
        return Err(fault(first.line, &what));
    }
    if is_heading(name) || (frame.sets_off_first && frame.counts(rest)) {
        return Ok(Header::At(0));
    }
    let second_is_heading = below.split_first().is_some_and(|(second, others)| {
        !is_data(name) && hints_at_heading(second) && stands_out(second, others)
    });
    let lower = below.iter().take(TOP - 1).position(|cell| is_heading(cell));
    if let Some(position) = lower.or(second_is_heading.then_some(0)) {
        let heading = below[position];
        let otherwise = if declared {
            format!("{} if it is a name", column_option(name))
        } else {
            "--no-header if every row is a name".into()
        };
        let what = format!(
            "{} looks like a header below a title; pass {} to start after it, or {otherwise}",
            quote(heading),
            column_option(heading)
        );
        return Err(fault(rest[position].line, &what));
    }
    if declared {
        return Ok(Header::At(0));
    }
    let alike = |cell: &&str| hints_at_heading(cell) && !is_heading(cell);
    let outdented = rest.len() > 1 && rest.iter().all(|row| row.indent > first.indent);
    let doubtful = frame.sets_off_first
        || (hints_at_heading(name) && (rest.is_empty() || !below.iter().all(alike)))
        || (stands_out(name, &below) && !is_built_in(name))
        // What pandas calls a column that has no name.
        || (name == "0" && below.iter().any(|cell| cell.contains(char::is_alphabetic)))
        || (outdented && !is_table && !is_data(name))
        || first.cells.iter().any(|cell| is_heading(cell))
        // A table usually has a header, so its first row must show that it is not one.
        || (is_table && !first.cells.iter().any(|cell| is_data(cell)));
    Ok(if doubtful { Header::Unsure } else { Header::None })
}
