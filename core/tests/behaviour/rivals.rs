//! Calls that meet a batch of enrolments, and other programs that use the same database.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use rhibe::{Authority, PrivateKey, Result};

use crate::support::in_each_store;

/// Enrols `names`, and runs `meanwhile` once, while their keys are made.
fn batch(root: &Authority, names: &[&str], meanwhile: impl FnOnce()) -> Result<Vec<PrivateKey>> {
    let mut meanwhile = Some(meanwhile);
    let progress = &mut |_, _| {
        meanwhile.take().into_iter().for_each(|meanwhile| meanwhile());
        ControlFlow::Continue(())
    };
    root.issue_many_with(names.iter().copied(), Some(progress))
}

#[test]
fn a_revocation_and_its_update_do_not_wait_for_a_batch() {
    in_each_store(|system| {
        let (root, (done, finished)) = (&system.root, mpsc::channel());
        let leaver = root.issue("leaver").unwrap();
        thread::scope(|scope| {
            let keys = batch(root, &["a", "b"], || {
                scope.spawn(move || {
                    root.revoke("leaver", Some(7)).unwrap();
                    done.send(root.update(7, None, None).unwrap())
                });
                let update = finished.recv_timeout(Duration::from_secs(30)).unwrap();
                assert_eq!(system.derive(&leaver, &update).unwrap_err().revoked_level(), Some(1));
            });
            system.derive(&keys.unwrap()[1], &root.update(7, None, None).unwrap()).unwrap();
        });
        let revoked = root.children().unwrap().into_iter().map(|child| child.revoked_from);
        assert_eq!(revoked.collect::<Vec<_>>(), [Some(7), None, None]);
    });
}

#[test]
fn a_name_that_is_revoked_while_it_is_enrolled_again_stays_revoked() {
    in_each_store(|system| {
        let root = &system.root;
        root.issue_many(["a", "b"]).unwrap();
        // A repeat before the batch is no reason to revoke the new key.
        (0..2).for_each(|_| drop(root.revoke_many(["a", "b"], Some(5)).unwrap()));
        let revoke = || [8, 7, 9].map(|period| root.revoke("a", Some(period)).unwrap());
        batch(root, &["a", "b"], || drop(thread::scope(|scope| scope.spawn(revoke).join())))
            .unwrap();
        let revoked = root.children().unwrap().into_iter().map(|child| child.revoked_from);
        assert_eq!(revoked.collect::<Vec<_>>(), [Some(5), Some(5), Some(7), None]);
    });
}

#[cfg(feature = "sqlite")]
mod in_a_file {
    use std::fs;
    use std::path::PathBuf;

    use rhibe::{ErrorKind, Scheme, Setup};
    use rusqlite::Connection;

    use super::*;
    use crate::support::kind;

    fn stored() -> (tempfile::TempDir, PathBuf, Authority) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("root.db");
        let root = Authority::setup(Setup::new(Scheme::Tree).capacity(8).path(&path)).unwrap();
        (folder, path, root)
    }

    #[test]
    fn a_batch_makes_its_keys_again_if_another_program_took_their_indexes() {
        let (_folder, path, root) = stored();
        // As a program would that does not queue for its turn to enrol.
        let intrude = |name: &str| {
            let aside = path.with_extension(name);
            fs::copy(&path, &aside).unwrap();
            let issue = || Authority::open(&aside).unwrap().issue(name).unwrap();
            thread::scope(|scope| drop(scope.spawn(issue)));
            Connection::open(&path)
                .unwrap()
                .execute_batch(&format!(
                    "ATTACH '{}' AS other; DELETE FROM nodes; DELETE FROM digest;
                 INSERT INTO nodes SELECT * FROM other.nodes;
                 INSERT INTO digest SELECT * FROM other.digest",
                    aside.display()
                ))
                .unwrap();
        };
        let keys = batch(&root, &["a", "b"], || intrude("intruder")).unwrap();
        root.revoke_many(["intruder", "b"], Some(7)).unwrap();
        let update = root.update(7, None, None).unwrap();
        let works = keys.iter().map(|key| root.params().derive(key, &update, None).is_ok());
        assert_eq!(works.collect::<Vec<_>>(), [true, false]);
        assert_eq!(kind(batch(&root, &["c"], || intrude("c"))), ErrorKind::AlreadyIssued);
    }

    #[test]
    fn a_file_that_another_program_gave_a_write_ahead_log_still_works() {
        let (_folder, path, root) = stored();
        let other = Connection::open(&path).unwrap();
        other.execute_batch("PRAGMA journal_mode = wal; SELECT * FROM nodes").unwrap();
        root.issue("a").unwrap();
        root.revoke("a", Some(7)).unwrap();
        assert!(path.with_extension("db-wal").exists());
        drop(other);
        assert_eq!(Authority::open(&path).unwrap().children().unwrap()[0].revoked_from, Some(7));
    }
}
