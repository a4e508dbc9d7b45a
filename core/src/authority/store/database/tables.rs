//! The tables of a database, in each of its versions.

use std::ops::RangeInclusive;
use std::path::Path;

use rusqlite::{Connection, Params, Row, params};

use super::errors::{damaged, explain, not_ours};
use crate::authority::store::ledger::{
    BoardRecord, Enrolment, Ledger, Published, Revocation, failure,
};
use crate::error::{Error, Result};
use crate::identity::{fold, stored_name};
use crate::limits::MAX_SHARDS;
use crate::revocation::{RevocationList, RevokedSet};
use crate::support::codec::{Reader, collect};

/// "RHIB"
const APPLICATION_ID: i32 = 0x5248_4942;

/// Step n turns version n into version n + 1, and a new file takes them all. None may change once
/// it is released.
///
/// A period is eight big-endian bytes: SQLite's integers are signed, and blobs sort correctly.
const MIGRATIONS: [&str; 5] = [
    "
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
    ",
    "
    CREATE TABLE revoked_sets (period BLOB PRIMARY KEY, revoked BLOB NOT NULL) STRICT;
    CREATE TABLE revoked_again (name TEXT PRIMARY KEY, period BLOB NOT NULL) STRICT, WITHOUT ROWID;
    ",
    "
    CREATE TABLE turns (turn INTEGER PRIMARY KEY, period BLOB NOT NULL UNIQUE) STRICT;
    CREATE TABLE revocations (
        child_index INTEGER, period BLOB, turn INTEGER NOT NULL, PRIMARY KEY (child_index, period)
    ) STRICT, WITHOUT ROWID;
    CREATE TABLE folded (
        name TEXT, child_index INTEGER, PRIMARY KEY (name, child_index)
    ) STRICT, WITHOUT ROWID;
    ",
    "
    CREATE TABLE board (
        id INTEGER PRIMARY KEY CHECK (id = 1), first BLOB, last BLOB, is_backup INTEGER NOT NULL,
        barred BLOB
    ) STRICT;
    ",
    "
    CREATE TABLE growth (id INTEGER PRIMARY KEY CHECK (id = 1), shards INTEGER NOT NULL) STRICT;
    ",
];

