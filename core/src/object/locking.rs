//! Keys under a passphrase, and the same for any secret file.

use zeroize::Zeroizing;

use crate::authority::Authority;
use crate::board::keyring::ReaderKey;
use crate::device::DeviceKey;
use crate::diagnostics::{Error, Result};
use crate::evaluator::EvaluatorKey;
use crate::format::armor::armor;
use crate::format::frame::{Frame, read_prefix};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::keys::lock::{Labels, Lock, with_unlocked};
use crate::keys::{DecryptionKey, Labelled, PrivateKey};

macro_rules! lockable {
    ($($name:ident),*) => {$(
        impl $name {
            /// The text form, under a passphrase. It takes 64 MiB and a fraction of a second.
            ///
            /// Whose key it is can still be read. A lost passphrase cannot be recovered.
            pub fn lock(&self, passphrase: &str) -> Result<String> {
                lock_data(&Lock::new(passphrase)?, &self.to_bytes())
            }

            /// Loads what [`Self::lock`] made. A key that is not locked loads as it is.
            pub fn from_locked(data: &[u8], passphrase: &str) -> Result<Self> {
                with_unlocked(data, &[Kind::$name], passphrase, |clear, _| Self::from_bytes(clear))
            }
        }
    )*};
}

lockable!(PrivateKey, DecryptionKey, EvaluatorKey, DeviceKey);

impl ReaderKey {
    /// Loads either kind, locked or not.
    pub fn from_locked(data: &[u8], passphrase: &str) -> Result<Self> {
        let kinds = [Kind::PrivateKey, Kind::DecryptionKey];
        with_unlocked(data, &kinds, passphrase, |clear, _| Self::from_bytes(clear))
    }
}

/// The locked armor of any secret object, which is checked as loading checks it.
pub fn lock_data(lock: &Lock, data: &[u8]) -> Result<String> {
    with_binary(data, |clear| {
        let of_key = |key: Labelled, period| Labels {
            holder: Some((key.authority_id, key.identity)),
            period,
            ..Labels::default()
        };
        let labels = match secret_kind(clear)? {
            Kind::PrivateKey => of_key(PrivateKey::from_bytes(clear)?.0, None),
            Kind::DecryptionKey => {
                let key = DecryptionKey::from_bytes(clear)?;
                let period = key.period();
                of_key(key.0, Some(period))
            }
            Kind::EvaluatorKey => {
                Labels { seat: EvaluatorKey::from_bytes(clear)?.secret.seat(), ..Labels::default() }
            }
            Kind::DeviceKey => DeviceKey::from_bytes(clear).map(|_| Labels::default())?,
            _ => Authority::from_bytes(clear)?.labels(),
        };
        lock.seal(&labels, clear).map(|(kind, locked)| armor(kind, &locked))
    })
}

/// The armor, in the clear, of any secret object.
pub fn unlock_data(data: &[u8], passphrase: Option<&str>) -> Result<Zeroizing<String>> {
    let clear = |bytes: &[u8]| Ok(armor(secret_kind(bytes)?, bytes).into());
    match passphrase {
        Some(passphrase) => with_unlocked(data, Kind::SECRETS, passphrase, |it, _| clear(it)),
        None => with_binary(data, clear),
    }
}

/// The kind of a whole secret in the clear.
fn secret_kind(bytes: &[u8]) -> Result<Kind> {
    match read_prefix(bytes, Kind::ALL)?.0 {
        kind if kind.is_secret() || kind.is_locked() => Ok(Frame::open(bytes, Kind::SECRETS)?.kind),
        kind => Err(Error::format(format!("only a secret is locked, not {}", kind.describe()))),
    }
}
