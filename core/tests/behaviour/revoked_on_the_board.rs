//! Whoever a board's newest update revokes is not served by a later one.

use std::fs;

use rhibe::ErrorKind::{InvalidInput, NeedsResume, Revoked};
use rhibe::{Authority, Scheme, UpdateKey};

use crate::boards::{Site, suite};
use crate::support::{copy, kind, message, warnings};

fn on_board(site: &Site, authority: &Authority, period: u64) -> UpdateKey {
    UpdateKey::from_bytes(&fs::read(site.file(authority, period)).unwrap()).unwrap()
}

#[test]
fn a_copy_that_has_every_period_and_lacks_a_revocation_stops_until_it_is_repeated() {
    for &scheme in Scheme::ALL {
        let site = Site::new(suite(scheme));
        let (now, twin) = (site.now, copy(&site.eng));
        site.update(&[&twin], now).unwrap();
        site.eng.revoke("bob", None).unwrap();
        site.publish(site.options());
        site.root.publish_with(site.folder(), site.with_next()).unwrap();

        // A revocation that comes too late for the next period is no repair.
        twin.revoke("bob", Some(now + 2)).unwrap();
        let before = twin.to_bytes().unwrap();
        for options in [site.options(), site.with_next().since(now), site.with_next().resume(true)]
        {
            let error = twin.publish_with(site.folder(), options).unwrap_err();
            assert!(
                error.kind() == NeedsResume && error.to_string().contains("\"eng/bob\" (index 2)")
            );
        }
        assert!(twin.to_bytes().unwrap() == before && !site.file(&twin, now + 1).exists());

        twin.revoke("bob", Some(now + 1)).unwrap();
        assert_eq!(twin.publish_with(site.folder(), site.with_next()).unwrap(), [now + 1]);
        assert_eq!(kind(site.derive(&site.bob, &on_board(&site, &twin, now + 1))), Revoked);
    }
}

#[test]
fn neither_a_damaged_file_nor_one_made_far_ahead_hides_a_revocation() {
    let site = Site::new(suite(Scheme::Tree));
    let (now, far) = (site.now, site.root.update_for(site.now + 9).unwrap());
    let restored = copy(&site.root);
    site.root.publish_with(site.scratch.path().join("first"), site.options().adopt([far])).unwrap();
    site.root.revoke("eng", Some(0)).unwrap();
    site.root.publish_with(site.folder(), site.options().since(now - 1)).unwrap();
    let far = site.file(&site.root, now + 9);
    fs::copy(
        site.scratch.path().join("first").join(far.strip_prefix(site.folder()).unwrap()),
        &far,
    )
    .unwrap();
    fs::write(site.file(&site.root, now), "rot").unwrap();
    let said = message(restored.publish_with(site.folder(), site.with_next().resume(true)));
    assert!(said.contains("\"eng\" (index 1)") && !site.file(&restored, now + 1).exists());
}

#[test]
fn a_resume_stops_at_a_newest_update_that_it_cannot_read() {
    let site = Site::published(Scheme::Tree);
    let restored = copy(&site.root);
    site.root.revoke("eng", Some(site.now + 1)).unwrap();
    site.root.publish_with(site.folder(), site.with_next()).unwrap();
    fs::write(site.file(&site.root, site.now + 1), "rot").unwrap();
    let resume = || restored.publish_with(site.folder(), site.options().resume(true));
    assert!(message(resume()).contains("cannot be read, and may show a revocation"));
    fs::remove_file(site.file(&site.root, site.now + 1)).unwrap();
    resume().unwrap();
}

