//! Authorities that grow.

use std::collections::HashSet;
use std::fs;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use rhibe::ErrorKind::{
    AlreadyIssued, Cancelled, Capacity, InvalidInput, Mismatch, NeedsResume, NotPublished, Revoked,
};
use rhibe::{Authority, Board, Keyring, PrivateKey, Result, Scheme, UpdateKey};

use crate::boards::{LENGTH, Site, suite};
use crate::support::{
    System, copy, forge, in_each_store, interrupted_after, kind, message, quick_suites, setup,
    suites, warnings,
};

/// The tests' capacity is 8.
fn names(numbers: std::ops::Range<u32>) -> Vec<String> {
    numbers.map(|number| format!("m{number}")).collect()
}

fn own<'a>(updates: &'a [UpdateKey], key: &PrivateKey) -> &'a UpdateKey {
    updates.iter().find(|update| update.authority_id() == key.authority_id()).unwrap()
}

fn reads(site: &Site, key: &PrivateKey, period: u64) -> Result<Vec<u8>> {
    let sealed = site.seal(&key.identity().to_string(), period);
    Keyring::new(&site.board(&site.host()), [key.clone()])?.decrypt(&sealed)
}

#[test]
fn a_full_authority_refuses_until_it_may_grow_and_then_is_still_one() {
    in_each_store(|system| {
        let root = &system.root;
        let mut keys = root.issue_many(names(0..8)).unwrap();
        assert_eq!(kind(root.issue("more")), Capacity);
        assert!(message(root.issue("more")).contains("grow") && !root.grows().unwrap());
        root.grow().and_then(|()| root.grow()).unwrap();
        assert_eq!((root.grows().unwrap(), root.shard_count().unwrap()), (true, 1));
        root.update_for(6).unwrap();

        keys.extend(root.issue_many(names(8..17)).unwrap());
        assert!(root.children().unwrap().iter().map(|child| child.index).eq(1..=17));
        assert_eq!(kind(root.issue("m0")), AlreadyIssued);
        assert!(message(root.update_for(7)).contains("3 shards"));
        // The refusal has not recorded period 7.
        assert!(root.revoke_many(["m0", "m7", "m8", "m16"], Some(7)).unwrap().is_empty());
        keys[9] = root.reissue("m9").unwrap();

        for root in [root, &copy(root)] {
            let updates = root.updates(7, None, None).unwrap();
            assert!(updates.iter().map(UpdateKey::revoked_count).eq([2, 1, 1]));
            assert_eq!(updates[0].authority_id(), root.authority_id());
            let out =
                (0..17).filter(|&i| system.derive(&keys[i], own(&updates, &keys[i])).is_err());
            assert!(out.eq([0, 7, 8, 16]));
            assert_eq!(kind(system.derive(&keys[9], &updates[0])), Mismatch);
        }
    });
}