/// A database, inside a transaction.
pub(super) struct Tables<'a> {
    connection: &'a Connection,
    path: &'a Path,
    version: usize,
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
        tables.check(connection.pragma_update(None, "application_id", APPLICATION_ID))?;
        tables.migrate()?;
        tables.execute("INSERT INTO instance VALUES (?)", [id])?;
        tables.execute("INSERT INTO secrets VALUES (?)", [secrets])?;
        Ok(tables)
    }

    /// Refuses a file that is not ours, or is of a later version. An earlier one can be read as it is.
    pub(super) fn open(connection: &'a Connection, path: &'a Path) -> Result<Self> {
        let tables = Self { connection, path, version: 0 };
        if tables.one::<i32>("PRAGMA application_id")? != APPLICATION_ID {
            return Err(not_ours(path));
        }
        let stated: i32 = tables.one("PRAGMA user_version")?;
        match usize::try_from(stated) {
            Ok(version) if (1..=MIGRATIONS.len()).contains(&version) => {
                Ok(Self { version, ..tables })
            }
            _ => Err(failure(path, format!("schema version {stated} needs a newer rhibe"))),
        }
    }

    /// Brings the file to the newest version, which every write needs.
    pub(super) fn migrate(&mut self) -> Result<()> {
        for step in &MIGRATIONS[self.version..] {
            self.version += 1;
            let step = format!("{step} PRAGMA user_version = {};", self.version);
            self.check(self.connection.execute_batch(&step))?;
            if self.version == 3 {
                self.children("", [])?.iter().try_for_each(|child| self.note_fold(child))?;
            }
        }
        Ok(())
    }

    fn note_fold(&self, Enrolment { name, index, .. }: &Enrolment) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO folded VALUES (?, ?)";
        let folded = fold(name);
        if folded == *name { Ok(()) } else { self.execute(sql, params![folded, *index as i64]) }
    }

    pub(super) fn instance(&self) -> Result<[u8; 16]> {
        self.one("SELECT id FROM instance")
    }

    pub(super) fn secrets(&self) -> Result<Vec<u8>> {
        self.one("SELECT authority FROM secrets")
    }

    pub(super) fn set_secrets(&self, secrets: &[u8]) -> Result<()> {
        self.execute("UPDATE secrets SET authority = ?", [secrets])
    }

    fn check<T>(&self, result: rusqlite::Result<T>) -> Result<T> {
        result.map_err(|error| explain(self.path, error))
    }

    fn execute(&self, sql: &str, params: impl Params) -> Result<()> {
        self.check(self.check(self.connection.prepare_cached(sql))?.execute(params)).map(drop)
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
        let mut statement = self.check(self.connection.prepare_cached(sql))?;
        self.check(statement.query_map(params, read).and_then(Iterator::collect))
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

    fn revoked_set(&self, period: u64) -> Result<Option<RevokedSet>> {
        if self.version < 2 {
            return Ok(None);
        }
        let sql = "SELECT revoked FROM revoked_sets WHERE period = ?";
        let stored: Option<Vec<u8>> =
            self.rows(sql, [period.to_be_bytes()], |row| row.get(0))?.pop();
        let read = |bytes: Vec<u8>| Reader::whole(&bytes, RevokedSet::read);
        stored.map(read).transpose().map_err(|_| damaged(self.path, "a period's revoked set"))
    }

    fn damaged(&self) -> Error {
        damaged(self.path, "its list of children")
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

    fn folding_to(&mut self, folded: &str) -> Result<Vec<Enrolment>> {
        if self.version < 3 {
            return Ok(Vec::new());
        }
        let filter = "WHERE child_index IN (SELECT child_index FROM folded WHERE folded.name = ?)";
        self.children(filter, [folded])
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

    fn put(&mut self, enrolment: Enrolment) -> Result<()> {
        self.note_fold(&enrolment)?;
        let Enrolment { name, index, revoked_from } = enrolment;
        self.execute(
            "INSERT INTO children VALUES (?1, ?2, ?3)
             ON CONFLICT (child_index) DO UPDATE SET revoked_from = ?3",
            params![index as i64, name, revoked_from.map(u64::to_be_bytes)],
        )
    }

    fn history(&mut self, index: u64) -> Result<Vec<Revocation>> {
        if self.version < 3 {
            return Ok(Vec::new());
        }
        let sql = "SELECT period, turn FROM revocations WHERE child_index = ? ORDER BY period";
        self.rows(sql, [index as i64], |row| {
            period_and_turn(row).map(|(from, turn)| Revocation { index, from, turn })
        })
    }

    fn add_to_history(&mut self, Revocation { index, from, turn }: Revocation) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO revocations VALUES (?, ?, ?)";
        self.execute(sql, params![index as i64, from.to_be_bytes(), turn as i64])
    }

    fn note_revoked_again(&mut self, name: &str, period: u64) -> Result<()> {
        self.execute(
            "INSERT INTO revoked_again VALUES (?1, ?2)
             ON CONFLICT (name) DO UPDATE SET period = min(period, ?2)",
            params![name, period.to_be_bytes()],
        )
    }

    fn take_revoked_again(&mut self, name: &str) -> Result<Option<u64>> {
        let sql = "DELETE FROM revoked_again WHERE name = ? RETURNING period";
        Ok(self.rows(sql, [name], |row| row.get(0).map(u64::from_be_bytes))?.pop())
    }

    fn publish(&mut self, Published { period, turn, revoked }: Published) -> Result<()> {
        let period = period.to_be_bytes();
        self.execute("INSERT OR IGNORE INTO published VALUES (?)", [period])?;
        if turn > 0 {
            self.execute(
                "INSERT OR IGNORE INTO turns VALUES (?, ?)",
                params![turn as i64, period],
            )?;
        }
        revoked.map_or(Ok(()), |revoked| {
            let revoked = collect(|sink| revoked.write(sink));
            self.execute(
                "INSERT OR IGNORE INTO revoked_sets VALUES (?, ?)",
                params![period, revoked],
            )
        })
    }

    fn published(&mut self, period: u64) -> Result<Option<Published>> {
        let turn = self.published_in(period..=period)?.pop().map(|(_, turn)| turn);
        let revoked = self.revoked_set(period)?;
        let known = turn.is_some() || revoked.is_some();
        Ok(known.then_some(Published { period, turn: turn.unwrap_or(0), revoked }))
    }

    fn published_in(&mut self, periods: RangeInclusive<u64>) -> Result<Vec<(u64, u64)>> {
        let turns = match self.version {
            ..3 => "0 FROM published",
            _ => "coalesce(turn, 0) FROM published LEFT JOIN turns USING (period)",
        };
        let sql = format!("SELECT period, {turns} WHERE period BETWEEN ? AND ? ORDER BY period");
        self.rows(
            &sql,
            [periods.start(), periods.end()].map(|end| end.to_be_bytes()),
            period_and_turn,
        )
    }

    fn last_turn(&mut self) -> Result<u64> {
        self.one::<i64>("SELECT coalesce(max(turn), 0) FROM turns").map(i64::unsigned_abs)
    }

    fn board(&mut self) -> Result<BoardRecord> {
        if self.version < 4 {
            return Ok(BoardRecord::default());
        }
        let mut rows =
            self.rows("SELECT first, last, is_backup, barred FROM board", [], |row| {
                let period =
                    |column| row.get::<_, Option<_>>(column).map(|it| it.map(u64::from_be_bytes));
                Ok(BoardRecord {
                    span: period(0)?.zip(period(1)?),
                    is_backup: row.get(2)?,
                    barred: period(3)?,
                })
            })?;
        Ok(rows.pop().unwrap_or_default())
    }

    fn set_board(&mut self, BoardRecord { span, is_backup, barred }: BoardRecord) -> Result<()> {
        let (first, last) = span.unzip();
        let [first, last, barred] = [first, last, barred].map(|it| it.map(u64::to_be_bytes));
        let sql = "INSERT OR REPLACE INTO board VALUES (1, ?, ?, ?, ?)";
        self.execute(sql, params![first, last, is_backup, barred])
    }

    fn least_shards(&mut self) -> Result<Option<u64>> {
        if self.version < 5 {
            return Ok(None);
        }
        let least = self.rows("SELECT shards FROM growth", [], |row| row.get::<_, i64>(0))?.pop();
        let checked = |least: i64| {
            let least = u64::try_from(least).ok().filter(|it| (1..=MAX_SHARDS).contains(it));
            least.ok_or_else(|| damaged(self.path, "its number of shards"))
        };
        least.map(checked).transpose()
    }

    fn set_least_shards(&mut self, least: u64) -> Result<()> {
        self.execute("INSERT OR REPLACE INTO growth VALUES (1, ?)", [least as i64])
    }
}

fn period_and_turn(row: &Row<'_>) -> rusqlite::Result<(u64, u64)> {
    Ok((u64::from_be_bytes(row.get(0)?), row.get::<_, i64>(1)?.unsigned_abs()))
}
