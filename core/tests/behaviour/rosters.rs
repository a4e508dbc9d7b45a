//! The roster: what a table may do, and what it may not.

use rhibe::ErrorKind::{AlreadyIssued, InvalidInput, Revoked, UnknownChild};
use rhibe::{Authority, DeviceKey, Holding, Result, Roster, SyncOptions, SyncReport};

use crate::support::{in_each_store, interrupted_after, kind, message, one_long_period, tree};

fn firm() -> Authority {
    Authority::setup(one_long_period(tree()).capacity(64)).unwrap()
}

/// Rows such as `ann:oncall,eng@5`, where 5 is her end.
fn roster(table: &str) -> Roster {
    let mut roster = Roster::new();
    for (row, line) in table.split_whitespace().zip(1..) {
        let (row, end) =
            row.split_once('@').map_or((row, None), |(row, end)| (row, end.parse().ok()));
        let (person, groups) = row.split_once(':').unwrap_or((row, ""));
        roster
            .line(line)
            .add(person, &Vec::from_iter(groups.split_terminator(',')))
            .until(person, end);
    }
    roster
}

fn sync(root: &Authority, table: &str) -> Result<SyncReport> {
    root.sync(roster(table), SyncOptions::new())
}

fn pairs(list: &[Holding]) -> String {
    Vec::from_iter(list.iter().map(|it| format!("{}:{}", it.holder, it.name))).join(" ")
}

fn device(root: &Authority) -> DeviceKey {
    DeviceKey::generate(root.params().fingerprint(), "phone").unwrap()
}

/// Each key's name and index.
fn grant(root: &Authority, device: &DeviceKey, person: &str) -> Result<String> {
    let keys = device.accept(&root.grant(&device.request(), person)?)?;
    Ok(Vec::from_iter(keys.iter().map(|key| format!("{}{}", key.identity(), key.index())))
        .join(" "))
}

fn ends(root: &Authority) -> Vec<Option<u64>> {
    root.children().unwrap().iter().map(|child| child.revoked_from).collect()
}

#[test]
fn a_joiner_a_mover_and_a_leaver() {
    in_each_store(|system| {
        let (root, now) = (&system.root, Some(7));
        let sync = |table| root.sync(roster(table), SyncOptions::new().period(now)).unwrap();
        root.issue("legal").unwrap();
        let first = sync("Ann:oncall bob:oncall ann:ENG,ann");
        assert_eq!(pairs(&first.added), "ann:ann ann:eng ann:oncall bob:bob bob:oncall");
        assert_eq!(pairs(&first.unlisted), "legal:legal");
        let (phone, laptop) = (device(root), device(root));
        assert_eq!(grant(root, &phone, "ann").unwrap(), "ann2 eng3 oncall4");
        assert_eq!(grant(root, &laptop, "bob").unwrap(), "bob5 oncall6");

        let before = root.to_bytes().unwrap();
        let same = sync("bob:oncall ann:eng,oncall");
        assert!(same.added.is_empty() && same.removed.is_empty());
        let dry = root.sync(roster("ann:eng,ops"), SyncOptions::new().dry_run(true).period(now));
        assert!(root.to_bytes().unwrap() == before);

        let moved = sync("ann:eng,ops");
        assert_eq!(moved, dry.unwrap());
        assert_eq!(
            [&moved.added, &moved.removed].map(|it| pairs(it)),
            ["ann:ops", "ann:oncall bob:bob bob:oncall"]
        );
        assert_eq!(ends(root), [None, None, None, now, now, now]);
        // A place that the table took away comes back with the table, and a person does not.
        assert_eq!(pairs(&sync("ann:eng,oncall bob").held_back), "bob:bob");
        assert_eq!(grant(root, &phone, "ann").unwrap(), "ann2 eng3 oncall7");
        assert_eq!(kind(grant(root, &device(root), "bob")), Revoked);
        assert_eq!(root.admit("bob").unwrap(), ["bob"]);
        assert_eq!(kind(grant(root, &laptop, "bob")), Revoked);
        assert_eq!(grant(root, &device(root), "bob").unwrap(), "bob8");
    });
}

