//! A member's keys, for the commands that decrypt or sign.

use std::path::{Path, PathBuf};

use clap::Args;
use rhibe::{DecryptionKey, Keyring, ReaderKey, Result};

use super::options::EvaluatorChoice;
use super::place::Place;
use crate::passphrase::{load_secret, wants_passphrase};
use crate::report::advise;

/// How a private key becomes a period's key.
#[derive(Args)]
pub(super) struct Deriving {
    #[command(flatten)]
    evaluator: EvaluatorChoice,
    /// Keep each period's decryption key in the cache folder, in the clear, and use those kept
    #[arg(long, conflicts_with = "no_cache")]
    keep_keys: bool,
}

pub(super) fn read_keys(place: &Place, paths: &[PathBuf]) -> Result<Vec<ReaderKey>> {
    let read = |bytes: &[u8]| {
        if place.has_board() {
            return ReaderKey::from_bytes(bytes);
        }
        DecryptionKey::from_bytes(bytes).map(ReaderKey::from).map_err(|error| {
            let is_private = !wants_passphrase(&error)
                && ReaderKey::from_bytes(bytes).err().is_none_or(|it| wants_passphrase(&it));
            if is_private { advise(&error, "with --board, a private key is enough") } else { error }
        })
    };
    paths.iter().map(|path| load_secret(path, read)).collect()
}

/// The files that an output must not replace.
pub(super) fn inputs<'a>(place: &'a Place, keys: &'a [PathBuf]) -> Vec<&'a Path> {
    place.inputs().into_iter().chain(keys.iter().map(PathBuf::as_path)).collect()
}

impl Deriving {
    pub(super) fn keyring(&self, place: &Place, keys: Vec<ReaderKey>) -> Result<Keyring> {
        let derives = keys.iter().any(|key| matches!(key, ReaderKey::Private(_)));
        let board = place.open(keys.first().map(ReaderKey::fingerprint), derives)?;
        let mut keyring = Keyring::new(&board, keys)?;
        if let Some(evaluator) = self.evaluator.given(place.timeout())? {
            keyring = keyring.evaluator(evaluator);
        }
        if self.keep_keys {
            keyring = keyring.key_cache(place.key_cache()?);
        }
        Ok(keyring)
    }
}
