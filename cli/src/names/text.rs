//! A list's text, with plain line ends, or what the file is instead.

use std::mem;

use encoding_rs::{Encoding, UTF_8};
use rhibe::Result;
use rhibe::frontend::Armored;

use super::fault::{NOT_A_LIST, ONLY_NAMES, fault, quote};
use super::options::ListOptions;
use crate::encoding::{Decoded, decode};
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

/// Refuses what is no text, which shows wherever `bytes` are cut off.
pub(crate) fn decode_start(bytes: &[u8], options: &ListOptions) -> Result<Decoded> {
    if let Some((_, what)) = NOT_TEXT.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(invalid(format!("the list is {what}; save it as CSV or plain text, in UTF-8")));
    }
    let label = options.encoding.as_deref().unwrap_or(UTF_8.name());
    let unknown = || invalid(format!("unknown --encoding {}; try windows-1252", quote(label)));
    let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(unknown)?;
    let decoded = decode(bytes, encoding);
    let what = "this holds NUL bytes; remove them, or if the list is UTF-16 with no byte-order \
                mark, pass --encoding utf-16le or utf-16be";
    refuse_line(&decoded.text, |line| line.contains('\0'), what).map(|()| decoded)
}

pub(super) fn read(bytes: &[u8], options: &ListOptions) -> Result<String> {
    let Decoded { mut text, encoding, is_malformed } = decode_start(bytes, options)?;
    let mut previous = '\0';
    text.retain(|c| (mem::replace(&mut previous, c), c) != ('\r', '\n'));
    // Old DOS tools end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1A').replace('\r', "\n");
    refuse_line(&text, |line| Armored::of(line) == Armored::Wholly, NOT_A_LIST)?;
    let what = format!(
        "this is not {}, so it may be in a legacy code page; save the list as UTF-8, or name its \
         encoding, as in --encoding windows-1252",
        encoding.name()
    );
    refuse_line(&text, |line| is_malformed && line.contains(char::REPLACEMENT_CHARACTER), &what)?;
    if !options.verbatim {
        refuse_other_formats(&text)?;
    }
    Ok(text)
}

/// A delimiter would only cut these to pieces.
fn refuse_other_formats(text: &str) -> Result<()> {
    let refuse = |what: &str, test: &dyn Fn(&str) -> bool| {
        refuse_line(text, |line| test(line.trim()), &format!("this is {what}; {ONLY_NAMES}"))
    };
    let enclosed = text.trim().starts_with(['[', '{']) && text.trim().ends_with([']', '}']);
    let is_json = enclosed && text.contains(['"', '\'']);
    refuse("JSON, whose strings `jq -r` prints", &|line| is_json && !line.is_empty())?;
    refuse("LDIF", &|line| line.starts_with("dn: ") || line.starts_with("dn:: "))?;
    refuse("a record with a field on each line", &|line| {
        line.starts_with("-[ ") || (line.starts_with("***") && line.contains(". row *"))
    })
}

fn refuse_line(text: &str, test: impl Fn(&str) -> bool, what: &str) -> Result<()> {
    text.lines().position(test).map_or(Ok(()), |line| Err(fault(line + 1, what)))
}
