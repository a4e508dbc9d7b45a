//! The arguments of the calls that sign, or that check a sender.

use std::io::Read;

use pyo3::prelude::*;
use rhibe::{Decryptor, Error, ErrorKind, ReadOptions};

use crate::arguments::{Bytes, Name, Unsigned, argument};
use crate::files::BinarySource;
use crate::hints::alias;
use crate::reading::is_io;

/// What is signed. A file is read a piece at a time.
pub(crate) enum Data {
    Bytes(Bytes),
    File(BinarySource),
}

argument!(Data, alias!("Bytes"), |value| {
    if is_io(value, "IOBase")? {
        value.extract().map(Self::File)
    } else {
        value.extract().map(Self::Bytes)
    }
});

impl Data {
    pub(crate) fn reader(&mut self) -> Box<dyn Read + '_> {
        match self {
            Self::Bytes(bytes) => Box::new(&bytes[..]),
            Self::File(file) => Box::new(file),
        }
    }
}

/// The keywords that every call which decrypts has.
pub(crate) struct Wanted {
    pub(crate) aad: Option<Bytes>,
    pub(crate) sender: Option<Name>,
    pub(crate) recipient: Option<Name>,
    pub(crate) since: Option<Unsigned>,
}

impl Wanted {
    pub(crate) fn options(&self) -> ReadOptions<'_> {
        ReadOptions::new()
            .aad(self.aad.as_deref().unwrap_or_default())
            .sender(self.sender.as_ref().map(|name| &*name.0))
            .recipient(self.recipient.as_ref().map(|name| &*name.0))
            .since(self.since.as_ref().map(|period| period.0))
    }

    pub(crate) fn for_open(
        &self,
        begin: impl FnOnce(&[u8]) -> rhibe::Result<Decryptor>,
    ) -> rhibe::Result<Decryptor> {
        begin(self.aad.as_deref().unwrap_or_default())?.with_options(self.options())
    }

    /// For `decrypt`, which with no sender makes no claim, and so opens a message of any period.
    pub(crate) fn for_decrypt(
        &self,
        begin: impl FnOnce(&[u8]) -> rhibe::Result<Decryptor>,
    ) -> rhibe::Result<Decryptor> {
        if self.sender.is_some() {
            return self.for_open(begin);
        }
        if self.since.is_some() {
            return Err(Error::new(
                ErrorKind::InvalidInput,
                "since needs a sender; name one, or call open",
            ));
        }
        let mut decryptor = begin(self.aad.as_deref().unwrap_or_default())?;
        if let Some(recipient) = &self.recipient {
            decryptor.expect_recipient(&recipient.0)?;
        }
        Ok(decryptor)
    }
}
