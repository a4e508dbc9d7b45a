//! A revocation beside another process that is at work on the same authority.

use std::fs::File;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use crate::support::{Site, succeeded};

/// Runs `meanwhile` inside a batch of this process, and says whether alice ends up revoked.
fn revoked_after_a_batch(meanwhile: impl Fn(&Site)) -> bool {
    let site = Site::with_alice("tree");
    let progress = &mut |_, _| {
        meanwhile(&site);
        ControlFlow::Continue(())
    };
    site.authority().issue_many_with(["bob"], Some(progress)).unwrap();
    assert_eq!(site.names(), ["alice", "bob"]);
    site.authority().children().unwrap()[0].revoked_from.is_some()
}

#[test]
fn a_revocation_gets_in_however_long_a_batch_takes() {
    assert!(revoked_after_a_batch(|site| drop(site.ok("revoke root alice"))));
}

#[test]
fn a_revocation_outlives_a_batch_whose_process_read_the_file() {
    assert!(revoked_after_a_batch(|site| {
        site.read("root/authority.db");
        site.ok("revoke root alice");
    }));
}

#[test]
fn every_revocation_is_kept_beside_busy_writers_and_a_backup_script() {
    let site = Site::new();
    site.ok("setup root --scheme history-free --backend insecure-exponent --capacity 50000");
    let (root, stop) = (site.authority(), AtomicBool::new(false));
    let leavers: Vec<_> = (0..15).map(|n| format!("leaver{n}")).collect();
    root.issue_many(&leavers).unwrap();
    let outputs = thread::scope(|scope| {
        let until_stopped = || (0..).take_while(|_| !stop.load(Relaxed));
        let (root, path) = (&root, site.path("root/authority.db"));
        scope.spawn(move || {
            until_stopped().for_each(|n| drop(root.issue(format!("n{n}")).unwrap()))
        });
        scope
            .spawn(move || until_stopped().for_each(|n| drop(root.update(n, None, None).unwrap())));
        // Only on Unix can a close end a lock. Wine puts each off, and would run out of descriptors.
        if cfg!(unix) {
            scope.spawn(move || until_stopped().for_each(|_| drop(File::open(&path).unwrap())));
        }
        let outputs: Vec<_> =
            leavers.iter().map(|name| site.run(&format!("revoke root {name}"))).collect();
        stop.store(true, Relaxed);
        outputs
    });
    outputs.iter().for_each(|output| drop(succeeded(output)));
    let children = root.children().unwrap().into_iter();
    let revoked = children.filter(|child| child.revoked_from.is_some()).map(|child| child.name);
    assert_eq!(revoked.collect::<Vec<_>>(), leavers);
}
