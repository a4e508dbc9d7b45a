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
        self.decryptor(key, aad)?.open_all(ciphertext)
    }

    /// Decrypts all of `source` into `sink`, in constant memory, and flushes it.
    ///
    /// Only checked chunks are written. After an error they are an incomplete message: discard them.
    /// The buffer that `source` fills may still hold earlier plaintext.
    pub fn decrypt_stream(
        &self,
        key: &DecryptionKey,
        source: impl Read,
        sink: impl Write,
        aad: &[u8],
    ) -> Result<()> {
        self.decryptor(key, aad)?.pipe(source, sink)
    }

    /// Starts a decryption that takes its ciphertext a piece at a time.
    pub fn decryptor(&self, key: &DecryptionKey, aad: &[u8]) -> Result<Decryptor> {
        self.id.check(Kind::DecryptionKey, &key.0.system)?;
        Decryptor::new(self.id, Box::new((self.clone(), key.clone())), aad)
    }
}

/// What opens a ciphertext.
pub(crate) type Opening = (PublicParams, DecryptionKey);

/// Finds what opens a ciphertext, once its preamble is known.
pub(crate) trait KeySource: Send + Sync {
    fn key_for(&self, preamble: &Preamble<'_>) -> Result<Opening>;
}

impl KeySource for Opening {
    fn key_for(&self, preamble: &Preamble<'_>) -> Result<Self> {
        match self.1.period() {
            period if period == preamble.period => Ok(self.clone()),
            period => Err(Error::wrong_period(preamble.period, period)),
        }
    }
}

/// A decryption in progress. The message is whole only once [`Self::finish`] has succeeded.
#[must_use = "only `finish` shows that the message was not cut short"]
pub struct Decryptor(Option<(Unarmor, Opener)>);

impl Decryptor {
    pub(crate) fn new(system: SystemId, keys: Box<dyn KeySource>, aad: &[u8]) -> Result<Self> {
        let element_size = system.suite.engine()?.header_element_size();
        let opener = Opener {
            system,
            element_size,
            keys,
            aad: aad.to_vec(),
            preamble: Vec::new(),
            chunks: None,
        };
        Ok(Self(Some((Unarmor::default(), opener))))
    }

    pub(crate) fn open_all(mut self, ciphertext: &[u8]) -> Result<Vec<u8>> {
        // A failure wipes the part that was opened.
        let mut plaintext = Zeroizing::new(Vec::with_capacity(ciphertext.len()));
        self.update(ciphertext, &mut *plaintext)?;
        self.finish(&mut *plaintext)?;
        Ok(std::mem::take(&mut plaintext))
    }

    pub(crate) fn pipe(mut self, mut source: impl Read, mut sink: impl Write) -> Result<()> {
        let is_left = pump(&mut source, |piece| {
            self.update(piece, &mut sink).map(|()| self.bare_chunks().is_none())
        })?;
        if let Some(chunks) = self.bare_chunks().filter(|_| is_left) {
            chunks.pour(&mut source, &mut |bytes| Ok(sink.write_all(bytes)?))?;
        }
        self.finish(&mut sink)?;
        Ok(sink.flush()?)
    }

    /// Once the preamble of a binary ciphertext is past, the rest goes to these as it is.
    fn bare_chunks(&mut self) -> Option<&mut Chunks> {
        let (unarmor, opener) = self.0.as_mut()?;
        opener.chunks.as_mut().filter(|_| !unarmor.is_armor())
    }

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
    system: SystemId,
    element_size: usize,
    keys: Box<dyn KeySource>,
    aad: Vec<u8>,
    preamble: Vec<u8>,
    chunks: Option<Chunks>,
}

impl Opener {
    fn push(&mut self, mut bytes: &[u8], sink: &mut dyn Write) -> Result<()> {
        if self.chunks.is_none()
            && let Some(preamble) = Preamble::gather_for(
                self.system,
                self.element_size,
                &mut self.preamble,
                &mut bytes,
            )?
        {
            let (params, key) = self.keys.key_for(&preamble)?;
            params.id.check(Kind::DecryptionKey, &key.0.system)?;
            let (kem, elements) = (&*params.kem, &*key.0.elements);
            let payload_key =
                preamble.open(kem, key.identity(), elements, params.max_depth(), &self.aad)?;
            self.chunks = Some(Chunks::new(Direction::Open, &payload_key)?);
        }
        match &mut self.chunks {
            Some(chunks) => chunks.push(bytes, &mut |bytes| Ok(sink.write_all(bytes)?)),
            None => Ok(()),
        }
    }
}
