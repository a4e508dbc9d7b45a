//! A column of end dates. Whether the day or the month comes first is settled for all of it.

use std::collections::HashMap;

use clap::ValueEnum;
use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;
use rhibe::Result;

use super::groups::is_missing;
use crate::names::{fault, quote};
use crate::period::When;

const YEAR_FIRST: [&str; 4] = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d"];
const YEAR_LAST: [&str; 9] = [
    "%d.%m.%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%b %d %Y",
    "%B %d %Y",
    "%d/%b/%Y",
];
/// What may follow a date. The last is LDAP's.
const TIMES: [&str; 6] = ["", "%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p", "%H%M%S%.f"];

/// Which comes first in a date of three numbers.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum DateOrder {
    /// The day
    Dmy,
    /// The month
    Mdy,
}

impl DateOrder {
    fn formats(self) -> [&'static str; 2] {
        match self {
            Self::Dmy => ["%d/%m/%Y", "%d-%m-%Y"],
            Self::Mdy => ["%m/%d/%Y", "%m-%d-%Y"],
        }
    }
}

/// Each cell's end, if it has one.
pub(super) fn read(cells: &[(usize, &str)], order: Option<DateOrder>) -> Result<Vec<Option<When>>> {
    let read = |order| {
        let mut known = HashMap::new();
        let end = |&(line, cell)| {
            known.entry(cell).or_insert_with(|| end(cell, order)).map_err(|why| (line, cell, why))
        };
        cells.iter().map(end).collect::<std::result::Result<Vec<_>, _>>()
    };
    let [first, second] =
        order.map_or([DateOrder::Dmy, DateOrder::Mdy], |order| [order; 2]).map(read);
    let (line, cell, why) = match (first, second) {
        (Ok(one), Ok(other)) => match one.iter().zip(&other).position(|(a, b)| a != b) {
            None => return Ok(one),
            Some(at) => {
                (cells[at].0, cells[at].1, "could be either day; pass --date-order dmy or mdy")
            }
        },
        (Ok(only), Err(_)) | (Err(_), Ok(only)) => return Ok(only),
        // The order that read further is the column's.
        (Err(one), Err(other)) => one.max(other),
    };
    Err(fault(line, format!("the end date {} {why}", quote(cell))))
}

fn end(cell: &str, order: DateOrder) -> std::result::Result<Option<When>, &'static str> {
    if is_missing(cell) || ["na", "never"].iter().any(|word| word.eq_ignore_ascii_case(cell)) {
        return Ok(None);
    }
    if let Ok(exact @ When::Exactly(_)) = cell.parse() {
        return Ok(Some(exact));
    }
    if cell.len() < "YYYYMMDD".len() && cell.parse::<f64>().is_ok() {
        return Err("is a bare number; format the column as dates, or write period:NUMBER");
    }
    let unreadable = "cannot be read as the column's others are; write it as 2030-01-31, or with a \
                      time as 2030-01-31T09:00+01:00";
    let (date, rest) = date(cell, order).ok_or(unreadable)?;
    match date.year() {
        9999.. => return Ok(None),
        69..100 => return Err("may be of either century; write its year in full"),
        ..=1970 => {
            return Err("is what some exports write for no date; if she has none, empty the cell");
        }
        _ => {}
    }
    let in_utc = || Offset::UTC.to_timestamp(date.to_datetime(time(rest)?)).ok();
    let time = cell.parse::<Timestamp>().ok().or_else(in_utc).ok_or(unreadable)?;
    Ok(Some(When::UnixTime(time.as_second())))
}

/// The date that a cell starts with, and the rest.
fn date(cell: &str, order: DateOrder) -> Option<(Date, &str)> {
    let [slashed, dashed] = order.formats();
    let has_year_first = cell.bytes().take(4).filter(u8::is_ascii_digit).count() == 4;
    let first = YEAR_FIRST.into_iter().filter(|_| has_year_first);
    first.chain(YEAR_LAST).chain([slashed, dashed]).find_map(|format| {
        let (mut parsed, length) = BrokenDownTime::parse_prefix(format, cell).ok()?;
        let year = match parsed.year()? {
            // 30-01-31 may as well start with its year.
            0..100 if format == dashed => return None,
            year @ 0..69 if !has_year_first => 2000 + year,
            year => year,
        };
        parsed.set_year(Some(year)).ok()?;
        Some((parsed.to_date().ok()?, cell.get(length..)?))
    })
}

fn time(rest: &str) -> Option<Time> {
    let bare = rest
        .trim_start_matches([' ', 'T', ','])
        .trim_end_matches("UTC")
        .trim_end_matches(['Z', ' ']);
    let parse = |format| BrokenDownTime::parse(format, bare).ok();
    TIMES.into_iter().find_map(parse).map(|parsed| parsed.to_time().unwrap_or_default())
}
