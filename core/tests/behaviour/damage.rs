//! A database that someone edits without its authority's secret, and what lies beside one.

use std::fs;
use std::path::{Path, PathBuf};

use rhibe::ErrorKind::{Format, Storage};
use rhibe::{Authority, Backend, Scheme, Setup};
use rusqlite::Connection;
use sha2::{Digest, Sha256};

use crate::support::{CHECKSUM, forge, kind, message};

fn setup<'a>() -> Setup<'a> {
    Setup::new(Scheme::HistoryPreserving)
        .backend(Backend::InsecureExponent)
        .capacity(400)
        .max_depth(1)
}

/// With enough members for several nodes. `before.db` lacks the last one's revocation.
fn stored() -> (tempfile::TempDir, PathBuf, Authority) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("root.db");
    let root = Authority::setup(setup().path(&path)).unwrap();
    root.issue_many((0..300).map(|number| format!("m{number}"))).unwrap();
    fs::copy(&path, folder.path().join("before.db")).unwrap();
    root.revoke("m299", Some(7)).unwrap();
    (folder, path, root)
}

fn edit(path: &Path, sql: &str) {
    let before = path.with_file_name("before.db");
    let sql = format!("ATTACH '{}' AS before; {sql}", before.display());
    Connection::open(path).unwrap().execute_batch(&sql).unwrap();
}

#[test]
fn no_edit_short_of_a_whole_older_copy_drops_a_revocation() {
    let changed =
        "id IN (SELECT id FROM (SELECT * FROM main.nodes EXCEPT SELECT * FROM before.nodes))";
    let older = "node = (SELECT node FROM before.nodes AS old WHERE old.id = nodes.id)";
    let leaves = "substr(node, 1, 1) = x'00'";
    for sql in [
        format!(
            "UPDATE nodes SET {older} WHERE {changed} AND {leaves} AND id IN (SELECT id FROM before.nodes)"
        ),
        format!("DELETE FROM nodes WHERE {changed} AND {leaves}"),
        "DELETE FROM nodes; INSERT INTO nodes SELECT * FROM before.nodes".into(),
        "DELETE FROM digest; INSERT INTO digest SELECT * FROM before.digest".into(),
        "INSERT INTO digest SELECT * FROM before.digest".into(),
        "DELETE FROM nodes; INSERT INTO nodes SELECT * FROM before.nodes;
         UPDATE digest SET root = (SELECT root FROM before.digest)"
            .into(),
        "UPDATE digest SET root = x''".into(),
        "DELETE FROM digest".into(),
        // As a database of version 1, which the migration would vouch for.
        "DROP TABLE nodes; DROP TABLE digest; PRAGMA user_version = 1;
         CREATE TABLE children (child_index INTEGER PRIMARY KEY, name, revoked_from);
         CREATE TABLE published (period)"
            .into(),
    ] {
        let (_folder, path, root) = stored();
        edit(&path, &sql);
        for root in [root, Authority::open(&path).unwrap()] {
            for said in [
                message(root.update_for(7)),
                message(root.children()),
                message(root.backup(path.with_extension("copy"))),
            ] {
                assert!(said.contains("damaged or was edited; restore a backup"), "{sql}: {said}");
            }
        }
    }
}

#[test]
fn hashes_that_are_made_to_fit_do_not_pass_for_the_digest() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("root.db");
    let root = Authority::setup(setup().path(&path).passphrase("horse")).unwrap();
    root.issue("bob").and_then(|_| root.revoke("bob", Some(7))).unwrap();
    let editor = Connection::open(&path).unwrap();
    let sql = "SELECT id, node FROM nodes";
    let (id, mut node): (i64, Vec<u8>) = editor.query_row(sql, [], |it| it.try_into()).unwrap();
    crate::support::replace(&mut node, b"bob", b"eve");
    let hash = Sha256::new_with_prefix(b"rhibe/1/records-node\0").chain_update(&node).finalize();
    editor.execute("UPDATE nodes SET node = ?", [&node]).unwrap();
    editor
        .execute("UPDATE digest SET root = ?", [[&id.to_be_bytes()[..], &hash].concat()])
        .unwrap();

    // With no key, only the hashes are checked.
    assert_eq!(rhibe::frontend::Summary::read(&path).unwrap().indexes_used, 1);
    assert!(message(root.children()).contains("do not match their digest"));
}

