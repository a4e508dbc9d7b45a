//! The text of a key, where a path, a name, a list or a URL was expected. No message may repeat it.

/// How our objects start: as armor, without its first line, in Base64 once more, in hex, and
/// inside an identity for age.
const MARKS: [&str; 6] = [
    "-----begin",
    "begin rhibe ",
    "ivjisujf",
    "ls0tls1crudjti",
    "895248494245",
    "age-plugin-rhibe-1",
];
/// How they start as bytes: raw, escaped, and listed. Nothing shows where those end.
const BYTES: [&str; 4] = ["rhibe\r\n", r"rhibe\r\n", r"rhibe\\r\\n", "82, 72, 73, 66, 69"];
/// How age's secret keys and its plugins' identities start.
const AGE_MARKS: [&str; 2] = ["age-secret-key-", "age-plugin-"];
const NOTE: &str = "[key text, not shown]";
/// How armor shows in a list, whose other columns may hold what [`MARKS`] would find.
const EXACT_MARKS: [&str; 4] = ["-----BEGIN ", "-----END ", "AGE-PLUGIN-RHIBE-", "iVJISUJF"];
/// The length of a line of armor.
const LINE: usize = 64;
/// Most of one.
const RUN: usize = 48;

fn is_base64(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"+/=".contains(byte)
}

fn count(run: &[u8], test: impl Fn(&u8) -> bool) -> usize {
    run.iter().filter(|byte| test(byte)).count()
}

/// Whether over one byte in `share` is of each case. Random Base64 is two fifths of each, which no
/// name or hash is.
fn is_random(run: &[u8], share: usize) -> bool {
    let enough = |case: fn(&u8) -> bool| count(run, case) * share > run.len();
    enough(u8::is_ascii_uppercase)
        && enough(u8::is_ascii_lowercase)
        && !run.iter().all(u8::is_ascii_hexdigit)
}

/// Folders named in words. In random Base64, a seventh is words and one byte in 64 is a slash.
fn is_path(run: &[u8]) -> bool {
    let words = run.split(|byte| !byte.is_ascii_lowercase()).map(<[u8]>::len);
    let in_words: usize = words.filter(|length| *length > 2).sum();
    !run.contains(&b'+') && count(run, |byte| *byte == b'/') > 2 && in_words * 3 > run.len()
}

/// Base64 whose case was lowered, as a name's is: a fifth of it is letters that words seldom have.
fn is_lowered(run: &[u8]) -> bool {
    let rare = count(run, |byte| b"jkqvwxz".contains(byte));
    rare * 16 > run.len() && (rare + count(run, u8::is_ascii_digit)) * 6 > run.len()
}

/// Where the first text starts that says it is a key. `lower` is in lower case.
fn find_marked(lower: &str) -> Option<usize> {
    // In Bech32, a 1 and the data follow the label. Without them it is only a name.
    let has_data = |(at, _): &(usize, &str)| {
        let word = lower[*at..].split(|c: char| c != '-' && !c.is_ascii_alphanumeric()).next();
        word.unwrap_or_default().split('-').any(|part| part.starts_with('1') && part.len() > 12)
    };
    let of_age = AGE_MARKS.iter().filter_map(|mark| lower.match_indices(mark).find(has_data));
    MARKS.iter().filter_map(|mark| lower.find(mark)).chain(of_age.map(|(at, _)| at)).min()
}

/// [`holds_key_text`], with no guess from how random it looks: a name may be a random id.
pub(crate) fn holds_marked_key(text: &str) -> bool {
    find_marked(&text.to_ascii_lowercase()).is_some()
}

/// Where the first piece of a key starts.
fn find(text: &str) -> Option<usize> {
    let lower = text.to_ascii_lowercase();
    let runs = text.as_bytes().split(|byte| !is_base64(byte));
    let mut runs = runs.scan(0, |at, run| Some((std::mem::replace(at, *at + run.len() + 1), run)));
    let is_key = |&(at, run): &(usize, &[u8])| {
        // Messages put names in quotes.
        let is_name = || text.as_bytes()[..at].ends_with(b"\"");
        run.len() >= RUN && ((is_random(run, 5) && !is_path(run)) || (is_name() && is_lowered(run)))
    };
    let random = runs.find(is_key).map(|(at, _)| at);
    find_marked(&lower).into_iter().chain(random).min()
}

fn find_bytes(text: &str) -> Option<usize> {
    let lower = text.to_ascii_lowercase();
    BYTES.iter().filter_map(|mark| lower.find(mark)).min()
}

/// Whether `text` holds a key or another of our objects, or a part of one.
pub fn holds_key_text(text: &str) -> bool {
    find(text).or_else(|| find_bytes(text)).is_some()
}

/// How much of a text is whole lines of armor. A name may be a random id that is shorter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Armored {
    /// None of it.
    Not,
    /// Some, as of a table's row with a token among its cells.
    Partly,
    /// It is armor, however that is indented, quoted or joined.
    Wholly,
}

impl Armored {
    /// Of a line or a cell.
    pub fn of(text: &str) -> Self {
        let runs = || text.as_bytes().split(|byte| !is_base64(byte)).filter(|run| !run.is_empty());
        let is_line = |run: &[u8]| run.len() >= LINE && is_random(run, 6);
        let lines = runs().filter(|run| is_line(run)).count();
        let is_most = runs().next().is_some_and(is_line) && 2 * lines > runs().count();
        match lines {
            _ if is_most || EXACT_MARKS.iter().any(|mark| text.contains(mark)) => Self::Wholly,
            0 => Self::Not,
            _ => Self::Partly,
        }
    }
}

/// `text`, with a note in place of each piece of a key and of all that may belong to it.
pub fn redact(mut text: String) -> String {
    if let Some(start) = find_bytes(&text) {
        text.replace_range(start.., NOTE);
    }
    let (mut shown, mut rest) = (String::new(), &*text);
    while let Some(start) = find(rest) {
        shown += &rest[..start];
        shown += NOTE;
        // What ends it is our own message going on: a quote, or a colon and the like.
        let ends = |&(at, c): &(usize, char)| {
            "\"'".contains(c) || (":;,".contains(c) && rest[start + at + 1..].starts_with(' '))
        };
        let length = rest[start..].char_indices().find(ends);
        rest = length.map_or("", |(length, _)| &rest[start + length..]);
    }
    if shown.is_empty() { text } else { shown + rest }
}
