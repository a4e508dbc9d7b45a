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

use self::fault::{NOT_A_LIST, fault};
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
    let text = text::read(bytes, options)?;
    let no_names = || invalid("the list holds no names");
    let (rows, frame, column, header) = if options.verbatim && !options.splits() {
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
    let body = rows.get(header.map_or(0, |at| at + 1)..).filter(|body| !body.is_empty());
    let (body, header) = (body.ok_or_else(no_names)?, header.map(|at| &rows[at]));
    // Before any other fault, which could quote the short last line of a key.
    if let Some(row) = body.iter().find(|row| Armored::of(row.cell(column)) != Armored::Not) {
        return Err(fault(row.line, NOT_A_LIST));
    }
    column::check_widths(body, column, header)?;
    frame.check(body)?;
    if !options.verbatim {
        cells::check(body, column, header, options, known)?;
    }
    let name = |row: &Row| match row.cell(column).parse() {
        Ok(name) => Ok((row.line, name)),
        Err(error) => Err(about(format!("line {}", row.line), &error)),
    };
    let is_guess = !options.header && options.column.is_none();
    let damage = |row: &Row| {
        let how = cells::damage(row.cell(column))?;
        (!options.verbatim && !known(row.cell(column))).then_some((row.line, how))
    };
    Ok(NameList {
        damaged: body.iter().find_map(damage),
        names: body.iter().map(name).collect::<Result<_>>()?,
        header: header.map(|row| row.line),
        heading_is_name: is_guess && header.is_some_and(|row| known(row.cell(column))),
    })
}
