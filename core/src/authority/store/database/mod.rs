//! A store in one SQLite file.
//!
//! Each transaction opens a connection of its own. That costs little beside the sync, and leaves
//! nothing to close, to share between threads, or to carry across a fork between transactions.

#[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple", windows))]
#[cfg_attr(unix, path = "byte_locks/unix.rs")]
#[cfg_attr(windows, path = "byte_locks/windows.rs")]
mod byte_locks;
mod errors;
mod legacy;
#[cfg_attr(
    any(target_os = "linux", target_os = "android", target_vendor = "apple"),
    path = "lock/unix.rs"
)]
#[cfg_attr(windows, path = "lock/windows.rs")]
#[cfg_attr(
    not(any(target_os = "linux", target_os = "android", target_vendor = "apple", windows)),
    path = "lock/other.rs"
)]
mod lock;
mod paths;
#[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple", windows))]
mod queue;
mod sqlite_locks;
mod tables;
#[cfg(all(test, any(target_os = "linux", windows)))]
mod tests;
mod tree;

use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig;
use rusqlite::{Connection, TransactionBehavior};
use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

use self::errors::{damaged, explain, inaccessible};
use self::lock::{Turn, batch_turn};
use self::paths::{folder, journal, write_ahead_log};
use self::tables::Tables;
use self::tree::Tree;
use super::access::{Access, Keys, failure};
use super::ledger::Ledger;
use super::snapshot::Snapshot;
use crate::diagnostics::{Error, Result, caller};
use crate::support::descriptors::plug_standard_descriptors;
use crate::support::disk::{is_missing, place_new, sync_folder};
use crate::support::fork_guard::{Entered, ForkGuard};
use crate::support::hash::Secret;

/// SQLite's mutexes serve the whole process, and a forked child lacks the threads that hold them.
static FORK_GUARD: ForkGuard = ForkGuard::new();

pub(in crate::authority) struct Database {
    path: PathBuf,
    id: [u8; 16],
    keys: Option<Box<Keys>>,
    legacy: Box<legacy::Cache>,
}

impl Database {
    pub(super) fn check_vacant(path: &Path) -> Result<()> {
        // Each means a database without a file to SQLite's other users.
        let text = path.to_string_lossy();
        if text.is_empty() || text == ":memory:" || text.starts_with("file::memory:") {
            return Err(Error::invalid(format!(
                "the path {text:?} names no file; for an authority in memory, leave the path out"
            )));
        }
        if path.symlink_metadata().is_ok() {
            return Err(failure(path, "it exists, and is never overwritten; choose another path"));
        }
        Self::check_no_side_files(path)?;
        if is_missing(&folder(&absolute(path)?).join(".")) {
            return Err(failure(path, "its folder does not exist; create that first"));
        }
        Ok(())
    }

    pub(super) fn check_no_side_files(path: &Path) -> Result<()> {
        match [journal(path), write_ahead_log(path)].iter().find(|file| file.exists()) {
            Some(file) => Err(failure(file, "it belongs to another database; move it away")),
            None => Ok(()),
        }
    }

    /// Builds the file under another name, so that it appears whole or not at all.
    pub(super) fn create(
        path: &Path,
        id: [u8; 16],
        secrets: &[u8],
        digest_key: Secret,
        from: Snapshot,
    ) -> Result<Self> {
        Self::check_vacant(path)?;
        let path = absolute(path)?;
        let io = |error| inaccessible(&path, error);
        plug_standard_descriptors().map_err(io)?;
        // Temporary files have mode 0600.
        let draft = tempfile::Builder::new().prefix(".rhibe-").tempfile_in(folder(&path));
        let draft = draft.map_err(io)?.into_temp_path();
        transaction(&draft, &path, Access::Write, |connection| {
            let tables = Tables::create(connection, &path, id, secrets)?;
            Tree::empty(&tables, id, &digest_key).commit(from.into_changes()?)
        })?;
        place_new(&draft, &path).and_then(|()| sync_folder(folder(&path))).map_err(io)?;
        let keys = Keys { digest: digest_key, upgrade: None };
        Ok(Self { keys: Some(keys.into()), ..Self::unkeyed(path, id) })
    }

    pub(super) fn open(path: &Path) -> Result<(Self, Zeroizing<Vec<u8>>)> {
        let path = absolute(path)?;
        if path.is_dir() {
            return Err(failure(&path, "it is a folder; give a file, such as its authority.db"));
        }
        if is_missing(&path) || !path.metadata().map_err(|it| inaccessible(&path, it))?.is_file() {
            return Err(failure(&path, "there is no such file; give an authority's database"));
        }
        let (id, secrets) = transaction(&path, &path, Access::Read, |connection| {
            let tables = Tables::open(connection, &path)?;
            Ok((tables.instance()?, Zeroizing::new(tables.secrets()?)))
        })?;
        Ok((Self::unkeyed(path, id), secrets))
    }

    fn unkeyed(path: PathBuf, id: [u8; 16]) -> Self {
        Self { path, id, keys: None, legacy: Box::default() }
    }

