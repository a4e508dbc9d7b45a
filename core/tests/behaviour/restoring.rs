//! What a restored or a second copy of an authority may publish.

use std::fs;

use rhibe::ErrorKind::{InvalidInput, Mismatch, NeedsResume};
use rhibe::{Authority, Scheme, UpdateKey};

use crate::boards::{Site, suite};
use crate::support::{copy, kind, message, stopped_by_a_warning, warnings};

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

        assert!(message(publish(site.options().resume(true))).contains("\"eng/bob\" (index 2)"));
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
    let adopt = || restored.publish_with(site.folder(), site.options().adopt([lost.clone()]));
    assert!(message(adopt()).contains("\"eng\" (index 1)"));
    restored.revoke("eng", Some(now)).unwrap();
    assert_eq!(adopt().unwrap(), [now]);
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
    site.root.publish_with(site.folder(), site.with_next().resume(true).adopt([theirs])).unwrap();
    let makes = |period| copy(&site.root).update_for(period).is_ok();
    assert_eq!([far - 1, far, far + 1].map(makes), [true, false, true]);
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

#[cfg(feature = "sqlite")]
#[test]
fn a_period_that_a_backup_made_never_reaches_a_board_however_far_ahead() {
    let site = Site::new(suite(Scheme::HistoryPreserving));
    let (far, path) = (site.now + 4, site.scratch.path().join("backup.db"));
    site.root.backup(&path).unwrap();
    let restored = Authority::open(&path).unwrap();
    restored.revoke("eng", Some(far)).unwrap();
    assert_eq!(warnings(|| restored.update_for(far)).len(), 1);
    warnings(|| restored.publish_with(site.folder(), site.options().resume(true)));
    assert!(message(restored.update_for(far)).contains("it was restored"));
    restored.update_for(far + 1).unwrap();
}

#[test]
fn revoke_names_an_adopted_period_however_far_ahead() {
    let site = Site::published(Scheme::HistoryPreserving);
    let (now, restored) = (site.now, copy(&site.eng));
    let lost = [now + 1, now + 5].map(|period| site.update(&[&site.eng], period).unwrap());
    assert_eq!(restored.revoke("bob", None).unwrap(), [now]);
    warnings(|| restored.publish_with(site.folder(), site.options().resume(true).adopt(lost)));
    assert_eq!(restored.revoke("bob", None).unwrap(), [now, now + 1, now + 5]);
}

#[test]
fn a_caller_who_stops_at_a_lost_shard_has_not_resumed() {
    let site = Site::new(suite(Scheme::Tree));
    let restored = copy(&site.root);
    site.root.grow().and_then(|()| site.root.issue_many((0..8).map(|it| it.to_string()))).unwrap();
    site.root.publish_with(site.folder(), site.options()).unwrap();
    let resume = || restored.publish_with(site.folder(), site.with_next().resume(true));
    assert!(stopped_by_a_warning(resume).is_err());
    assert_eq!(kind(restored.publish_with(site.folder(), site.with_next())), NeedsResume);
}

#[cfg(feature = "sqlite")]
#[test]
fn a_stateless_backup_warns_until_it_is_resumed_and_goes_on_as_it_did() {
    for scheme in [Scheme::Tree, Scheme::HistoryFree] {
        let site = Site::published(scheme);
        let (now, path) = (site.now, site.scratch.path().join("backup.db"));
        site.root.backup(&path).unwrap();
        let restored = Authority::open(&path).unwrap();
        assert!(restored.to_bytes().unwrap() == site.root.to_bytes().unwrap());
        restored.revoke("eng", Some(now + 1)).unwrap();
        let heard = |options| warnings(|| restored.publish_with(site.folder(), options));
        assert!(heard(site.with_next())[0].starts_with("restored: the root was restored"));
        assert!(site.file(&restored, now + 1).exists() && heard(site.options()).len() == 1);
        assert_eq!(restored.revoke("eng", Some(now)).unwrap(), [now]);
        assert!(heard(site.options().resume(true)).is_empty() && heard(site.options()).is_empty());
    }
}

#[cfg(feature = "sqlite")]
#[test]
fn a_run_that_waits_stops_if_a_backup_takes_the_databases_place() {
    let site = Site::new(suite(Scheme::HistoryPreserving));
    site.root.publish_with(site.folder(), site.options()).unwrap();
    let [path, backup] = ["eng.db", "backup.db"].map(|name| site.scratch.path().join(name));
    let eng = copy(&site.eng).store_at(&path).unwrap();
    eng.backup(&backup).unwrap();
    let host = site.host();
    let restoring = crate::boards::Host::new(move |request| {
        if request.url.contains("updates") {
            fs::copy(&backup, &path).unwrap();
        }
        rhibe::Transport::send(&host, request)
    });
    let options = site.options().source(&site.board(&restoring));
    assert_eq!(kind(eng.publish_with(site.folder(), options)), NeedsResume);
    assert!(!site.file(&eng, site.now).exists());
}
