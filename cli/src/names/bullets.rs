//! Bullets and numbering that cannot be taken off, since a name could start that way.

use super::frame::bullet;

/// How counting starts, in several scripts.
const COUNTING: [[&str; 2]; 10] = [
    ["1", "2"],
    ["１", "２"],
    ["١", "٢"],
    ["۱", "۲"],
    ["१", "२"],
    ["一", "二"],
    ["a", "b"],
    ["A", "B"],
    ["i", "ii"],
    ["I", "II"],
];

pub(super) fn has_bullet(cell: &str) -> bool {
    // Dashes, arrows, shapes, dingbats, and the bullets of Word's symbol fonts.
    let is_mark = |c: char| {
        matches!(c, '·' | '・' | '‐'..='―' | '•'..='‧' | '⁃' | '∙' | '←'..='⇿' | '①'..='⓿' | '■'..='➿')
            || matches!(c, '\u{F0A7}' | '\u{F0B7}')
    };
    let (first, rest) = cell.split_once(char::is_whitespace).unwrap_or((cell, ""));
    let is_sign = !first.contains(char::is_alphanumeric) && !first.starts_with(['#', '=', '/']);
    // As in `a)`, `(iv)`, `[x]` and `1、`.
    let counter = first.trim_start_matches(['(', '[', '（']).split_once([')', ']', '、', '）']);
    let is_counter = counter.is_some_and(|(counter, _)| {
        counter.len() <= 3 && counter.chars().all(|c| c.is_ascii_alphabetic() || c.is_numeric())
    });
    cell.starts_with(is_mark)
        || bullet(cell).is_some()
        || is_counter
        || (is_sign && !rest.is_empty())
}

/// A bullet that only shows as one when most rows have it, as in `-al`, `o al`, `a. al` and `1.al`.
pub(super) fn has_faint_bullet(cell: &str) -> bool {
    // A host's name may start with a number and a dot.
    let numbered = cell.split_once('.').filter(|(number, item)| {
        number.parse::<u8>().is_ok() && (item.contains('@') || !item.contains('.'))
    });
    let lettered = || cell.strip_prefix(char::is_lowercase)?.strip_prefix(". ");
    let item = (cell.strip_prefix(['-', '+']).or(cell.strip_prefix("o ")))
        .or(numbered.map(|(_, item)| item))
        .or_else(lettered);
    item.is_some_and(|item| !item.starts_with(char::is_numeric))
}

/// Whether the first cells count up, as in `1- al`, `1.1 al`, `I. al` and `١.al`.
pub(super) fn count_up(cells: &[&str]) -> bool {
    let [first, second, rest @ ..] = cells else { return false };
    let is_sign = |c: char| ".．-–:： ".contains(c);
    let counts = |section: &str, [one, two]: [&str; 2]| {
        let first = first.strip_prefix(section)?.strip_prefix(one)?;
        let second = second.strip_prefix(section)?.strip_prefix(two)?;
        let (item, other) = (first.trim_start_matches(is_sign), second.trim_start_matches(is_sign));
        let mark = &first[..first.len() - item.len()];
        // `a.lee` is a login, and `A. Lee` a person unless `B.` and `C.` follow.
        let is_name = match one {
            "a" | "i" | "I" => !mark.ends_with(' '),
            "A" => {
                let goes_on = rest.first().is_some_and(|third| third.starts_with("C. "));
                !mark.ends_with(' ') || (item.starts_with(char::is_uppercase) && !goes_on)
            }
            _ => false,
        };
        let is_marked = !mark.is_empty() && second.starts_with(mark);
        Some(is_marked && !is_name && item != other && item.starts_with(char::is_alphabetic))
    };
    ["", "1."]
        .iter()
        .any(|section| COUNTING.iter().any(|pair| counts(section, *pair) == Some(true)))
}
