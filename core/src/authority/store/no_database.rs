//! Stands in for the database in a build without storage, so that the API stays the same.

use std::path::Path;

use zeroize::Zeroizing;

use super::access::{Access, Keys, failure};
use super::ledger::Ledger;
use super::snapshot::Snapshot;
use crate::diagnostics::{Error, Result};
use crate::support::hash::Secret;

pub(in crate::authority) enum Database {}

fn absent(path: &Path) -> Error {
    failure(path, "this build of rhibe has no storage; build it with the `sqlite` feature")
}

impl Database {
    pub(super) fn check_vacant(path: &Path) -> Result<()> {
        Err(absent(path))
    }

    pub(super) fn create(
        path: &Path,
        _: [u8; 16],
        _: &[u8],
        _: Secret,
        _: Snapshot,
    ) -> Result<Self> {
        Err(absent(path))
    }

    pub(super) fn open(path: &Path) -> Result<(Self, Zeroizing<Vec<u8>>)> {
        Err(absent(path))
    }

    pub(super) fn check_no_side_files(path: &Path) -> Result<()> {
        Err(absent(path))
    }

    pub(super) fn set_keys(&mut self, _: Keys) {
        match *self {}
    }

    pub(super) fn path(&self) -> &Path {
        match *self {}
    }

    pub(super) fn secrets(&self) -> Result<Zeroizing<Vec<u8>>> {
        match *self {}
    }

    pub(super) fn replace_secrets(&self, _: &[u8]) -> Result<()> {
        match *self {}
    }

    pub(super) fn begin_batch(&self) -> Result<()> {
        match *self {}
    }

    pub(super) fn transact<T>(
        &self,
        _: Access,
        _: impl FnOnce(&mut Ledger<'_>) -> Result<T>,
    ) -> Result<T> {
        match *self {}
    }
}
