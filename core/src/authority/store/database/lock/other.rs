//! On a platform without open file description locks, SQLite decides whose turn it is.

use std::marker::PhantomData;
use std::path::Path;

use rusqlite::Connection;

use super::sqlite_locks;
use crate::authority::store::access::Access;
use crate::diagnostics::Result;

pub(super) struct Turn<'a>(PhantomData<&'a ()>);

impl Turn<'_> {
    pub(super) fn take(_: &Path, _: &Path, _: Access) -> Result<Self> {
        Ok(Self(PhantomData))
    }

    pub(super) fn connect(&self, file: &Path) -> rusqlite::Result<Connection> {
        sqlite_locks::connect(file)
    }

    pub(super) fn check_in_place(&self, _: &Path) -> Result<()> {
        Ok(())
    }
}

pub(super) fn batch_turn(_: &Path) -> Result<()> {
    Ok(())
}
