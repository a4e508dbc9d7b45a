//! What a cell looks like, whatever its words mean.

const FEW: usize = 5;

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
    // Among a few logins, one without a dot or a digit is nothing odd.
    let is_login = |cell: &str| cell.contains(char::is_lowercase) && !is_title(cell);
    if is_login(first) && first.is_ascii() && rest.len() < FEW && all(&is_login) {
        return false;
    }
    // A hyphen, an apostrophe or a backslash is likelier in a name than in a heading.
    if first.contains(['-', '\'', '’', '\\', '.', ':']) && !first.contains(' ') {
        return false;
    }
    let has_digit = |cell: &str| cell.contains(char::is_numeric);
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

/// Each number that a word follows, as in `Found 2 users`, with that word.
pub(super) fn counts(cell: &str) -> impl Iterator<Item = (usize, &str)> {
    let pairs = cell.split(' ').zip(cell.split(' ').skip(1));
    let pairs = pairs.filter(|(_, word)| word.starts_with(char::is_alphabetic));
    pairs.filter_map(|(number, word)| Some((number.parse().ok()?, word)))
}

pub(super) fn has_count(cell: &str) -> bool {
    counts(cell).next().is_some()
}

pub(super) fn has_date(cell: &str) -> bool {
    let form = cell.replace(|c: char| c.is_ascii_digit(), "0").replace(['.', '/'], "-");
    form.split([' ', 'T']).any(|word| matches!(word, "0000-00-00" | "00-00-0000" | "00:00:00"))
}

/// The stop of `Jr.`, `Acme Corp.` or `s.r.o.` ends no sentence.
pub(super) fn is_sentence(cell: &str) -> bool {
    let ends = |word: &str| {
        let word = word.strip_suffix(['.', '!']).unwrap_or_default();
        word.starts_with(char::is_lowercase) && word.len() > 4 && !word.contains('.')
    };
    let signs_off =
        ["end of ", "sent from "].iter().any(|start| cell.to_lowercase().starts_with(start));
    signs_off || cell.ends_with('。') || cell.rsplit_once(' ').is_some_and(|(_, word)| ends(word))
}

/// Four words or more that start as a sentence does, and do not end as a person's name does.
pub(super) fn is_phrase(cell: &str) -> bool {
    let mut words = cell.rsplit(' ').filter(|word| word.contains(char::is_alphanumeric));
    let ends_low = words.next().is_some_and(|word| word.starts_with(char::is_lowercase));
    words.count() > 2 && ends_low && cell.starts_with(char::is_uppercase)
}
