//! What a console or an editor draws around the names: rules, borders, a row count and bullets.
//!
//! Only a regular frame is taken off. Anything else stays, and is refused with its line.

use rhibe::Result;

use super::fault::{ONLY_NAMES, fault};
use super::table::{BARS, Row};

/// What was taken off.
#[derive(Default)]
pub(super) struct Frame {
    /// The lines of the rules.
    rules: Vec<usize>,
    /// The line of the footer, and the rows that it counts.
    footer: Option<(usize, usize)>,
    /// A rule below it, or bullets on all other rows, set the first row apart.
    pub(super) sets_off_first: bool,
}

impl Frame {
    pub(super) fn take_off(rows: &mut Vec<Row>, delimiter: char) -> Result<Self> {
        let mut frame = Self::default();
        let mut boxed = false;
        for rule in rows.extract_if(.., |row| is_rule(row)) {
            let start = rule.cell(0);
            if rule.cells.len() == 1 && start.contains("- ") && start.contains(" -") {
                let what = format!("spaces align these columns; {ONLY_NAMES}, or export CSV");
                return Err(fault(rule.line, what));
            }
            boxed |= BARS.contains(&delimiter) && !start.starts_with(['-', '=', ':', '─', '═']);
            frame.rules.push(rule.line);
        }
        let count = |row: &Row| Some((row.line, row_count(row, !frame.rules.is_empty())?));
        frame.footer = rows.last().and_then(count);
        rows.truncate(rows.len() - usize::from(frame.footer.is_some()));
        // Columns are numbered as they are seen.
        for row in rows.iter_mut().filter(|row| boxed && row.cell(0).is_empty()) {
            row.cells.remove(0);
        }
        frame.sets_off_first = frame.rule_among(&rows[..rows.len().min(2)]).is_some();
        if !take_off_bullets(rows) && rows.len() > 1 {
            frame.sets_off_first |=
                bullet(rows[0].cell(0)).is_none() && take_off_bullets(&mut rows[1..]);
        }
        Ok(frame)
    }

    /// The rows that the footer counts.
    pub(super) fn count(&self) -> Option<usize> {
        self.footer.map(|(_, count)| count)
    }

    fn rule_among(&self, rows: &[Row]) -> Option<usize> {
        let lines = rows.first()?.line..rows.last()?.line;
        self.rules.iter().copied().find(|line| lines.contains(line))
    }

    /// Checks that the frame is that of one table with these rows.
    pub(super) fn check(&self, body: &[Row]) -> Result<()> {
        if let Some(line) = self.rule_among(body) {
            let what = "a rule stands among the names; remove it, and any heading or footer";
            return Err(fault(line, what));
        }
        let found = body.len();
        let Some((line, count)) = self.footer.filter(|it| it.1 != found) else { return Ok(()) };
        let advice = if count < found { "; pass --header if the first is a heading" } else { "" };
        Err(fault(line, format!("the footer counts {count}, but the rows are {found}{advice}")))
    }
}

fn is_rule(row: &Row) -> bool {
    let strokes = || row.cells.iter().flat_map(|cell| cell.chars());
    let is_dash = |c: char| "-=_~*—".contains(c) || ('─'..='╿').contains(&c);
    // Between bars, one dash is enough for Markdown.
    let is_barred = row.cells.len() > 2 && row.cell(0).is_empty();
    strokes().all(|c| is_dash(c) || "+:| ".contains(c))
        && strokes().filter(|c| is_dash(*c)).count() > usize::from(!is_barred)
}

/// Each line as one cell. None but a header may be a rule or a row count.
pub(super) fn whole_lines(text: &str, has_header: bool) -> Result<Vec<Row>> {
    let row =
        |(line, text): (usize, &str)| Row { line, indent: 0, cells: vec![text.trim().into()] };
    let rows = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).map(row);
    let rows = Vec::from_iter(rows);
    let is_frame = |row: &&Row| is_rule(row) || row_count(row, false).is_some();
    let what = "this is part of a table's frame; add --delimiter tab to take the frame off";
    let framed = rows.iter().skip(has_header.into()).find(is_frame).map(|row| row.line);
    framed.map_or(Ok(rows), |line| Err(fault(line, what)))
}

/// The number in `(2 rows)`, in any language, or in `2 rows in set` below a `ruled` table.
pub(super) fn row_count(row: &Row, ruled: bool) -> Option<usize> {
    let [cell] = &row.cells[..] else { return None };
    let inside = cell.strip_prefix('(').and_then(|cell| cell.strip_suffix(')'));
    let (number, words) = inside.unwrap_or(cell).split_once(' ')?;
    let is_count = inside.is_some() || (ruled && words.starts_with("row"));
    number.parse().ok().filter(|_| is_count)
}

/// A cell's bullet, which is `1` for any number, and the text after it.
pub(super) fn bullet(cell: &str) -> Option<(char, &str)> {
    let (mark, item) = cell.split_once(' ')?;
    let is_number = mark.strip_suffix(['.', ')']).is_some_and(|n| n.parse::<u32>().is_ok());
    let sign = mark.parse().ok().filter(|sign| "-*+–—•◦▪‣·●○".contains(*sign));
    Some((sign.or(is_number.then_some('1'))?, item.trim_start()))
}

/// Takes the bullets off if `rows` are one flat list of bare names. Nested items have headings.
fn take_off_bullets(rows: &mut [Row]) -> bool {
    let is_bare = |item: &str| {
        item.split(' ').all(|word| word.starts_with(char::is_alphanumeric))
            && !item.contains([':', '(', '['])
    };
    let style = |row: &Row| {
        let (mark, item) = bullet(row.cell(0))?;
        (row.cells.len() == 1 && is_bare(item)).then_some((row.indent, mark))
    };
    let first = rows.first().and_then(style);
    if first.is_none() || rows.iter().any(|row| style(row) != first) {
        return false;
    }
    for row in rows {
        row.cells = bullet(row.cell(0)).map(|(_, item)| item.to_owned()).into_iter().collect();
    }
    true
}
