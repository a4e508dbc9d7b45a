//! Names with several holders, and taking a revocation back.

use rhibe::ErrorKind::{AlreadyIssued, InvalidInput, Revoked, UnknownChild};
use rhibe::{Action, Authority, PrivateKey, PublishOptions, Scheme, Setup};

use crate::support::{
    Org, System, copy, in_each_store, kind, message, one_long_period, quick_suites, tree, warnings,
};

fn live(system: &System, period: u64, keys: &[&PrivateKey]) -> Vec<bool> {
    let update = copy(&system.root).update_for(period).unwrap();
    let opens = |key: &&PrivateKey| match system.derive(key, &update) {
        Err(error) if error.kind() == Revoked => false,
        derived => {
            let sent = system.params.encrypt(key.identity(), period, b"note").unwrap();
            system.params.decrypt(&derived.unwrap(), &sent).unwrap() == b"note"
        }
    };
    keys.iter().map(opens).collect()
}

#[test]
fn each_holder_is_revoked_alone_and_a_person_on_all_her_devices() {
    in_each_store(|system| {
        let root = &system.root;
        let [ann, phone, bob, own] =
            [("oncall", "Ann"), ("oncall", "ann/phone"), ("oncall", "bob"), ("ann", "ann/phone")]
                .map(|(name, holder)| root.issue_for(name, holder).unwrap());
        let (plain, again) =
            (root.issue("ann").unwrap(), root.reissue_for("oncall", "bob").unwrap());
        let keys = [&ann, &phone, &bob, &own, &plain, &again];
        root.revoke("oncall", Some(4)).unwrap();
        root.revoke_holder("ann", Some(3)).unwrap();
        root.revoke_for("oncall", "ann", Some(2)).unwrap();
        root.revoke_holder("ann/phone", Some(1)).unwrap();
        let opened = [0, 1, 2, 3, 4].map(|period| live(system, period, &keys));
        let expected = ["111111", "101011", "001011", "001001", "000000"];
        assert_eq!(opened, expected.map(|it| Vec::from_iter(it.chars().map(|c| c == '1'))));
        let holders = copy(root).children().unwrap().into_iter().map(|child| child.holder);
        assert_eq!(Vec::from_iter(holders), ["ann", "ann/phone", "bob", "ann/phone", "ann"]);
    });
}

#[test]
fn a_slip_in_a_holder_is_named_and_changes_nothing() {
    let Org { eng, .. } = Org::new(tree());
    eng.issue_for("oncall", "alice/phone").unwrap();
    let before = eng.to_bytes().unwrap();
    assert_eq!(kind(eng.issue_for("oncall", "Alice/Phone")), AlreadyIssued);
    assert_eq!(kind(eng.issue_for("alice", "alice")), AlreadyIssued);
    for holder in ["", "a/b/c", "a\u{1b}", "eng/alice"] {
        assert_eq!(kind(eng.issue_for("oncall", holder)), InvalidInput, "{holder}");
    }
    assert_eq!(kind(eng.revoke_for("oncall", "bob", None)), UnknownChild);
    assert_eq!(kind(eng.reissue("oncall")), UnknownChild);
    assert!(
        message(eng.revoke_holder("alice/laptop", None)).ends_with(r#""alice", "alice/phone""#)
    );
    assert!(eng.to_bytes().unwrap() == before);
}

#[test]
fn revoking_a_name_warns_of_what_its_owner_still_holds() {
    let root = Authority::setup(Setup::new(Scheme::Tree).capacity(8)).unwrap();
    root.issue_many(["ann", "bob"]).and_then(|_| root.issue_for("oncall", "ann/phone")).unwrap();
    let heard = warnings(|| root.revoke_many(["ann", "bob"], None));
    assert!(
        matches!(&heard[..], [only] if only.starts_with("still-holds") && only.contains(r#""ann" can still read the mail of "oncall""#))
    );
    assert_eq!(warnings(|| root.revoke_holder("ann", None)), [""; 0]);
    assert_eq!(warnings(|| root.revoke("ann", None)), [""; 0]);
}

#[test]
fn unrevoke_takes_back_the_last_call_and_revives_no_lost_key() {
    in_each_store(|system| {
        let root = &system.root;
        let old = root.issue_for("oncall", "ann").unwrap();
        root.revoke_for("oncall", "ann", Some(2)).unwrap();
        let [ann, phone, bob] =
            ["ann", "ann/phone", "bob"].map(|it| root.issue_for("oncall", it).unwrap());
        let keys = [&old, &ann, &phone, &bob];
        root.revoke_holder("ann/phone", Some(2)).unwrap();
        root.revoke("oncall", Some(9)).and_then(|_| root.revoke("oncall", Some(2))).unwrap();

        root.unrevoke("oncall", None).unwrap();
        assert_eq!(live(system, 2, &keys), [false, true, false, true]);
        assert_eq!(live(system, 9, &keys), [false; 4]);
        root.unrevoke("oncall", Some("bob")).unwrap();
        assert_eq!(live(system, 9, &keys), [false, false, false, true]);
        root.unrevoke("oncall", None).unwrap();
        for holder in [None, Some("ann")] {
            assert!(message(root.unrevoke("oncall", holder)).ends_with("give that as the holder"));
        }
        assert_eq!(live(system, 9, &keys), [false, true, false, true]);
        root.unrevoke("oncall", Some("ann/phone")).unwrap();
        assert_eq!(live(system, 9, &keys), [false, true, true, true]);
        assert_eq!(root.log().unwrap().pop().unwrap().action, Action::Unrevoke);
    });
}

#[test]
fn unrevoke_refuses_once_a_period_from_then_on_is_out() {
    in_each_store(|System { root, .. }| {
        root.issue_many(["ann", "bob", "cy"]).unwrap();
        root.revoke("ann", Some(3)).and_then(|_| root.update_for(5)).unwrap();
        root.revoke("bob", Some(5)).and_then(|_| root.revoke("cy", Some(6))).unwrap();
        let before = root.to_bytes().unwrap();
        for name in ["ann", "bob"] {
            assert!(message(root.unrevoke(name, None)).contains("cannot be taken back"));
        }
        assert!(root.to_bytes().unwrap() == before);
        root.unrevoke("cy", None).unwrap();
        assert_eq!(root.update_for(6).unwrap().revoked_count(), 2);
    });
}

#[test]
fn unrevoke_refuses_for_a_period_that_a_resume_gave_up() {
    let suite = quick_suites().find(|it| it.scheme == Scheme::HistoryPreserving).unwrap();
    let (root, board) =
        (Authority::setup(one_long_period(suite)).unwrap(), tempfile::tempdir().unwrap());
    root.issue_many(["ann", "bob"]).unwrap();
    root.revoke("ann", Some(1)).and_then(|_| root.revoke("bob", Some(2))).unwrap();
    root.publish_with(board.path(), PublishOptions::new().resume(true)).unwrap();
    assert!(message(root.unrevoke("ann", None)).contains("given up"));
    root.unrevoke("bob", None).unwrap();
}
