//! A revocation says what it did, and nothing doubtful passes in silence.

use std::collections::BTreeMap;

use rhibe::{Authority, Backend, ErrorKind, Scheme, Setup};

use crate::support::{System, below, copy, forge, in_each_store, kind, message, rng, warnings};

fn quick(scheme: Scheme) -> Setup<'static> {
    Setup::new(scheme).backend(Backend::InsecureExponent).capacity(64)
}

fn root(period_seconds: u64) -> Authority {
    Authority::setup(quick(Scheme::HistoryFree).period_seconds(period_seconds)).unwrap()
}

fn now() -> u64 {
    std::time::UNIX_EPOCH.elapsed().unwrap().as_secs()
}

#[track_caller]
fn assert_heard(heard: &[String], starts: &[&str]) {
    let matches = heard.iter().zip(starts).all(|(heard, start)| heard.starts_with(start));
    assert!(matches && heard.len() == starts.len(), "{heard:#?}");
}

#[test]
fn revoke_returns_exactly_the_periods_that_the_keys_can_derive() {
    let (folder, mut periods_found) = (tempfile::tempdir().unwrap(), 0);
    for seed in 0..40 {
        let scheme = [Scheme::HistoryFree, Scheme::HistoryPreserving][seed % 2];
        let (rng, mut system) = (&mut rng(seed as u64), System::new(quick(scheme)));
        let (mut keys, mut updates) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for step in 0..30 {
            let (name, period) = (["a", "b"][below(rng, 2)], below(rng, 6) as u64);
            match below(rng, 8) {
                0 | 1 => keys.entry(name).or_default().extend(system.root.issue(name).ok()),
                2..=4 => updates.push(system.update(&[], period).unwrap()),
                5 => {
                    let copy = copy(&system.root);
                    let path = folder.path().join(format!("{seed}-{step}"));
                    system.root = if seed < 4 { copy.store_at(path).unwrap() } else { copy };
                }
                _ if keys.contains_key(name) => {
                    let opens =
                        |update| keys[name].iter().any(|key| system.derive(key, update).is_ok());
                    let open = updates.iter().filter(|update| opens(update)).map(|it| it.period());
                    let mut open: Vec<_> = open.filter(|open| *open >= period).collect();
                    open.sort_unstable();
                    open.dedup();
                    assert_eq!(
                        system.root.revoke(name, Some(period)).unwrap(),
                        open,
                        "seed {seed}"
                    );
                    periods_found += open.len();
                }
                _ => {}
            }
        }
    }
    assert!(periods_found > 100);
}

#[test]
fn each_of_a_list_is_told_its_own_position() {
    in_each_store(|System { root, .. }| {
        root.issue_many(["ana", "ben", "cy"]).unwrap();
        root.revoke("ana", Some(5)).unwrap();
        root.update_for(9).unwrap();
        assert_heard(
            &warnings(|| root.revoke_many(["ben", "ana", "cy", "BEN"], Some(8))),
            &[
                "already-revoked: \"ana\": already revoked from period 5 (1970-01-06), which stands",
                "already-published: these periods are already published, and stay readable: 9; encrypt \
             to a later period, since \"ben\", \"cy\" can read up to period 9 (1970-01-10)",
            ],
        );
        assert_heard(&warnings(|| root.revoke("ana", Some(5))), &[]);
        assert_heard(&warnings(|| root.revoke("ana", None)), &[]);
    });
}

#[test]
fn an_end_date_is_mentioned_even_after_a_lost_key_overtook_it() {
    in_each_store(|System { root, .. }| {
        root.issue_many(["ines", "oren", "past"]).unwrap();
        root.revoke_many(["ines", "oren"], Some(47482)).unwrap();
        root.revoke_many(["oren", "past"], None).unwrap();
        assert_heard(&warnings(|| root.reissue("ines")), &[]);
        assert_heard(
            &warnings(|| root.issue_many(["ines", "new", "oren", "past"])),
            &[
                "end-date: \"ines\" is revoked from period 47482 (2100-01-01), but its new key has no end",
                "end-date: \"oren\" is revoked from period 47482 (2100-01-01)",
            ],
        );
    });
}

#[test]
fn a_name_that_has_been_out_of_use_is_enrolled_with_a_warning() {
    in_each_store(|System { root, params, .. }| {
        let today = params.current_period().unwrap();
        root.issue_many(["lea", "max"]).unwrap();
        root.revoke("lea", Some(today - 1)).and_then(|_| root.revoke("max", None)).unwrap();
        let heard = warnings(|| root.issue_many(["max", "Lea"]));
        assert_heard(&heard, &["reused-name: \"lea\" has been revoked since period"]);
        // Her second key is then lost.
        root.revoke("lea", None).unwrap();
        assert_heard(&warnings(|| root.issue("lea")), &[]);
    });
}

