//! The text that a user keeps around a key's armor.

use encoding_rs::UTF_8;
use rhibe::{Result, Zeroizing};

use super::MAGIC;
use crate::encoding::decode;
use crate::report::invalid;

const DASHES: &[u8] = b"-----";

/// As it was saved, but that UTF-16 becomes UTF-8, and a byte-order mark goes.
#[derive(Default)]
pub(crate) struct Notes {
    before: Zeroizing<Vec<u8>>,
    after: Zeroizing<Vec<u8>>,
}

/// What stands before the first `mark`, and after it.
fn split<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let start = bytes.windows(mark.len()).position(|window| window == mark)?;
    Some((&bytes[..start], &bytes[start + mark.len()..]))
}

impl Notes {
    /// It fails where plain armor would spoil the rest, as in JSON, YAML or a quoted mail.
    pub(crate) fn of(file: &[u8]) -> Result<Self> {
        rhibe::inspect(file)?;
        if file.starts_with(MAGIC) {
            return Ok(Self::default());
        }
        let decoded = decode(file, UTF_8);
        // Notes in a legacy code page keep their bytes.
        let text = match decoded.encoding == UTF_8 {
            true => file.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(file),
            false => decoded.text.as_bytes(),
        };
        Self::of_text(text).ok_or_else(|| {
            invalid(
                "its armor is not on plain lines of its own, so the text around it could not be \
                 kept; pass -o OUT",
            )
        })
    }

    fn of_text(text: &[u8]) -> Option<Self> {
        let (before, rest) = split(text, b"-----BEGIN RHIBE ")?;
        let after = split(split(rest, b"-----END RHIBE ")?.1, DASHES)?.1;
        let (line, next) = split(after, b"\n").unwrap_or((after, b""));
        let is_blank = |bytes: &[u8]| bytes.trim_ascii().is_empty();
        if is_blank(before) && is_blank(after) {
            return Some(Self::default());
        }
        let is_apart = before.last().is_none_or(|last| *last == b'\n') && is_blank(line);
        is_apart.then(|| Self { before: before.to_vec().into(), after: next.to_vec().into() })
    }

    pub(crate) fn around(&self, armor: &str) -> Zeroizing<Vec<u8>> {
        [&self.before, armor.as_bytes(), &self.after].concat().into()
    }
}
