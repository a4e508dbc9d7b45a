//! What `publish` writes, and when it stops.

use std::fs;
use std::time::Duration;

use rhibe::ErrorKind::{Board as Wrong, Cancelled, InvalidInput, Mismatch, NotPublished, Revoked};
use rhibe::{Authority, Board, Keyring, PublishOptions, Scheme};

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
    // Forwards, both limits must be passed: seven periods, and a day. Backwards, no run can have
    // gone past the next period.
    for (length, jump, stops) in [
        (3600, 1, false),
        (3600, 2, false),
        (31_536_000, 7, false),
        (31_536_000, 8, true),
        (3600, 20, false),
        (3600, 26, true),
    ] {
        let site = Site::with_periods_of(suite(Scheme::Tree), length);
        let now = site.root.publish_with(site.folder(), site.options()).unwrap()[0];
        for last in [now - jump, now + jump] {
            let (root, folder) =
                (as_if_run(&site.root, last, last), site.scratch.path().join(last.to_string()));
            let outcome = root.publish_with(&folder, site.options());
            if stops || last > now + 1 {
                assert!(message(outcome).contains("check the clock") && !folder.exists());
                let resumed = root.publish_with(&folder, site.options().resume(true));
                assert!(message(resumed).contains("check the clock"));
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
fn a_resume_by_a_clock_that_is_behind_gives_up_the_period_after_the_last() {
    let site = Site::new(suite(Scheme::HistoryPreserving));
    let now = site.root.publish_with(site.folder(), site.options()).unwrap()[0];
    for (last, options, given_up) in [
        (now + 1, site.options(), now + 2),
        (now + 4, site.options().since(now), now + 5),
        // Here the records agree with the clock, and there the operator has vouched for it.
        (now + 1, site.with_next(), now + 1),
        (now + 50, site.options().since(now), now + 1),
    ] {
        let root = as_if_run(&site.root, now, last);
        warnings(|| root.publish_with(site.folder(), options.resume(true)));
        assert!(root.update_for(given_up).is_err() && root.update_for(given_up + 1).is_ok());
    }
}

#[test]
fn revoke_warns_where_publish_would_doubt_the_clock() {
    let site = Site::with_periods_of(suite(Scheme::Tree), 3600);
    let now = site.root.publish_with(site.folder(), site.options()).unwrap()[0];
    let heard = |last, period| warnings(|| as_if_run(&site.root, last, last).revoke("eng", period));
    let doubts = |last, period| heard(last, period).iter().any(|it| it.contains("check the clock"));
    assert!(doubts(now - 500, None) && doubts(now - 500, Some(now + 1)));
    assert!(!doubts(now - 500, Some(now - 499)) && !doubts(now - 3, None));
    assert!(!doubts(now, Some(now + 500)));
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
    fs::create_dir(other.folder().join("old")).unwrap();
    for name in ["evaluator.key", "evaluator-7.key", "old/authority.db"] {
        fs::write(other.folder().join(name), "").unwrap();
        assert!(message(site.root.publish(other.folder())).contains("secrets"));
        fs::remove_file(other.folder().join(name)).unwrap();
    }
    if cfg!(feature = "sqlite") {
        let root = copy(&site.root).store_at(site.scratch.path().join("root.db")).unwrap();
        assert!(message(root.publish(site.scratch.path())).contains("secrets"));
    }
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
