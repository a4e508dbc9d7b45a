//! Which column holds the names.

use std::collections::BTreeSet;

use rhibe::Result;

use super::fault::{ONLY_NAMES, fault, quote};
use super::header::TOP;
use super::options::ListOptions;
use super::shape::{addresses, is_data};
use super::table::Row;
use crate::report::invalid;

/// The most columns that a message lists.
const LISTED: usize = 40;

/// The column among `rows`, which is not empty, and the header's position if its heading was given.
pub(super) fn choose(rows: &[Row], options: &ListOptions) -> Result<(usize, Option<usize>)> {
    if !options.verbatim {
        refuse_names_across(rows, options)?;
    }
    let columns: BTreeSet<usize> = rows.iter().flat_map(Row::filled).collect();
    let what = match options.column.as_deref().map(|given| (given, given.parse::<usize>())) {
        Some((_, Ok(number))) => match number.checked_sub(1).filter(|at| columns.contains(at)) {
            Some(column) => return Ok((column, None)),
            None => format!("--column {number} holds nothing; {}", describe(rows)),
        },
        Some(_) if options.no_header => "with --no-header, give --column a number".into(),
        Some((heading, Err(_))) => return headed(rows, heading, "--column"),
        None if columns.len() == 1 => return Ok((columns.first().copied().unwrap_or(0), None)),
        None => format!(
            "the list has several columns: {}; choose one with --column. If each line is one name, \
             pass --delimiter tab, or --verbatim if no line is a header or a frame",
            describe(rows)
        ),
    };
    Err(invalid(what))
}

/// A further column, which may be empty in every row.
pub(super) fn beside(
    header: Option<&Row>,
    body: &[Row],
    given: &str,
    option: &str,
) -> Result<usize> {
    let width = header.into_iter().chain(body).map(|row| row.cells.len()).max().unwrap_or(0);
    match (given.parse::<usize>(), header) {
        (Ok(number), _) if (1..=width).contains(&number) => Ok(number - 1),
        (Ok(number), _) => {
            Err(invalid(format!("{option} {number} is not there; {}", describe(body))))
        }
        (_, Some(header)) => headed(std::slice::from_ref(header), given, option).map(|it| it.0),
        (_, None) => Err(invalid(format!("the list has no header; give {option} a number"))),
    }
}

fn headed(rows: &[Row], heading: &str, option: &str) -> Result<(usize, Option<usize>)> {
    let (wanted, heading) = (heading.trim().to_lowercase(), quote(heading.trim()));
    for (position, row) in rows.iter().take(TOP).enumerate() {
        let mut matches = row.filled().filter(|column| row.cell(*column).to_lowercase() == wanted);
        let Some(column) = matches.next() else { continue };
        if matches.next().is_some() {
            let what = format!("two columns are headed {heading}; give {option} a number");
            return Err(fault(row.line, what));
        }
        return Ok((column, Some(position)));
    }
    let found = describe(rows);
    Err(invalid(format!("no column is headed {heading}: {found}; give {option} one of these")))
}

/// The cells of the first of the widest rows near the top.
fn describe(rows: &[Row]) -> String {
    let row = rows.iter().take(TOP).rev().max_by_key(|row| row.filled().count());
    let row = row.unwrap_or(&rows[0]);
    let mut cells = row.filled().map(|at| format!("{} {}", at + 1, quote(row.cell(at))));
    let mut shown: Vec<_> = cells.by_ref().take(LISTED).collect();
    shown.extend(cells.next().map(|_| "and more".into()));
    format!("line {} has {}", row.line, shown.join(", "))
}

/// A line pasted from a mail is no table: one column of it would leave the other people out.
fn refuse_names_across(rows: &[Row], options: &ListOptions) -> Result<()> {
    let only_addresses = |row: &&Row| row.filled().all(|column| addresses(row.cell(column)) > 0);
    // The first line of a wrapped field may hold only one.
    let crowded = rows.iter().take_while(only_addresses).find(|row| row.filled().count() > 1);
    let first = crowded.unwrap_or(&rows[0]);
    let count = |test: fn(&str) -> bool| first.cells.iter().filter(|cell| test(cell)).count();
    let (filled, found) = (first.filled().count(), count(|cell| addresses(cell) > 0));
    let is_mail = found > 1 && (crowded.is_some() || count(|cell| cell.ends_with('>')) > 1);
    let is_numbers = filled > 1 && count(is_data) == filled && found == 0;
    if is_mail || (rows.len() == 1 && (found > 1 || is_numbers)) {
        let may_be_table = options.column.is_some() && (rows.len() > 1 || !is_mail);
        let table = if may_be_table { "; if each line is one person, add --verbatim" } else { "" };
        let what = format!("this holds several addresses or numbers; {ONLY_NAMES}{table}");
        return Err(fault(first.line, what));
    }
    Ok(())
}

/// Checks that the rows are of one width, and that each has a name.
pub(super) fn check_widths(body: &[Row], column: usize, header: Option<&Row>) -> Result<()> {
    let alone = body.iter().all(|row| row.filled().eq([column]));
    for row in body {
        let narrow_header = header.filter(|top| row.filled().any(|at| at >= top.cells.len()));
        let other = narrow_header.unwrap_or(&body[0]);
        let (found, expected) = (row.cells.len(), other.cells.len());
        if !alone && found != expected {
            let what = format!(
                "the number of cells is {found}, but {expected} on line {}; quote any cell that \
                 holds the delimiter, and remove rows that name nobody",
                other.line
            );
            return Err(fault(row.line, what));
        }
        if row.cell(column).is_empty() {
            let what = format!("column {} is empty; fill it in, or remove the row", column + 1);
            return Err(fault(row.line, what));
        }
    }
    Ok(())
}
