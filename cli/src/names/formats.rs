//! Formats that are neither a list nor a table, and that a delimiter would only cut to pieces.

use rhibe::Result;

use super::fault::{ONLY_NAMES, fault};

pub(super) fn refuse_others(text: &str) -> Result<()> {
    let whole = text.trim();
    let enclosed = whole.starts_with(['[', '{']) && whole.ends_with([']', '}']);
    let json = enclosed && whole.contains(['"', '\'']);
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    for (number, line) in lines {
        let (what, instead) = if json {
            ("JSON", "print them with `jq -r`")
        } else if line.starts_with("dn: ") || line.starts_with("dn:: ") {
            ("LDIF", "export them as CSV")
        } else if line.starts_with("-[ ") || (line.starts_with("***") && line.contains(". row *")) {
            ("a record with a field on each line", "print them as a table")
        } else {
            continue;
        };
        return Err(fault(number, &format!("this is {what}; {ONLY_NAMES}, or {instead}")));
    }
    Ok(())
}
