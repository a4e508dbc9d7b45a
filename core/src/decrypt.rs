//! Decryption: in one call, from a reader, or a piece at a time.

use std::fmt;
use std::io::{Read, Write};

use zeroize::Zeroizing;

use crate::envelope::{Chunks, Direction, Preamble, undecryptable};
use crate::envelope::{pump, spent};
use crate::error::{Error, Result};
use crate::format::frame::SystemId;
use crate::format::kind::Kind;
use crate::format::unarmor::Unarmor;
use crate::keys::DecryptionKey;
use crate::params::PublicParams;

impl PublicParams {
    /// Decrypts a binary or armored ciphertext, with the key of a recipient or of its ancestor.
    pub fn decrypt(&self, key: &DecryptionKey, ciphertext: &[u8]) -> Result<Vec<u8>> {
        self.decrypt_with(key, ciphertext, &[])
    }

    /// [`Self::decrypt`], with the associated data that the sender used.
    pub fn decrypt_with(
        &self,
        key: &DecryptionKey,
        ciphertext: &[u8],
        aad: &[u8],
    ) -> Result<Vec<u8>> {
        let mut decryptor = self.decryptor(key, aad)?;
        // A failure wipes the part that was opened.
        let mut plaintext = Zeroizing::new(Vec::with_capacity(ciphertext.len()));
        decryptor.update(ciphertext, &mut *plaintext)?;
        decryptor.finish(&mut *plaintext)?;
        Ok(std::mem::take(&mut plaintext))
    }

    /// Decrypts all of `source` into `sink`, in constant memory, and flushes it.
    ///
    /// Only checked chunks are written. After an error they are an incomplete message: discard them.
    pub fn decrypt_stream(
        &self,
        key: &DecryptionKey,
        source: impl Read,
        mut sink: impl Write,
        aad: &[u8],
    ) -> Result<()> {
        let mut decryptor = self.decryptor(key, aad)?;
        pump(source, |piece| decryptor.update(piece, &mut sink))?;
        decryptor.finish(&mut sink)?;
        Ok(sink.flush()?)
    }

    /// Starts a decryption that takes its ciphertext a piece at a time.
    pub fn decryptor(&self, key: &DecryptionKey, aad: &[u8]) -> Result<Decryptor> {
        self.id.check(Kind::DecryptionKey, &key.0.system)?;
        let opener = Opener {
            params: self.clone(),
            key: key.clone(),
            aad: aad.to_vec(),
            preamble: Vec::new(),
            chunks: None,
        };
        Ok(Decryptor(Some((Unarmor::default(), opener))))
    }
}

/// A decryption in progress. The message is whole only once [`Self::finish`] has succeeded.
#[must_use = "only `finish` shows that the message was not cut short"]
pub struct Decryptor(Option<(Unarmor, Opener)>);

impl Decryptor {
    /// Takes more ciphertext, and writes whatever plaintext has passed its check.
    pub fn update(&mut self, ciphertext: &[u8], sink: &mut dyn Write) -> Result<()> {
        let (unarmor, opener) = self.0.as_mut().ok_or_else(spent)?;
        let result = unarmor.push(ciphertext, &mut |bytes| opener.push(bytes, sink));
        result.inspect_err(|_| self.0 = None)
    }

    /// Checks that the ciphertext ends here, and writes the rest of the plaintext.
    pub fn finish(self, sink: &mut dyn Write) -> Result<()> {
        let (unarmor, opener) = self.0.ok_or_else(spent)?;
        unarmor.finish()?;
        opener.chunks.ok_or_else(undecryptable)?.finish(&mut |bytes| Ok(sink.write_all(bytes)?))
    }
}

impl fmt::Debug for Decryptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decryptor").finish_non_exhaustive()
    }
}

/// Opens the binary form: it gathers the preamble, then passes the rest to the chunks.
struct Opener {
    params: PublicParams,
    key: DecryptionKey,
    aad: Vec<u8>,
    preamble: Vec<u8>,
    chunks: Option<Chunks>,
}

impl Opener {
    fn push(&mut self, mut bytes: &[u8], sink: &mut dyn Write) -> Result<()> {
        if self.chunks.is_none() {
            let size = self.params.suite().engine()?.header_element_size();
            let check = |other: &SystemId| self.params.id.check(Kind::Ciphertext, other);
            if Preamble::gather(&mut self.preamble, &mut bytes, |id| check(id).map(|()| size))? {
                self.chunks = Some(self.open(&Preamble::read(&self.preamble, size)?)?);
            }
        }
        match &mut self.chunks {
            Some(chunks) => chunks.push(bytes, &mut |bytes| Ok(sink.write_all(bytes)?)),
            None => Ok(()),
        }
    }

    fn open(&self, preamble: &Preamble<'_>) -> Result<Chunks> {
        let Self { params, key, aad, .. } = self;
        if preamble.period != key.period() {
            let advice = "derive a key from the update for the ciphertext's period";
            return Err(Error::mismatched("period", preamble.period, key.period(), advice));
        }
        let (kem, elements) = (&*params.kem, &*key.0.elements);
        let payload_key = preamble.open(kem, key.identity(), elements, params.max_depth(), aad)?;
        Chunks::new(Direction::Open, &payload_key)
    }
}
