//! The log, the readers of a file, and recovery.

use rhibe::ErrorKind::{Format, InvalidInput, Mismatch};
use rhibe::{Authority, DeviceKey, PublishOptions, Roster, SyncOptions};

use crate::support::{Org, copy, in_each_store, kind, one_long_period, suites, tree};

#[test]
fn the_log_has_each_change_once_and_reaches_every_copy() {
    in_each_store(|system| {
        let (root, device) =
            (&system.root, DeviceKey::generate(system.params.fingerprint(), "pc").unwrap());
        let sync = |groups: &[&str]| {
            root.sync(Roster::new().add("ann", groups).clone(), SyncOptions::new().period(8))
                .unwrap()
        };
        root.issue("legal").and_then(|_| root.reissue("legal")).unwrap();
        for _ in 0..2 {
            sync(&["oncall"]);
        }
        root.grant(&device.request(), "ann").unwrap();
        sync(&[]);
        for _ in 0..2 {
            root.revoke_holder("ann", Some(9)).and_then(|_| root.update_for(7)).unwrap();
        }
        assert!(root.issue("legal").is_err());
        root.admit("ann").and_then(|_| root.recover("ann", 7)).unwrap();

        let (log, holder) = (root.log().unwrap(), root.children().unwrap().remove(1).holder);
        let line = |it: &rhibe::Event| {
            let (holder, period) = (it.holder.as_deref().unwrap_or("-"), it.period.unwrap_or(0));
            format!("{} {holder} {} {period}", it.action, it.names.join(","))
        };
        let expected = format!(
            "issue - legal 0|reissue - legal 0|add ann ann,oncall 0|sync -  0|grant {holder} ann,oncall 0|\
             remove ann oncall 8|sync -  0|revoke ann ann,oncall 9|publish -  7|admit ann ann 0|\
             recover - ann 7"
        );
        assert_eq!(Vec::from_iter(log.iter().map(line)).join("|"), expected);
        let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
        assert!(log.iter().all(|event| (now - 3600..=now).contains(&event.time)));
        assert_eq!(copy(root).log().unwrap(), log);
        if let Some(path) = root.path().map(|path| path.with_extension("copy")) {
            root.backup(&path).unwrap();
            assert_eq!(Authority::open(path).unwrap().log().unwrap(), log);
        }
    });
}

#[test]
fn readers_are_those_whom_the_first_update_served() {
    let Org { system, eng, .. } = Org::new(tree());
    let readers = |authority: &Authority, to: &[&str], period| {
        authority
            .readers(&system.params.encrypt(to, period, b"note").unwrap()[..])
            .unwrap()
            .join(" ")
    };
    ["alice", "bob/phone", "cy"].iter().for_each(|it| drop(eng.issue_for("oncall", it).unwrap()));
    eng.revoke_holder("alice", Some(7)).and_then(|_| system.update(&[&eng], 8)).unwrap();
    eng.revoke_holder("bob", Some(7)).and_then(|_| eng.issue_for("oncall", "dee")).unwrap();
    assert_eq!(readers(&eng, &["eng/oncall"], 7), "alice bob/phone cy dee");
    assert_eq!(readers(&eng, &["eng/oncall/x", "eng/bob"], 8), "bob bob/phone cy dee");
    assert_eq!(readers(&eng, &["eng/oncall"], 9), "cy dee");
    assert_eq!(readers(&eng, &["eng", "ops/oncall"], 8), "");
    assert_eq!(readers(&system.root, &["eng/oncall"], 8), "eng");
    let foreign = Org::new(tree()).params.encrypt("eng/oncall", 7, b"").unwrap();
    assert_eq!(kind(eng.readers(&foreign[..])), Mismatch);
    for junk in [&b""[..], b"junk", &system.params.encrypt("eng/bob", 7, b"").unwrap()[..70]] {
        assert_eq!(kind(eng.readers(junk)), Format);
    }
}

#[test]
fn readers_own_up_to_keys_that_a_restore_forgot() {
    let (root, board) =
        (Authority::setup(one_long_period(tree())).unwrap(), tempfile::tempdir().unwrap());
    let restored = copy(&root);
    root.issue("ann").and_then(|_| root.publish(board.path())).unwrap();
    let resume = PublishOptions::new().resume(true).skip(100);
    restored.publish_with(board.path(), resume).unwrap();
    let readers =
        |period| restored.readers(&root.params().encrypt("ann", period, b"").unwrap()[..]).unwrap();
    assert_eq!([readers(0), readers(1)], [vec!["(skipped)"], vec![]]);
    assert_eq!(restored.children().unwrap().len(), 8);
}

#[test]
fn the_root_recovers_any_mail_whoever_is_revoked() {
    for suite in suites() {
        let org = Org::new(suite);
        org.root.revoke("eng", Some(0)).unwrap();
        let (key, seal) = (org.root.recover("Eng/Gone", 9).unwrap(), |to, period| {
            org.params.encrypt(to, period, b"note").unwrap()
        });
        assert_eq!(org.params.decrypt(&key, &seal("eng/gone", 9)).unwrap(), b"note");
        for other in [seal("eng/gone", 8), seal("eng/alice", 9)] {
            assert_eq!(kind(org.params.decrypt(&key, &other)), Mismatch);
        }
        assert_eq!(kind(org.eng.recover("eng/alice", 7)), InvalidInput);
    }
}