#[test]
fn a_table_that_was_cut_off_revokes_nobody() {
    let root = firm();
    let table = |count: usize, in_team: usize, end: &str| {
        let row = |n| format!("p{n}{}{end}", if n < in_team { ":team" } else { "" });
        Vec::from_iter((0..count).map(row)).join(" ")
    };
    sync(&root, &table(100, 20, "")).unwrap();
    let before = root.to_bytes().unwrap();
    assert!(message(sync(&root, "")).contains("lists nobody"));
    assert!(message(sync(&root, &table(89, 20, ""))).contains("11 of the 100 people, and 10 are"));
    assert!(message(sync(&root, &table(100, 14, ""))).contains(r#"6 of the 20 people in "team""#));
    // As when the column of start dates is taken for that of the ends.
    for end in ["@0", "@1"] {
        assert!(message(sync(&root, &table(100, 20, end))).contains("100 of the 100 people"));
    }
    let allowing =
        |count| root.sync(roster(&table(50, 20, "")), SyncOptions::new().max_remove(count));
    assert_eq!(kind(allowing(49)), InvalidInput);
    assert!(root.to_bytes().unwrap() == before);
    assert_eq!(sync(&root, &table(90, 15, "")).unwrap().removed.len(), 15);
    assert_eq!(kind(allowing(39)), InvalidInput);
    assert_eq!(allowing(40).unwrap().removed.len(), 40);
}

#[test]
fn a_name_keeps_its_kind() {
    let root = firm();
    root.issue("legal").and_then(|_| sync(&root, "ann:oncall bob")).unwrap();
    sync(&root, "ann").unwrap();
    let before = root.to_bytes().unwrap();
    for (table, fault) in [
        ("cy ann:bob", r#"line 2: "bob" is listed as a group, but is a person"#),
        ("ann oncall", r#"line 2: "oncall" is listed as a person, but is a group"#),
        ("ann:cy cy", r#"line 1: "cy" is listed as a group"#),
        ("ann:Legal", r#"line 1: the table uses names that were issued by hand: "legal""#),
        ("ann legal", "line 2: the table uses names"),
        ("ann:a/b", "line 1: \"a/b\" is not a direct child"),
        ("ann@5 Ann@6", "line 2: \"ann\" has another end date on line 1"),
    ] {
        assert!(message(sync(&root, table)).starts_with(fault), "{table}");
    }
    for name in ["oncall", "legal"] {
        assert_eq!(kind(grant(&root, &device(&root), name)), InvalidInput);
    }
    // Its members would read all the department's mail.
    assert_eq!(kind(root.issue("oncall")), InvalidInput);
    assert_eq!(kind(root.admit("nobody")), UnknownChild);
    assert!(root.to_bytes().unwrap() == before);
}

#[test]
fn names_from_before_the_roster_join_by_adoption_and_the_revoked_by_admission() {
    let root = firm();
    root.issue_many(["ann", "bob", "cy"]).and_then(|_| root.issue_for("oncall", "dee")).unwrap();
    root.revoke_many(["bob", "cy"], Some(0)).and_then(|_| root.issue("cy")).unwrap();
    assert_eq!(pairs(&sync(&root, "bob:ops").unwrap().held_back), "bob:bob bob:ops");
    assert_eq!(kind(grant(&root, &device(&root), "bob")), Revoked);
    let report = root.sync(roster("ann:oncall bob cy"), SyncOptions::new().adopt(true)).unwrap();
    assert_eq!(report.adopted, ["ann", "bob", "cy", "oncall"]);
    assert_eq!(
        [&report.held_back, &report.unlisted].map(|it| pairs(it)),
        ["bob:bob", "dee:oncall"]
    );
    sync(&root, "bob cy").unwrap();
    assert_eq!(ends(&root), [Some(0), Some(0), Some(0), None, None]);
    root.admit("bob").unwrap();
    assert_eq!(grant(&root, &device(&root), "bob").unwrap(), "bob6");
}

#[test]
fn what_an_operator_revoked_no_table_gives_back() {
    let (root, table) = (firm(), "ann:eng,oncall bob:ops cy:eng");
    sync(&root, table).unwrap();
    let [phone, laptop] = [(); 2].map(|()| device(&root));
    assert_eq!(grant(&root, &phone, "cy").unwrap(), "cy1 eng2");
    // Neither ann nor bob has a key yet.
    root.revoke_for("oncall", "ann", Some(9))
        .and_then(|_| root.revoke_holder("bob", Some(9)))
        .unwrap();
    root.revoke("cy", Some(0)).unwrap();
    sync(&root, "ann bob cy:eng").unwrap();
    let report = sync(&root, table).unwrap();
    assert_eq!(pairs(&report.held_back), "ann:oncall bob:bob bob:ops cy:cy cy:eng");
    assert!(matches!(&report.unlisted[..], [only] if only.holder.starts_with("cy/phone-")));
    assert_eq!(grant(&root, &laptop, "ann").unwrap(), "ann3 eng4");
    assert_eq!(kind(grant(&root, &laptop, "bob")), Revoked);

    // The address may be someone else's now, so nothing of the first owner's survives.
    root.admit("cy").unwrap();
    assert_eq!(ends(&root)[..2], [Some(0); 2]);
    assert_eq!(root.admit("ann").unwrap(), ["oncall"]);
    root.revoke("eng", Some(0)).unwrap();
    assert_eq!(grant(&root, &laptop, "ann").unwrap(), "ann3 oncall5");
    root.admit("eng").unwrap();
    assert_eq!(grant(&root, &laptop, "ann").unwrap(), "ann3 eng6 oncall5");
}

#[test]
fn an_end_date_covers_later_keys_and_moves_until_it_is_out() {
    let root = firm();
    let (phone, laptop) = (device(&root), device(&root));
    sync(&root, "ann:oncall").and_then(|_| grant(&root, &phone, "ann")).unwrap();
    assert_eq!(sync(&root, "ann:oncall@5").unwrap().end_dates, [("ann".into(), Some(5))]);
    grant(&root, &laptop, "ann").and_then(|_| root.issue("ann")).unwrap();
    assert_eq!(kind(root.issue("ann")), AlreadyIssued);
    assert_eq!(grant(&root, &phone, "ann").unwrap(), "ann1 oncall2");
    assert_eq!(ends(&root), [Some(5); 5]);
    assert!(message(root.unrevoke("ann", None)).contains("moves with the next table"));

    root.revoke_holder(&root.children().unwrap()[0].holder, Some(6)).unwrap();
    root.update_for(4).and_then(|_| sync(&root, "ann:oncall")).unwrap();
    assert_eq!(ends(&root), [Some(6), Some(6), None, None, None]);
    sync(&root, "ann:oncall@7").and_then(|_| root.update_for(7)).unwrap();
    assert_eq!(pairs(&sync(&root, "ann:oncall@9").unwrap().held_back), "ann:ann ann:oncall");
    root.admit("ann").and_then(|_| sync(&root, "ann:oncall")).unwrap();
    assert_eq!(ends(&root), [6, 6, 7, 7, 7].map(Some));
    assert_eq!(kind(grant(&root, &laptop, "ann")), Revoked);
}

#[test]
fn an_end_date_that_has_passed_is_a_removal() {
    let root = firm();
    sync(&root, "ann:oncall").and_then(|_| grant(&root, &device(&root), "ann")).unwrap();
    root.update_for(0).unwrap();
    let report = sync(&root, "ann:oncall@0 bob@0").unwrap();
    assert_eq!([&report.added, &report.removed].map(|it| pairs(it)), ["", "ann:ann ann:oncall"]);
    assert_eq!((ends(&root), report.readable), (vec![Some(0); 2], vec![0]));
    for person in ["ann", "bob"] {
        assert_eq!(kind(grant(&root, &device(&root), person)), Revoked);
        assert_eq!(kind(root.admit(person)), InvalidInput);
    }
    assert_eq!(kind(root.issue("ann")), Revoked);
    let mut other = roster("cy");
    assert!(
        message(root.sync(other.until("dee", 5).clone(), SyncOptions::new()))
            .contains("not on the roster")
    );
}

#[test]
fn a_sync_is_whole_or_absent_wherever_it_is_interrupted() {
    in_each_store(|system| {
        let root = &system.root;
        sync(root, "ann:oncall bob").and_then(|_| grant(root, &device(root), "ann")).unwrap();
        let before = root.to_bytes().unwrap();
        let is_done = |patience: &usize| {
            let is_done = interrupted_after(*patience, || sync(root, "bob:oncall cy")).is_ok();
            assert_eq!(root.to_bytes().unwrap() != before, is_done);
            is_done
        };
        assert!((0..100).find(is_done) > Some(0));
    });
}

#[test]
fn a_person_has_a_limit_of_groups() {
    let (root, mut roster) = (firm(), Roster::new());
    let groups = Vec::from_iter((0..rhibe::limits::MAX_GROUPS).map(|n| format!("g{n}")));
    root.sync(roster.add("ann", &groups).clone(), SyncOptions::new()).unwrap();
    assert_eq!(kind(grant(&root, &device(&root), "ann")), rhibe::ErrorKind::Capacity);
    assert!(root.children().unwrap().is_empty());
    roster.add("ann", &["another"]);
    assert!(message(root.sync(roster, SyncOptions::new())).contains("at most 1024 groups"));
}

#[test]
fn no_new_key_opens_a_period_that_is_out_past_an_end_date() {
    let root = firm();
    let (phone, table) = (device(&root), "ann@3 bob");
    sync(&root, table).and_then(|_| grant(&root, &phone, "ann")).unwrap();
    grant(&root, &device(&root), "bob").and_then(|_| root.update_for(3)).unwrap();
    assert_eq!(kind(grant(&root, &device(&root), "ann")), Revoked);
    assert_eq!(grant(&root, &phone, "ann").unwrap(), "ann1");
    assert_eq!(sync(&root, "ann@3 bob@2").unwrap().readable, [3]);
}

#[test]
fn no_other_call_ends_a_hold_back_or_revives_a_device() {
    let root = firm();
    let (phone, laptop) = (device(&root), device(&root));
    sync(&root, "ann bob").and_then(|_| grant(&root, &phone, "bob")).unwrap();
    root.revoke_holder("ann", Some(0)).and_then(|_| root.issue_for("ann", "bob")).unwrap();
    root.revoke("ann", Some(5)).and_then(|_| root.unrevoke("ann", None)).unwrap();
    assert_eq!(kind(grant(&root, &laptop, "ann")), Revoked);

    let lost = root.children().unwrap().remove(0).holder;
    root.revoke_holder(&lost, Some(0)).and_then(|_| root.issue_for("bob", &lost)).unwrap();
    assert_eq!(kind(grant(&root, &phone, "bob")), Revoked);

    root.issue_for("legal", "bob").and_then(|_| root.revoke("legal", Some(0))).unwrap();
    assert!(message(root.admit("legal")).ends_with("with adopt"));
}

#[test]
fn a_slip_with_a_whole_person_is_taken_back_whole() {
    let root = firm();
    let phone = device(&root);
    sync(&root, "ann:oncall").and_then(|_| grant(&root, &phone, "ann")).unwrap();
    root.revoke_holder("ann", Some(1)).and_then(|_| root.unrevoke_holder("ann")).unwrap();
    assert_eq!(
        (ends(&root), grant(&root, &phone, "ann").unwrap()),
        (vec![None; 2], "ann1 oncall2".into())
    );
    root.sync(roster("bob"), SyncOptions::new().period(9)).unwrap();
    assert!(message(root.unrevoke_holder("ann")).contains("revoked by the roster"));
    assert!(sync(&root, "bob").unwrap().unlisted.is_empty());
}