#[test]
fn a_resume_fills_no_gap_for_someone_who_was_revoked_before_it() {
    let site = Site::new(suite(Scheme::Tree));
    let (now, restored) = (site.now, copy(&site.root));
    site.root.revoke("eng", Some(now - 2)).unwrap();
    site.root.publish_with(site.folder(), site.options().since(now - 2)).unwrap();
    fs::remove_file(site.file(&site.root, now - 1)).unwrap();
    let resume =
        || restored.publish_with(site.folder(), site.options().since(now - 2).resume(true));
    restored.revoke("eng", None).unwrap();
    assert!(message(resume()).contains(&format!("revoked by period {} (", now - 2)));
    restored.revoke("eng", Some(0)).unwrap();
    assert_eq!(resume().unwrap(), [now - 1]);
}

#[test]
fn a_later_shards_revocations_count_too() {
    let site = Site::new(suite(Scheme::HistoryFree));
    site.root
        .grow()
        .and_then(|()| site.root.issue_many((0..12).map(|it| format!("m{it}"))))
        .unwrap();
    let restored = copy(&site.root);
    site.root.revoke_many(["m9", "m11"], None).unwrap();
    site.root.publish_with(site.folder(), site.options()).unwrap();
    restored.revoke("m9", None).unwrap();
    let said = message(restored.publish_with(site.folder(), site.options()));
    assert!(
        said.starts_with("the board shows \"m11\" (index 13) as") && said.ends_with("with resume")
    );
}

#[test]
fn an_update_that_was_made_before_the_revocation_is_not_adopted() {
    let site = Site::new(suite(Scheme::Tree));
    let early = site.root.update_for(site.now + 1).unwrap();
    site.root.revoke("eng", None).unwrap();
    site.root.publish_with(site.folder(), site.options()).unwrap();
    let said = message(site.root.publish_with(site.folder(), site.options().adopt([early])));
    assert!(
        said.contains("serves \"eng\" (index 1)") && !site.file(&site.root, site.now + 1).exists()
    );
}

#[test]
fn a_set_that_was_fixed_before_the_revocation_goes_out_only_if_it_is_adopted() {
    let site = Site::new(suite(Scheme::HistoryPreserving));
    let (root, now) = (&site.root, site.now);
    let early = root.update_for(now + 1).unwrap();
    root.revoke("eng", None).unwrap();
    let said = warnings(|| root.publish_with(site.folder(), site.with_next()));
    assert!(
        said[0].starts_with("passed-over") && said[0].contains("\"eng\" (index 1)"),
        "{said:?}"
    );
    assert!(site.file(root, now).exists() && !site.file(root, now + 1).exists());
    assert_eq!(root.publish_with(site.folder(), site.options().adopt([early])).unwrap(), [now + 1]);

    // Nobody could read the current period, so that is an error.
    let site = Site::new(suite(Scheme::HistoryPreserving));
    let root = &site.root;
    root.update_for(now).and_then(|_| root.revoke("eng", Some(0))).unwrap();
    root.publish_with(site.folder(), site.options().since(now - 1)).unwrap();
    fs::remove_file(site.file(root, now)).unwrap();
    assert_eq!(kind(root.publish_with(site.folder(), site.options())), InvalidInput);
}

#[cfg(feature = "sqlite")]
#[test]
fn a_run_that_waits_stops_if_an_older_copy_takes_the_databases_place() {
    let site = Site::new(suite(Scheme::Tree));
    let [path, older] = ["eng.db", "older.db"].map(|name| site.scratch.path().join(name));
    let eng = copy(&site.eng).store_at(&path).unwrap();
    fs::copy(&path, &older).unwrap();
    eng.revoke("bob", None).unwrap();
    site.root.publish_with(site.folder(), site.with_next()).unwrap();
    eng.publish_with(site.folder(), site.options()).unwrap();
    let restoring = site.host().but("updates", move |_, honest| {
        fs::copy(&older, &path).unwrap();
        Ok(honest)
    });
    let options = site.with_next().source(&site.board(&restoring));
    assert_eq!(kind(eng.publish_with(site.folder(), options)), NeedsResume);
    assert!(!site.file(&eng, site.now + 1).exists());
}
