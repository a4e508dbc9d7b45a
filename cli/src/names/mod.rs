//! Name lists as people save them. A structure that could be read in two ways is refused.

mod cells;
mod column;
mod fault;
mod frame;
mod header;
mod options;
mod shape;
mod table;
mod text;

use rhibe::frontend::Armored;
use rhibe::{Identity, Result};

pub(crate) use self::cells::check_name;
use self::fault::NOT_A_LIST;
pub(crate) use self::fault::{fault, quote};
use self::frame::Frame;
pub(crate) use self::options::IsName;
pub use self::options::ListOptions;
use self::table::Row;
pub(crate) use self::text::decode_start;
use crate::report::{about, invalid};

/// What a list holds.
#[derive(Debug)]
pub struct NameList {
    /// Each name, after the number of its line.
    pub names: Vec<(usize, Identity)>,
    /// The line of the header. It, and all above it, gave no name.
    pub header: Option<usize>,
    /// Whether a heading that no option asked for is known to be a name too.
    pub(crate) heading_is_name: bool,
    /// The first name of a named column that looks damaged: its line, and how.
    pub(crate) damaged: Option<(usize, &'static str)>,
}

/// Reads a list of names from plain text or a table. It touches nothing but its arguments.
pub fn parse_names(bytes: &[u8], options: &ListOptions) -> Result<NameList> {
    parse_known(bytes, options, &|_| false)
}

/// [`parse_names`], for a reader that knows some of the names.
pub(crate) fn parse_known(bytes: &[u8], options: &ListOptions, known: IsName) -> Result<NameList> {
    let table = read_table(bytes, options, known)?;
    let name = |(line, cell): (usize, &str)| match cell.parse() {
        Ok(name) => Ok((line, name)),
        Err(error) => Err(about(format!("line {line}"), &error)),
    };
    let is_guess = !options.header && options.column.is_none();
    let damage = |(line, cell): (usize, &str)| {
        let how = cells::damage(cell)?;
        (!options.verbatim && !known(cell)).then_some((line, how))
    };
    let heading = table.header.as_ref().map(|row| row.cell(table.column));
    Ok(NameList {
        damaged: table.names().find_map(damage),
        names: table.names().map(name).collect::<Result<_>>()?,
        header: table.header_line(),
        heading_is_name: is_guess && heading.is_some_and(known),
    })
}

/// A list's rows, once their structure has passed its checks.
pub(crate) struct Table {
    header: Option<Row>,
    body: Vec<Row>,
    /// That of the names.
    column: usize,
}

impl Table {
    pub(crate) fn header_line(&self) -> Option<usize> {
        self.header.as_ref().map(|row| row.line)
    }

    /// Each name, after the number of its line.
    pub(crate) fn names(&self) -> impl Iterator<Item = (usize, &str)> {
        self.body.iter().map(|row| (row.line, row.cell(self.column)))
    }

    /// The same for another column, which `option` gave by its heading or its number.
    pub(crate) fn column(&self, given: &str, option: &str) -> Result<Vec<(usize, &str)>> {
        let column = column::beside(self.header.as_ref(), &self.body, given, option)?;
        if column == self.column {
            return Err(invalid(format!("{option} is the column of the names; give another")));
        }
        Ok(self.body.iter().map(|row| (row.line, row.cell(column))).collect())
    }
}

pub(crate) fn read_table(bytes: &[u8], options: &ListOptions, known: IsName) -> Result<Table> {
    let text = text::read(bytes, options)?;
    let no_names = || invalid("the list holds no names");
    let (mut rows, frame, column, header) = if options.verbatim && !options.splits() {
        (
            frame::whole_lines(&text, options.header)?,
            Frame::default(),
            0,
            options.header.then_some(0),
        )
    } else {
        let (mut rows, delimiter) = table::read(&text, options)?;
        let frame = Frame::take_off(&mut rows, delimiter)?;
        rows.first().ok_or_else(no_names)?;
        let (column, header) = match column::choose(&rows, options)? {
            (column, None) => (column, header::find(&rows, column, &frame, options, known)?),
            headed => headed,
        };
        (rows, frame, column, header)
    };
    let header = rows.drain(..header.map_or(0, |at| at + 1)).next_back();
    let body = Some(&rows[..]).filter(|body| !body.is_empty()).ok_or_else(no_names)?;
    // Before any other fault, which could quote the short last line of a key.
    if let Some(row) = body.iter().find(|row| Armored::of(row.cell(column)) != Armored::Not) {
        return Err(fault(row.line, NOT_A_LIST));
    }
    column::check_widths(body, column, header.as_ref())?;
    frame.check(body)?;
    if !options.verbatim {
        cells::check(body, column, header.as_ref(), options, known)?;
    }
    Ok(Table { header, body: rows, column })
}
