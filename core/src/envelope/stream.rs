//! What every stream shares: how it is fed, and how it stays failed.

use std::io::{self, Read};

use zeroize::Zeroizing;

use super::chunks::CHUNK;
use crate::error::{Error, Result};

/// Feeds all of `source` to `push`, in constant memory.
pub(crate) fn pump(mut source: impl Read, mut push: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut buffer = Zeroizing::new(vec![0; CHUNK]);
    loop {
        match source.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(length) => push(&buffer[..length])?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
}

/// A stream that failed must not go on as if it had not.
pub(crate) fn spent() -> Error {
    Error::invalid("this stream has already failed; start a new one")
}
