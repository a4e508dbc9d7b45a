//! Whether the first row is a header. In one column nothing but its word or its form can tell.

use rhibe::Result;

use super::fault::{fault, quote};
use super::frame::Frame;
use super::options::{IsName, ListOptions};
use super::shape::{addresses, is_data, stands_out};
use super::table::Row;

/// A header is among the first so many rows; a title may stand above it.
pub(super) const TOP: usize = 10;
/// Headings that need no option. A word more or less would change who is in a released user's list.
const HEADINGS: &str = "name names fullname displayname username usernames userid email emails \
    emailaddress identity identities employeeid samaccountname userprincipalname benutzername \
    nom nombre naam namn navn nazwa имя 名前 氏名 姓名 이름 ユーザー名 用户名 логин loginname accountname \
    primaryemail mailaddress usename rolname distinguishedname firstname lastname givenname \
    familyname hostname computername rowlabels zeilenbeschriftungen";
/// Words that head a column as often as they name someone.
const EITHER: &str = "id uid user users login logins account accounts mail address member members \
    employee employees person people staff list roster report export exported sheet1 column1 \
    department departments team teams device devices recipient recipients hires leavers nome \
    benutzer mitarbeiter utilisateur usuario upn courriel correo vorname nachname surname";
/// Accounts that stand first in a list, and are shaped unlike the rest.
const BUILT_IN: &str = "admin administrator root guest postgres";

fn is_in(words: &str, text: &str) -> bool {
    let letters = text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    words.split(' ').any(|word| word == letters)
}

/// A template adds remarks, as in `Email Address [Required]`.
fn is_heading(cell: &str) -> bool {
    is_in(HEADINGS, cell.split_once(" [").map_or(cell, |(heading, _)| heading))
}

fn may_be_heading(cell: &str) -> bool {
    // As in `OwnerName`.
    let last_hump =
        cell.rfind(char::is_uppercase).filter(|at| cell[..*at].ends_with(char::is_lowercase));
    let mut words = cell.split([' ', '_']).chain(last_hump.map(|at| &cell[at..]));
    cell.ends_with(':') || words.any(|word| is_in(EITHER, word) || is_heading(word))
}

/// The header's position among `rows`, which is not empty.
pub(super) fn find(
    rows: &[Row],
    column: usize,
    frame: &Frame,
    options: &ListOptions,
    known: IsName,
) -> Result<Option<usize>> {
    let (first, rest, name) = (&rows[0], &rows[1..], rows[0].cell(column));
    let refuse = |row: &Row, what| Err(fault(row.line, quote(row.cell(column)) + what));
    if options.no_header {
        return Ok(None);
    }
    if options.header && addresses(name) > 0 && !name.contains(' ') {
        return refuse(first, " is an address, not a header; leave out --header");
    }
    if is_heading(name) || (frame.sets_off_first && frame.count() == Some(rest.len())) {
        return Ok(Some(0));
    }
    let below: Vec<_> = rest.iter().map(|row| row.cell(column)).collect();
    let follows_title = |(at, cell): (usize, &&str)| {
        let is_odd = || !is_data(name) && may_be_heading(cell) && stands_out(cell, &below[1..]);
        (is_heading(cell) || (at == 0 && is_odd())) && !known(cell)
    };
    if let Some(at) = below.iter().take(TOP - 1).enumerate().position(follows_title) {
        let what = " looks like a header below a title; name the real heading with --column, or \
                    pass --no-header if every row is a name";
        return refuse(&rest[at], what);
    }
    if options.header {
        return Ok(Some(0));
    }
    let is_table = rows.iter().any(|row| row.filled().any(|at| at != column));
    let outdented = rest.len() > 1 && rest.iter().all(|row| row.indent > first.indent);
    let is_set_off = frame.sets_off_first
        || (outdented && !is_table && !is_data(name))
        || first.cells.iter().any(|cell| is_heading(cell));
    let alike = |cell: &&str| may_be_heading(cell) && !is_heading(cell);
    let is_odd = (may_be_heading(name) && (rest.is_empty() || !below.iter().all(alike)))
        || (stands_out(name, &below) && !is_in(BUILT_IN, name))
        // What pandas calls a column that has no name.
        || (name == "0" && below.iter().any(|cell| cell.contains(char::is_alphabetic)))
        // A table usually has a header, so its first row must show that it is not one.
        || (is_table && !first.cells.iter().any(|cell| is_data(cell)));
    // The only line of a table may be a row of names.
    if is_set_off || (is_odd && (!known(name) || (is_table && rest.is_empty()))) {
        return refuse(first, " may be a header or a name; pass --header or --no-header");
    }
    Ok(None)
}
