//! The lock itself. No caller can pause inside a transaction, so these take it by hand.
#![allow(clippy::unwrap_used)]

use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use rusqlite::Connection;

use super::byte_locks::Lockable;
use super::lock::Turn;
use super::queue::TRANSACTIONS;
use super::{Access, transaction};

fn database() -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.db");
    Connection::open(&path).unwrap().execute_batch("CREATE TABLE t (x)").unwrap();
    (folder, path)
}

/// A connection with SQLite's own locks, as another program has.
fn outsider(path: &Path) -> Connection {
    let connection = Connection::open(path).unwrap();
    connection.busy_timeout(Duration::ZERO).unwrap();
    connection
}

fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "waited in vain");
        thread::sleep(Duration::from_millis(2));
    }
}

fn probe(path: &Path) -> Lockable {
    Lockable::new(File::open(path).unwrap())
}

fn is_held(probe: &Lockable, bytes: &Range<u32>) -> bool {
    #[cfg(unix)]
    return probe.is_held(bytes).unwrap();
    // Windows tells only those who try.
    #[cfg(windows)]
    {
        use super::byte_locks::Mode::{Exclusive, Free};
        !(probe.set(bytes, Exclusive).unwrap() && probe.set(bytes, Free).unwrap())
    }
}

fn count(path: &Path, access: Access) -> i64 {
    let count = |ours: &Connection| Ok(ours.query_row("SELECT count(*) FROM t", [], |r| r.get(0)));
    transaction(path, path, access, count).unwrap().unwrap()
}

#[test]
fn closing_another_descriptor_lets_nobody_in() {
    let (_folder, path) = database();
    let intrude = |_: &Connection| {
        drop(File::open(&path)?);
        // SQLite's own locks let a reader in until the commit.
        let reads = cfg!(unix).then_some("SELECT * FROM t");
        for sql in reads.into_iter().chain(["INSERT INTO t VALUES (1)"]) {
            let refusal = outsider(&path).execute_batch(sql).unwrap_err();
            assert_eq!(refusal.sqlite_error_code(), Some(rusqlite::ErrorCode::DatabaseBusy));
        }
        Ok(())
    };
    transaction(&path, &path, Access::Write, intrude).unwrap();
    outsider(&path).execute_batch("INSERT INTO t VALUES (1)").unwrap();
}

#[test]
fn we_wait_for_another_programs_write_and_let_it_commit() {
    for access in [Access::Read, Access::Write] {
        let (_folder, path) = database();
        let (other, probe) = (outsider(&path), probe(&path));
        // Under SQLite's own locks, a reader would not wait for less.
        let begin = if cfg!(windows) { "BEGIN EXCLUSIVE" } else { "BEGIN" };
        other.execute_batch(&format!("{begin}; INSERT INTO t VALUES (1)")).unwrap();
        thread::scope(|scope| {
            let ours = scope.spawn(|| count(&path, access));
            wait_until(|| is_held(&probe, &TRANSACTIONS.now));
            other.execute_batch("COMMIT").unwrap();
            assert_eq!(ours.join().unwrap(), 1);
        });
    }
}

#[cfg(unix)]
#[test]
fn another_programs_read_holds_up_only_a_write_and_no_new_read_passes_that() {
    use super::byte_locks::Mode;
    use super::lock::{PENDING, RESERVED};
    let (_folder, path) = database();
    let (probe, shared) = (probe(&path), RESERVED.end..RESERVED.end + 510);
    assert!(probe.set(&shared, Mode::Shared).unwrap());
    assert_eq!(count(&path, Access::Read), 0);
    thread::scope(|scope| {
        let ours = scope.spawn(|| count(&path, Access::Write));
        wait_until(|| probe.is_held(&PENDING).unwrap());
        assert!(!probe.is_held(&RESERVED).unwrap() && !ours.is_finished());
        probe.set(&shared, Mode::Free).unwrap();
    });
}

#[test]
fn a_busy_writer_cannot_go_again_before_one_who_waits() {
    let (_folder, path) = database();
    let (order, probe) = (Mutex::new(Vec::new()), probe(&path));
    let go = |who| {
        Turn::take(&path, &path, Access::Write)
            .map(|_turn| order.lock().unwrap().push(who))
            .unwrap()
    };
    let first = Turn::take(&path, &path, Access::Write).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| go("waiter"));
        wait_until(|| is_held(&probe, &TRANSACTIONS.next));
        drop(first);
        go("busy");
    });
    assert_eq!(order.into_inner().unwrap(), ["waiter", "busy"]);
}

#[test]
fn a_change_to_a_file_that_was_replaced_is_not_reported_as_made() {
    let ((_folder, path), (_other, backup)) = (database(), database());
    let result = transaction(&path, &path, Access::Write, |_| Ok(fs::rename(&backup, &path)?));
    let words = if cfg!(windows) { "(os error 5)" } else { "moved or replaced" };
    let error = result.unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}
