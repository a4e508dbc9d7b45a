//! Name lists as people save them. Whatever could be read in two ways is refused.

mod bullets;
mod decode;
mod fault;
mod formats;
mod frame;
mod heading;
mod options;
mod pick;
mod secret;
mod shape;
mod slip;
mod stock;
mod table;

use rhibe::{Identity, Result};

pub(crate) use self::decode::check_start;
pub use self::options::ListOptions;
use crate::report::{about, invalid};

/// What a list holds.
#[derive(Debug)]
pub struct NameList {
    /// Each name, after the number of its line.
    pub names: Vec<(usize, Identity)>,
    /// The line of the header. It, and all above it, gave no name.
    pub header: Option<usize>,
}

/// Reads a list of names from plain text or a table. It touches nothing but its arguments.
pub fn parse_names(bytes: &[u8], options: &ListOptions) -> Result<NameList> {
    let text = decode::decode(bytes, options.encoding.as_deref())?;
    if !options.verbatim {
        formats::refuse_others(&text)?;
    }
    let (header, cells) = if options.verbatim && !options.splits() {
        let lines = (1..).zip(text.lines().map(str::to_owned));
        let mut lines = lines.filter(|(_, line)| !line.trim().is_empty());
        let header = if options.header { lines.next() } else { None };
        let lines = lines.map(|(line, text)| frame::refuse(line, &text).map(|()| (line, text)));
        (header.map(|(line, _)| line), lines.collect::<Result<_>>()?)
    } else {
        pick::pick(&text, options)?
    };
    if cells.is_empty() {
        return Err(invalid("the list holds no names"));
    }
    let name = |(line, cell): (usize, String)| {
        fault::refuse_armor(line, &cell)?;
        Ok((line, cell.parse().map_err(|error| about(format!("line {line}"), &error))?))
    };
    Ok(NameList { names: cells.into_iter().map(name).collect::<Result<_>>()?, header })
}
