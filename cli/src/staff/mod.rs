//! A staff list as a spreadsheet or a directory saves it: people, groups and end dates.

mod dates;
mod groups;

use clap::Args;
use rhibe::{Result, Roster};

use self::dates::DateOrder;
use crate::names::{IsName, ListOptions, check_name, fault, quote, read_table};
use crate::period::When;
use crate::report::about;

/// The columns beside that of the people.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading a list", about = None, long_about = None)]
pub struct StaffOptions {
    /// The column of groups: its heading, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub groups_column: Option<String>,
    /// What separates the groups in a cell: one character, or `line` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = groups::delimiter, requires = "groups_column")]
    pub groups_delimiter: Option<char>,
    /// The column of end dates, in UTC. Each is the first day with no access
    #[arg(long, value_name = "COLUMN")]
    pub until_column: Option<String>,
    /// How to read 01/02/2030 [default: as the column's other dates show]
    #[arg(long, value_name = "ORDER", requires = "until_column")]
    pub date_order: Option<DateOrder>,
}

/// The roster in a table, and the line of its header. `period` gives that of an end date.
pub(crate) fn parse_staff(
    bytes: &[u8],
    list: &ListOptions,
    options: &StaffOptions,
    known: IsName,
    period: impl Fn(When) -> Result<u64>,
) -> Result<(Roster, Option<usize>)> {
    let table = read_table(bytes, list, known)?;
    let cells = |given: &Option<String>, option| {
        given.as_ref().map(|it| table.column(it, option)).transpose()
    };
    let (groups, ends) = (
        cells(&options.groups_column, "--groups-column")?,
        cells(&options.until_column, "--until-column")?,
    );
    let delimiter = match (options.groups_delimiter, &groups) {
        (None, Some(cells)) => groups::find_delimiter(cells, list.verbatim)?,
        (given, _) => given,
    };
    let ends = ends.map(|cells| dates::read(&cells, options.date_order)).transpose()?;
    let mut roster = Roster::new();
    for (at, (line, person)) in table.names().enumerate() {
        let cell = groups.as_ref().map_or("", |cells| cells[at].1);
        let groups = groups::split(line, cell, delimiter, list.verbatim)?;
        // Here a slip does not just add a name: it revokes the person who was meant.
        let mut doubtful = groups.iter().chain([&person]).filter(|_| !list.verbatim);
        doubtful.try_for_each(|name| check_name(line, name, known))?;
        if !list.verbatim && is_no_person(person) && !known(person) {
            let what = "marks an empty cell, or has a label or a space in it; correct it, or pass --verbatim";
            return Err(fault(line, format!("{} {what}", quote(person))));
        }
        roster.line(line).add(person, &groups);
        if let Some(ends) = &ends {
            let until = ends[at].map(&period).transpose();
            roster.until(person, until.map_err(|error| about(format!("line {line}"), &error))?);
        }
    }
    Ok((roster, table.header_line()))
}

/// As are `NULL`, `Total: 2`, `mailto:ana@acme.org` and `ana @acme.org`.
fn is_no_person(cell: &str) -> bool {
    groups::is_missing(cell) || cell.contains(':') || (cell.contains('@') && cell.contains(' '))
}
