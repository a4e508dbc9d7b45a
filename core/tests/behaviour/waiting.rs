//! An interrupt ends a wait, and leaves a change whole or not begun.

use std::ops::ControlFlow;
use std::thread;

use rhibe::ErrorKind;

use crate::support::{System, in_each_store, interrupted_after, kind};

#[test]
fn an_interrupt_ends_the_wait_for_another_batch() {
    in_each_store(|System { root, .. }| {
        let progress = &mut |_, _| {
            let waiter = || kind(interrupted_after(2, || root.issue("waiter")));
            assert_eq!(
                thread::scope(|scope| scope.spawn(waiter).join().unwrap()),
                ErrorKind::Cancelled
            );
            ControlFlow::Continue(())
        };
        root.issue_many_with(["first"], Some(progress)).unwrap();
        assert_eq!(root.children().unwrap().len(), 1);
    });
}

#[test]
fn an_interrupt_at_any_point_changes_nothing() {
    in_each_store(|System { root, .. }| {
        let calls: [&dyn Fn() -> rhibe::Result<()>; 3] = [
            &|| root.issue_many(["a", "b"]).map(drop),
            &|| root.revoke_many(["a", "b"], Some(7)).map(drop),
            &|| root.update_for(7).map(drop),
        ];
        for call in calls {
            let (before, mut patience) = (root.to_bytes().unwrap(), 0);
            while let Err(error) = interrupted_after(patience, call) {
                assert_eq!(error.kind(), ErrorKind::Cancelled);
                assert!(root.to_bytes().unwrap() == before);
                patience += 1;
            }
            assert!(patience > 0 && root.to_bytes().unwrap() != before);
        }
    });
}
