//! From text to rows of cells.
//!
//! The splitter is our own because it reads RFC 4180's quoting strictly. A CSV library lets one
//! stray quote swallow the rows after it, and those people would go unrevoked.

use rhibe::Result;

use super::fault::{ONLY_NAMES, fault};
use super::options::ListOptions;

pub(super) const BARS: [char; 4] = ['|', '│', '┃', '║'];
const DELIMITERS: [char; 7] = [',', ';', '\t', BARS[0], BARS[1], BARS[2], BARS[3]];

/// A row that is not blank. Its cells are trimmed.
pub(super) struct Row {
    pub(super) line: usize,
    /// The bytes of white space before it.
    pub(super) indent: usize,
    pub(super) cells: Vec<String>,
}

impl Row {
    /// An empty row for the line that `text` starts with.
    fn at(line: usize, text: &str) -> Self {
        let indent = text.len() - text.trim_start_matches([' ', '\t']).len();
        Self { line, indent, cells: Vec::new() }
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The columns that hold something.
    pub(super) fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|column| !self.cells[*column].is_empty())
    }
}

/// The rows, and the delimiter that they were split at.
pub(super) fn read(mut text: &str, options: &ListOptions) -> Result<(Vec<Row>, char)> {
    let (mut line, mut delimiter) = (1, options.delimiter);
    // What exporters put above a table: Excel's delimiter, PowerShell's type, a template's version.
    while let Some((first, rest)) = text.split_once('\n') {
        let first = first.trim_matches(' ').replace('"', "").to_lowercase();
        let declared = first.strip_prefix("sep=").and_then(|rest| {
            rest.chars().next().filter(|_| rest.chars().skip(1).all(|c| DELIMITERS.contains(&c)))
        });
        let skipped =
            first.is_empty() || first.starts_with("#type ") || first.starts_with("version:v");
        if declared.is_none() && !skipped {
            break;
        }
        (text, line, delimiter) = (rest, line + 1, delimiter.or(declared));
    }
    if text.lines().next().is_some_and(is_account) {
        delimiter = delimiter.or(Some(':'));
    }
    // Separators that only end lines, as in a mail's wrapped field, need not agree.
    let bare = || text.lines().map(|line| line.trim_end().trim_end_matches([',', ';']));
    if delimiter.is_none() && !bare().any(|line| line.contains(DELIMITERS)) {
        return Ok((split(&Vec::from_iter(bare()).join("\n"), ',', line, options)?, ','));
    }
    let delimiter = delimiter.map_or_else(|| detect(text, line), Ok)?;
    Ok((split(text, delimiter, line, options)?, delimiter))
}

/// Whether a line is an account as `getent passwd` or `getent group` prints it.
fn is_account(line: &str) -> bool {
    let fields: Vec<_> = line.splitn(4, ':').collect();
    let [name, password, id, _] = fields[..] else { return false };
    // An IPv6 address has empty fields too.
    let is_hex = name.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_password = password == "x" || password.starts_with(['*', '!', '$']);
    id.parse::<i64>().is_ok() && (is_password || (password.is_empty() && !is_hex))
}

/// The delimiter that stands outside quotes on the most lines.
fn detect(text: &str, first_line: usize) -> Result<char> {
    let bare: String = text.split('"').step_by(2).collect();
    let lines = |delimiter: char| bare.lines().filter(|line| line.contains(delimiter)).count();
    let mut found = DELIMITERS.map(|delimiter| (lines(delimiter), delimiter));
    found.sort_by_key(|(lines, _)| std::cmp::Reverse(*lines));
    let [(most, best), (next, rival), ..] = found;
    if most > 0 && most == next {
        let line = text.lines().position(|line| line.contains([best, rival])).unwrap_or(0);
        let what = format!(
            "either {best:?} or {rival:?} could separate the columns; say which with --delimiter, \
             or {ONLY_NAMES}"
        );
        return Err(fault(first_line + line, what));
    }
    Ok(best)
}

fn split(
    mut text: &str,
    delimiter: char,
    mut line: usize,
    options: &ListOptions,
) -> Result<Vec<Row>> {
    let (mut rows, mut row) = (Vec::<Row>::new(), Row::at(line, text));
    loop {
        let (cell, rest) = match quoted(text, delimiter) {
            Some(Ok(found)) => found,
            Some(Err(what)) if !options.verbatim => {
                let way_out = "if the quotes are part of a name, pass --verbatim with --column";
                return Err(fault(line, format!("{what}; {way_out}")));
            }
            _ => {
                let (cell, rest) =
                    text.split_at(text.find([delimiter, '\n']).unwrap_or(text.len()));
                (cell.to_owned(), rest)
            }
        };
        line += cell.matches('\n').count();
        row.cells.push(cell.trim().to_owned());
        let mut rest = rest.chars();
        let end = rest.next();
        text = rest.as_str();
        if end != Some(delimiter) {
            line += 1;
            let whole = std::mem::replace(&mut row, Row::at(line, text));
            if whole.filled().next().is_some() {
                rows.push(whole);
            }
        }
        if end.is_none() {
            return Ok(rows);
        }
    }
}

/// The first cell of `text` if a quote opens it, and the rest from the delimiter or line end on.
fn quoted(
    text: &str,
    delimiter: char,
) -> Option<std::result::Result<(String, &str), &'static str>> {
    let ends = [delimiter, '\n'];
    let padding = |c: char| c.is_whitespace() && !ends.contains(&c);
    let mut rest = text.trim_start_matches(padding).strip_prefix('"')?;
    let mut cell = String::new();
    while let Some((piece, after)) = rest.split_once('"') {
        cell.push_str(piece);
        if let Some(after) = after.strip_prefix('"') {
            cell.push('"');
            rest = after;
            continue;
        }
        let after = after.trim_start_matches(padding);
        return Some(if after.is_empty() || after.starts_with(ends) {
            Ok((cell, after))
        } else {
            Err("text follows a closing quote; correct it, or name the --delimiter")
        });
    }
    Some(Err("a quote is never closed; close it"))
}
