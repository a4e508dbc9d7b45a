//! A store in one SQLite file.
//!
//! Each transaction opens a connection of its own. That costs little beside the sync, and leaves
//! nothing to close, to share between threads, or to carry across a fork between transactions.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row, TransactionBehavior, params};
use zeroize::Zeroizing;

use super::occupancy::Occupancy;
use super::{Access, Enrolment, Ledger, Snapshot, failure};
use crate::base::error::{Error, Result};
use crate::base::identity::stored_name;
use crate::revocation::RevocationList;

/// "RHIB"
const APPLICATION_ID: i32 = 0x5248_4942;
const SCHEMA_VERSION: i32 = 1;
const LOCK_WAIT: Duration = Duration::from_secs(60);

/// A period is eight big-endian bytes: SQLite's integers are signed, and blobs sort correctly.
const SCHEMA: &str = "
    CREATE TABLE instance (id BLOB NOT NULL) STRICT;
    CREATE TABLE secrets (authority BLOB NOT NULL) STRICT;
    CREATE TABLE children (
        child_index INTEGER PRIMARY KEY CHECK (child_index > 0),
        name TEXT NOT NULL,
        revoked_from BLOB
    ) STRICT;
    CREATE INDEX children_by_name ON children (name);
    CREATE INDEX revoked_children ON children (child_index) WHERE revoked_from IS NOT NULL;
    CREATE TABLE published (period BLOB PRIMARY KEY) STRICT, WITHOUT ROWID;
";

pub(in crate::facade) struct Database {
    path: PathBuf,
    id: [u8; 16],
}

fn explain(path: &Path, error: &rusqlite::Error) -> Error {
    let advice = match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => return not_ours(path),
        Some(ErrorCode::DatabaseBusy) => "another process is using it, so try again",
        Some(ErrorCode::DiskFull) => "free some space and try again",
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::SystemIoFailure) => {
            "check the disk, and that the file and its folder exist and can be written"
        }
        _ => "if it is damaged, restore a backup, then repeat every later issue and revocation",
    };
    failure(path, format!("{error}; {advice}"))
}

fn not_ours(path: &Path) -> Error {
    failure(path, "this is not a rhibe authority database")
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| failure(path, error))
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

impl Database {
    pub(super) fn check_vacant(path: &Path) -> Result<()> {
        if path.symlink_metadata().is_ok() {
            return Err(failure(path, "it exists, and is never overwritten; choose another path"));
        }
        // SQLite would play a stray journal back into the new file.
        let mut journal = path.as_os_str().to_owned();
        journal.push("-journal");
        if Path::new(&journal).exists() {
            return Err(failure(journal.as_ref(), "it belongs to another database; move it away"));
        }
        if !folder(&absolute(path)?).is_dir() {
            return Err(failure(path, "its folder does not exist; create that first"));
        }
        Ok(())
    }

    /// Builds the file under another name, so that it appears whole or not at all.
    pub(super) fn create(
        path: &Path,
        id: [u8; 16],
        secrets: &[u8],
        from: Snapshot,
    ) -> Result<Self> {
        Self::check_vacant(path)?;
        let path = absolute(path)?;
        let io = |error: std::io::Error| failure(&path, error);
        // Temporary files have mode 0600.
        let draft = tempfile::Builder::new().prefix(".rhibe-").tempfile_in(folder(&path));
        let draft = draft.map_err(io)?.into_temp_path();
        transaction(&draft, &path, Access::Write, |tables| {
            let marks = format!(
                "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {SCHEMA_VERSION};"
            );
            tables.check(tables.connection.execute_batch(&(marks + SCHEMA)))?;
            tables.execute("INSERT INTO instance VALUES (?)", [id])?;
            tables.execute("INSERT INTO secrets VALUES (?)", [secrets])?;
            from.copy_to(tables)
        })?;
        draft.persist_noclobber(&path).map_err(|error| io(error.error))?;
        #[cfg(unix)]
        std::fs::File::open(folder(&path)).and_then(|folder| folder.sync_all()).map_err(io)?;
        Ok(Self { path, id })
    }

