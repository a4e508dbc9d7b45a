//! What `publish` writes, and when it stops.

use std::fs;
use std::time::Duration;

use rhibe::ErrorKind::{
    Board as Wrong, Cancelled, InvalidInput, Mismatch, NeedsResume, NotPublished, Revoked,
};
use rhibe::{Authority, Board, Keyring, PublishOptions, Scheme, UpdateKey};

use crate::boards::{EVALUATOR, Site, suite};
use crate::support::{copy, forge, interrupted_after, kind, message, warnings};

/// A copy whose first and last periods are these. An export ends with them, and two flags.
fn as_if_run(authority: &Authority, first: u64, last: u64) -> Authority {
    let export = forge(&authority.to_bytes().unwrap(), |bytes| {
        let end = bytes.len() - 2;
        bytes[end - 16..end].copy_from_slice([first, last].map(u64::to_be_bytes).as_flattened());
    });
    Authority::from_bytes(&export).unwrap()
}

#[test]
fn it_writes_what_the_board_lacks_and_replaces_no_update() {
    for &scheme in Scheme::ALL {
        let site = Site::new(suite(scheme));
        let now = site.now;
        assert_eq!(site.publish(site.options()), [now]);
        let (first, export) =
            (fs::read(site.file(&site.eng, now)).unwrap(), site.eng.to_bytes().unwrap());
        assert!(site.publish(site.options()).is_empty());
        assert_eq!(site.eng.to_bytes().unwrap(), export);

        assert_eq!(site.publish(site.with_next().since(now - 2)), [now - 2, now - 1, now + 1]);
        fs::remove_file(site.file(&site.eng, now - 2)).unwrap();
        assert_eq!(copy(&site.eng).publish_with(site.folder(), site.options()).unwrap(), [now - 2]);
        assert_eq!(fs::read(site.file(&site.eng, now)).unwrap(), first);
        let second = site.scratch.path().join("second");
        assert_eq!(
            site.root.publish_with(second, site.options()).unwrap(),
            [now - 2, now - 1, now]
        );
        assert_eq!(site.eng.revoke("bob", None).unwrap(), [now, now + 1]);
    }
}

#[test]
fn the_next_period_is_written_only_just_before_it_starts() {
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs();
    // Period 0 lasts until so many seconds from now.
    for (left, expected) in [(500, &[0, 1][..]), (700, &[0])] {
        let site = Site::with_periods_of(suite(Scheme::Tree), now + left);
        assert_eq!(site.root.publish(site.folder()).unwrap(), expected);
    }
    // Ten minutes would be half of these, or more.
    let length = (1000..1200).find(|length| (300..500).contains(&(length - now % length))).unwrap();
    let site = Site::with_periods_of(suite(Scheme::Tree), length);
    assert_eq!(site.root.publish(site.folder()).unwrap(), [site.now]);
}

#[test]
fn a_clock_that_jumps_needs_since() {
    // Both limits must be passed: seven periods, and a day.
    for (length, jump, stops) in
        [(31_536_000, 7, false), (31_536_000, 8, true), (3600, 20, false), (3600, 26, true)]
    {
        let site = Site::with_periods_of(suite(Scheme::Tree), length);
        let now = site.root.publish_with(site.folder(), site.options()).unwrap()[0];
        for last in [now - jump, now + jump] {
            let (root, folder) =
                (as_if_run(&site.root, last, last), site.scratch.path().join(last.to_string()));
            let outcome = root.publish_with(&folder, site.options());
            if stops {
                assert!(message(outcome).contains("check the clock") && !folder.exists());
                root.publish_with(&folder, site.options().since(now)).unwrap();
            }
            root.publish_with(&folder, site.options()).unwrap();
            let updates = folder.join(format!("updates/{}", root.authority_id()));
            assert!(
                (last.min(now)..=now)
                    .all(|period| updates.join(format!("{period}.rhibe")).exists())
            );
        }
    }
}

#[test]
fn a_slip_in_since_publishes_nothing_and_an_endless_past_can_be_left_out() {
    let site = Site::with_periods_of(suite(Scheme::Tree), 3600);
    for since in [0, site.now + 9, 1_800_000_000] {
        assert_eq!(
            kind(site.root.publish_with(site.folder(), site.options().since(since))),
            InvalidInput
        );
    }
    assert!(!site.folder().exists());
    site.root.publish(site.folder()).unwrap();
    let root = as_if_run(&site.root, 0, site.now);
    assert!(message(root.publish(site.folder())).contains("give a later since"));
    root.publish_with(site.folder(), site.options().since(site.now)).unwrap();
    root.publish(site.folder()).unwrap();
}

