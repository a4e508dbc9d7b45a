//! An authority under kills and under rivals.

use std::collections::{BTreeMap, BTreeSet};
use std::thread;
use std::time::{Duration, Instant};

use rhibe::{ErrorKind, PrivateKey, UpdateKey};

use crate::support::{Site, failed, succeeded};
use crate::system::was_killed;

const KILLS_OF_EACH: u32 = 70;

/// The index inside a key: it follows the prefix, the instance, one name and the height.
fn index_of(key: &PrivateKey) -> u64 {
    let start = 45 + 16 + 2 + key.identity().to_string().len() + 1;
    u64::from_be_bytes(key.to_bytes()[start..start + 8].try_into().unwrap())
}

/// The index in each key on the disk, drafts included, is recorded as its owner's and no other's.
fn assert_keys_match_records(site: &Site) -> BTreeSet<String> {
    let children = site.authority().children().unwrap();
    let records: BTreeMap<_, _> = children.into_iter().map(|c| (c.index, c.identity)).collect();
    let mut owners = BTreeSet::new();
    for (path, bytes) in site.files().into_iter().filter(|(path, _)| site.path(path).is_file()) {
        match PrivateKey::from_bytes(&bytes) {
            Ok(key) => {
                assert_eq!(records.get(&index_of(&key)), Some(key.identity()), "{path:?}");
                owners.insert(key.identity().to_string());
            }
            Err(_) => {
                assert!(path.parent() != Some("keys".as_ref()), "{path:?} is not a whole key")
            }
        }
    }
    owners
}

/// Kills one kind of command at random, and keeps the moments within the time that it takes.
struct Killer {
    rng: fastrand::Rng,
    span: Duration,
    kills: u32,
}

impl Killer {
    /// Whether the command was acknowledged. Every fifth is spared, and sets the span.
    fn run(&mut self, site: &Site, round: u64, line: &str) -> bool {
        let mut child = site.command(line).spawn().unwrap();
        let (start, spared) = (Instant::now(), round.is_multiple_of(5));
        if !spared {
            thread::sleep(self.span.mul_f64(self.rng.f64()));
            child.kill().unwrap();
        }
        let output = child.wait_with_output().unwrap();
        if spared {
            self.span = start.elapsed();
        }
        if was_killed(output.status) {
            self.kills += 1;
            return false;
        }
        succeeded(&output);
        true
    }
}

#[test]
fn kills_lose_no_acknowledged_change_and_give_no_index_twice() {
    let site = Site::with_alice("tree");
    std::fs::create_dir(site.path("updates")).unwrap();
    let root = site.authority();
    let mut killers = [1, 2, 3].map(|seed| Killer {
        rng: fastrand::Rng::with_seed(seed),
        span: Duration::ZERO,
        kills: 0,
    });
    let (mut issued, mut revoked, mut updated) = (Vec::new(), Vec::new(), Vec::new());
    let mut round = 0;
    while killers.iter().any(|killer| killer.kills < KILLS_OF_EACH) {
        assert!(round < 1000, "too few kills landed");
        let [issue, revoke, update] = &mut killers;
        site.write("list", format!("a{round}\nb{round}"));
        if issue.run(&site, round, "issue root --from list --out-dir keys") {
            issued.extend([format!("a{round}"), format!("b{round}")]);
        }
        let victim = format!("v{round}");
        root.issue(&victim).unwrap();
        if revoke.run(&site, round, &format!("revoke root {victim} --period 5000")) {
            revoked.push(victim);
        }
        let period = 100 + round;
        if update.run(&site, round, &format!("update root --period {period} -o updates/{period}")) {
            updated.push(period);
        }
        round += 1;
    }

    let (owners, names) = (assert_keys_match_records(&site), site.names());
    for name in &issued {
        assert!(owners.contains(name) && site.path(format!("keys/{name}.key")).exists());
    }
    let children = root.children().unwrap();
    for name in &revoked {
        assert!(children.iter().any(|c| c.name == *name && c.revoked_from == Some(5000)), "{name}");
    }
    let published = root.revoke("alice", Some(100)).unwrap();
    for round in 0..round {
        assert_eq!(names.contains(&format!("a{round}")), names.contains(&format!("b{round}")));
        let period = 100 + round;
        match std::fs::read(site.path(format!("updates/{period}"))) {
            Ok(bytes) => {
                assert!(published.contains(&UpdateKey::from_bytes(&bytes).unwrap().period()))
            }
            Err(_) => assert!(!updated.contains(&period)),
        }
    }
    let late_issues =
        names.iter().filter(|name| name.starts_with('a')).count() - 1 - issued.len() / 2;
    let late_revokes = children.iter().filter(|c| c.revoked_from.is_some()).count() - revoked.len();
    println!(
        "kills of issue, revoke and update: {:?}; after the commit: {:?}",
        killers.map(|killer| killer.kills),
        [late_issues, late_revokes, published.len() - updated.len()]
    );
}

#[test]
fn four_processes_at_once_give_distinct_indexes() {
    let site = &Site::with_root("tree");
    let worker = |worker| {
        for n in 0..15 {
            site.ok(&format!("issue root w{worker}-{n} --out-dir keys"));
        }
        site.run(&format!("issue root contested -o keys/{worker}.key"))
    };
    let contests = thread::scope(|scope| {
        [0, 1, 2, 3].map(|n| scope.spawn(move || worker(n))).map(|thread| thread.join().unwrap())
    });
    let losers: Vec<_> = contests.iter().filter(|output| !output.status.success()).collect();
    assert_eq!(losers.len(), 3);
    for output in losers {
        failed(output, ErrorKind::AlreadyIssued, "contested");
    }
    assert_eq!((assert_keys_match_records(site).len(), site.names().len()), (61, 61));
}
