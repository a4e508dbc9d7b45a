//! The one rule that makes two spellings the same name, and how names that differ can look alike.

use unicode_joining_type::{JoiningType, get_joining_type};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::diagnostics::{Error, Result};
use crate::limits::MAX_NAME_BYTES;

const NON_JOINER: char = '\u{200C}';
const JOINER: char = '\u{200D}';

/// A stored name is not normalised again: it must open under any later version of Unicode.
pub(crate) fn stored_name(bytes: &[u8]) -> Result<String> {
    str::from_utf8(bytes)
        .ok()
        .filter(|name| (1..=MAX_NAME_BYTES).contains(&name.len()) && !name.chars().any(is_hidden))
        .map(str::to_owned)
        .ok_or_else(|| Error::malformed("a name is invalid"))
}

/// A joiner that is spelling is dropped, so that a sender who leaves it out writes to the same name.
pub(super) fn normalise(name: &str) -> Result<String> {
    let too_long = || Error::invalid(format!("a name has at most {MAX_NAME_BYTES} bytes of UTF-8"));
    let name = name.trim();
    if name.is_empty() {
        return Err(Error::invalid("a name is empty; look for a leading, trailing or doubled /"));
    }
    // Printable ASCII is in NFC, and needs none of the tables.
    if name.len() <= MAX_NAME_BYTES && name.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return Ok(name.into());
    }
    // NFC never shrinks text fourfold, so a huge input needs no work.
    if name.len() > 4 * MAX_NAME_BYTES {
        return Err(too_long());
    }
    for (at, c) in name.char_indices() {
        let fault = if matches!(c, NON_JOINER | JOINER) {
            if is_spelling(name, at, c) {
                continue;
            }
            "an invisible joiner, where it changes no letter; remove it"
        } else if is_hidden(c) {
            "a control or invisible character; remove it"
        } else if c == char::REPLACEMENT_CHARACTER {
            "the mark of text read in the wrong encoding; type the name again"
        } else if is_unknown(c) {
            "which this build's Unicode tables do not know; remove it"
        } else {
            continue;
        };
        return Err(Error::invalid(format!("a name holds U+{:04X}, {fault}", u32::from(c))));
    }
    Some(name.chars().filter(|c| !matches!(*c, NON_JOINER | JOINER)).nfc().collect::<String>())
        .filter(|name| name.len() <= MAX_NAME_BYTES)
        .ok_or_else(too_long)
}

/// Such a character may gain a lower case or a decomposition later, which would change the name.
/// The three tables that a name goes through can be of different versions.
fn is_unknown(c: char) -> bool {
    match c.general_category() {
        GeneralCategory::Unassigned => true,
        GeneralCategory::PrivateUse => false,
        GeneralCategory::UppercaseLetter if !c.is_uppercase() => true,
        _ => !unicode_normalization::char::is_public_assigned(c),
    }
}

/// Controls, formatting characters, and the rest of Unicode's assigned default ignorables.
fn is_hidden(c: char) -> bool {
    use GeneralCategory::{Control, Format, LineSeparator, ParagraphSeparator};
    matches!(c.general_category(), Control | Format | LineSeparator | ParagraphSeparator)
        || matches!(u32::from(c),
            0x034F | 0x115F | 0x1160 | 0x17B4 | 0x17B5 | 0x180B..=0x180F | 0x3164
            | 0xFE00..=0xFE0F | 0xFFA0 | 0xE0100..=0xE01EF)
}

/// Whether the joiner at `at` changes how its neighbours are drawn, as in Persian or Sinhala. These
/// are the contexts of RFC 5892, and a joiner before a virama, as Bengali and Sinhala have it.
fn is_spelling(name: &str, at: usize, joiner: char) -> bool {
    use JoiningType::{DualJoining, LeftJoining, RightJoining, Transparent};
    let (before, after) = (name[..at].chars().rev(), name[at + joiner.len_utf8()..].chars());
    let is_virama = |c: Option<char>| c.is_some_and(|c| canonical_combining_class(c) == 9);
    let joining = |side: &mut dyn Iterator<Item = char>| {
        side.map(get_joining_type).find(|kind| *kind != Transparent)
    };
    is_virama(before.clone().next())
        || match joiner {
            JOINER => at > 0 && is_virama(after.clone().next()),
            _ => {
                matches!(joining(&mut { before }), Some(LeftJoining | DualJoining))
                    && matches!(joining(&mut { after }), Some(RightJoining | DualJoining))
            }
        }
}

/// What is left of a name once case is folded, and compatible forms and spaces are made plain.
/// It is the same for `Weiß` and `WEISS`, and for `İpek`, `ıpek` and `ipek`. It only serves warnings.
pub(crate) fn fold(name: &str) -> String {
    let cased = name.nfkc().flat_map(char::to_uppercase).flat_map(char::to_lowercase);
    let plain = cased.collect::<String>().replace("i\u{307}", "i").replace('’', "'");
    plain.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}

/// How many characters two texts share at the start, and the first in which they differ, if the
/// eye could miss that.
pub(super) fn difference(one: &str, other: &str) -> (usize, Option<String>) {
    let shared = one.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
    let shown = match (one.chars().nth(shared), other.chars().nth(shared)) {
        (Some(a), Some(b)) if !a.is_ascii_graphic() || !b.is_ascii_graphic() => Some(format!(
            "character {} is U+{:04X} in the first and U+{:04X} in the second",
            shared + 1,
            u32::from(a),
            u32::from(b)
        )),
        _ => None,
    };
    (shared, shown)
}
