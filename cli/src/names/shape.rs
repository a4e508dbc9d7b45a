//! What a cell looks like, whatever its words mean.

use super::frame::bullet;

/// Whether a cell is an address, a number or a date, which no heading is.
pub(super) fn is_data(cell: &str) -> bool {
    cell.contains('@') || (cell.contains(char::is_numeric) && !cell.contains(char::is_alphabetic))
}

/// How many mail addresses a cell holds.
pub(super) fn addresses(cell: &str) -> usize {
    let is_address = |word: &&str| word.trim_matches('@').contains('@');
    cell.split(|c: char| c.is_whitespace() || ",;，；、".contains(c)).filter(is_address).count()
}

/// Whether a cell has a space or a capital, as headings do and logins do not.
pub(super) fn is_title(cell: &str) -> bool {
    cell.contains(|c: char| c.is_uppercase() || c == ' ')
}

/// Whether `first` reads as words, above cells that all share a form which it lacks.
pub(super) fn stands_out(first: &str, rest: &[&str]) -> bool {
    let all = |test: &dyn Fn(&str) -> bool| rest.iter().all(|cell| test(cell));
    if is_data(first) {
        return false;
    }
    if rest.len() < 2 {
        return is_title(first) && rest.iter().any(|cell| addresses(cell) > 0);
    }
    if all(&is_data) {
        return true;
    }
    // A hyphen, an apostrophe or a backslash is likelier in a name than in a heading.
    if first.contains(['-', '\'', '’', '\\', '.', ':']) && !first.contains(' ') {
        return false;
    }
    let has_digit = |cell: &str| cell.contains(char::is_numeric);
    let is_login = |cell: &str| cell.contains(char::is_lowercase) && !is_title(cell);
    let lacks = |mark: char| !first.contains(mark) && all(&|cell| cell.contains(mark));
    ['.', '\\', ':', ' '].into_iter().any(lacks)
        || (!has_digit(first) && all(&has_digit) && all(&|cell| !is_data(cell)))
        || (is_title(first) && all(&is_login))
        || (rest.len() > 2 && !first.contains(|c: char| c.is_ascii()) && all(&str::is_ascii))
}

/// `C#` and the machine account `HOST$` are names; `db=#` and `me@host:~$` are not.
pub(super) fn is_prompt(cell: &str) -> bool {
    let ends_prompt = |word: &str| {
        word.ends_with(['$', '#', '%']) && (word.contains([':', '~', ']']) || word.contains("sh-"))
    };
    (cell.contains('>') && !cell.contains('<'))
        || cell
            .split(' ')
            .any(|word| ends_prompt(word) || word.ends_with("=#") || matches!(word, "$" | "%"))
}

pub(super) fn has_bullet(cell: &str) -> bool {
    // Dashes, arrows, shapes, dingbats, and the bullets of Word's symbol fonts.
    let is_mark = |c: char| {
        matches!(c, '·' | '・' | '‐'..='―' | '•'..='‧' | '⁃' | '∙' | '←'..='⇿' | '①'..='⓿' | '■'..='➿')
            || matches!(c, '\u{F0A7}' | '\u{F0B7}')
    };
    let (first, rest) = cell.split_once(char::is_whitespace).unwrap_or((cell, ""));
    let is_sign = !first.contains(char::is_alphanumeric) && !first.starts_with(['#', '=', '/']);
    // As in `a)`, `(iv)`, `[x]` and `1、`.
    let is_counter = first.trim_start_matches(['(', '[']).split_once([')', ']', '、']).is_some_and(
        |(counter, _)| {
            counter.len() <= 3 && counter.bytes().all(|byte| byte.is_ascii_alphanumeric())
        },
    );
    cell.starts_with(is_mark)
        || bullet(cell).is_some()
        || is_counter
        || (is_sign && !rest.is_empty())
}

/// A bullet that only shows as one when most rows have it, as in `-al`, `o al`, `a. al` and `1.al`.
pub(super) fn has_faint_bullet(cell: &str) -> bool {
    let numbered = cell.split_once('.').filter(|(number, _)| number.parse::<u8>().is_ok());
    let lettered = || cell.strip_prefix(char::is_lowercase)?.strip_prefix(". ");
    let item = (cell.strip_prefix(['-', '+']).or(cell.strip_prefix("o ")))
        .or(numbered.map(|(_, item)| item))
        .or_else(lettered);
    item.is_some_and(|item| !item.starts_with(char::is_numeric) && !item.contains('.'))
}

/// A number and then a word, as in `Found 2 users` and `Page 1 of 2`.
pub(super) fn has_count(cell: &str) -> bool {
    let words = || cell.split(' ');
    let counts = |(number, word): (&str, &str)| {
        number.parse::<u32>().is_ok() && word.starts_with(char::is_alphabetic)
    };
    words().zip(words().skip(1)).any(counts)
}

pub(super) fn has_date(cell: &str) -> bool {
    let form = cell.replace(|c: char| c.is_ascii_digit(), "0").replace(['.', '/'], "-");
    form.split([' ', 'T']).any(|word| matches!(word, "0000-00-00" | "00-00-0000" | "00:00:00"))
}

/// The stop of `Jr.` or `Acme Corp.` ends no sentence.
pub(super) fn is_sentence(cell: &str) -> bool {
    let ends = |word: &str| {
        word.starts_with(char::is_lowercase) && word.ends_with(['.', '!']) && word.len() > 5
    };
    let signs_off =
        ["end of ", "sent from "].iter().any(|start| cell.to_lowercase().starts_with(start));
    signs_off || cell.ends_with('。') || cell.rsplit_once(' ').is_some_and(|(_, word)| ends(word))
}

/// Three words or more that do not end as a person's name does.
pub(super) fn is_phrase(cell: &str) -> bool {
    let mut words = cell.rsplit(' ').filter(|word| word.contains(char::is_alphanumeric));
    let ends_low = words.next().is_some_and(|word| word.starts_with(char::is_lowercase));
    words.count() > 1 && ends_low
}
