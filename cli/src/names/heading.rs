//! Which column holds the names, and which row, if any, is the header.

use std::collections::BTreeSet;

use rhibe::Result;

use super::fault::{fault, quote};
use super::options::ListOptions;
use super::table::Row;
use crate::report::invalid;

/// A header is among the first so many rows; a title may stand above it.
const TOP: usize = 10;
/// Headings that nobody is called, once all but letters and digits are dropped.
const HEADINGS: &str = "name names fullname displayname username usernames userid email emails \
    emailaddress identity identities employeeid samaccountname userprincipalname benutzername \
    nom nombre naam namn navn nazwa имя 名前 氏名 姓名 이름";
/// Words that suggest a heading or a title, but that someone or some unit could be called.
const HINTS: &str = "id uid user users login logins account accounts mail address member members \
    employee employees person people staff list roster report export exported sheet1 column1 \
    department departments team teams device devices recipient recipients hires leavers nome \
    benutzer mitarbeiter utilisateur usuario";

pub(super) fn same(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase()
}

fn is_in(words: &str, text: &str) -> bool {
    let letters = text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    words.split(' ').any(|word| word == letters)
}

fn is_heading(cell: &str) -> bool {
    is_in(HEADINGS, cell)
}

fn hints_at_heading(cell: &str) -> bool {
    cell.ends_with(':') || cell.split([' ', '_']).any(|word| is_in(HINTS, word) || is_heading(word))
}

/// Whether a cell is an address, a number or a date, which no heading is.
fn is_data(cell: &str) -> bool {
    cell.contains('@') || (cell.contains(char::is_numeric) && !cell.contains(char::is_alphabetic))
}

/// The column of names, and the position of the header among `rows`, which is not empty.
pub(super) fn locate(rows: &[Row], options: &ListOptions) -> Result<(usize, Option<usize>)> {
    let columns: BTreeSet<usize> = rows.iter().flat_map(Row::filled).collect();
    let column = match options.column.as_deref().map(|given| (given, given.parse::<usize>())) {
        Some((_, Ok(number))) => {
            number.checked_sub(1).filter(|column| columns.contains(column)).ok_or_else(|| {
                invalid(format!("--column {number} holds nothing; {}", describe(rows)))
            })?
        }
        Some(_) if options.no_header => {
            return Err(invalid("with --no-header, give --column a number"));
        }
        Some((heading, Err(_))) => return find(rows, heading.trim()),
        None if columns.len() == 1 => columns.first().copied().unwrap_or(0),
        None => {
            return Err(invalid(format!(
                "the list has several columns: {}; choose one with --column, or take each line \
                 as one name with --verbatim",
                describe(rows)
            )));
        }
    };
    let header = options.header || (!options.no_header && has_header(rows, column, &columns)?);
    Ok((column, header.then_some(0)))
}

fn find(rows: &[Row], heading: &str) -> Result<(usize, Option<usize>)> {
    for (position, row) in rows.iter().take(TOP).enumerate() {
        let mut matches = row.filled().filter(|column| same(row.cell(*column), heading));
        match (matches.next(), matches.next()) {
            (Some(column), None) => return Ok((column, Some(position))),
            (Some(_), Some(_)) => {
                let what =
                    format!("two columns are headed {}; give --column a number", quote(heading));
                return Err(fault(row.line, &what));
            }
            _ => {}
        }
    }
    Err(invalid(format!(
        "no column is headed {}: {}; give --column one of these, or its number",
        quote(heading),
        describe(rows)
    )))
}

/// The cells of the first of the widest rows near the top.
fn describe(rows: &[Row]) -> String {
    let row = rows.iter().take(TOP).rev().max_by_key(|row| row.filled().count());
    row.map_or_else(String::new, |row| {
        let cell = |column: usize| format!("{} {}", column + 1, quote(row.cell(column)));
        let cells: Vec<_> = row.filled().take(12).map(cell).collect();
        format!("line {} has {}", row.line, cells.join(", "))
    })
}

fn has_header(rows: &[Row], column: usize, columns: &BTreeSet<usize>) -> Result<bool> {
    let (first, rest) = (&rows[0], &rows[1..]);
    if is_heading(first.cell(column)) {
        return Ok(true);
    }
    if let Some(row) = rest.iter().take(TOP - 1).find(|row| is_heading(row.cell(column))) {
        let heading = quote(row.cell(column));
        let what = format!(
            "{heading} looks like a header below a title; pass --column {heading} to start after \
             it, or --no-header if every row is a name"
        );
        return Err(fault(row.line, &what));
    }
    let below = |column: usize| rest.iter().map(move |row| row.cell(column));
    let name = first.cell(column);
    let alike = |cell: &str| hints_at_heading(cell) && !is_heading(cell);
    let doubtful = (hints_at_heading(name) && (rest.is_empty() || !below(column).all(alike)))
        || (!is_data(name) && rest.len() > 1 && below(column).all(is_data))
        || first.cells.iter().any(|cell| is_heading(cell))
        // A table usually has a header, so its first row must show that it is not one.
        || (columns.len() > 1 && !first.cells.iter().any(|cell| is_data(cell)));
    if doubtful {
        let what =
            format!("{} may be a header or a name; pass --header or --no-header", quote(name));
        return Err(fault(first.line, &what));
    }
    Ok(false)
}
