//! What kind of text a cell is, by its characters alone.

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
    if is_data(first) || rest.len() < 2 {
        return !is_data(first) && is_title(first) && rest.iter().any(|cell| addresses(cell) > 0);
    }
    // Among a few logins, one without a dot or a digit is nothing odd.
    let is_login = |cell: &str| cell.contains(char::is_lowercase) && !is_title(cell);
    let among_logins = is_login(first) && first.is_ascii() && rest.len() < 5 && all(&is_login);
    // A hyphen, an apostrophe or a backslash is likelier in a name than in a heading.
    let is_joined = first.contains(['-', '\'', '’', '\\', '.', ':']) && !first.contains(' ');
    let has_digit = |cell: &str| cell.contains(char::is_numeric);
    let lacks = |mark: char| !first.contains(mark) && all(&|cell| cell.contains(mark));
    let differs = ['.', '\\', ':', ' '].into_iter().any(lacks)
        || (!has_digit(first) && all(&has_digit) && all(&|cell| !is_data(cell)))
        || (is_title(first) && all(&is_login))
        || (rest.len() > 2 && !first.contains(|c: char| c.is_ascii()) && all(&str::is_ascii));
    all(&is_data) || (differs && !among_logins && !is_joined)
}