#[test]
fn a_list_across_shards_is_enrolled_whole_or_not_at_all() {
    in_each_store(|System { root, .. }| {
        root.grow().and_then(|()| root.issue("m20")).unwrap();
        let before = root.to_bytes().unwrap();
        assert_eq!(kind(root.issue_many(names(0..21))), AlreadyIssued);
        let mut at_the_end = |done, total| match done == total {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        assert_eq!(kind(root.issue_many_with(names(0..20), Some(&mut at_the_end))), Cancelled);
        assert!(root.to_bytes().unwrap() == before && root.shard_count().unwrap() == 1);
    });
}

#[test]
fn revoking_a_name_covers_its_enrolments_in_every_shard() {
    in_each_store(|system| {
        let root = &system.root;
        let old = root.grow().and_then(|()| root.issue_many(names(0..8))).unwrap().remove(0);
        root.revoke("m0", Some(9)).unwrap();
        let new = root.issue("m0").unwrap();
        assert_ne!(old.authority_id(), new.authority_id());
        root.revoke("m0", Some(8)).unwrap();
        let [before, after] = [7, 8].map(|period| root.updates(period, None, None).unwrap());
        for key in [&old, &new] {
            system.derive(key, own(&before, key)).unwrap();
            assert_eq!(kind(system.derive(key, own(&after, key))), Revoked);
        }
    });
}

#[test]
fn a_revoked_key_gains_nothing_from_another_shards_update() {
    for suite in quick_suites() {
        let system = System::new(setup(suite).capacity(1).grow(true));
        let keys = system.root.issue_many(["leaver", "stayer"]).unwrap();
        system.root.revoke("leaver", Some(7)).unwrap();
        let [first, second] = &system.root.updates(7, None, None).unwrap()[..] else { panic!() };
        let relabelled = forge(&second.to_bytes(), |bytes| {
            bytes[45..61].copy_from_slice(&first.to_bytes()[45..61]);
        });
        let outcome = system.derive(&keys[0], &UpdateKey::from_bytes(&relabelled).unwrap());
        assert_eq!(kind(outcome), rhibe::ErrorKind::Verification);
    }
}

#[test]
fn shards_nest_and_ask_the_evaluator_once_in_every_suite() {
    for suite in suites() {
        let system = System::new(setup(suite).capacity(2).max_depth(2).grow(true));
        let eng_key = system.root.issue_many(["a", "b", "eng"]).unwrap().remove(2);
        let eng = Authority::create(&system.params, &eng_key).unwrap().growing(true).unwrap();
        let last = eng.issue_many(names(0..5)).unwrap().remove(4);
        let (top, asked) = (system.root.updates(7, None, None).unwrap(), AtomicUsize::new(0));
        let counting = |request: &[u8]| {
            asked.fetch_add(1, Ordering::Relaxed);
            system.evaluator().unwrap().evaluate(request)
        };
        let updates = copy(&eng).updates(7, Some(&top[1]), Some(&counting)).unwrap();
        assert_eq!(asked.into_inner(), usize::from(suite.backend.needs_evaluator()));
        assert_eq!(kind(eng.updates(7, Some(&top[0]), system.evaluator())), Mismatch);
        let sealed = system.params.encrypt("eng/m4", 7, b"hello").unwrap();
        let key = system.derive(&last, &updates[2]).unwrap();
        assert_eq!(system.params.decrypt(&key, &sealed).unwrap(), b"hello");
        let ids: HashSet<_> = top.iter().chain(&updates).map(UpdateKey::authority_id).collect();
        assert_eq!(ids.len(), 5);
    }
}

#[test]
fn only_in_history_preserving_a_younger_shard_revokes_nobody_in_a_recorded_period() {
    in_each_store(|System { root, params, .. }| {
        root.grow().and_then(|()| root.issue_many(names(0..8))).unwrap();
        root.revoke("m0", Some(0)).and_then(|_| root.update_for(7)).unwrap();
        root.issue("late").unwrap();
        assert_eq!(root.revoke("late", Some(0)).unwrap(), [7]);
        let late = u64::from(params.suite().scheme != Scheme::HistoryPreserving);
        for root in [&copy(root), root] {
            let counts = |period| -> Vec<_> {
                let updates = root.updates(period, None, None).unwrap();
                updates.iter().map(UpdateKey::revoked_count).collect()
            };
            assert_eq!([counts(7), counts(8)], [[1, late], [1, 1]]);
        }
    });
}

#[test]
fn publish_gives_a_new_shard_every_period_that_is_out() {
    for &scheme in Scheme::ALL {
        let site = Site::published(scheme);
        let (now, host) = (site.now, site.host());
        site.publish(site.with_next());
        site.eng.grow().unwrap();
        let last = site.eng.issue_many(names(0..15)).unwrap().remove(14);
        let problem = site.board(&host).status(Some(&last), None).unwrap().problem.unwrap();
        assert_eq!(problem.kind(), NotPublished);

        let host = site.host();
        let options = rhibe::PublishOptions::new().source(&site.board(&host));
        let written = site.eng.publish_with(site.folder(), options.clone()).unwrap();
        assert_eq!(written, [now - 2, now - 1, now, now + 1]);
        // In history-preserving it also compares the first shard's with the parent's.
        let fetches = if scheme == Scheme::HistoryPreserving { 8 } else { 4 };
        assert_eq!(host.asked("updates").len(), fetches);
        assert_eq!(host.asked("evaluate").len(), if scheme == Scheme::Tree { 0 } else { 4 });
        written.iter().for_each(|&period| drop(reads(&site, &last, period).unwrap()));
        assert!(site.eng.publish_with(site.folder(), options).unwrap().is_empty());
    }
}

#[test]
fn an_interrupted_publish_does_not_look_finished_and_the_next_completes_it() {
    let site = Site::new(suite(Scheme::Tree));
    let keys = site.root.grow().and_then(|()| site.root.issue_many(names(0..40))).unwrap();
    let publish = || site.root.publish_with(site.folder(), site.options());
    assert_eq!(kind(interrupted_after(1, publish)), Cancelled);
    let status = || Board::new(site.folder()).unwrap().status(None, None).unwrap().problem;
    assert_eq!(status().unwrap().kind(), NotPublished);
    assert_eq!(publish().unwrap(), [site.now]);
    assert!(status().is_none());

    let file =
        site.folder().join(format!("updates/{}/{}.rhibe", keys[39].authority_id(), site.now));
    fs::write(&file, "junk").unwrap();
    assert!(message(publish()).contains("remove this one"));
    fs::remove_file(file).unwrap();
    assert_eq!(publish().unwrap(), [site.now]);
    reads(&site, &keys[39], site.now).unwrap();

    let waiting = site.root.issue_many(names(40..48)).unwrap().remove(7);
    let status = Board::new(site.folder()).unwrap().status(Some(&waiting), None).unwrap();
    assert!(status.problem.unwrap().to_string().contains("waits for the next publish"));
}

#[test]
fn a_host_cannot_draw_a_period_from_the_other_shards() {
    let site = Site::published(Scheme::HistoryFree);
    let keys = site.root.grow().and_then(|()| site.root.issue_many(names(0..8))).unwrap();
    for period in [1, site.now + 5] {
        site.root.updates(period, None, None).unwrap();
        fs::write(site.file(&site.root, period), "planted").unwrap();
    }
    site.root.publish_with(site.folder(), site.options()).unwrap();
    let second = site.folder().join(format!("updates/{}", keys[7].authority_id()));
    assert_eq!(fs::read_dir(second).unwrap().count(), 3);
}

#[test]
fn a_copy_from_before_the_growth_stops_and_then_strands_nobody() {
    for &scheme in Scheme::ALL {
        let site = Site::published(scheme);
        let (backup, now) = (copy(&site.root), site.now);
        let keys = site.root.grow().and_then(|()| site.root.issue_many(names(0..17))).unwrap();
        site.root.publish_with(site.folder(), site.options()).unwrap();
        // It has every period that the board has.
        assert_eq!(kind(backup.publish_with(site.folder(), site.options())), NeedsResume);

        site.root.publish_with(site.folder(), site.with_next()).unwrap();
        let unrepaired = copy(&backup);
        let said = warnings(|| unrepaired.publish_with(site.folder(), site.options().resume(true)));
        assert!(said[0].contains("last 2 of the board's 3 shards"), "{said:?}");
        assert!(unrepaired.publish_with(site.folder(), site.options()).unwrap().is_empty());
        let updates = copy(&unrepaired).updates(now + 2, None, None).unwrap();
        site.derive(&keys[15], &updates[2]).unwrap();

        backup.grow().and_then(|()| backup.issue_many(names(0..17))).unwrap();
        backup.revoke("m16", Some(now + 1)).unwrap();
        let updates = backup.updates(now + 2, None, None).unwrap();
        site.derive(&keys[15], &updates[2]).unwrap();
        assert_eq!(kind(site.derive(&keys[16], &updates[2])), Revoked);
    }
}

#[test]
fn a_resume_sees_past_what_a_killed_run_left_out() {
    let site = Site::published(Scheme::HistoryFree);
    let (backup, now) = (copy(&site.root), site.now);
    let keys = site.root.grow().and_then(|()| site.root.issue_many(names(0..17))).unwrap();
    site.root.revoke_many(["eng", "m3"], Some(now)).unwrap();
    fs::remove_file(site.file(&site.root, now)).unwrap();
    site.root.publish_with(site.folder(), site.with_next()).unwrap();
    fs::remove_file(site.file(&site.root, now + 1)).unwrap();
    fs::remove_dir_all(site.folder().join(format!("updates/{}", keys[8].authority_id()))).unwrap();

    let resume = || backup.publish_with(site.folder(), site.options().resume(true));
    assert!(message(resume()).contains("\"eng\" (index 1), index 5 (not enrolled) as"));
    backup
        .issue_many(names(0..4))
        .and_then(|_| backup.revoke_many(["eng", "m3"], Some(now)))
        .unwrap();
    assert!(warnings(resume)[0].contains("3 shards"));
    reads(&site, &keys[8], now).unwrap();
}

#[test]
fn old_gaps_in_the_parents_board_keep_nothing_older_from_a_new_shard() {
    let site = Site::with_periods_of(suite(Scheme::Tree), 31_536_000);
    let (oldest, eng) = (site.now - 20, |options| site.eng.publish_with(site.folder(), options));
    site.root.publish_with(site.folder(), site.options().since(oldest)).unwrap();
    (oldest + 2..site.now).for_each(|gap| fs::remove_file(site.file(&site.root, gap)).unwrap());
    warnings(|| eng(site.options().since(oldest)));
    fs::remove_file(site.file(&site.root, oldest + 1)).unwrap();

    let late = site.eng.grow().and_then(|()| site.eng.issue_many(names(0..7))).unwrap().remove(6);
    let said = warnings(|| eng(site.options()));
    assert!(said.len() == 1 && said[0].contains(&format!("period {} (", oldest + 1)), "{said:?}");
    reads(&site, &late, oldest).unwrap();
    assert!(warnings(|| eng(site.options())).is_empty());
}

/// A history-preserving root as format version 1 left it: the current period, and no set for it.
fn with_an_unknown_set() -> (Site, UpdateKey) {
    let mut site = Site::with_periods_of(suite(Scheme::HistoryPreserving), LENGTH);
    let published = site.root.update_for(site.now).unwrap();
    let export = forge(&site.root.to_bytes().unwrap(), |bytes| {
        // A flag, an empty set and a turn. An empty history and three flags follow them.
        let end = bytes.len() - 11;
        bytes.splice(end - 17..end, [0; 9]);
    });
    site.system.root = Authority::from_bytes(&export).unwrap();
    (site, published)
}

#[test]
fn a_period_whose_set_is_unknown_bars_the_first_shard_alone() {
    let (site, published) = with_an_unknown_set();
    let (root, now) = (&site.root, site.now);
    let late = root.grow().and_then(|()| root.issue_many(names(0..8))).unwrap().remove(7);
    root.revoke("m7", Some(0)).unwrap();
    assert!(copy(root).updates(now, None, None).unwrap().iter().all(|it| it.revoked_count() == 0));

    root.revoke("m0", Some(0)).unwrap();
    assert_eq!(kind(root.updates(now, None, None)), InvalidInput);
    assert!(message(root.publish_with(site.folder(), site.options())).contains("can adopt"));
    reads(&site, &late, now).unwrap();
    assert_eq!(kind(reads(&site, &site.eng_key, now)), NotPublished);
    root.publish_with(site.folder(), site.options().adopt([published])).unwrap();
    let later = root.issue_many(names(8..16)).unwrap().remove(7);
    assert_eq!(root.publish_with(site.folder(), site.options()).unwrap(), [now]);
    reads(&site, &later, now).and_then(|_| reads(&site, &site.eng_key, now)).unwrap();
}

#[test]
fn a_later_shards_update_is_adopted_only_with_its_own_set() {
    let site = Site::new(suite(Scheme::HistoryPreserving));
    site.root.grow().and_then(|()| site.root.issue_many(names(0..8))).unwrap();
    let twin = copy(&site.root);
    site.root.revoke("m7", Some(0)).unwrap();
    let [ours, theirs] = [&site.root, &twin].map(|it| it.updates(site.now, None, None).unwrap());
    let adopt = |update: &UpdateKey| {
        site.root.publish_with(site.folder(), site.options().adopt([update.clone()]))
    };
    assert!(message(adopt(&theirs[1])).contains("revokes others"));
    assert_eq!(adopt(&ours[1]).unwrap(), [site.now]);
    reads(&site, &site.eng_key, site.now).unwrap();
}

#[test]
fn an_export_cannot_claim_shards_out_of_range_or_children_without_them() {
    let System { root, .. } = System::new(setup(suite(Scheme::Tree)).grow(true));
    // The number of shards comes before three empty lists and three flags.
    let with_shards = |shards: u64| {
        Authority::from_bytes(&forge(&root.to_bytes().unwrap(), |bytes| {
            let end = bytes.len() - 27;
            bytes[end - 8..end].copy_from_slice(&shards.to_be_bytes());
        }))
    };
    assert_eq!(with_shards(5).unwrap().shard_count().unwrap(), 5);
    for shards in [0, rhibe::limits::MAX_SHARDS + 1, u64::MAX] {
        assert!(message(with_shards(shards)).contains("number of shards"));
    }
    root.issue_many(names(0..9)).unwrap();
    let listed: usize = root.children().unwrap().iter().map(|child| child.name.len() + 2).sum();
    let start = root.to_bytes().unwrap().len() - 16 - 27 - listed - 9;
    let fixed = forge(&root.to_bytes().unwrap(), |bytes| drop(bytes.splice(start..start + 9, [0])));
    assert!(message(Authority::from_bytes(&fixed)).contains("more children"));
}
