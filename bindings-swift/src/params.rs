//! Public parameters, and the calls that take them.

use rhibe::{Derivation, EncryptOptions, PublicParams, Zeroizing};

use crate::bytes::NativeBytes;
use crate::callbacks::{NativeEvaluator, with_evaluator};
use crate::error::Result;
use crate::keys::{NativeDecryptionKey, NativePrivateKey, NativeUpdateKey};
use crate::streams::{NativeDecryptor, NativeEncryptor};

#[derive(uniffi::Object)]
pub(crate) struct NativeParams(pub(crate) PublicParams);

#[derive(uniffi::Record)]
pub(crate) struct NativeSettings {
    suite: String,
    fingerprint: String,
    capacity: u64,
    max_depth: u32,
    period_seconds: u64,
    case_sensitive: bool,
    sender_only: bool,
}

#[uniffi::export]
impl NativeParams {
    #[uniffi::constructor]
    fn from_bytes(data: &[u8]) -> Result<Self> {
        Ok(Self(PublicParams::from_bytes(data)?))
    }

    fn to_bytes(&self) -> NativeBytes {
        self.0.to_bytes().into()
    }

    fn to_armor(&self) -> NativeBytes {
        self.0.to_armor().into()
    }

    fn settings(&self) -> NativeSettings {
        NativeSettings {
            suite: self.0.suite().to_string(),
            fingerprint: self.0.fingerprint().to_string(),
            capacity: self.0.capacity(),
            max_depth: self.0.max_depth() as u32,
            period_seconds: self.0.period_seconds(),
            case_sensitive: self.0.case_sensitive(),
            sender_only: self.0.is_sender_only(),
        }
    }

    fn sender_params(&self) -> Self {
        Self(self.0.sender_params())
    }

    fn period_at(&self, unix_time: i64) -> Result<u64> {
        Ok(self.0.period_at(unix_time)?)
    }

    fn period_start(&self, period: u64) -> Result<i64> {
        Ok(self.0.period_start(period)?)
    }

    fn current_period(&self) -> Result<u64> {
        Ok(self.0.current_period()?)
    }

    fn normalize(&self, identity: &str) -> Result<String> {
        Ok(self.0.normalize(identity)?.to_string())
    }

    fn encrypt(
        &self,
        to: Vec<String>,
        period: u64,
        plaintext: &[u8],
        aad: &[u8],
        armor: bool,
    ) -> Result<NativeBytes> {
        let options = EncryptOptions::new().aad(aad).armor(armor);
        Ok(self.0.encrypt_with(to, period, plaintext, options)?.into())
    }

    /// [`Self::encrypt`] to one identity, which `packed` holds before the aad and the plaintext.
    /// On the JVM each buffer that crosses costs microseconds.
    fn encrypt_packed(
        &self,
        packed: &[u8],
        identity_length: u32,
        aad_length: u32,
        period: u64,
        armor: bool,
    ) -> Result<NativeBytes> {
        let (identity, rest) = packed.split_at(identity_length as usize);
        let (aad, plaintext) = rest.split_at(aad_length as usize);
        self.encrypt(vec![String::from_utf8_lossy(identity).into()], period, plaintext, aad, armor)
    }

    fn encryptor(
        &self,
        to: Vec<String>,
        period: u64,
        aad: &[u8],
        armor: bool,
    ) -> Result<NativeEncryptor> {
        Ok(self.0.encryptor(to, period, EncryptOptions::new().aad(aad).armor(armor))?.into())
    }

    fn decrypt(
        &self,
        key: &NativeDecryptionKey,
        ciphertext: &[u8],
        aad: &[u8],
    ) -> Result<NativeBytes> {
        Ok(Zeroizing::new(self.0.decrypt_with(&key.0, ciphertext, aad)?).into())
    }

    fn decryptor(&self, key: &NativeDecryptionKey, aad: &[u8]) -> Result<NativeDecryptor> {
        Ok(self.0.decryptor(&key.0, aad)?.into())
    }

    fn derive(
        &self,
        key: &NativePrivateKey,
        update: &NativeUpdateKey,
        evaluator: Option<Box<dyn NativeEvaluator>>,
    ) -> Result<NativeDecryptionKey> {
        let derived = with_evaluator(evaluator, |ask| self.0.derive(&key.0, &update.0, ask));
        Ok(NativeDecryptionKey(derived?))
    }

    fn begin_derive(
        &self,
        key: &NativePrivateKey,
        update: &NativeUpdateKey,
    ) -> Result<NativeDerivation> {
        Ok(NativeDerivation(self.0.begin_derive(&key.0, &update.0)?))
    }

    fn delegate(&self, key: &NativeDecryptionKey, descendant: &str) -> Result<NativeDecryptionKey> {
        Ok(NativeDecryptionKey(self.0.delegate(&key.0, descendant)?))
    }
}

#[derive(uniffi::Object)]
pub(crate) struct NativeDerivation(Derivation);

#[uniffi::export]
impl NativeDerivation {
    fn request(&self) -> Option<Vec<u8>> {
        self.0.request().map(<[u8]>::to_vec)
    }

    fn finish(&self, response: &[u8]) -> Result<NativeDecryptionKey> {
        Ok(NativeDecryptionKey(self.0.finish(response)?))
    }
}
