//! An authority under a passphrase. It hides the secrets; the children and periods stay readable.

use std::path::Path;

use zeroize::Zeroizing;

use super::Authority;
use super::shards::count_shards;
use super::store::{Access, Snapshot, Store};
use crate::diagnostics::{Error, Result};
use crate::format::armor::armor;
use crate::format::kind::Kind;
use crate::keys::lock::{Labels, Lock, Locked, check_passphrase, is_locked, with_unlocked};

impl Authority {
    /// [`Self::to_armor`], under a passphrase. The authority itself does not change.
    pub fn lock(&self, passphrase: &str) -> Result<String> {
        let (kind, locked) = Lock::new(passphrase)?.seal(&self.labels(), &self.to_bytes()?)?;
        Ok(armor(kind, &locked))
    }

    /// Imports an export, locked or not, into memory. Any database that [`Self::store_at`] or
    /// [`Self::backup`] then makes of it has the passphrase.
    pub fn from_locked(data: &[u8], passphrase: &str) -> Result<Self> {
        with_unlocked(data, &[Kind::Authority], passphrase, |clear, lock| {
            let authority = Self::from_bytes(clear)?;
            Ok(Self { lock: Some(lock.map_or_else(|| Lock::new(passphrase), Ok)?), ..authority })
        })
    }

    /// [`Self::open`], for a database with a passphrase. One with none opens as it is.
    pub fn open_locked(path: impl AsRef<Path>, passphrase: &str) -> Result<Self> {
        Self::open_with(path.as_ref(), Some(passphrase))
    }

    /// [`Self::store_at`], under a passphrase. No secret ever reaches the disk in the clear.
    pub fn store_locked(self, path: impl AsRef<Path>, passphrase: &str) -> Result<Self> {
        Self { lock: Some(Lock::new(passphrase)?), ..self }.store_at(path)
    }

    /// Sets, changes or with `None` removes the passphrase of its database, in one transaction.
    ///
    /// Later backups have it too. Earlier copies, and whoever has the authority open, keep what
    /// they have. A lost passphrase cannot be recovered.
    pub fn set_passphrase(&self, passphrase: Option<&str>) -> Result<()> {
        self.path().ok_or_else(pathless)?;
        let lock = passphrase.map(Lock::new).transpose()?;
        self.store.replace_secrets(&self.secrets_under(lock.as_ref())?)
    }

    /// Whether its database has a passphrase.
    pub fn is_locked(&self) -> Result<bool> {
        Ok(self.store.secrets()?.is_some_and(|secrets| is_locked(&secrets)))
    }

    pub(crate) fn labels(&self) -> Labels {
        let holder = Some((self.id, self.identity.clone()));
        Labels { holder, settings: Some(self.params.settings), ..Labels::default() }
    }

    /// What a new database holds. A copy is locked as the original is now, whoever locked it.
    pub(super) fn secrets_to_store(&self) -> Result<Zeroizing<Vec<u8>>> {
        match self.store.secrets()?.filter(|secrets| is_locked(secrets)) {
            Some(secrets) => match Locked::read(&secrets) {
                Ok(_) => Ok(secrets),
                Err(error) => Err(self.store.corrupt(error)),
            },
            None => self.secrets_under(self.lock.as_ref()),
        }
    }

    pub(super) fn secrets_under(&self, lock: Option<&Lock>) -> Result<Zeroizing<Vec<u8>>> {
        let clear = self.encode(&Snapshot::default())?;
        let Some(lock) = lock else { return Ok(clear) };
        Ok(lock.seal(&self.labels(), &clear)?.1.into())
    }
}

/// A passphrase with no file would seem to protect something, and protect nothing.
fn pathless() -> Error {
    Error::invalid(
        "a passphrase locks a database, and this authority has no path; give one, or call lock for \
         a locked export",
    )
}

pub(super) fn check_storable(path: Option<&Path>, passphrase: Option<&str>) -> Result<()> {
    let Some(passphrase) = passphrase else { return Ok(()) };
    path.ok_or_else(pathless).and_then(|_| check_passphrase(passphrase))
}

/// A new authority, where a binding's optional arguments put it.
pub fn stored(
    authority: Authority,
    path: Option<&Path>,
    passphrase: Option<&str>,
) -> Result<Authority> {
    check_storable(path, passphrase)?;
    match (path, passphrase) {
        (Some(path), Some(passphrase)) => authority.store_locked(path, passphrase),
        (Some(path), None) => authority.store_at(path),
        (None, _) => Ok(authority),
    }
}

/// What a database shows with no passphrase.
pub struct Summary {
    /// For [`inspect`](crate::inspect). A locked one has no children.
    pub export: Zeroizing<Vec<u8>>,
    /// Its enrolments.
    pub indexes_used: u64,
    /// As [`Authority::grows`].
    pub grows: bool,
    /// As [`Authority::shard_count`].
    pub shards: u64,
}

impl Summary {
    /// It fails if the database is damaged, as far as that shows.
    pub fn read(path: &Path) -> Result<Self> {
        let (store, mut export) = Store::open(path)?;
        let settings = if is_locked(&export) {
            let settings = Locked::read(&export).and_then(|locked| {
                locked.labels.settings.ok_or_else(|| Error::malformed("it is no authority"))
            });
            settings.map_err(|error| store.corrupt(error))?
        } else {
            let authority = Authority::open(path)?;
            export = authority.to_bytes()?;
            authority.params.settings
        };
        store.transact(Access::Read, |ledger| {
            Ok(Self {
                export,
                indexes_used: ledger.last_index()?,
                grows: ledger.least_shards()?.is_some(),
                shards: count_shards(ledger, settings.shape.capacity)?,
            })
        })
    }
}
