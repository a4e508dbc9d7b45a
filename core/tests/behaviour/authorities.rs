//! An authority's rules, in memory and in a file alike.

use std::ops::ControlFlow;

use rhibe::{Authority, ErrorKind, Scheme, Setup, Suite};

use crate::support::{Org, System, in_each_store, kind, message, setup, suites};

fn roster(authority: &Authority) -> Vec<(String, u64, Option<u64>)> {
    let children = authority.children().unwrap().into_iter();
    children.map(|child| (child.name, child.index, child.revoked_from)).collect()
}

#[test]
fn a_refused_or_cancelled_batch_changes_nothing() {
    in_each_store(|System { root, .. }| {
        root.issue("a").unwrap();
        let before = root.to_bytes().unwrap();
        let too_many: Vec<_> = (0..8).map(|i| i.to_string()).collect();
        assert_eq!(kind(root.issue_many(["b", "a"])), ErrorKind::AlreadyIssued);
        assert_eq!(kind(root.issue_many(["b", "B"])), ErrorKind::InvalidInput);
        assert_eq!(kind(root.issue_many(["b", "c/d"])), ErrorKind::InvalidInput);
        assert_eq!(kind(root.issue_many(too_many)), ErrorKind::Capacity);
        assert_eq!(kind(root.revoke_many(["a", "b"], Some(1))), ErrorKind::UnknownChild);
        let cancel = &mut |_, _| ControlFlow::Break(());
        assert_eq!(kind(root.issue_many_with(["b"], Some(cancel))), ErrorKind::Cancelled);
        assert_eq!(root.to_bytes().unwrap(), before);
    });
}

#[test]
fn a_path_names_a_child_only_if_it_runs_through_this_authority() {
    let org = Org::new(Suite::new(Scheme::Tree, None).unwrap());
    for name in ["carol", "eng/carol", "ENG/Carol"] {
        assert_eq!(org.eng.child_identity(name).unwrap().to_string(), "eng/carol");
    }
    for name in ["ops/alice", "eng/alice/x", "eng/eng/alice", "a/b/c/d"] {
        assert!(message(org.eng.issue(name)).contains("not a direct child"), "{name}");
        assert_eq!(kind(org.eng.revoke(name, None)), ErrorKind::InvalidInput);
    }
    assert_eq!(roster(&org.eng), [("alice".into(), 1, None), ("bob".into(), 2, None)]);
}

#[test]
fn revoke_always_records_and_names_the_periods_that_it_came_too_late_for() {
    in_each_store(|system| {
        let root = &system.root;
        // Before any key is issued, too.
        for period in [9, 3, u64::MAX, 5, 5] {
            system.update(&[], period).unwrap();
        }
        root.issue_many(["a", "b"]).unwrap();
        assert_eq!(root.revoke("a", Some(5)).unwrap(), [5, 9, u64::MAX]);
        root.revoke("a", Some(7)).unwrap();
        assert_eq!(roster(root), [("a".into(), 1, Some(5)), ("b".into(), 2, None)]);

        let before = system.params.current_period().unwrap();
        root.revoke("b", None).unwrap();
        let now = before..=system.params.current_period().unwrap();
        assert!(now.contains(&roster(root)[1].2.unwrap()));
    });
}

#[test]
fn reissue_keeps_the_index_and_enrolling_again_does_not() {
    in_each_store(|system| {
        let (first, second) = (system.root.issue("a").unwrap(), system.root.reissue("a").unwrap());
        assert_ne!(first.to_bytes(), second.to_bytes());
        system.root.revoke("a", Some(u64::MAX)).unwrap();
        system.root.reissue("a").unwrap();
        system.root.revoke("a", Some(8)).unwrap();
        assert_eq!(kind(system.root.reissue("a")), ErrorKind::Revoked);
        let third = system.root.issue("a").unwrap();
        assert_eq!(roster(&system.root), [("a".into(), 1, Some(8)), ("a".into(), 2, None)]);
        for (period, expected) in [(7, [true; 3]), (8, [false, false, true])] {
            let update = system.update(&[], period).unwrap();
            let works = [&first, &second, &third].map(|key| system.derive(key, &update).is_ok());
            assert_eq!(works, expected);
        }
    });
}

#[test]
fn threads_never_get_the_same_index() {
    in_each_store(|System { root, .. }| {
        std::thread::scope(|scope| {
            for i in 0..8 {
                scope.spawn(move || root.issue(i.to_string()).unwrap());
            }
        });
        assert!(roster(root).iter().map(|child| child.1).eq(1..=8));
    });
}

#[test]
fn setup_reports_progress_up_to_its_total_and_can_be_cancelled() {
    for suite in suites() {
        let mut seen = Vec::new();
        let record = &mut |done, total| {
            seen.push((done, total));
            ControlFlow::Continue(())
        };
        Authority::setup(setup(suite).max_depth(1).progress(record)).unwrap();
        assert!(seen.is_sorted() && seen.last().is_some_and(|(done, total)| done == total));
        let cancel = &mut |_, _| ControlFlow::Break(());
        assert_eq!(kind(Authority::setup(setup(suite).progress(cancel))), ErrorKind::Cancelled);
    }
}

#[test]
fn a_file_is_never_replaced_and_a_foreign_one_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes");
    std::fs::write(&path, "my notes").unwrap();
    assert_eq!(kind(Authority::setup(Setup::new(Scheme::Tree).path(&path))), ErrorKind::Storage);
    assert!(message(Authority::open(&path)).contains("notes"));
    assert!(message(Authority::open(folder.path())).contains("it is a folder"));
    assert_eq!(std::fs::read(&path).unwrap(), b"my notes");
    assert_eq!(kind(Authority::open(folder.path().join("absent"))), ErrorKind::Storage);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
