//! Turns the deadlock after a fork into an error: a thread that held a lock is gone in the child.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use crate::error::{Error, ErrorKind, Result};

/// A process id in the high half, and how many of its threads are inside in the low half.
#[derive(Default)]
pub(crate) struct Occupancy(AtomicU64);

/// Counts as inside until it is dropped.
pub(crate) struct Occupant<'a>(&'a AtomicU64);

impl Occupancy {
    #[cfg(feature = "sqlite")]
    pub(crate) const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    /// Call it before taking the lock that it guards.
    pub(crate) fn enter(&self) -> Result<Occupant<'_>> {
        let process = u64::from(std::process::id());
        let admit = |state: u64| {
            let inside = state & u64::from(u32::MAX);
            (inside == 0 || state >> 32 == process).then_some(process << 32 | (inside + 1))
        };
        self.0.fetch_update(SeqCst, SeqCst, admit).map(|_| Occupant(&self.0)).map_err(|_| {
            Error::new(
                ErrorKind::Storage,
                "the process forked while another thread was using an authority; \
                 fork before starting threads, or spawn a new process",
            )
        })
    }
}

impl Drop for Occupant<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, SeqCst);
    }
}
