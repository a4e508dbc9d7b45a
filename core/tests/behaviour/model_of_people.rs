//! Random histories of holders, tables, grants and restores, against the plain model.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rhibe::{
    Authority, DeviceKey, ErrorKind, PrivateKey, PublishOptions, Roster, Suite, SyncOptions,
};

use crate::plain::calls::Calls;
use crate::plain::records::Records;
use crate::support::{System, below, copy, kind, one_long_period, quick_suites, rng, warnings};

/// After the two that a resume gives up.
const PERIODS: [u64; 4] = [2, 3, 4, 5];

struct Firm {
    system: System,
    records: Records,
    devices: Vec<DeviceKey>,
    keys: Vec<(PrivateKey, u64)>,
    backup: Option<(PathBuf, Records)>,
    folder: tempfile::TempDir,
}

impl Firm {
    /// Each key opens its name's mail exactly if the model does not revoke it.
    fn check(&mut self, period: u64, seen: &mut BTreeSet<&str>) {
        let System { root, params, .. } = &self.system;
        let updates = root.updates(period, None, None).unwrap();
        let revoked = self.records.update(params.suite().scheme, period);
        for (key, index) in &self.keys {
            let update = updates.iter().find(|it| it.authority_id() == key.authority_id());
            let derived = self.system.derive(key, update.unwrap());
            assert_eq!(derived.is_err(), revoked.contains(index));
            let sent = params.encrypt(key.identity(), period, b"note").unwrap();
            seen.insert(match derived {
                Ok(key) if params.decrypt(&key, &sent).unwrap() == b"note" => "opens",
                Err(error) if error.kind() == ErrorKind::Revoked => "revoked",
                other => panic!("{other:?}"),
            });
        }
    }

    /// Takes a backup, or restores the last one and skips the indexes that it forgot.
    fn back_up_or_restore(&mut self, step: usize) -> &'static str {
        let Some((path, records)) = self.backup.take() else {
            let path = self.folder.path().join(step.to_string());
            self.system.root.backup(&path).unwrap();
            self.backup = Some((path, self.records.clone()));
            return "backup";
        };
        let (restored, forgotten) =
            (Authority::open(&path).unwrap(), self.records.used() - records.used());
        let mut roster = Roster::new();
        roster.add("p", &["a"]);
        assert_eq!(kind(restored.sync(roster, SyncOptions::new())), ErrorKind::NeedsResume);
        assert_eq!(kind(restored.grant(&self.devices[0].request(), "p")), ErrorKind::NeedsResume);
        assert_eq!(kind(restored.unrevoke("a", None)), ErrorKind::NeedsResume);
        let sent = restored.params().encrypt("a", 2, b"").unwrap();
        assert_eq!(kind(restored.readers(&sent[..])), ErrorKind::NeedsResume);
        let resume = PublishOptions::new().resume(true).skip(forgotten);
        restored.publish_with(path.with_extension("board"), resume).unwrap();
        (self.system.root, self.records) = (copy(&restored), records);
        self.records.skip(forgotten);
        if forgotten > 0 { "restore that skips" } else { "backup" }
    }
}

fn play(suite: Suite, seed: u64, seen: &mut BTreeSet<&str>) {
    let system = System::new(one_long_period(suite).capacity(4).max_depth(1).grow(true));
    let device = |_| DeviceKey::generate(system.params.fingerprint(), "phone").unwrap();
    let (devices, mut records, rng) =
        ((0..3).map(device).collect(), Records::new(4), &mut rng(seed));
    records.grows = true;
    let folder = tempfile::tempdir().unwrap();
    let mut firm = Firm { system, records, devices, keys: Vec::new(), backup: None, folder };
    for step in 0..80 {
        match below(rng, 30) {
            // The later ones wait, or nothing could be taken back.
            0 => firm.check(PERIODS[step / 27], seen),
            1 if cfg!(feature = "sqlite") => _ = seen.insert(firm.back_up_or_restore(step)),
            _ => {
                let (period, Firm { system, records, devices, .. }) =
                    (PERIODS[below(rng, 4)], &mut firm);
                let (event, keys) =
                    Calls { real: &system.root, records, devices, rng }.step(period);
                seen.insert(event);
                firm.keys.extend(keys);
            }
        }
    }
    firm.check(PERIODS[3], seen);
}

#[test]
fn no_history_lets_in_a_held_back_person_or_a_revoked_device() {
    let mut seen = BTreeSet::new();
    for (suite, first) in quick_suites().zip((0..).step_by(100)) {
        let count = if suite.backend.is_insecure() { 60 } else { 2 };
        warnings(|| {
            (first..first + count).for_each(|seed| play(suite, seed, &mut seen));
            Ok(())
        });
    }
    assert_eq!(seen.len(), if cfg!(feature = "sqlite") { 18 } else { 16 }, "{seen:?}");
}
