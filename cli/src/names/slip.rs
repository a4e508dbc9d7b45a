//! Why a cell that is a valid name is probably not the one that was meant.

use super::bullets::{count_up, has_bullet, has_faint_bullet};
use super::decode::is_garbled;
use super::frame::is_box_drawing;
use super::options::ListOptions;
use super::shape::{self, addresses};
use super::stock::{self, is_heading, is_in};
use super::table::Row;

/// Labels that need no space after the colon. Others, such as `urn:`, are part of a name.
const LABELS: &str = "mailto smtp to cc bcc from version";

/// How sure it is that a cell names nobody. The surest is reported first, so that the way out of
/// a lesser slip does not let it through.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    Nobody,
    LikelyNobody,
    Misspelt,
}

pub(super) struct Slip<'a> {
    pub(super) row: &'a Row,
    pub(super) doubt: Doubt,
    pub(super) why: &'static str,
}

/// The slips in a column, from the top down.
pub(super) fn find<'a>(
    body: &'a [Row],
    column: usize,
    header: Option<&Row>,
    options: &ListOptions,
) -> Vec<Slip<'a>> {
    let cells = Vec::from_iter(body.iter().map(|row| row.cell(column)));
    let usual = Usual::among(&cells);
    // Lowered once: a long heading over many rows would take quadratic time.
    let title = header.map(|top| top.cell(column).to_lowercase());
    let (group, tally) = (second_group(header, body, column), tally(&cells));
    let slip = |(position, row): (usize, &'a Row)| {
        let cell = Some(row.cell(column)).filter(|cell| !cell.is_empty())?;
        let is_last = position + 1 == body.len();
        let follows_gap = position > 0 && row.line > body[position - 1].line + 1;
        let place = Place {
            at_edge: (is_last || (position == 0 && header.is_none())) && row.filled().count() == 1,
            is_apart: follows_gap || (position == 0 && !options.no_header),
        };
        let (doubt, why) = if let Some(why) = nobody(cell) {
            (Doubt::Nobody, why)
        } else if title.as_ref().is_some_and(|title| *title == cell.to_lowercase()) {
            (Doubt::LikelyNobody, "repeats the header")
        } else if !options.no_header && (is_heading(cell) || group == Some(row.line)) {
            (Doubt::LikelyNobody, "looks like another heading")
        } else if tally == Some(position) {
            (Doubt::LikelyNobody, "looks like a count of the rows above it")
        } else if position == 0 && count_up(&cells) {
            (Doubt::LikelyNobody, "starts with the number of a list's item")
        } else if let Some(why) = usual.likely_nobody(cell, place) {
            (Doubt::LikelyNobody, why)
        } else {
            (Doubt::Misspelt, misspelt(cell)?)
        };
        Some(Slip { row, doubt, why })
    };
    body.iter().enumerate().filter_map(slip).collect()
}

/// The line of the second heading, if blank lines or indents divide the names into headed groups.
fn second_group(header: Option<&Row>, body: &[Row], column: usize) -> Option<usize> {
    let rows = Vec::from_iter(header.into_iter().chain(body));
    let first = rows.first()?;
    let opens = |pair: &&[&Row]| pair[1].indent < pair[0].indent || pair[1].line > pair[0].line + 1;
    let (heads, members): (Vec<_>, Vec<_>) = rows.windows(2).partition(opens);
    let second = heads.iter().map(|pair| pair[1]).find(|row| row.line > body[0].line)?;
    let names = Vec::from_iter(members.iter().map(|pair| pair[1].cell(column)));
    let is_head = |row: &Row| {
        let cell = row.cell(column);
        let outdented = members.iter().all(|pair| pair[1].indent > row.indent);
        row.filled().count() == 1
            && (outdented || (shape::is_title(cell) && shape::stands_out(cell, &names)))
    };
    let has_members = rows.last()?.line > second.line;
    (members.len() > 1 && has_members && is_head(first) && is_head(second)).then_some(second.line)
}

/// The last position, if its cell ends with the number of those above, which hold no digit.
fn tally(cells: &[&str]) -> Option<usize> {
    let (last, above) = cells.split_last()?;
    let count = last.rsplit(' ').next()?.parse().ok()?;
    let no_digits = !above.iter().any(|cell| cell.contains(char::is_numeric));
    (count > 1 && count == above.len() && no_digits).then_some(count)
}

#[derive(Clone, Copy)]
struct Place {
    /// Alone on the first or the last row, where titles and footers stand.
    at_edge: bool,
    /// Below a blank line, or where a heading may be.
    is_apart: bool,
}

/// What most cells have. A form that would be a footer once is a naming scheme if it is usual.
struct Usual {
    cells: usize,
    addresses: bool,
    spaces: bool,
    counts: bool,
    dates: bool,
    bullets: bool,
}

