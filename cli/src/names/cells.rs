//! Cells whose punctuation or place shows structure that is left over, or damage. No word counts.

use encoding_rs::WINDOWS_1252;
use rhibe::Result;

use super::fault::{ONLY_NAMES, fault, quote};
use super::frame::{bullet, row_count};
use super::options::{IsName, ListOptions};
use super::shape::{addresses, is_title, stands_out};
use super::table::Row;

/// Refuses the first cell that could be read in two ways. A named column's cells stand.
pub(super) fn check(
    body: &[Row],
    column: usize,
    header: Option<&Row>,
    options: &ListOptions,
    known: IsName,
) -> Result<()> {
    let cells = Vec::from_iter(body.iter().map(|row| row.cell(column)));
    let is_plain = options.column.is_none();
    let marked = cells.iter().filter(|cell| has_prefix(cell)).count();
    let is_prefixed = marked > (cells.len() / 2).max(1);
    let group = second_group(header, body, column).filter(|_| is_plain && !options.no_header);
    for (at, (row, cell)) in body.iter().zip(&cells).enumerate() {
        let why = if header.is_some_and(|top| top.cell(column).eq_ignore_ascii_case(cell)) {
            Some("repeats the header")
        } else if row_count(row, false).is_some() {
            Some("is a table's footer")
        } else if is_plain {
            let is_item = (is_prefixed && has_prefix(cell)) || (at == 0 && count_up(&cells));
            let item = "starts with a bullet, a number or a field's name, as other rows do";
            markup(cell).or(is_item.then_some(item)).or_else(|| damage(cell))
        } else {
            None
        };
        let heads_group = (group == Some(row.line)).then_some("looks like another heading");
        if let Some(why) = heads_group.or(why.filter(|_| !known(cell))) {
            let way_out = format!("if this is one, pass --verbatim --column {}", column + 1);
            let what = format!("{} {why}; {ONLY_NAMES}, or {way_out}", quote(cell));
            return Err(fault(row.line, what));
        }
    }
    Ok(())
}

/// Refuses a name that shows markup or damage, even in a column that was named.
pub(crate) fn check_name(line: usize, name: &str, known: IsName) -> Result<()> {
    match markup(name).or_else(|| damage(name)).filter(|_| !known(name)) {
        Some(why) => {
            Err(fault(line, format!("{} {why}; correct it, or pass --verbatim", quote(name))))
        }
        None => Ok(()),
    }
}

/// The line of the second heading, if blank lines or indents divide the names into headed groups.
fn second_group(header: Option<&Row>, body: &[Row], column: usize) -> Option<usize> {
    let rows = Vec::from_iter(header.into_iter().chain(body));
    let opens = |pair: &&[&Row]| pair[1].indent < pair[0].indent || pair[1].line > pair[0].line + 1;
    let (heads, members): (Vec<_>, Vec<_>) = rows.windows(2).partition(opens);
    let second = heads.iter().map(|pair| pair[1]).find(|row| row.line > body[0].line)?;
    let names = Vec::from_iter(members.iter().map(|pair| pair[1].cell(column)));
    let is_head = |row: &Row| {
        members.iter().all(|pair| pair[1].indent > row.indent)
            || (is_title(row.cell(column)) && stands_out(row.cell(column), &names))
    };
    let has_members = members.len() > 1 && rows.last()?.line > second.line;
    (has_members && is_head(rows[0]) && is_head(second)).then_some(second.line)
}

