//! The file that a name's key goes in.

use percent_encoding::percent_encode_byte;
use sha2::{Digest, Sha256};

/// Leaves room for the hash and the extension in the usual limit of 255 bytes.
const LONGEST_STEM: usize = 200;

/// One path component, valid on every system. It is never hidden, and never looks like an option.
pub(crate) fn key_file_name(name: &str) -> String {
    let mut stem = String::new();
    for (position, c) in name.char_indices() {
        if stem.len() > LONGEST_STEM {
            stem.push('~');
            let digits = |byte: &u8| &percent_encode_byte(*byte)[1..];
            stem.extend(Sha256::digest(name)[..16].iter().map(digits));
            break;
        }
        if r#"/\:*?"<>|%~"#.contains(c) || (position == 0 && (".-".contains(c) || is_device(name)))
        {
            stem.push_str(percent_encode_byte(c as u8));
        } else {
            stem.push(c);
        }
    }
    stem + ".key"
}

/// Windows takes these for devices, whatever follows the dot.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_lowercase();
    let port = stem.strip_suffix(char::is_numeric);
    matches!(port, Some("com" | "lpt")) || matches!(&*stem, "con" | "prn" | "aux" | "nul")
}