impl Usual {
    fn among(cells: &[&str]) -> Self {
        let most = |test: fn(&str) -> bool| {
            let found = cells.iter().filter(|cell| test(cell)).count();
            found > 1 && 2 * found > cells.len()
        };
        Self {
            cells: cells.len(),
            addresses: most(|cell| addresses(cell) > 0),
            spaces: most(|cell| cell.contains(' ')),
            counts: most(shape::has_count),
            dates: most(shape::has_date),
            bullets: most(has_faint_bullet),
        }
    }

    fn likely_nobody(&self, cell: &str, place: Place) -> Option<&'static str> {
        let Place { at_edge, is_apart } = place;
        let counts_rows = shape::counts(cell).any(|(number, word)| {
            at_edge && number == self.cells - 1 && word.starts_with(char::is_lowercase)
        });
        let is_count = shape::has_count(cell) && (counts_rows || stock::is_count(cell));
        let (label, value) = cell.split_once([':', '=']).unwrap_or_default();
        let is_word = !label.is_empty() && label.trim_end().chars().all(char::is_alphabetic);
        let is_words = cell.chars().all(|c| c.is_alphabetic() || c == ' ');
        let is_lone_title = is_apart && shape::is_title(cell) && !stock::is_built_in(cell);
        let starts_with_number = cell.split_once(' ').is_some_and(|(number, rest)| {
            number.parse::<u16>().is_ok() && rest.contains(char::is_alphabetic)
        });
        Some(if cell.starts_with(['#', '=']) || cell.starts_with("//") || cell.contains(" # ") {
            "looks like a comment, or a spreadsheet's formula or error"
        } else if stock::is_total(cell) || stock::is_blank(cell) || cell.starts_with("@{") {
            "looks like a total or a placeholder"
        } else if cell.starts_with(['*', '`']) || cell.starts_with("~~") || cell.contains('<') {
            "looks like markup, or a name with its address"
        } else if cell.contains(": ")
            || cell.contains('：')
            || (cell.ends_with(':') && !cell.ends_with("::"))
            || (is_word && (is_in(LABELS, label) || is_heading(label)))
        {
            "has a label"
        } else if is_word
            && cell[label.len()..].starts_with('=')
            && !value.trim_matches('=').is_empty()
        {
            "looks like a setting, or a directory's distinguished name"
        } else if cell.contains("  ") {
            "holds a doubled space, as columns that spaces align do"
        } else if addresses(cell) == 1 && cell.contains(' ') {
            "holds an address and other words"
        } else if cell.contains(';') || cell.ends_with([',', '，', '；', '、']) {
            "holds a separator"
        } else if self.bullets && has_faint_bullet(cell) {
            "starts with a bullet"
        } else if starts_with_number || (!self.counts && is_count) {
            "looks like a count, or a numbered row"
        } else if shape::is_sentence(cell)
            || stock::is_closing(cell)
            || (at_edge && stock::is_greeting(cell))
            || (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']))
            || (at_edge && !self.dates && shape::has_date(cell))
            || (at_edge && !self.spaces && shape::is_phrase(cell))
            || (at_edge && self.addresses && is_words && (cell.contains(' ') || is_lone_title))
        {
            "looks like a title, a footer or several names"
        } else {
            return None;
        })
    }
}

fn nobody(cell: &str) -> Option<&'static str> {
    // Dots alone are a name, unless they are enough for an ellipsis.
    let is_sign = |c: char| c.is_ascii_punctuation() || " …–—".contains(c);
    Some(if cell.chars().all(is_sign) && !matches!(cell, "." | "..") {
        "is a rule or a placeholder"
    } else if cell.contains(is_box_drawing) || cell.starts_with("--") || cell.starts_with("***") {
        "is part of a frame"
    } else if addresses(cell) > 1 {
        "holds several addresses"
    } else if shape::is_prompt(cell) {
        "holds a prompt, or a mail's quoting"
    } else if cell.ends_with(')') && cell.strip_prefix('(').is_some_and(shape::has_count) {
        "is a footer"
    } else if has_bullet(cell) {
        "starts with a bullet, a number or a checkbox"
    } else {
        return None;
    })
}

fn misspelt(name: &str) -> Option<&'static str> {
    let rounded = name.split_once("E+").is_some_and(|(digits, power)| {
        power.parse::<u8>().is_ok() && digits.replace(',', ".").parse::<f64>().is_ok()
    });
    Some(if name.starts_with(['\'', '"', '‘', '“', '„', '«', '[', '{']) {
        "starts with a quote or a bracket"
    } else if rounded {
        "looks like a number that a spreadsheet has rounded"
    } else if name.ends_with("...") || name.ends_with('…') {
        "looks cut short for display"
    } else if name.contains('?') {
        "holds a ?, which a legacy code page puts for a letter that it lacks"
    } else if is_garbled(name) {
        "looks like UTF-8 that was read in a legacy code page"
    } else if name.contains(['\u{A0}', '\u{202F}']) {
        "holds a no-break space, which senders would not type"
    } else if addresses(name) == 1 && name.ends_with('.') {
        "is an address with a full stop"
    } else {
        return None;
    })
}
