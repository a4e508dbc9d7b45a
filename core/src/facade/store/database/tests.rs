//! The lock itself. No caller can pause inside a transaction, so these take it by hand.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread;

use rusqlite::Connection;

use super::byte_locks::{self, Mode};
use super::lock::{TRANSACTION_TURNSTILE, Turn};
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
    connection.busy_timeout(std::time::Duration::ZERO).unwrap();
    connection
}

fn wait_for_a_waiter(file: &File) {
    while byte_locks::set(file, &TRANSACTION_TURNSTILE, Mode::Exclusive).is_ok() {
        byte_locks::set(file, &TRANSACTION_TURNSTILE, Mode::Free).unwrap();
        thread::sleep(std::time::Duration::from_millis(5));
    }
}

fn writable(path: &Path) -> File {
    File::options().write(true).open(path).unwrap()
}

#[test]
fn closing_another_descriptor_lets_nobody_in() {
    let (_folder, path) = database();
    let turn = Turn::take(&path, &path).unwrap();
    drop(File::open(&path).unwrap());
    for sql in ["SELECT * FROM t", "INSERT INTO t VALUES (1)"] {
        let refusal = outsider(&path).execute_batch(sql).unwrap_err();
        assert_eq!(refusal.sqlite_error_code(), Some(rusqlite::ErrorCode::DatabaseBusy));
    }
    drop(turn);
    outsider(&path).execute_batch("INSERT INTO t VALUES (1)").unwrap();
}

#[test]
fn we_wait_for_another_programs_transaction_and_let_it_commit() {
    let (_folder, path) = database();
    let (other, probe) = (outsider(&path), writable(&path));
    other.execute_batch("BEGIN; INSERT INTO t VALUES (1)").unwrap();
    thread::scope(|scope| {
        let count =
            |ours: &Connection| Ok(ours.query_row("SELECT count(*) FROM t", [], |r| r.get(0)));
        let path = &path;
        let ours = scope.spawn(move || transaction(path, path, Access::Read, count));
        wait_for_a_waiter(&probe);
        other.execute_batch("COMMIT").unwrap();
        assert_eq!(ours.join().unwrap().unwrap(), Ok(1));
    });
}

#[test]
fn a_busy_writer_cannot_go_again_before_one_who_waits() {
    let (_folder, path) = database();
    let (order, probe) = (Mutex::new(Vec::new()), writable(&path));
    let go = |who| Turn::take(&path, &path).map(|_turn| order.lock().unwrap().push(who)).unwrap();
    let first = Turn::take(&path, &path).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| go("waiter"));
        wait_for_a_waiter(&probe);
        drop(first);
        go("busy");
    });
    assert_eq!(order.into_inner().unwrap(), ["waiter", "busy"]);
}

#[test]
fn a_change_to_a_file_that_was_replaced_is_not_reported_as_made() {
    let ((_folder, path), (_other, backup)) = (database(), database());
    let result = transaction(&path, &path, Access::Write, |_| Ok(fs::rename(&backup, &path)?));
    assert!(result.unwrap_err().to_string().contains("moved or replaced"));
}
