//! The API of every language: not generic, with labels on every object and checks on every call.

pub(crate) mod authority;
mod authority_form;
pub(crate) mod decrypt;
pub(crate) mod derive;
pub(crate) mod encrypt;
mod engine;
pub(crate) mod evaluator;
pub(crate) mod inspect;
pub(crate) mod keys;
pub(crate) mod params;
mod roster;
pub(crate) mod setup;
mod store;
mod suites;

pub use roster::Child;

use std::io::{self, Read};

use zeroize::Zeroizing;

use crate::base::error::Result;

/// Feeds all of `source` to `push`, in constant memory.
fn pump(mut source: impl Read, mut push: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut buffer = Zeroizing::new(vec![0; crate::envelope::CHUNK]);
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
fn spent() -> crate::Error {
    crate::Error::invalid("this stream has already failed; start a new one")
}
