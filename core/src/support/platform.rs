//! The one home of clocks, variables, process ids and threads, since a browser has none of the usual ones.

use std::cell::Cell;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::thread::{self, Scope};
pub(crate) use std::time::Instant;
use std::time::{Duration, UNIX_EPOCH};

use crate::diagnostics::{Result, caller};

/// The same for everyone, however long they have waited: backing off would favour a newcomer.
const POLL: Duration = Duration::from_millis(1);
/// Asking can be dear: Python must take its lock to answer.
const POLLS_FOR_EACH_QUESTION: u8 = 32;

thread_local! {
    static POLLS: Cell<u8> = const { Cell::new(0) };
}

/// The time since 1970, unless the clock is set before that.
pub(crate) fn unix_time() -> Option<Duration> {
    UNIX_EPOCH.elapsed().ok()
}

/// [`unix_time`] in seconds, or 0.
pub(crate) fn unix_now() -> u64 {
    unix_time().map_or(0, |now| now.as_secs())
}

/// A variable's value. A Compose file or a CI job leaves one empty, where it means none.
pub fn variable(name: impl AsRef<OsStr>) -> Option<PathBuf> {
    std::env::var_os(name).filter(|it| !it.to_string_lossy().trim().is_empty()).map(PathBuf::from)
}

/// Who the environment says is at work. Nothing checks it.
pub(crate) fn operator() -> Option<String> {
    let names = ["RHIBE_OPERATOR", "SUDO_USER", "USER", "LOGNAME", "USERNAME"];
    names.into_iter().find_map(variable).map(|name| name.to_string_lossy().into())
}

/// It changes in a forked child.
pub(crate) fn process_id() -> u32 {
    std::process::id()
}

pub(crate) fn sleep(time: Duration) {
    thread::sleep(time);
}

/// One step of a wait that the caller may interrupt.
pub(crate) fn pause() -> Result<()> {
    sleep(POLL);
    POLLS.set((POLLS.get() + 1) % POLLS_FOR_EACH_QUESTION);
    if POLLS.get() == 0 { caller::check() } else { Ok(()) }
}

/// Runs `work`, which may call its argument to run `help` on up to so many other cores. Those
/// threads have exited when it returns.
pub(crate) fn with_workers(help: impl Fn() + Sync, work: impl FnOnce(&mut dyn FnMut(usize))) {
    thread::scope(|scope: &Scope<'_, '_>| {
        let mut workers = Vec::new();
        work(&mut |most| {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            // If no thread can be had, this one does all the work.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, &help).ok();
            workers.extend((0..most.min(cores - 1)).filter_map(spawn));
        });
        // The scope alone waits for a thread's work, and not for its exit.
        for worker in workers {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}
