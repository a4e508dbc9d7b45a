//! The records of format versions 1 to 5, which are rows of plain tables and have no digest.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use rusqlite::Row;

use super::paths::write_ahead_log;
use super::tables::Tables;
use crate::authority::store::ledger::{BoardRecord, Enrolment, Ledger, Published, Revocation};
use crate::authority::store::snapshot::Snapshot;
use crate::diagnostics::Result;
use crate::identity::stored_name;
use crate::revocation::RevokedSet;
use crate::support::codec::{Reader, clamp};
use crate::support::platform;

/// Each, with the version that brought it.
pub(super) const TABLES: [(&str, u8); 9] = [
    ("children", 1),
    ("published", 1),
    ("revoked_sets", 2),
    ("revoked_again", 2),
    ("turns", 3),
    ("revocations", 3),
    ("folded", 3),
    ("board", 4),
    ("growth", 5),
];
/// The coarsest clock of a disk. Within it, a file can change and keep its time.
const TICK: Duration = Duration::from_secs(2);

/// The records of a file that nothing has written since, so that a loop of reads loads them once.
#[derive(Default)]
pub(super) struct Cache(Mutex<Option<(SystemTime, BTreeMap<Bytes, Bytes>)>>);

impl Cache {
    /// For work that only reads.
    pub(super) fn transact<T>(
        &self,
        tables: &Tables<'_>,
        path: &Path,
        work: impl FnOnce(&mut Ledger<'_>) -> Result<T>,
    ) -> Result<T> {
        let now = SystemTime::UNIX_EPOCH + platform::unix_time().unwrap_or_default();
        let is_settled = |time: &SystemTime| now.duration_since(*time).is_ok_and(|age| age > TICK);
        let modified = path.metadata().and_then(|file| file.modified()).ok().filter(is_settled);
        let modified = modified.filter(|_| !write_ahead_log(path).exists());
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut records = match kept.take() {
            Some((time, records)) if Some(time) == modified => records,
            _ => read(tables)?.into_records()?,
        };
        let result = Ledger::run(&mut records, work).map(|(value, _)| value);
        *kept = modified.map(|time| (time, records));
        result
    }
}

/// All of them. It refuses what damage it can see, since a digest will vouch for the result.
pub(super) fn read(tables: &Tables<'_>) -> Result<Snapshot> {
    let damaged = || tables.damaged("its records contradict each other");
    let names: Vec<String> = tables.rows("SELECT name FROM sqlite_schema", [], |row| row.get(0))?;
    let is_as_stated = |&(name, version): &(&str, u8)| {
        names.iter().any(|it| it == name) == (version <= tables.version)
    };
    if !TABLES.iter().all(is_as_stated)
        || tables.one::<String>("PRAGMA integrity_check(1)")? != "ok"
    {
        return Err(damaged());
    }
    let sql = "SELECT child_index, name, revoked_from FROM children ORDER BY child_index";
    let children = since(tables, 1, sql, |row| {
        Ok((number(row, 0)?, row.get::<_, String>(1)?, optional_period(row, 2)?))
    })?;
    let enrolment = |(index, name, revoked_from): (u64, String, _)| {
        Ok(Enrolment { name: stored_name(name.as_bytes())?, index, revoked_from, holder: None })
    };
    let enrolments = children.into_iter().map(enrolment).collect::<Result<_>>();

    let sql = "SELECT child_index, period, turn FROM revocations ORDER BY child_index, period";
    let history = since(tables, 3, sql, |row| {
        Ok(Revocation { index: number(row, 0)?, from: period(row, 1)?, turn: number(row, 2)? })
    })?;
    let mut board = since(tables, 4, "SELECT first, last, is_backup, barred FROM board", |row| {
        let span = optional_period(row, 0)?.zip(optional_period(row, 1)?);
        Ok(BoardRecord { span, is_backup: row.get(2)?, barred: optional_period(row, 3)? })
    })?;
    let snapshot = Snapshot {
        enrolments: enrolments.map_err(|_| damaged())?,
        published: published(tables)?.ok_or_else(damaged)?,
        history,
        board: board.pop().unwrap_or_default(),
        least_shards: since(tables, 5, "SELECT shards FROM growth", |row| number(row, 0))?.pop(),
        further: Vec::new(),
    };
    Some(snapshot).filter(|it| it.is_consistent() && has_sound_sets(it)).ok_or_else(damaged)
}

/// Revocations only grow, so whoever is in a period's set is still revoked by then.
fn has_sound_sets(Snapshot { enrolments, published, .. }: &Snapshot) -> bool {
    published.iter().all(|Published { period, revoked, .. }| {
        revoked.iter().flat_map(RevokedSet::runs).flatten().all(|index| {
            let from = enrolments.get(clamp(index - 1)).and_then(|it| it.revoked_from);
            from.is_some_and(|from| from <= *period)
        })
    })
}

/// `None` if a set is invalid, or a set or a turn has no period.
fn published(tables: &Tables<'_>) -> Result<Option<Vec<Published>>> {
    let sql = "SELECT period, revoked FROM revoked_sets";
    let sets = since(tables, 2, sql, |row| Ok((period(row, 0)?, row.get::<_, Vec<u8>>(1)?)))?;
    let sql = "SELECT period, turn FROM turns";
    let turns = since(tables, 3, sql, |row| Ok((period(row, 0)?, number(row, 1)?)))?;
    let (mut sets, mut turns) =
        (HashMap::<_, _>::from_iter(sets), HashMap::<_, _>::from_iter(turns));
    let published = |period| {
        let revoked = sets.remove(&period).map(|bytes| Reader::whole(&bytes, RevokedSet::read));
        let turn = turns.remove(&period).unwrap_or(0);
        Some(Published { period, turn, revoked: revoked.transpose().ok()? })
    };
    let periods = since(tables, 1, "SELECT period FROM published ORDER BY 1", |it| period(it, 0))?;
    let all: Option<_> = periods.into_iter().map(published).collect();
    Ok(all.filter(|_| sets.is_empty() && turns.is_empty()))
}

/// The rows of a table that came with `version`.
fn since<T>(
    tables: &Tables<'_>,
    version: u8,
    sql: &str,
    read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
) -> Result<Vec<T>> {
    if tables.version < version { Ok(Vec::new()) } else { tables.rows(sql, [], read) }
}

fn number(row: &Row<'_>, column: usize) -> rusqlite::Result<u64> {
    row.get(column).map(i64::cast_unsigned)
}

/// A period is eight big-endian bytes, since SQLite's integers are signed.
fn period(row: &Row<'_>, column: usize) -> rusqlite::Result<u64> {
    row.get(column).map(u64::from_be_bytes)
}

fn optional_period(row: &Row<'_>, column: usize) -> rusqlite::Result<Option<u64>> {
    Ok(row.get::<_, Option<_>>(column)?.map(u64::from_be_bytes))
}
