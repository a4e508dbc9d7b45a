//! A member's keys, for the commands that decrypt or sign.

use std::path::{Path, PathBuf};

use clap::Args;
use rhibe::frontend::KeyFolder;
use rhibe::{DecryptionKey, Fingerprint, Keyring, ReaderKey, Result};

use super::key_folder::unlocked;
use super::options::EvaluatorChoice;
use super::place::Place;
use crate::environment::wants_no_ranges;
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
    /// Fetch each update whole, so that its host cannot learn your index [env: RHIBE_NO_RANGES]
    #[arg(long)]
    no_ranges: bool,
}

/// The name to sign in.
#[derive(Args)]
pub(super) struct Signer {
    /// Sign in this one of your names, such as a team's [default: your own]
    #[arg(long = "as", id = "signer", value_name = "IDENTITY")]
    name: Option<String>,
}

impl Signer {
    pub(super) fn of(&self, keyring: Keyring) -> Result<Keyring> {
        match &self.name {
            Some(name) => keyring.signing_as(name),
            None => Ok(keyring),
        }
    }
}

/// The key folder, and its system that the options name, or else that `choose` does.
pub(super) fn in_folder(
    place: &mut Place,
    choose: impl FnOnce(&KeyFolder) -> Result<Fingerprint>,
) -> Result<(KeyFolder, Fingerprint)> {
    let folder = KeyFolder::new(None)?;
    let system = place.system()?.map_or_else(|| choose(&folder), Ok)?;
    place.fill_in(&folder, system).map(|()| (folder, system))
}

/// The keys at `paths`, or with none, those [in the key folder](in_folder).
pub(super) fn find_keys(
    place: &mut Place,
    paths: &[PathBuf],
    choose: impl FnOnce(&KeyFolder) -> Result<Fingerprint>,
) -> Result<Vec<ReaderKey>> {
    if paths.is_empty() {
        let (folder, system) = in_folder(place, choose)?;
        return Ok(unlocked(&folder, |it| it.keys(system))?.into_iter().map(Into::into).collect());
    }
    let keys = read_keys(place, paths)?;
    place.or_key_folder(keys.first().map(ReaderKey::fingerprint)).map(|()| keys)
}

pub(super) fn read_keys(place: &Place, paths: &[PathBuf]) -> Result<Vec<ReaderKey>> {
    let read = |bytes: &[u8]| {
        if place.has_board() || !place.has_params() {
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
        let keyring = self.keyring_by_the_board(place, keys)?;
        Ok(self.evaluator.given(place.timeout())?.into_iter().fold(keyring, Keyring::evaluator))
    }

    /// With the evaluators that the board lists, whatever the options say.
    pub(super) fn keyring_by_the_board(
        &self,
        place: &Place,
        keys: Vec<ReaderKey>,
    ) -> Result<Keyring> {
        let derives = keys.iter().any(|key| matches!(key, ReaderKey::Private(_)));
        let board = place.open(keys.first().map(ReaderKey::fingerprint), derives)?;
        let mut keyring = Keyring::new(&board, keys)?;
        if self.keep_keys {
            keyring = keyring.key_cache(place.key_cache()?);
        }
        Ok(if self.no_ranges || wants_no_ranges() { keyring.without_ranges() } else { keyring })
    }
}