#[test]
fn a_sub_authority_publishes_what_its_parent_has() {
    let site = Site::new(suite(Scheme::HistoryFree));
    let (now, eng) = (site.now, |options| site.eng.publish_with(site.folder(), options));
    assert_eq!(kind(eng(site.options())), Wrong);
    site.root.publish_with(site.folder(), site.options().since(now - 1)).unwrap();
    fs::remove_file(site.file(&site.root, now)).unwrap();
    let said = warnings(|| {
        assert_eq!(kind(eng(site.with_next().since(now - 3))), NotPublished);
        Ok(())
    });
    assert!(
        said.len() == 1 && said[0].contains(&format!("did not publish periods {} (", now - 3)),
        "{said:?}"
    );
    assert!(site.file(&site.eng, now - 1).exists());

    let patient = site.options().wait(Duration::from_secs(60));
    assert_eq!(kind(interrupted_after(3, || eng(patient.clone()))), Cancelled);
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| eng(patient));
        std::thread::sleep(Duration::from_millis(150));
        site.root.publish_with(site.folder(), site.options()).unwrap();
        assert_eq!(waiting.join().unwrap().unwrap(), [now]);
    });
    assert!(warnings(|| eng(site.options())).is_empty());
}

#[test]
fn a_revoked_or_deceived_sub_authority_records_nothing() {
    let site = Site::new(suite(Scheme::HistoryPreserving));
    let now = site.now;
    site.root.revoke("eng", Some(now)).unwrap();
    site.root.publish_with(site.folder(), site.options().since(now - 1)).unwrap();
    assert_eq!(kind(site.eng.publish_with(site.folder(), site.options())), Revoked);
    fs::copy(site.file(&site.root, now - 1), site.file(&site.root, now)).unwrap();
    assert_eq!(kind(site.eng.publish_with(site.folder(), site.options())), Wrong);
    assert!(site.eng.revoke("bob", Some(0)).unwrap().is_empty());
    assert!(message(site.root.publish(site.folder())).contains("remove this one"));
}

#[test]
fn a_sub_authority_can_have_a_board_of_its_own() {
    let site = Site::published(Scheme::HistoryFree);
    let (host, own) = (site.host(), site.scratch.path().join("own"));
    let options = PublishOptions::new().source(&site.board(&host));
    assert_eq!(site.eng.publish_with(&own, options.clone()).unwrap().len(), 3);
    assert!(host.asked("updates").iter().all(|request| request.url.contains("?fresh=")));
    let board = Board::new(&own).unwrap().transport(host);
    Keyring::new(&board, [site.alice.clone()]).unwrap().key(site.now).unwrap();
    assert!(board.status(None, None).unwrap().problem.is_none());
    site.eng.publish_with(&own, options.clone().evaluators(["https://new.example"])).unwrap();
    assert!(fs::read_to_string(own.join("board.json")).unwrap().contains("new.example"));
    assert!(message(site.eng.publish(site.scratch.path().join("typo"))).contains("as the source"));

    let successor = Authority::create(&site.params, &site.eng_key).unwrap();
    successor.publish_with(&own, options.clone()).unwrap();
    let listed = fs::read_to_string(own.join("board.json")).unwrap();
    assert!(listed.contains(&successor.authority_id().to_string()));
    assert_eq!(kind(site.root.publish_with(&own, options)), InvalidInput);
}

#[test]
fn only_the_root_changes_the_list_and_it_holds_no_password() {
    let site = Site::published(Scheme::HistoryFree);
    let listed = || fs::read_to_string(site.folder().join("board.json")).unwrap();
    let with = |url| PublishOptions::new().evaluators([url]).transport(site.host());
    site.root.publish_with(site.folder(), site.with_next()).unwrap();
    site.eng
        .publish_with(site.folder(), with("https://u:p@own.example").ahead(Duration::MAX))
        .unwrap();
    site.root.publish(site.folder()).unwrap();
    assert!(listed().contains(EVALUATOR) && site.file(&site.eng, site.now + 1).exists());
    let refusal =
        message(site.root.publish_with(site.folder(), with("https://u:hunter2@new.example")));
    assert!(refusal.contains("no password") && !refusal.contains("hunter2"));
    site.root.publish_with(site.folder(), with("https://new.example")).unwrap();
    assert!(listed().contains("new.example") && !listed().contains(EVALUATOR));
}

