//! A passphrase file, as editors and shells save one.

use std::io::{self, IsTerminal, Read};
use std::path::Path;

use encoding_rs::UTF_8;
use rhibe::limits::MAX_PASSPHRASE_BYTES;
use rhibe::{Result, Zeroizing};

use crate::encoding::{Decoded, decode};
use crate::files::{Input, is_standard};
use crate::report::{invalid, storage};

/// The longest passphrase in UTF-16, with its mark and its line breaks.
const LARGEST: usize = 2 * MAX_PASSPHRASE_BYTES + 64;

pub(super) fn read(path: &Path) -> Result<Zeroizing<String>> {
    if is_standard(path) && io::stdin().is_terminal() {
        return Err(invalid("the terminal would show the passphrase; name no file, to be asked"));
    }
    // It may be the passphrase itself, so it is not quoted.
    if !is_standard(path) && path.symlink_metadata().is_err() && !path.starts_with(r"\\.\pipe") {
        let what = "there is no such file; give the path of a file that holds the passphrase";
        return Err(storage("the passphrase file".as_ref(), what));
    }
    let (mut input, mut bytes) = (Input::open(path)?, Zeroizing::new(Vec::new()));
    bytes.reserve_exact(LARGEST + 1);
    input.by_ref().take(LARGEST as u64).read_to_end(&mut bytes)?;
    parse(&bytes).map_err(|what| invalid(format!("the passphrase file {} {what}", input.name())))
}

fn parse(bytes: &[u8]) -> std::result::Result<Zeroizing<String>, &'static str> {
    if bytes.len() >= LARGEST {
        return Err("is too long; check that it is the right file");
    }
    let Decoded { mut text, is_malformed, .. } = decode(bytes, UTF_8);
    // A guess at a code page could set a passphrase that nobody can type.
    if is_malformed || text.contains('\0') {
        return Err("is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8");
    }
    // Old DOS tools end a file with Ctrl-Z.
    let length = text.trim_end_matches(['\r', '\n', '\x1A']).len();
    text.truncate(length);
    if text.contains(['\r', '\n']) {
        return Err("has several lines; it must hold the passphrase alone");
    }
    Ok(text)
}