#[test]
fn no_planted_trigger_view_or_constraint_drops_a_write_in_silence() {
    let (_folder, path, root) = stored();
    edit(
        &path,
        "CREATE TRIGGER a BEFORE INSERT ON nodes BEGIN SELECT raise(IGNORE); END;
         CREATE TRIGGER b BEFORE UPDATE ON digest BEGIN SELECT raise(IGNORE); END",
    );
    root.revoke("m0", Some(7)).unwrap();
    assert_eq!(root.children().unwrap()[0].revoked_from, Some(7));

    for (table, columns) in [("digest", "root, tag"), ("secrets", "authority")] {
        let last = columns.rsplit(' ').next().unwrap();
        let sql = format!("SELECT quote({last}) FROM {table}");
        let value: String =
            Connection::open(&path).unwrap().query_row(&sql, [], |it| it.get(0)).unwrap();
        edit(&path, &format!(
            "ALTER TABLE {table} RENAME TO old;
             CREATE TABLE {table} ({columns}, fixed AS (nullif({last} = {value}, 0)) NOT NULL ON CONFLICT IGNORE);
             INSERT INTO {table} SELECT * FROM old; DROP TABLE old"
        ));
    }
    assert!(message(root.revoke("m1", Some(7))).contains("did not hold"));
    assert!(message(root.set_passphrase(Some("horse"))).contains("did not hold"));
    edit(&path, "ALTER TABLE digest RENAME TO old; CREATE VIEW digest AS SELECT * FROM old");
    assert_eq!(kind(root.children()), Storage);
}

#[test]
fn with_no_backup_the_secrets_are_an_export_with_no_records() {
    let (_folder, path, root) = stored();
    let (key, params) = (root.reissue("m1").unwrap(), root.params().clone());
    edit(&path, "DELETE FROM nodes");
    let secrets: Vec<u8> = Connection::open(&path)
        .unwrap()
        .query_row("SELECT authority FROM secrets", [], |it| it.get(0))
        .unwrap();
    let salvaged = Authority::from_bytes(&secrets).unwrap();
    salvaged.issue_many(["m0", "m1"]).and_then(|_| salvaged.revoke("m1", Some(8))).unwrap();
    let works = |period| params.derive(&key, &salvaged.update_for(period).unwrap(), None).is_ok();
    assert_eq!([7, 8].map(works), [true, false]);
}

/// An export of a new authority, with these records of kinds that it has no field for.
fn with_further(records: &[(&[u8], &[u8])]) -> Vec<u8> {
    let export = Authority::setup(setup()).unwrap().to_bytes().unwrap();
    let at = export.len() - CHECKSUM - 36;
    let sized = |part: &[u8]| [&(part.len() as u64).to_be_bytes(), part].concat();
    let parts = records.iter().flat_map(|(key, value)| [sized(key), sized(value)]).flatten();
    let section = (records.len() as u64).to_be_bytes().into_iter().chain(parts);
    forge(&export, |bytes| drop(bytes.splice(at..at + 8, section)))
}

#[test]
fn further_records_reach_every_copy_and_are_under_the_digest() {
    let (export, folder) =
        (with_further(&[(b"\x7ea", b"holder"), (b"\x7f\xff", b"")]), tempfile::tempdir().unwrap());
    let [path, copy] = ["root.db", "copy.db"].map(|name| folder.path().join(name));
    let root = Authority::from_bytes(&export).unwrap().store_at(&path).unwrap();
    assert!(*root.to_bytes().unwrap() == export);
    root.issue("a").and_then(|_| root.backup(&copy)).unwrap();
    assert!(
        Authority::open(&copy).unwrap().to_bytes().unwrap().windows(6).any(|it| it == b"holder")
    );

    let mut file = fs::read(&copy).unwrap();
    crate::support::replace(&mut file, b"holder", b"holdup");
    fs::write(&copy, file).unwrap();
    assert_eq!(kind(Authority::open(&copy).unwrap().to_bytes()), Storage);

    for records in [
        &[(&b"\x06"[..], &b""[..])][..],
        &[(b"", b"")],
        &[(b"\x40", b"")],
        &[(b"b", b""), (b"a", b"")],
    ] {
        assert_eq!(kind(Authority::from_bytes(&with_further(records))), Format);
    }
}

#[test]
fn no_database_is_made_or_opened_beside_anothers_log() {
    let (folder, path, root) = stored();
    for ending in ["journal", "wal"] {
        let target = folder.path().join(ending);
        fs::write(folder.path().join(format!("{ending}-{ending}")), "left over").unwrap();
        assert!(message(root.backup(&target)).contains("move it away"));
        assert!(message(Authority::setup(setup().path(&target))).contains("move it away"));
        assert!(!target.exists());
    }
    if cfg!(target_os = "linux") {
        fs::write(path.with_extension("db-wal"), "left over").unwrap();
        assert!(message(root.children()).contains("-wal file away"));
    }
}