#[test]
fn a_folder_of_another_system_or_with_secrets_is_refused() {
    let (site, other) = (Site::new(suite(Scheme::Tree)), Site::published(Scheme::Tree));
    for name in ["board.json", "sender.rhibe", "params.rhibe"] {
        assert_eq!(kind(site.root.publish(other.folder())), Mismatch);
        fs::remove_file(other.folder().join(name)).unwrap();
    }
    assert_eq!(kind(site.root.publish("https://keys.example.org")), InvalidInput);
    fs::write(other.folder().join("evaluator.key"), "").unwrap();
    assert!(message(site.root.publish(other.folder())).contains("secrets"));
    if cfg!(feature = "sqlite") {
        let root = copy(&site.root).store_at(site.scratch.path().join("root.db")).unwrap();
        assert!(message(root.publish(site.scratch.path())).contains("secrets"));
    }
}

#[test]
fn a_copy_that_the_board_is_ahead_of_stops_until_it_is_resumed() {
    for &scheme in Scheme::ALL {
        let site = Site::new(suite(scheme));
        let (restored, now) = (copy(&site.eng), site.now);
        site.eng.revoke("bob", None).unwrap();
        site.publish(site.options());
        site.root.publish_with(site.folder(), site.with_next()).unwrap();
        let (before, publish) =
            (restored.to_bytes().unwrap(), |options| restored.publish_with(site.folder(), options));
        assert_eq!(kind(publish(site.with_next().since(now))), NeedsResume);
        assert!(restored.to_bytes().unwrap() == before && !site.file(&restored, now + 1).exists());

        let said =
            warnings(|| copy(&restored).publish_with(site.folder(), site.options().resume(true)));
        assert!(said[0].contains("revokes index 2, and the records do not"), "{said:?}");
        restored.revoke("bob", None).unwrap();
        let expected = if scheme == Scheme::HistoryPreserving { vec![] } else { vec![now + 1] };
        assert_eq!(publish(site.with_next().resume(true)).unwrap(), expected);
        assert!(publish(site.with_next()).unwrap().is_empty());
        assert_eq!(restored.revoke("alice", None).unwrap()[0], now);
    }
}

#[cfg(feature = "sqlite")]
#[test]
fn a_stateful_backup_stops_whatever_the_board_shows_and_never_remakes_a_period() {
    let site = Site::new(suite(Scheme::HistoryPreserving));
    let (now, path) = (site.now, site.scratch.path().join("backup.db"));
    let known = site.root.update_for(now - 2).unwrap();
    site.root.backup(&path).unwrap();
    site.root.revoke("eng", Some(0)).unwrap();
    let lost = site.root.update_for(now).unwrap();

    let restored = Authority::open(&path).unwrap();
    for root in [&copy(&restored), &restored] {
        assert_eq!(kind(root.publish(site.folder())), NeedsResume);
        assert!(!site.folder().exists());
    }
    // A released program may do this. A resume must not then take the set for the first.
    let said = warnings(|| restored.update_for(now - 1));
    assert!(said[0].starts_with("restored: the root was restored"), "{said:?}");
    let resume = site.with_next().resume(true).since(now - 2);
    let said = warnings(|| {
        restored.publish_with(site.folder(), resume).inspect(|it| assert_eq!(it, &[now - 2]))
    });
    assert!(
        said[0]
            .starts_with(&format!("passed-over: the root did not publish periods {} (", now - 1)),
        "{said:?}"
    );
    assert!(said[1].starts_with(&format!(
        "restored: the root gave up every unrecorded period up to {} (",
        now + 1
    )));
    for root in [copy(&restored), Authority::open(&path).unwrap()] {
        for period in [0, now - 1, now, now + 1] {
            assert!(message(root.update_for(period)).contains("it was restored"));
        }
        assert_eq!(root.update_for(now - 2).unwrap().revoked_count(), known.revoked_count());
        root.update_for(now + 2).unwrap();
    }
    assert_eq!(restored.publish_with(site.folder(), site.options().adopt([lost])).unwrap(), [now]);
    assert_eq!(kind(restored.update_for(now)), InvalidInput);
}

