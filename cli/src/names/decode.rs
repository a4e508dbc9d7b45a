//! From a list's bytes to text with plain line ends.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use rhibe::Result;

use super::fault::{NOT_A_LIST, fault, quote};
use super::secret;
use crate::report::invalid;

/// How files start that people take for a list.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a workbook or another zip file"),
    (b"\xD0\xCF\x11\xE0", "an old Office document"),
    (b"\x1F\x8B", "compressed"),
    (b"{\\rtf", "rich text"),
    (b"%PDF-", "a PDF"),
    (b"\xFF\xFE\0\0", "in UTF-32"),
    (b"\0\0\xFE\xFF", "in UTF-32"),
];

/// Refuses what is no text. It may end anywhere, so nothing else can be told from it.
pub(crate) fn check_start(start: &[u8], label: Option<&str>) -> Result<()> {
    let asked = label.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    let is_text = !NOT_TEXT.iter().any(|(mark, _)| start.starts_with(mark))
        && !asked.unwrap_or(UTF_8).decode(start).0.contains('\0');
    if is_text { Ok(()) } else { decode(start, label).map(drop) }
}

pub(super) fn decode(bytes: &[u8], label: Option<&str>) -> Result<String> {
    if let Some((_, what)) = NOT_TEXT.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(invalid(format!("the list is {what}; save it as CSV or plain text, in UTF-8")));
    }
    let asked = label.map_or(Ok(UTF_8), |label| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            invalid(format!(
                "unknown --encoding {}; give a name such as windows-1252, macintosh or shift_jis",
                quote(label)
            ))
        })
    })?;
    // A byte-order mark overrides the label.
    let (text, encoding, malformed) = asked.decode(bytes);
    // Old DOS tools end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1A').replace("\r\n", "\n").replace('\r', "\n");
    if let Some(line) = text.lines().position(secret::is_armor) {
        return Err(fault(line + 1, NOT_A_LIST));
    }
    if let Some(line) = text.lines().position(|line| line.contains('\0')) {
        // In UTF-16, every line end comes with one.
        let what = if text.matches('\0').count() >= text.matches('\n').count().max(2) {
            "the list holds NUL bytes, as UTF-16 with no byte-order mark does; save it as UTF-8, \
             or pass --encoding utf-16le or --encoding utf-16be"
        } else {
            "this holds a NUL byte; remove it"
        };
        return Err(fault(line + 1, what));
    }
    if malformed {
        let line = text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER));
        let what = format!(
            "this is not {}, so it may be in a legacy code page; save the list as UTF-8, or name \
             its encoding, as in --encoding windows-1252",
            encoding.name()
        );
        return Err(fault(line.unwrap_or(0) + 1, &what));
    }
    Ok(text)
}

/// Whether `name` is UTF-8 that went through Windows-1252, as `JosÃ©` is.
pub(super) fn is_garbled(name: &str) -> bool {
    let (bytes, _, lossy) = WINDOWS_1252.encode(name);
    !name.is_ascii() && !lossy && str::from_utf8(&bytes).is_ok()
}