    pub(super) fn open(path: &Path) -> Result<(Self, Zeroizing<Vec<u8>>)> {
        let path = absolute(path)?;
        if path.is_dir() {
            return Err(failure(&path, "it is a folder; give a file, such as its authority.db"));
        }
        if !path.is_file() {
            return Err(failure(&path, "there is no such file; give an authority's database"));
        }
        let (id, secrets) = transaction(&path, &path, Access::Read, |tables| {
            Ok((tables.instance()?, tables.one::<Vec<u8>>("SELECT authority FROM secrets")?))
        })?;
        Ok((Self { path, id }, secrets.into()))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn transact<T>(
        &self,
        access: Access,
        work: impl FnOnce(&mut dyn Ledger) -> Result<T>,
    ) -> Result<T> {
        transaction(&self.path, &self.path, access, |tables| {
            if tables.instance()? != self.id {
                return Err(failure(&self.path, "it now holds another authority; open it again"));
            }
            work(tables)
        })
    }
}

/// Runs `work` on `file`, and commits if it succeeds. Errors name `path`.
fn transaction<T>(
    file: &Path,
    path: &Path,
    access: Access,
    work: impl FnOnce(&mut Tables<'_>) -> Result<T>,
) -> Result<T> {
    // SQLite keeps one table of locks for the whole process.
    static OCCUPANCY: Occupancy = Occupancy::new();
    let _occupant = OCCUPANCY.enter()?;
    let explain = |error| explain(path, &error);
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let mut connection = Connection::open_with_flags(file, flags).map_err(explain)?;
    connection.busy_timeout(LOCK_WAIT).map_err(explain)?;
    // EXTRA also syncs the journal's removal, without which a power cut can undo a commit.
    let settings =
        "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA trusted_schema = OFF;";
    connection.execute_batch(settings).map_err(explain)?;
    let behavior = match access {
        Access::Read => TransactionBehavior::Deferred,
        Access::Write => TransactionBehavior::Immediate,
    };
    let transaction = connection.transaction_with_behavior(behavior).map_err(explain)?;
    let value = work(&mut Tables { connection: &transaction, path })?;
    transaction.commit().map_err(explain)?;
    Ok(value)
}

struct Tables<'a> {
    connection: &'a Connection,
    path: &'a Path,
}

impl Tables<'_> {
    fn check<T>(&self, result: rusqlite::Result<T>) -> Result<T> {
        result.map_err(|error| explain(self.path, &error))
    }

    fn execute(&self, sql: &str, params: impl Params) -> Result<()> {
        self.check(self.connection.execute(sql, params)).map(drop)
    }

    fn one<T: rusqlite::types::FromSql>(&self, sql: &str) -> Result<T> {
        self.check(self.connection.query_row(sql, [], |row| row.get(0)))
    }

    fn rows<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let mut statement = self.check(self.connection.prepare(sql))?;
        self.check(statement.query_map(params, read).and_then(Iterator::collect))
    }

    /// The authority's id, once the file is known to be ours and of this version.
    fn instance(&self) -> Result<[u8; 16]> {
        if self.one::<i32>("PRAGMA application_id")? != APPLICATION_ID {
            return Err(not_ours(self.path));
        }
        let version: i32 = self.one("PRAGMA user_version")?;
        if version != SCHEMA_VERSION {
            return Err(failure(
                self.path,
                format!("schema version {version} needs a newer rhibe"),
            ));
        }
        self.one("SELECT id FROM instance")
    }

    fn children(&self, filter: &str, params: impl Params) -> Result<Vec<Enrolment>> {
        let sql = format!(
            "SELECT child_index, name, revoked_from FROM children {filter} ORDER BY child_index"
        );
        let rows = self.rows(&sql, params, |row| {
            Ok((row.get::<_, i64>(0)?, row.get::<_, String>(1)?, row.get::<_, Option<_>>(2)?))
        })?;
        let enrolment = |(index, name, revoked_from): (i64, String, Option<[u8; 8]>)| {
            Some(Enrolment {
                name: stored_name(name.as_bytes()).ok()?,
                index: index.try_into().ok()?,
                revoked_from: revoked_from.map(u64::from_be_bytes),
            })
        };
        rows.into_iter().map(enrolment).collect::<Option<_>>().ok_or_else(|| self.damaged())
    }

    fn damaged(&self) -> Error {
        let advice = "restore a backup, then repeat every later issue and revocation";
        failure(self.path, format!("its list of children is damaged; {advice}"))
    }
}

impl Ledger for Tables<'_> {
    fn last_index(&mut self) -> Result<u64> {
        let last: i64 = self.one("SELECT coalesce(max(child_index), 0) FROM children")?;
        last.try_into().map_err(|_| self.damaged())
    }

    fn enrolments(&mut self, name: &str) -> Result<Vec<Enrolment>> {
        self.children("WHERE name = ?", [name])
    }

    fn all(&mut self) -> Result<Vec<Enrolment>> {
        let all = self.children("", [])?;
        // An export numbers children by position, so a gap would move every later index.
        if all.last().is_some_and(|last| last.index != all.len() as u64) {
            return Err(self.damaged());
        }
        Ok(all)
    }

    fn revocations(&mut self) -> Result<RevocationList> {
        let mut list = RevocationList::default();
        for child in self.children("WHERE revoked_from IS NOT NULL", [])? {
            child.revoked_from.into_iter().for_each(|period| list.revoke(child.index, period));
        }
        Ok(list)
    }

    fn put(&mut self, Enrolment { name, index, revoked_from }: Enrolment) -> Result<()> {
        self.execute(
            "INSERT INTO children VALUES (?1, ?2, ?3)
             ON CONFLICT (child_index) DO UPDATE SET revoked_from = ?3",
            params![index as i64, name, revoked_from.map(u64::to_be_bytes)],
        )
    }

    fn publish(&mut self, period: u64) -> Result<()> {
        self.execute("INSERT OR IGNORE INTO published VALUES (?)", [period.to_be_bytes()])
    }

    fn published_from(&mut self, period: u64) -> Result<Vec<u64>> {
        let sql = "SELECT period FROM published WHERE period >= ? ORDER BY period";
        self.rows(sql, [period.to_be_bytes()], |row| row.get(0).map(u64::from_be_bytes))
    }
}
