//! A keyring, and finding the key ahead of its decryptor.

use std::sync::{Arc, Mutex, PoisonError};

use rhibe::frontend::{KeyPrefetch, begin_signer};
use rhibe::{FolderCache, Keyring};

use crate::board::NativeBoard;
use crate::bytes::NativeBytes;
use crate::error::{Result, unsigned};
use crate::evaluator::NativeExternal;
use crate::keys::{NativeDecryptionKey, NativeReaderKey};
use crate::streams::NativeDecryptor;
use crate::task::{NativeStep, NativeTask};

#[derive(uniffi::Object)]
pub(crate) struct NativeKeyring(pub(crate) Keyring);

#[derive(uniffi::Record)]
pub(crate) struct NativeKeyringDecryptor {
    prefetch: Arc<NativePrefetch>,
    decryptor: Arc<NativeDecryptor>,
}

#[uniffi::export]
impl NativeKeyring {
    #[uniffi::constructor]
    fn of(
        board: &NativeBoard,
        keys: Vec<NativeReaderKey>,
        evaluator: Option<Arc<NativeExternal>>,
        max_keys: Option<i64>,
        key_cache: Option<String>,
    ) -> Result<Self> {
        let mut keyring = Keyring::new(&board.0, keys)?;
        if let Some(count) = max_keys {
            keyring =
                keyring.max_keys(unsigned("maxKeys", count)?.try_into().unwrap_or(usize::MAX));
        }
        if let Some(folder) = key_cache {
            keyring = keyring.key_cache(FolderCache::new(folder));
        }
        if let Some(evaluator) = evaluator {
            keyring = keyring.evaluator(evaluator.0.clone());
        }
        Ok(Self(keyring))
    }

    fn signing_as(&self, name: &str) -> Result<Self> {
        Ok(Self(self.0.signing_as(name)?))
    }

    fn without_ranges(&self) -> Self {
        Self(self.0.without_ranges())
    }

    fn board(&self) -> NativeBoard {
        NativeBoard(self.0.board().clone())
    }

    /// With no period, it is the current signing key.
    fn begin_key(&self, period: Option<u64>, for_signing: bool) -> Result<NativeTask> {
        let done = |key| NativeStep::Key { key: NativeDecryptionKey(key).into() };
        let begin = if for_signing { Keyring::begin_signing_key } else { Keyring::begin_key };
        let task = period.map_or_else(|| Ok(begin_signer(&self.0)), |it| begin(&self.0, it))?;
        Ok(NativeTask::new(task, done))
    }

    /// The plaintext, if nothing need be fetched. On the JVM each call that crosses costs microseconds.
    fn decrypt_at_hand(&self, ciphertext: &[u8], aad: &[u8]) -> Result<Option<Arc<NativeBytes>>> {
        let (mut prefetch, decryptor) = KeyPrefetch::with_decryptor(&self.0, aad)?;
        let is_at_hand = prefetch.update(ciphertext)?.is_none();
        let open = || NativeDecryptor::from(decryptor).open_all(ciphertext).map(Into::into);
        is_at_hand.then(open).transpose()
    }

    fn decryptor(&self, aad: &[u8]) -> Result<NativeKeyringDecryptor> {
        let (prefetch, decryptor) = KeyPrefetch::with_decryptor(&self.0, aad)?;
        let (prefetch, decryptor) =
            (NativePrefetch(prefetch.into()), NativeDecryptor::from(decryptor));
        Ok(NativeKeyringDecryptor { prefetch: prefetch.into(), decryptor: decryptor.into() })
    }
}

#[derive(uniffi::Object)]
pub(crate) struct NativePrefetch(Mutex<KeyPrefetch>);

#[uniffi::export]
impl NativePrefetch {
    fn update(&self, piece: &[u8]) -> Result<NativePrefetchState> {
        let mut prefetch = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let task =
            prefetch.update(piece)?.map(|task| NativeTask::new(task, |()| NativeStep::Ready));
        Ok(NativePrefetchState { task: task.map(Into::into), has_key: prefetch.has_key() })
    }
}

#[derive(uniffi::Record)]
pub(crate) struct NativePrefetchState {
    /// It finds the key, if this piece completes the preamble and none is at hand.
    task: Option<Arc<NativeTask>>,
    has_key: bool,
}
