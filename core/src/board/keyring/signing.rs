//! A keyring as a sender.

use std::collections::HashSet;
use std::io::{Read, Write};

use super::{Keyring, ReaderKey};
use crate::diagnostics::{Error, Result};
use crate::identity::{Identity, ToIdentity, summarise};
use crate::keys::{DecryptionKey, Labelled, PublicParams};
use crate::message::encrypt::{EncryptOptions, Encryptor, Recipients};
use crate::net::{Io, Task};

impl Keyring {
    /// Encrypts for the current period, and signs in [its name](Self::signing_key).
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
        self.find(io, self.choose_signer(period)?, period).await.map(|key| (params, key))
    }

    /// [`Self::key`], in the name that it signs as: that of all its keys, or the person's own if
    /// they are from a [grant](crate::DeviceKey::accept). Otherwise it must be [told](Self::signing_as).
    pub fn signing_key(&self, period: u64) -> Result<DecryptionKey> {
        let positions = self.choose_signer(period)?;
        self.board.block(async |io| self.find(io, positions, period).await)
    }

    /// [`Self::signing_key`], as a task.
    pub fn begin_signing_key(&self, period: u64) -> Result<Task<DecryptionKey>> {
        Ok(self.begin(self.choose_signer(period)?, period))
    }

    /// The same keyring, which signs as this one of its names, such as a team's. It is a whole path.
    pub fn signing_as(&self, name: impl ToIdentity) -> Result<Self> {
        let (given, names) = (name.to_identity()?, self.names(|_| true));
        let signer = [given.clone(), given.lowercase()?].into_iter().find(|it| names.contains(it));
        let signer = signer.ok_or_else(|| {
            let (held, advice) =
                (summarise(&names), "it can sign only as the name of one of its keys");
            Error::mismatched("identity", held, &given, advice)
        })?;
        Ok(Self { signs_as: Some(signer), ..self.clone() })
    }

    /// Each once, in the order of the keys.
    fn names(&self, test: impl Fn(&Labelled) -> bool) -> Vec<Identity> {
        let (keys, mut seen) = (self.keys.iter().map(ReaderKey::labels), HashSet::new());
        keys.filter(|key| test(key) && seen.insert(&key.identity))
            .map(|key| key.identity.clone())
            .collect()
    }

    fn choose_signer(&self, period: u64) -> Result<Vec<usize>> {
        let has_own = self.keys.iter().any(|key| key.labels().is_own);
        let names = self
            .signs_as
            .clone()
            .map_or_else(|| self.names(|key| key.is_own == has_own), |it| vec![it]);
        if let [one, other, ..] = &names[..] {
            return Err(Error::invalid(format!(
                "the keys are of \"{one}\" and of \"{other}\"; to sign, say which to sign as, or give \
                 those of one name"
            )));
        }
        let positions =
            (0..self.keys.len()).filter(|&at| names.contains(&self.keys[at].labels().identity));
        self.rank(positions.collect(), period)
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
