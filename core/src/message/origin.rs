//! What `open` takes and gives: a decryption that also says who wrote.

use std::fmt;

use crate::identity::Identity;

/// Choices for [`PublicParams::open`](crate::PublicParams::open).
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ReadOptions<'a> {
    pub(crate) aad: &'a [u8],
    pub(crate) sender: Option<&'a str>,
    pub(crate) recipient: Option<&'a str>,
    pub(crate) since: Option<u64>,
}

impl<'a> ReadOptions<'a> {
    /// No associated data, and any sender or none.
    pub fn new() -> Self {
        Self::default()
    }

    /// The associated data that the sender used.
    pub fn aad(self, aad: &'a [u8]) -> Self {
        Self { aad, ..self }
    }

    /// Fails, before any plaintext, unless this identity signed it.
    pub fn sender(self, sender: impl Into<Option<&'a str>>) -> Self {
        Self { sender: sender.into(), ..self }
    }

    /// Fails, before any plaintext, unless it was written to this identity. An ancestor's key also
    /// opens what a descendant was sent, and may have passed on.
    pub fn recipient(self, recipient: impl Into<Option<&'a str>>) -> Self {
        Self { recipient: recipient.into(), ..self }
    }

    /// The oldest period whose signatures count. The default is the previous one, because a revoked
    /// key still signs for the periods before its revocation. None after the next one counts.
    pub fn since(self, period: impl Into<Option<u64>>) -> Self {
        Self { since: period.into(), ..self }
    }
}

/// Who wrote a message, to whom, and when.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// In whose name it is signed. **Anyone can write a message that has none.**
    pub sender: Option<Identity>,
    /// The recipient for whom it was opened: the one expected, or the key's holder, or a descendant.
    pub recipient: Identity,
    /// The period of the message, and of its signature.
    pub period: u64,
    /// For the command, which opens a message whose signature does not count, and says so.
    #[doc(hidden)]
    pub is_signed: bool,
}

/// A message that has been opened.
#[derive(Clone)]
#[non_exhaustive]
pub struct Message {
    /// Its text.
    pub plaintext: Vec<u8>,
    /// Who wrote it, to whom, and when.
    pub origin: Origin,
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message").field("origin", &self.origin).finish_non_exhaustive()
    }
}
