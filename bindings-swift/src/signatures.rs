//! The calls that sign and verify.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rhibe::{DataDigest, EncryptOptions};

use crate::bytes::NativeBytes;
use crate::error::Result;
use crate::keys::NativeDecryptionKey;
use crate::params::NativeParams;
use crate::streams::NativeEncryptor;

#[derive(Default, uniffi::Object)]
pub(crate) struct NativeDigest(Mutex<DataDigest>);

impl NativeDigest {
    fn state(&self) -> MutexGuard<'_, DataDigest> {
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
        Ok(self.0.sign_digest(&key.0, data.state().clone(), armor)?.into())
    }

    fn verify(
        &self,
        signature: &[u8],
        data: &NativeDigest,
        sender: &str,
        since: Option<u64>,
    ) -> Result<u64> {
        Ok(self.0.verify_digest(signature, data.state().clone(), sender, since)?)
    }
}