#[test]
fn a_spreadsheets_day_is_doubted_unless_it_is_a_likely_period() {
    // 2030-12-31 in a spreadsheet, and 2099-12-31 as a period of a day.
    let (day, never) = (47_848, 47_481);
    for (length, day, expected) in [
        (86_400, day, 1),
        (3600, day, 1),
        (604_800, day, 1),
        (now() / (day - 2000), day, 0),
        (86_400, never, 0),
    ] {
        let root = root(length);
        root.issue("a").unwrap();
        let heard = warnings(|| root.revoke("a", Some(day)));
        assert_eq!(heard.iter().filter(|it| it.contains("spreadsheet")).count(), expected);
    }
}

#[test]
fn a_unix_time_is_never_taken_for_a_period_in_silence() {
    for length in [60, 3600, 86_400, 604_800] {
        let root = root(length);
        root.issue("a").unwrap();
        for (scale, unit) in
            [(1, "seconds"), (1000, "milli"), (1_000_000, "micro"), (1_000_000_000, "nano")]
        {
            let time = (now() + 200 * 86_400) * scale;
            assert!(message(root.revoke("a", Some(time))).contains(unit));
            assert_heard(&warnings(|| root.params().encrypt("a", time, b"")), &["doubtful-period"]);
            assert_eq!(root.params().period_at(time as i64).is_ok(), scale == 1);
        }
        assert_eq!(root.children().unwrap()[0].revoked_from, None);
        assert_heard(&warnings(|| root.update_for(now())), &["doubtful-period"]);
        assert_heard(&warnings(|| root.revoke("a", Some(now() + 60))), &["doubtful-period"]);
        for early in [2030, 20_300_131] {
            assert_heard(&warnings(|| root.params().period_at(early)), &["doubtful-period"]);
        }
    }
    let by_seconds = root(1);
    by_seconds.issue("a").unwrap();
    assert_eq!(kind(by_seconds.revoke("a", Some(now() * 1000))), ErrorKind::InvalidInput);
    assert_heard(&warnings(|| by_seconds.revoke("a", Some(now() + 5000))), &[]);
}

#[test]
fn a_doubtful_number_warns() {
    for (length, period, words) in [
        (86_400, 2027, "2027 (1975-07-21) looks like a year"),
        (604_800, 2031, "looks like a year"),
        (86_400, 20_270_131, "looks like the date 2027-01-31"),
        (86_400, 270_131, "270131 (2709-08-06) is over a century ahead"),
    ] {
        let root = root(length);
        root.issue_many(["a", "b"]).unwrap();
        let heard = warnings(|| root.revoke("a", Some(period)));
        assert!(heard.len() == 1 && heard[0].contains(words), "{heard:?}");
        assert_eq!(warnings(|| root.update_for(period - 1)).is_empty(), period == 270_131);
        assert_eq!(warnings(|| root.revoke("b", Some(period))).is_empty(), period == 270_131);
        assert_heard(&warnings(|| root.update_for(period)), &[]);
    }
    let root = root(86_400);
    root.issue("a").unwrap();
    for plain in [u64::MAX, root.params().current_period().unwrap() + 4000, 5000, 7, 0] {
        assert_heard(&warnings(|| root.revoke("a", Some(plain))), &[]);
    }
}

#[test]
fn a_name_that_folds_to_a_live_one_is_enrolled_with_a_warning() {
    let alike = [
        ("Weiß", "WEISS"),
        ("strasse", "Straße"),
        ("İpek", "ipek"),
        ("Işık", "IŞIK"),
        ("anna lee", "anna\u{a0}lee"),
        ("o’brien", "o'brien"),
        ("ｋｅｎ", "ken"),
    ];
    for (one, other) in alike {
        in_each_store(|System { root, .. }| {
            root.issue(one).unwrap();
            assert!(message(root.revoke(other, None)).contains("did you mean"));
            let heard = warnings(|| root.issue(other));
            assert!(heard.len() == 1 && heard[0].contains("U+"), "{heard:?}");
        });
        assert_heard(&warnings(|| root(60).issue_many([one, other])), &["similar-name"]);
        let after_leaving = root(60);
        after_leaving.issue(one).and_then(|_| after_leaving.revoke(one, None)).unwrap();
        assert_heard(&warnings(|| after_leaving.issue(other)), &[]);
    }
    let cased = Authority::setup(quick(Scheme::HistoryFree).case_sensitive(true)).unwrap();
    assert_heard(&warnings(|| cased.issue_many(["Zoë", "zoë", "zoe", "José", "Jose"])), &[]);
}

#[test]
fn an_export_whose_history_cannot_have_happened_is_refused() {
    let root = root(60);
    root.issue_many(["a", "b"]).and_then(|_| root.update_for(7)).unwrap();
    root.revoke("a", Some(7)).unwrap();
    // Before three flags: the revocation's turn, period and index, their count, and the period's turn.
    for (field, value) in [(0, 2), (1, 6), (2, 0), (2, 2), (2, 3), (4, 2), (4, 0)] {
        let forged = forge(&root.to_bytes().unwrap(), |bytes| {
            *bytes.iter_mut().nth_back(3 + 8 * field).unwrap() = value;
        });
        assert!(message(Authority::from_bytes(&forged)).contains("not consistent"), "{field}");
    }
}