/// Punctuation that belongs to some other format than one name a line.
fn markup(cell: &str) -> Option<&'static str> {
    let starts = |marks: &str| marks.split(' ').any(|mark| cell.starts_with(mark));
    let is_sign = |c: char| c.is_ascii_punctuation() || " …–—".contains(c);
    // Dashes, arrows, shapes, dingbats, and the bullets of Word's symbol fonts.
    let is_bullet = |c: char| {
        matches!(c, '‐'..='―' | '•'..='‧' | '←'..='⇿' | '①'..='⓿' | '─'..='╿' | '■'..='➿')
            || "·・⁃∙\u{F0A7}\u{F0B7}".contains(c)
    };
    // As in `a)`, `(iv)` and `1、`.
    let is_counter = |(counter, _): (&str, &str)| {
        counter.len() <= 3 && counter.chars().all(|c| c.is_ascii_alphabetic() || c.is_numeric())
    };
    let counter = cell.trim_start_matches(['(', '（']).split_once([')', '、', '）']);
    // `C#` and the machine account `HOST$` are names; `db=#` and `me@host:~$` are not.
    let ends_prompt = |word: &str| {
        let is_shell = word.contains([':', '~', ']']) || word.contains("sh-");
        word.ends_with("=#") || (is_shell && word.ends_with(['$', '#', '%']))
    };
    let is_rule = cell.chars().all(is_sign) && !matches!(cell, "." | "..");
    let is_signs = |word: &str| !word.contains(|c: char| c.is_alphanumeric() || "#/".contains(c));
    let is_item = bullet(cell).is_some() || cell.split_once(' ').is_some_and(|it| is_signs(it.0));
    if is_item || cell.starts_with(is_bullet) || counter.is_some_and(is_counter) {
        Some("starts with a bullet, a number, a checkbox or a mail's quoting")
    } else if cell.contains(['<', '>']) || cell.split(' ').any(ends_prompt) {
        Some("holds a prompt or markup, or is a name with its address")
    } else if is_rule || starts("-- ~~ * ` ' \" ‘ “ „ « [ {") {
        Some("is a rule, or starts with markup, a quote or a bracket")
    } else if starts("# = //") || cell.contains(" # ") || (starts("(") && cell.ends_with(')')) {
        Some("looks like a comment, or a spreadsheet's formula or error")
    } else if addresses(cell) > 1
        || (addresses(cell) == 1 && (cell.contains(' ') || cell.ends_with('.')))
    {
        Some("holds several addresses, or one and other words")
    } else if cell.contains("  ") || cell.contains(';') || cell.ends_with([',', '，', '；', '、'])
    {
        Some("holds a separator, or spaces that align columns")
    } else {
        None
    }
}

/// What shows as no part of a name only when most rows have it: `-al`, `a. al`, `1.al`, `uid: al`.
fn has_prefix(cell: &str) -> bool {
    // A host's name may start with a number and a dot.
    let numbered = cell.split_once('.').filter(|(number, item)| {
        number.parse::<u8>().is_ok() && (item.contains('@') || !item.contains('.'))
    });
    let lettered = || cell.strip_prefix(char::is_lowercase)?.strip_prefix(". ");
    let item = cell.strip_prefix(['-', '+']).or(cell.strip_prefix("o ")).or_else(lettered);
    let item = item.or(numbered.map(|(_, item)| item));
    cell.contains(": ") || item.is_some_and(|item| !item.starts_with(char::is_numeric))
}

/// Whether the first cells count up, as in `1- al`, `1.1 al`, `I. al` and `١.al`.
fn count_up(cells: &[&str]) -> bool {
    let counts = |(one, two): (&str, &str)| {
        let (first, second) = (cells[0].strip_prefix(one)?, cells.get(1)?.strip_prefix(two)?);
        let item = first.trim_start_matches(|c| ".．-–:： ".contains(c));
        let mark = first.strip_suffix(item).filter(|mark| !mark.is_empty())?;
        // `A.lee` is a login, and `A. Lee` a person.
        let is_initial =
            "AI".contains(one) && !(mark.ends_with(' ') && item.starts_with(char::is_lowercase));
        let differs = second.starts_with(mark) && !second.ends_with(item);
        Some(differs && !is_initial && item.starts_with(char::is_alphabetic))
    };
    let (ones, twos) = ("1 1.1 １ ١ ۱ १ 一 A I".split(' '), "2 1.2 ２ ٢ ۲ २ 二 B II".split(' '));
    ones.zip(twos).any(|pair| counts(pair) == Some(true))
}

/// What a program did to a name on its way here, so that no sender would type it.
pub(super) fn damage(cell: &str) -> Option<&'static str> {
    let is_rounded = cell.split_once("E+").is_some_and(|(digits, power)| {
        power.parse::<u8>().is_ok() && digits.replace(',', ".").parse::<f64>().is_ok()
    });
    // As `JosÃ©` is.
    let (bytes, _, lossy) = WINDOWS_1252.encode(cell);
    let is_garbled = !cell.is_ascii() && !lossy && str::from_utf8(&bytes).is_ok();
    if is_garbled || cell.trim_end_matches('?').contains('?') {
        Some("has letters that a legacy code page garbled or replaced")
    } else if is_rounded || cell.ends_with("...") || cell.ends_with('…') {
        Some("looks rounded or cut short for display")
    } else {
        cell.contains(['\u{A0}', '\u{202F}']).then_some("holds a no-break space")
    }
}
