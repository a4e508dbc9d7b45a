//! From text to rows of cells.
//!
//! Quoting is that of RFC 4180, read strictly: a lenient reader lets one stray quote swallow the
//! rows after it, and those people would go unrevoked.

use rhibe::Result;

use super::fault::fault;
use super::options::ListOptions;
use crate::report::invalid;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// A row that is not blank. Its cells are trimmed.
pub(super) struct Row {
    pub(super) line: usize,
    pub(super) cells: Vec<String>,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The columns that hold something.
    pub(super) fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|column| !self.cells[*column].is_empty())
    }
}

pub(super) fn read(text: &str, options: &ListOptions) -> Result<Vec<Row>> {
    // Excel's own way to declare the delimiter.
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    if let Some(declared) = first.strip_prefix("sep=").and_then(|c| c.parse().ok()) {
        return split(rest, options.delimiter.unwrap_or(declared), 2);
    }
    split(text, options.delimiter.map_or_else(|| detect(text), Ok)?, 1)
}

/// The delimiter that stands outside quotes on the most lines.
fn detect(text: &str) -> Result<char> {
    let bare: String = text.split('"').step_by(2).collect();
    let lines = |delimiter: char| bare.lines().filter(|line| line.contains(delimiter)).count();
    let mut found = DELIMITERS.map(|delimiter| (lines(delimiter), delimiter));
    found.sort_by_key(|(lines, _)| std::cmp::Reverse(*lines));
    let [(most, best), (next, rival), ..] = found;
    if most > 0 && most == next {
        return Err(invalid(format!(
            "either {best:?} or {rival:?} could separate the columns; say which with --delimiter, \
             or take each line as one name with --verbatim"
        )));
    }
    Ok(best)
}

fn split(mut text: &str, delimiter: char, mut line: usize) -> Result<Vec<Row>> {
    let (mut rows, mut row) = (Vec::new(), Row { line, cells: Vec::new() });
    loop {
        let (cell, rest) = cell(text, delimiter).map_err(|what| fault(line, what))?;
        line += cell.matches('\n').count();
        row.cells.push(cell.trim().to_owned());
        let mut rest = rest.chars();
        let end = rest.next();
        text = rest.as_str();
        if end != Some(delimiter) {
            line += 1;
            let whole = std::mem::replace(&mut row, Row { line, cells: Vec::new() });
            if whole.filled().next().is_some() {
                rows.push(whole);
            }
        }
        if end.is_none() {
            return Ok(rows);
        }
    }
}

/// The first cell of `text`, and the rest from the delimiter or line end on.
fn cell(text: &str, delimiter: char) -> std::result::Result<(String, &str), &'static str> {
    let ends = [delimiter, '\n'];
    let padding = |c: char| c.is_whitespace() && !ends.contains(&c);
    let Some(mut rest) = text.trim_start_matches(padding).strip_prefix('"') else {
        let (cell, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return Ok((cell.to_owned(), rest));
    };
    let mut cell = String::new();
    loop {
        let (piece, after) = rest
            .split_once('"')
            .ok_or("a quote is never closed; close it, or keep quotes in names with --verbatim")?;
        cell.push_str(piece);
        if let Some(after) = after.strip_prefix('"') {
            cell.push('"');
            rest = after;
            continue;
        }
        let after = after.trim_start_matches(padding);
        if after.is_empty() || after.starts_with(ends) {
            return Ok((cell, after));
        }
        return Err("text follows a closing quote; correct it, name the --delimiter, or keep \
                    quotes in names with --verbatim");
    }
}
