//! Encryption as a [`Write`], and decryption as a [`Read`], so that [`io::copy`] works.

use std::fmt;
use std::io::{self, BufRead, Read, Write};

use zeroize::Zeroizing;

use crate::diagnostics::{Error, ErrorKind, Result};
use crate::envelope::{CHUNK, MAX_BUFFERED, spent};
use crate::message::Origin;
use crate::message::decrypt::Decryptor;
use crate::message::encrypt::Encryptor;

impl Encryptor {
    /// Encrypts whatever is written to the result, into `sink`.
    ///
    /// ```
    /// # use std::io;
    /// # use rhibe::{Authority, EncryptOptions, Scheme, Setup};
    /// # let root = Authority::setup(Setup::new(Scheme::Tree))?;
    /// # let (params, today) = (root.params(), root.params().current_period()?);
    /// # let key = params.derive(&root.issue("alice")?, &root.update_for(today)?, None)?;
    /// let mut writer = params.encryptor("alice", today, EncryptOptions::new())?.into_writer(Vec::new());
    /// io::copy(&mut &b"a long report"[..], &mut writer)?;
    /// let ciphertext = writer.finish()?;
    ///
    /// let reader = params.decryptor(&key, b"")?.into_reader(&ciphertext[..]);
    /// assert_eq!(io::read_to_string(reader)?, "a long report");
    /// # Ok::<(), rhibe::Error>(())
    /// ```
    pub fn into_writer<W: Write>(self, sink: W) -> EncryptWriter<W> {
        EncryptWriter { encryptor: self, sink }
    }
}

/// A [`Write`] that encrypts. The ciphertext is incomplete until [`Self::finish`].
///
/// Dropping it does not finish it, so a message that was abandoned halfway never opens. `flush`
/// holds back the last chunk, of up to 64 KiB. A failed write to the sink, even `WouldBlock`,
/// ends the stream.
#[must_use = "the ciphertext is incomplete until `finish`"]
pub struct EncryptWriter<W> {
    encryptor: Encryptor,
    sink: W,
}

impl<W: Write> EncryptWriter<W> {
    /// Writes the rest of the ciphertext, flushes the sink, and gives it back.
    pub fn finish(mut self) -> Result<W> {
        self.encryptor.finish(&mut self.sink)?;
        self.sink.flush()?;
        Ok(self.sink)
    }
}

impl<W: Write> Write for EncryptWriter<W> {
    fn write(&mut self, plaintext: &[u8]) -> io::Result<usize> {
        self.encryptor.update(plaintext, &mut self.sink)?;
        Ok(plaintext.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        // It fails if the stream has.
        self.encryptor.update(&[], &mut self.sink)?;
        self.sink.flush()
    }
}

impl<W> fmt::Debug for EncryptWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EncryptWriter").finish_non_exhaustive()
    }
}

impl Decryptor {
    /// Decrypts `source` as the result is read. [`Encryptor::into_writer`] has an example.
    pub fn into_reader<R: Read>(self, source: R) -> DecryptReader<R> {
        DecryptReader {
            source,
            stage: Stage::Open(Box::new(self)),
            ciphertext: vec![0; CHUNK],
            plaintext: Zeroizing::new(Vec::with_capacity(CHUNK + MAX_BUFFERED)),
            taken: 0,
        }
    }
}

/// A [`Read`] that decrypts. It gives only checked chunks, and ends only if the message is whole.
///
/// After a failed check every read fails, and what was read is an incomplete message: discard it.
/// [`Error::from`] gives the failure back its kind. An error of the source passes
/// through, and the read can be tried again.
#[must_use]
pub struct DecryptReader<R> {
    source: R,
    stage: Stage,
    ciphertext: Vec<u8>,
    /// Room for all that one read of the source can open, so it never moves, and can be wiped.
    plaintext: Zeroizing<Vec<u8>>,
    taken: usize,
}

enum Stage {
    Open(Box<Decryptor>),
    Whole(Origin),
    Failed(ErrorKind),
}

impl<R: Read> DecryptReader<R> {
    pub(super) fn origin(&self) -> Option<&Origin> {
        if let Stage::Whole(origin) = &self.stage { Some(origin) } else { None }
    }

    pub(super) fn has_failed(&self) -> bool {
        matches!(self.stage, Stage::Failed(_))
    }

    /// Opens the next `length` bytes of ciphertext. A length of zero is its end.
    fn open(&mut self, length: usize) -> Result<()> {
        self.plaintext.clear();
        self.taken = 0;
        self.stage = match std::mem::replace(&mut self.stage, Stage::Failed(ErrorKind::Internal)) {
            Stage::Open(decryptor) if length == 0 => {
                Stage::Whole(decryptor.finish_with_origin(&mut *self.plaintext)?)
            }
            Stage::Open(mut decryptor) => {
                decryptor.update(&self.ciphertext[..length], &mut *self.plaintext)?;
                Stage::Open(decryptor)
            }
            ended => ended,
        };
        Ok(())
    }
}

impl<R: Read> BufRead for DecryptReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while matches!(self.stage, Stage::Open(_)) && self.taken == self.plaintext.len() {
            let length = self.source.read(&mut self.ciphertext)?;
            self.open(length).inspect_err(|error| self.stage = Stage::Failed(error.kind()))?;
        }
        match self.stage {
            Stage::Failed(kind) => Err(Error::new(kind, spent().to_string()).into()),
            _ => Ok(&self.plaintext[self.taken..]),
        }
    }

    fn consume(&mut self, length: usize) {
        self.taken = self.taken.saturating_add(length).min(self.plaintext.len());
    }
}

impl<R: Read> Read for DecryptReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

impl<R> fmt::Debug for DecryptReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DecryptReader").finish_non_exhaustive()
    }
}
