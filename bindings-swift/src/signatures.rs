//! The calls that sign and verify.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rhibe::EncryptOptions;
use rhibe::frontend::{Digest, sign_digest, verify_digest};

use crate::bytes::NativeBytes;
use crate::error::Result;
use crate::keys::NativeDecryptionKey;
use crate::params::NativeParams;
use crate::streams::NativeEncryptor;

#[derive(Default, uniffi::Object)]
pub(crate) struct NativeDigest(Mutex<Digest>);

impl NativeDigest {
    fn state(&self) -> MutexGuard<'_, Digest> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[uniffi::export]
impl NativeDigest {
    #[uniffi::constructor]
    fn empty() -> Self {
        Self::default()
    }

    fn update(&self, data: &[u8]) {
        self.state().update(data);
    }
}

#[uniffi::export]
impl NativeParams {
    fn signed_encryptor(
        &self,
        to: Vec<String>,
        key: &NativeDecryptionKey,
        aad: &[u8],
        armor: bool,
    ) -> Result<NativeEncryptor> {
        let options = EncryptOptions::new().aad(aad).armor(armor).signer(&key.0);
        Ok(self.0.encryptor(to, key.0.period(), options)?.into())
    }

    fn sign(
        &self,
        key: &NativeDecryptionKey,
        data: &NativeDigest,
        armor: bool,
    ) -> Result<NativeBytes> {
        Ok(sign_digest(&self.0, &key.0, || Ok(data.state().clone()), armor)?.into())
    }

    fn verify(
        &self,
        signature: &[u8],
        data: &NativeDigest,
        sender: &str,
        since: Option<u64>,
    ) -> Result<u64> {
        Ok(verify_digest(&self.0, signature, || Ok(data.state().clone()), sender, since)?)
    }
}
