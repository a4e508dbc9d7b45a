//! Turns the deadlock after a fork into an error: a thread that held a lock is gone in the child.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use crate::diagnostics::{Error, ErrorKind, Result};
use crate::support::platform;

/// A process id in the high half, and how many of its threads are inside in the low half.
#[derive(Default)]
pub(crate) struct ForkGuard(AtomicU64);

/// Counts as inside until it is dropped.
pub(crate) struct Entered<'a>(&'a AtomicU64);

impl ForkGuard {
    #[cfg(feature = "sqlite")]
    pub(crate) const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    /// Call it before taking the lock that it guards.
    pub(crate) fn enter(&self) -> Result<Entered<'_>> {
        let process = u64::from(platform::process_id());
        let admit = |state: u64| {
            let inside = state & u64::from(u32::MAX);
            (inside == 0 || state >> 32 == process).then_some(process << 32 | (inside + 1))
        };
        self.0.fetch_update(SeqCst, SeqCst, admit).map(|_| Entered(&self.0)).map_err(|_| {
            Error::new(
                ErrorKind::Storage,
                "the process forked while another thread was using an authority; \
                 fork before starting threads, or spawn a new process",
            )
        })
    }
}

impl Drop for Entered<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, SeqCst);
    }
}
