//! Key text, which must become neither a name nor part of a message.

/// The length of a line of armor.
const LINE: usize = 64;
/// How every object of ours starts, in Base64.
const MAGIC: &str = "iVJISUJF";

fn is_base64(c: char) -> bool {
    c.is_ascii_alphanumeric() || "+/=".contains(c)
}

/// Hashes in hex have one case, and words have few capitals.
fn is_random(run: &str, shortest: usize) -> bool {
    run.len() >= shortest
        && run.contains(char::is_lowercase)
        && !run.bytes().all(|byte| byte.is_ascii_hexdigit())
        && 6 * run.matches(char::is_uppercase).count() >= run.len()
}

/// Whether a line is armor, however it is indented, quoted or joined. A table's row may have a
/// token among its cells.
pub(super) fn is_armor(line: &str) -> bool {
    let runs = || line.split(|c| !is_base64(c)).filter(|run| !run.is_empty());
    let others = runs().filter(|run| !is_random(run, LINE)).count();
    let only_armor =
        runs().next().is_some_and(|run| is_random(run, LINE)) && runs().count() > 2 * others;
    only_armor
        || ["-----BEGIN ", "-----END ", "AGE-PLUGIN-RHIBE-", MAGIC]
            .iter()
            .any(|mark| line.contains(mark))
}

pub(super) fn holds_armor(cell: &str) -> bool {
    cell.split(|c| !is_base64(c)).any(|run| is_random(run, LINE))
}

/// Whether a cell may hold even a piece of a key.
pub(super) fn may_be_secret(cell: &str) -> bool {
    cell.split(|c| !is_base64(c)).any(|run| run.len() >= LINE || is_random(run, LINE / 2))
}
