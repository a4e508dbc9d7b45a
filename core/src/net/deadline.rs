//! When the call on this thread must stop waiting for the network.
//!
//! It is the thread's, so that it reaches the client inside an [`Evaluator`](crate::Evaluator).

use std::cell::Cell;
use std::time::Duration;

use crate::diagnostics::{Error, ErrorKind};
use crate::support::platform::Instant;

/// What a request gets on top of the time left. A client's timer may fire a tick early, which is
/// 1 ms in libcurl and 15.6 ms on Windows, and its failure must not come before the deadline.
pub(super) const TIMER_TICK: Duration = Duration::from_millis(20);

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Runs `work`, whose requests and waits end `time` from now, or at any earlier deadline.
pub fn with_deadline<T>(time: Option<Duration>, work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Instant>);
    impl Drop for Restore {
        fn drop(&mut self) {
            DEADLINE.set(self.0);
        }
    }
    let outer = Restore(DEADLINE.get());
    DEADLINE.set(earlier(outer.0, time.and_then(|time| Instant::now().checked_add(time))));
    work()
}

/// How long this thread's call has left, if it has a deadline.
pub fn time_left() -> Option<Duration> {
    DEADLINE.get().map(|end| end.saturating_duration_since(Instant::now()))
}

pub(crate) fn has_passed() -> bool {
    time_left() == Some(Duration::ZERO)
}

pub(super) fn earlier<T: Ord>(one: Option<T>, other: Option<T>) -> Option<T> {
    one.into_iter().chain(other).min()
}

/// `what` is what the deadline has cost.
pub(crate) fn passed(kind: ErrorKind, what: &str) -> Error {
    Error::new(
        kind,
        format!("{what}, since the deadline has passed; try again, or allow more time"),
    )
}
