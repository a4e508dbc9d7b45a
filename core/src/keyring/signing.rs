//! A keyring as a sender.

use super::Keyring;
use crate::board::Task;
use crate::encrypt::{EncryptOptions, Recipients};
use crate::error::{Error, Result};
use crate::keys::DecryptionKey;

impl Keyring {
    /// Encrypts for the current period, and signs in the name of its keys.
    pub fn encrypt_signed(&self, to: impl Recipients, plaintext: &[u8]) -> Result<Vec<u8>> {
        let params = self.board.sender_params()?;
        let key = self.signing_key(params.current_period()?)?;
        params.encrypt_with(to, key.period(), plaintext, EncryptOptions::new().signer(&key))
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