    pub(super) fn set_keys(&mut self, keys: Keys) {
        self.keys = Some(keys.into());
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn begin_batch(&self) -> Result<impl Sized> {
        let entered = FORK_GUARD.enter()?;
        plug_standard_descriptors().map_err(|error| inaccessible(&self.path, error))?;
        Ok((batch_turn(&self.path)?, entered))
    }

    /// A file of an earlier version migrates in the transaction that first writes to it.
    pub(super) fn transact<T>(
        &self,
        access: Access,
        work: impl FnOnce(&mut Ledger<'_>) -> Result<T>,
    ) -> Result<T> {
        transaction(&self.path, &self.path, access, |connection| {
            let mut tables = self.tables(connection)?;
            if access == Access::Write {
                self.migrate(&mut tables)?;
            } else if tables.is_legacy() {
                return self.legacy.transact(&tables, &self.path, work);
            }
            let key = self.keys.as_ref().map(|keys| &keys.digest);
            let mut tree = Tree::open(&tables, self.id, key)?;
            let (value, changes) = Ledger::run(&mut tree, work)?;
            if access == Access::Write && !changes.is_empty() {
                tree.commit(changes)?;
            }
            // The last moment at which an interrupt leaves nothing changed.
            if access == Access::Write { caller::check().map(|()| value) } else { Ok(value) }
        })
    }

    fn tables<'a>(&'a self, connection: &'a Connection) -> Result<Tables<'a>> {
        let tables = Tables::open(connection, &self.path)?;
        if tables.instance()? != self.id {
            return Err(failure(&self.path, "it now holds another authority; open it again"));
        }
        // Otherwise an editor could drop the digest, and have the migration vouch for his records.
        if tables.is_legacy() && self.keys.as_ref().is_some_and(|keys| keys.upgrade.is_none()) {
            return Err(damaged(&self.path, "its records have lost their digest"));
        }
        Ok(tables)
    }

    /// What a file of an earlier version is to hold, if its secrets are still those that we opened.
    fn upgrade(&self, tables: &Tables<'_>) -> Result<(&Secret, &[u8])> {
        let found = Zeroizing::new(tables.secrets()?);
        match self.keys.as_deref() {
            Some(Keys { digest, upgrade: Some([old, new]) }) if old.ct_eq(&found).into() => {
                Ok((digest, new))
            }
            _ => Err(failure(&self.path, "its passphrase or its version changed; open it again")),
        }
    }

    fn migrate(&self, tables: &mut Tables<'_>) -> Result<()> {
        if !tables.is_legacy() {
            return Ok(());
        }
        let ((key, secrets), snapshot) = (self.upgrade(tables)?, legacy::read(tables)?);
        tables.replace_legacy(&legacy::TABLES.map(|(name, _)| name), secrets)?;
        Tree::empty(tables, self.id, key).commit(snapshot.into_changes()?)
    }

    /// In the newest version, whatever the file's.
    pub(super) fn secrets(&self) -> Result<Zeroizing<Vec<u8>>> {
        transaction(&self.path, &self.path, Access::Read, |connection| {
            let tables = self.tables(connection)?;
            match tables.is_legacy() {
                true => Ok(self.upgrade(&tables)?.1.to_vec().into()),
                false => tables.secrets().map(Zeroizing::new),
            }
        })
    }

    /// The vacuum comes first, so that no kill leaves a file that is locked and has an old copy.
    pub(super) fn replace_secrets(&self, secrets: &[u8]) -> Result<()> {
        let explain = |error| explain(&self.path, error);
        let mut session = Session::begin(&self.path, &self.path, Access::Write)?;
        self.tables(&session.connection)?;
        // By default, the vacuum's copy would go to the system's temporary folder.
        let scrub = "PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY; VACUUM;";
        session.connection.execute_batch(scrub).map_err(explain)?;
        session.transact(|connection| {
            let mut tables = self.tables(connection)?;
            self.migrate(&mut tables)?;
            tables.set_secrets(secrets).and_then(|()| caller::check())
        })?;
        // Another program may have given the file a write-ahead log.
        let checkpoint = "PRAGMA wal_checkpoint(TRUNCATE)";
        if session.connection.query_row(checkpoint, [], |row| row.get(0)).map_err(explain)? {
            return Err(failure(
                &self.path,
                "the new passphrase holds, but another program is reading the file, which keeps \
                 the old form in it; close that, and set the passphrase again",
            ));
        }
        Ok(())
    }
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| inaccessible(path, error))
}

/// Runs `work` on `file`, and commits if it succeeds. Errors name `path`.
fn transaction<T>(
    file: &Path,
    path: &Path,
    access: Access,
    work: impl FnOnce(&Connection) -> Result<T>,
) -> Result<T> {
    Session::begin(file, path, access)?.transact(work)
}

/// A connection, for as long as it is our turn. Its fields are dropped in this order.
struct Session<'a> {
    connection: Connection,
    turn: Turn<'a>,
    _entered: Entered<'static>,
    file: &'a Path,
    path: &'a Path,
    access: Access,
}

impl<'a> Session<'a> {
    /// Waits for the turn on `file`. Errors name `path`.
    fn begin(file: &'a Path, path: &'a Path, access: Access) -> Result<Self> {
        let _entered = FORK_GUARD.enter()?;
        let explain = |error| explain(path, error);
        plug_standard_descriptors().map_err(|error| inaccessible(path, error))?;
        let turn = Turn::take(file, path, access)?;
        let connection = turn.connect(file).map_err(explain)?;
        turn.check_in_place(file)?;
        // EXTRA also syncs the journal's removal, without which a power cut can undo a commit.
        let settings =
            "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA trusted_schema = OFF;";
        connection.execute_batch(settings).map_err(explain)?;
        // With either, an editor could have the file show us one thing and keep another.
        for code in
            [DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW]
        {
            connection.set_db_config(code, false).map_err(explain)?;
        }
        Ok(Self { connection, turn, _entered, file, path, access })
    }

    /// Runs `work`, and commits if it succeeds.
    fn transact<T>(&mut self, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        let explain = |error| explain(self.path, error);
        let behavior = match self.access {
            Access::Read => TransactionBehavior::Deferred,
            Access::Write => TransactionBehavior::Immediate,
        };
        let transaction = self.connection.transaction_with_behavior(behavior).map_err(explain)?;
        let value = work(&transaction)?;
        self.turn.check_in_place(self.file)?;
        transaction.commit().map_err(explain)?;
        Ok(value)
    }
}
