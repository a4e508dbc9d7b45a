//! The tables of a database.

use std::path::Path;

use rusqlite::types::FromSql;
use rusqlite::{Connection, Params, Row, params};
use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

use super::errors::{damaged, explain, not_ours};
use crate::authority::store::access::failure;
use crate::diagnostics::{Error, Result};
use crate::format::frame::EXPORT_VERSION;

/// "RHIB"
const APPLICATION_ID: i32 = 0x5248_4942;
/// Every version has these.
const LABELS: &str = "
    CREATE TABLE instance (id BLOB NOT NULL) STRICT;
    CREATE TABLE secrets (authority BLOB NOT NULL) STRICT;";
const RECORDS: &str = "
    CREATE TABLE nodes (id INTEGER PRIMARY KEY, node BLOB NOT NULL) STRICT;
    CREATE TABLE digest (root BLOB NOT NULL, tag BLOB NOT NULL) STRICT;
    INSERT INTO digest VALUES (x'', x'');";

/// A database, inside a transaction.
pub(super) struct Tables<'a> {
    connection: &'a Connection,
    path: &'a Path,
    pub(super) version: u8,
}

impl<'a> Tables<'a> {
    /// Lays out an empty file.
    pub(super) fn create(
        connection: &'a Connection,
        path: &'a Path,
        id: [u8; 16],
        secrets: &[u8],
    ) -> Result<Self> {
        let mut tables = Self { connection, path, version: 0 };
        tables.lay_out(&format!("PRAGMA application_id = {APPLICATION_ID}; {LABELS}"))?;
        tables.execute("INSERT INTO instance VALUES (?)", [id])?;
        tables.execute("INSERT INTO secrets VALUES (?)", [secrets])?;
        Ok(tables)
    }

    /// Refuses a file that is not ours, or is of a later version.
    pub(super) fn open(connection: &'a Connection, path: &'a Path) -> Result<Self> {
        let tables = Self { connection, path, version: 0 };
        if tables.one::<i32>("PRAGMA application_id")? != APPLICATION_ID {
            return Err(not_ours(path));
        }
        let stated: i32 = tables.one("PRAGMA user_version")?;
        match u8::try_from(stated) {
            Ok(version @ 1..=EXPORT_VERSION) => Ok(Self { version, ..tables }),
            _ => Err(failure(
                path,
                format!("schema version {stated} needs a newer rhibe, or the file is damaged"),
            )),
        }
    }

    /// Whether it is of a version whose records have no digest.
    pub(super) fn is_legacy(&self) -> bool {
        self.version < EXPORT_VERSION
    }

    /// Leaves it with no records, and no trace of the old secrets, with which an editor could pass
    /// the file off as one of their version.
    pub(super) fn replace_legacy(&mut self, tables: &[&str], secrets: &[u8]) -> Result<()> {
        let drops: String = tables.iter().map(|it| format!("DROP TABLE IF EXISTS {it};")).collect();
        self.lay_out(&format!("PRAGMA secure_delete = ON; {drops}"))?;
        self.set_secrets(secrets)
    }

    fn lay_out(&mut self, first: &str) -> Result<()> {
        self.version = EXPORT_VERSION;
        let sql = format!("{first} {RECORDS} PRAGMA user_version = {EXPORT_VERSION};");
        self.check(self.connection.execute_batch(&sql))
    }

    pub(super) fn instance(&self) -> Result<[u8; 16]> {
        self.one("SELECT id FROM instance")
    }

    pub(super) fn secrets(&self) -> Result<Vec<u8>> {
        self.one("SELECT authority FROM secrets")
    }

    pub(super) fn set_secrets(&self, secrets: &[u8]) -> Result<()> {
        self.execute("UPDATE secrets SET authority = ?", [secrets])?;
        self.check_written(Zeroizing::new(self.secrets()?).ct_eq(secrets).into())
    }

    /// The link to the root, and its tag.
    pub(super) fn digest(&self) -> Result<[Vec<u8>; 2]> {
        let rows = self.rows("SELECT root, tag FROM digest", [], |it| Ok([it.get(0)?, it.get(1)?]));
        let only = <[_; 1]>::try_from(rows?).map(|[only]| only);
        only.map_err(|_| self.damaged("its records have lost their digest"))
    }

    pub(super) fn set_digest(&self, root: &[u8], tag: &[u8]) -> Result<()> {
        self.execute("UPDATE digest SET root = ?, tag = ?", [root, tag])?;
        self.check_written(self.digest()? == [root, tag])
    }

    /// A planted constraint can drop a write in silence.
    fn check_written(&self, is_read_back: bool) -> Result<()> {
        if is_read_back { Ok(()) } else { Err(self.damaged("a change to it did not hold")) }
    }

    pub(super) fn node(&self, id: i64) -> Result<Option<Vec<u8>>> {
        Ok(self.rows("SELECT node FROM nodes WHERE id = ?", [id], |row| row.get(0))?.pop())
    }

    /// Under `id`, or a new one, which it returns.
    pub(super) fn put_node(&self, id: Option<i64>, node: &[u8]) -> Result<i64> {
        let sql = "INSERT INTO nodes VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET node = ?2";
        self.execute(sql, params![id, node])?;
        Ok(id.unwrap_or(self.connection.last_insert_rowid()))
    }

    pub(super) fn remove_node(&self, id: i64) -> Result<()> {
        self.execute("DELETE FROM nodes WHERE id = ?", [id])
    }

    pub(super) fn damaged(&self, sign: &str) -> Error {
        damaged(self.path, sign)
    }

    fn check<T>(&self, result: rusqlite::Result<T>) -> Result<T> {
        result.map_err(|error| explain(self.path, error))
    }

    fn execute(&self, sql: &str, params: impl Params) -> Result<()> {
        self.check(self.check(self.connection.prepare_cached(sql))?.execute(params)).map(drop)
    }

    pub(super) fn one<T: FromSql>(&self, sql: &str) -> Result<T> {
        self.check(self.connection.query_row(sql, [], |row| row.get(0)))
    }

    pub(super) fn rows<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let mut statement = self.check(self.connection.prepare_cached(sql))?;
        self.check(statement.query_map(params, read).and_then(Iterator::collect))
    }
}
