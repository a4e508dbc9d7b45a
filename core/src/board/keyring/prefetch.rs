//! Reading a ciphertext's preamble ahead of its decryptor, so that a task can find the key.

use std::sync::{Arc, OnceLock};

use super::Keyring;
use crate::diagnostics::Result;
use crate::envelope::{Preamble, spent};
use crate::format::unarmor::Unarmor;
use crate::keys::DecryptionKey;
use crate::message::decrypt::{Decryptor, KeySource, Opening};
use crate::net::Task;

/// Little enough of the armor is decoded twice.
const PIECE: usize = 256;

impl Keyring {
    /// A task that finds the key for a ciphertext, or `None` if `start` is too little of it to tell.
    /// While that key is remembered, decrypting the ciphertext fetches nothing.
    pub fn begin_key_for(&self, start: &[u8]) -> Result<Option<Task<DecryptionKey>>> {
        let wanted = KeyPrefetch::new(self).read(start)?;
        Ok(wanted.map(|(positions, period)| self.begin(positions, period)))
    }
}

/// Finds the key for a decryptor that must fetch nothing itself.
pub struct KeyPrefetch {
    keyring: Keyring,
    /// Gone once the preamble is whole, or bad.
    reading: Option<(Unarmor, Vec<u8>)>,
    found: Arc<OnceLock<Opening>>,
}

impl KeyPrefetch {
    /// It must get each piece before the decryptor does.
    pub fn with_decryptor(keyring: &Keyring, aad: &[u8]) -> Result<(Self, Decryptor)> {
        let prefetch = Self::new(keyring);
        let decryptor = Decryptor::new(keyring.system, Box::new(prefetch.found.clone()), aad)?;
        Ok((prefetch, decryptor))
    }

    fn new(keyring: &Keyring) -> Self {
        Self { keyring: keyring.clone(), reading: Some(Default::default()), found: Arc::default() }
    }

    /// The task that must be done before the decryptor gets this piece, if there is one.
    pub fn update(&mut self, piece: &[u8]) -> Result<Option<Task<()>>> {
        if self.has_key() {
            return Ok(None);
        }
        let Some((positions, period)) = self.read(piece)? else { return Ok(None) };
        // A task costs a binding several more calls.
        let params = self.keyring.board.known_sender();
        if let Some(opening) = params.zip(self.keyring.at_hand(&positions, period)) {
            let _ = self.found.set(opening);
            return Ok(None);
        }
        let (keyring, found) = (self.keyring.clone(), self.found.clone());
        Ok(Some(self.keyring.board.begin(|io| async move {
            keyring.opening(&io, positions, period).await.map(|opening| drop(found.set(opening)))
        })))
    }

    /// Whether it need see no more.
    pub fn has_key(&self) -> bool {
        self.found.get().is_some()
    }

    /// The keys that may serve, and the period, once they are known.
    fn read(&mut self, bytes: &[u8]) -> Result<Option<(Vec<usize>, u64)>> {
        let (mut unarmor, mut header) = self.reading.take().ok_or_else(spent)?;
        let (system, mut wanted) = (self.keyring.system, None);
        for piece in bytes.chunks(PIECE) {
            let pushed = unarmor.push(piece, &mut |mut bytes| {
                if wanted.is_none()
                    && let Some(it) = Preamble::gather_for(system, &mut header, &mut bytes)?
                {
                    wanted = Some((self.keyring.choose(it.period, Some(&it))?, it.period));
                }
                Ok(())
            });
            // A fault past the preamble is the decryptor's to report, as it is in a blocking call.
            if wanted.is_some() {
                return Ok(wanted);
            }
            pushed?;
        }
        self.reading = Some((unarmor, header));
        Ok(None)
    }
}

impl KeySource for Arc<OnceLock<Opening>> {
    fn key_for(&self, _: &Preamble<'_>) -> Result<Opening> {
        self.get().cloned().ok_or_else(spent)
    }
}
