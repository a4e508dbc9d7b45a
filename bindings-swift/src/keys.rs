//! The four kinds of key.

use std::sync::Arc;

use rhibe::{DecryptionKey, Evaluator, EvaluatorKey, PrivateKey, UpdateKey, Zeroizing};

use crate::bytes::NativeBytes;
use crate::error::Result;

/// A key's public facts. Those that its kind lacks are empty or zero.
#[derive(Default, uniffi::Record)]
pub(crate) struct NativeLabels {
    pub(crate) suite: String,
    pub(crate) fingerprint: String,
    pub(crate) authority_id: String,
    pub(crate) element_count: u32,
    pub(crate) identity: String,
    pub(crate) index: u64,
    pub(crate) period: u64,
    pub(crate) revoked_count: u64,
    pub(crate) label: String,
    pub(crate) code: String,
    pub(crate) nonce: String,
}

macro_rules! key {
    ($name:ident($inner:ident), |$key:ident| { $($label:ident: $value:expr),* $(,)? }) => {
        #[derive(uniffi::Object)]
        pub(crate) struct $name(pub(crate) $inner);

        #[uniffi::export]
        impl $name {
            #[uniffi::constructor]
            fn from_bytes(data: &[u8]) -> Result<Self> {
                Ok(Self($inner::from_bytes(data)?))
            }

            fn to_bytes(&self) -> NativeBytes {
                self.0.to_bytes().into()
            }

            fn to_armor(&self) -> NativeBytes {
                self.0.to_armor().into()
            }

            fn labels(&self) -> NativeLabels {
                let $key = &self.0;
                NativeLabels {
                    fingerprint: $key.fingerprint().to_string(),
                    $($label: $value,)*
                    ..NativeLabels::default()
                }
            }
        }
    };
}
pub(crate) use key;

key!(NativePrivateKey(PrivateKey), |key| {
    suite: key.suite().to_string(),
    index: key.index(),
    authority_id: key.authority_id().to_string(),
    element_count: key.element_count() as u32,
    identity: key.identity().to_string(),
});

key!(NativeUpdateKey(UpdateKey), |key| {
    suite: key.suite().to_string(),
    authority_id: key.authority_id().to_string(),
    element_count: key.element_count() as u32,
    identity: key.authority().to_string(),
    period: key.period(),
    revoked_count: key.revoked_count(),
});

key!(NativeDecryptionKey(DecryptionKey), |key| {
    suite: key.suite().to_string(),
    authority_id: key.authority_id().to_string(),
    element_count: key.element_count() as u32,
    identity: key.identity().to_string(),
    period: key.period(),
});

key!(NativeEvaluatorKey(EvaluatorKey), |key| { suite: key.suite().to_string() });

#[uniffi::export]
impl NativeEvaluatorKey {
    fn evaluate(&self, request: &[u8]) -> Result<NativeBytes> {
        Ok(self.0.evaluate(request)?.into())
    }
}

macro_rules! lockable {
    ($($name:ident($inner:ident)),*) => {$(
        #[uniffi::export]
        impl $name {
            #[uniffi::constructor]
            fn from_locked(data: &[u8], passphrase: String) -> Result<Self> {
                Ok(Self($inner::from_locked(data, &Zeroizing::new(passphrase))?))
            }

            fn lock(&self, passphrase: String) -> Result<NativeBytes> {
                Ok(self.0.lock(&Zeroizing::new(passphrase))?.into())
            }
        }
    )*};
}
pub(crate) use lockable;

lockable!(
    NativePrivateKey(PrivateKey),
    NativeDecryptionKey(DecryptionKey),
    NativeEvaluatorKey(EvaluatorKey)
);

#[derive(uniffi::Enum)]
pub(crate) enum NativeReaderKey {
    LongTerm { key: Arc<NativePrivateKey> },
    Saved { key: Arc<NativeDecryptionKey> },
}

impl From<NativeReaderKey> for rhibe::ReaderKey {
    fn from(key: NativeReaderKey) -> Self {
        match key {
            NativeReaderKey::LongTerm { key } => key.0.clone().into(),
            NativeReaderKey::Saved { key } => key.0.clone().into(),
        }
    }
}
