//! A keyring as a sender.

use std::io::{Read, Write};

use super::Keyring;
use crate::diagnostics::{Error, Result};
use crate::keys::{DecryptionKey, PublicParams};
use crate::message::encrypt::{EncryptOptions, Encryptor, Recipients};
use crate::net::{Io, Task};

impl Keyring {
    /// Encrypts for the current period, and signs in the name of its keys.
    pub fn encrypt_signed(&self, to: impl Recipients, plaintext: &[u8]) -> Result<Vec<u8>> {
        let (params, key) = signer(self)?;
        params.encrypt_with(to, key.period(), plaintext, EncryptOptions::new().signer(&key))
    }

    /// [`Self::encrypt_signed`], for all of `source`. Its own key replaces any signer in `options`.
    pub fn encrypt_stream_signed(
        &self,
        to: impl Recipients,
        source: impl Read,
        sink: impl Write,
        options: EncryptOptions<'_>,
    ) -> Result<()> {
        let (params, key) = signer(self)?;
        params.encrypt_stream(to, key.period(), source, sink, options.signer(&key))
    }

    /// The same, a piece at a time.
    pub fn encryptor_signed(
        &self,
        to: impl Recipients,
        options: EncryptOptions<'_>,
    ) -> Result<Encryptor> {
        let (params, key) = signer(self)?;
        params.encryptor(to, key.period(), options.signer(&key))
    }

    async fn find_signer(&self, io: &Io) -> Result<(PublicParams, DecryptionKey)> {
        let params = self.board.load_sender(io).await?;
        let period = params.current_period()?;
        self.check_one_name()?;
        self.find(io, self.choose(period, None)?, period).await.map(|key| (params, key))
    }

    /// [`Self::key`], which here refuses to choose between the keys of several names.
    pub fn signing_key(&self, period: u64) -> Result<DecryptionKey> {
        self.check_one_name().and_then(|()| self.key(period))
    }

    /// [`Self::signing_key`], as a task.
    pub fn begin_signing_key(&self, period: u64) -> Result<Task<DecryptionKey>> {
        self.check_one_name().and_then(|()| self.begin_key(period))
    }

    fn check_one_name(&self) -> Result<()> {
        let mut names = self.keys.iter().map(|key| &key.labels().identity);
        let first = names.next();
        match first.zip(names.find(|name| Some(*name) != first)) {
            Some((one, other)) => Err(Error::invalid(format!(
                "the keys are of \"{one}\" and of \"{other}\"; to sign, give those of one name"
            ))),
            None => Ok(()),
        }
    }
}

/// The sender parameters and the current period's signing key, within one deadline.
pub fn signer(keyring: &Keyring) -> Result<(PublicParams, DecryptionKey)> {
    keyring.board.block(async |io| keyring.find_signer(io).await)
}

/// [`signer`], as a task. After it, the board has its sender parameters at hand.
pub fn begin_signer(keyring: &Keyring) -> Task<DecryptionKey> {
    let own = keyring.clone();
    keyring.board.begin(|io| async move { Ok(own.find_signer(&io).await?.1) })
}
