//! What every stream shares: how it is fed, and how it stays failed.

use std::io::Read;

use zeroize::Zeroizing;

use super::chunks::{CHUNK, read_some};
use crate::diagnostics::{Error, Result};

/// Feeds `source` to `push` in constant memory, while that wants more. It says whether any is left.
pub(crate) fn pump(
    source: &mut dyn Read,
    mut push: impl FnMut(&[u8]) -> Result<bool>,
) -> Result<bool> {
    let mut buffer = Zeroizing::new(vec![0; CHUNK]);
    while let length @ 1.. = read_some(source, &mut buffer)? {
        if !push(&buffer[..length])? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A stream that failed must not go on as if it had not.
pub(crate) fn spent() -> Error {
    Error::invalid("this stream has already failed; start a new one")
}