#[test]
fn a_host_cannot_have_the_future_barred() {
    let site = Site::published(Scheme::HistoryPreserving);
    let far = site.now + 3;
    fs::write(site.file(&site.root, far), "planted").unwrap();
    for resume in [false, true] {
        assert_eq!(
            kind(site.root.publish_with(site.folder(), site.options().resume(resume))),
            NeedsResume
        );
    }
    fs::remove_file(site.file(&site.root, far)).unwrap();
    assert_eq!(site.publish(site.with_next()), [site.now + 1]);

    let theirs = copy(&site.root).update_for(far).unwrap();
    site.root.publish_with(site.folder(), site.options().resume(true).adopt([theirs])).unwrap();
    let makes = |period| copy(&site.root).update_for(period).is_ok();
    assert_eq!([far - 1, far, far + 1].map(makes), [true, false, true]);
}

#[test]
fn old_gaps_in_the_parents_board_cost_little_and_hold_nothing_up() {
    let site = Site::with_periods_of(suite(Scheme::Tree), 31_536_000);
    let (now, host) = (site.now, site.host());
    site.root.publish_with(site.folder(), site.options().since(now - 2)).unwrap();
    fs::write(site.file(&site.root, now - 1), "junk").unwrap();
    let options = site.options().source(&site.board(&host));
    let said = warnings(|| site.eng.publish_with(site.folder(), options.clone().since(now - 40)));
    assert!(said.len() == 2 && site.file(&site.eng, now - 2).exists(), "{said:?}");
    assert!(
        message(site.root.publish_with(site.folder(), site.options().since(now - 2)))
            .contains("damaged")
    );
    let before = host.asked("updates").len();
    assert!(warnings(|| site.eng.publish_with(site.folder(), options)).is_empty());
    assert_eq!(host.asked("updates").len() - before, 9);
}

#[test]
fn only_an_update_of_the_records_is_adopted() {
    let site = Site::new(suite(Scheme::HistoryPreserving));
    let (now, twin) = (site.now, copy(&site.root));
    let adopt = |update: &UpdateKey| {
        site.root.publish_with(site.folder(), site.options().adopt([update.clone()]))
    };
    let [old, today] = [1, now].map(|period| site.root.update_for(period).unwrap());
    twin.revoke("eng", Some(0)).unwrap();
    assert!(message(adopt(&twin.update_for(2).unwrap())).contains("no record of period 2"));
    assert!(message(adopt(&twin.update_for(1).unwrap())).contains("revokes others"));
    assert_eq!(kind(adopt(&site.update(&[&site.eng], 1).unwrap())), Mismatch);
    assert!(!site.folder().exists());

    assert_eq!(
        [adopt(&today).unwrap(), adopt(&old).unwrap(), adopt(&old).unwrap()],
        [vec![now], vec![1], vec![]]
    );
    assert_eq!(fs::read(site.file(&site.root, now)).unwrap(), today.to_bytes());
    assert!(site.root.publish(site.folder()).unwrap().is_empty());
}

#[test]
fn the_largest_updates_are_within_the_readers_limit() {
    for &scheme in Scheme::ALL {
        let setup = rhibe::Setup::new(scheme)
            .capacity(129)
            .max_depth(16)
            .period_seconds(crate::boards::LENGTH);
        let (root, folder) = (Authority::setup(setup).unwrap(), tempfile::tempdir().unwrap());
        let names: Vec<_> = (0..129).map(|number| number.to_string()).collect();
        root.issue_many(&names).unwrap();
        root.revoke_many(names.iter().step_by(2), None).unwrap();
        assert_eq!(root.publish(folder.path()).unwrap().len(), 1);
    }
}

#[test]
fn a_resume_that_is_cancelled_still_says_what_it_gave_up() {
    let site = Site::published(Scheme::HistoryPreserving);
    let path = site.folder().with_extension("db");
    site.eng.backup(&path).unwrap();
    let restored = std::sync::Arc::new(Authority::open(&path).unwrap());
    std::fs::remove_dir_all(site.folder().join(format!("updates/{}", restored.authority_id())))
        .unwrap();
    let source = format!("http://board.example#{}", site.params.fingerprint());
    let options = site.options().source(&rhibe::Board::new(source).unwrap());
    let said = warnings(|| {
        let mut task = restored.begin_publish(site.folder(), options.resume(true))?;
        task.step().inspect(|step| assert!(matches!(step, rhibe::Step::Send(_))))
    });
    assert!(said.iter().any(|it| it.contains("gave up every unrecorded period")), "{said:?}");
}
