//! A bounded memory of what was fetched or derived. Callers that miss together do the work once.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use crate::diagnostics::{Error, ErrorKind, Result};
use crate::net::{Io, deadline};
use crate::support::fork_guard::ForkGuard;
use crate::support::platform::{self, Instant};

const POLL: Duration = Duration::from_millis(2);
/// Hundreds of tasks may wait for one slow fetch.
const SLOWEST_POLL: Duration = Duration::from_millis(50);
/// After this, whoever does the work is taken for a task that nobody steps.
const PATIENCE: Duration = Duration::from_secs(120);

/// The entries are in the order of their last use. A failure reaches those who waited for it, and
/// is then forgotten.
pub(crate) struct Memo<K, V> {
    entries: Mutex<Vec<(K, Arc<Work<V>>)>>,
    fork_guard: ForkGuard,
    room: usize,
}

struct Work<V> {
    /// A forked child lacks the thread that would finish it.
    process: u32,
    /// `None` if it was given up.
    outcome: OnceLock<Option<Result<V>>>,
}

impl<V> Work<V> {
    fn value(&self) -> Option<&V> {
        self.outcome.get()?.as_ref()?.as_ref().ok()
    }

    fn is_under_way(&self) -> bool {
        self.outcome.get().is_none() && self.process == platform::process_id()
    }
}

/// Frees those who wait, after a panic or a dropped task.
struct GiveUp<'a, V>(&'a Work<V>);

impl<V> Drop for GiveUp<'_, V> {
    fn drop(&mut self) {
        let _ = self.0.outcome.set(None);
    }
}

impl<K: PartialEq + Copy, V: Clone> Memo<K, V> {
    pub(crate) fn new(room: usize) -> Self {
        Self { entries: Mutex::default(), fork_guard: ForkGuard::default(), room }
    }

    /// In a child that was forked while another thread held the lock, nothing is remembered.
    fn with<T>(&self, work: impl FnOnce(&mut Vec<(K, Arc<Work<V>>)>) -> T) -> T {
        match self.fork_guard.enter() {
            Ok(_inside) => work(&mut self.entries.lock().unwrap_or_else(PoisonError::into_inner)),
            Err(_) => work(&mut Vec::new()),
        }
    }

    pub(crate) fn peek(&self, key: K) -> Option<V> {
        self.with(|entries| {
            let position = entries.iter().rposition(|entry| entry.0 == key)?;
            entries[position..].rotate_left(1);
            entries.last()?.1.value().cloned()
        })
    }

    pub(super) fn forget(&self, key: K) {
        self.with(|entries| entries.retain(|(own, work)| *own != key || work.value().is_none()));
    }

    /// The value for `key`. `make` is awaited only if there is none, and nobody is making one.
    pub(crate) async fn get(
        &self,
        io: &Io,
        key: K,
        make: impl Future<Output = Result<V>>,
    ) -> Result<V> {
        let own = Arc::new(Work { process: platform::process_id(), outcome: OnceLock::new() });
        let _give_up = GiveUp(&own);
        while let Some(other) = self.join(key, &own) {
            let start = Instant::now();
            while other.outcome.get().is_none() && start.elapsed() < PATIENCE {
                if deadline::has_passed() {
                    return Err(deadline::passed(
                        ErrorKind::Board,
                        "another call's fetch was not awaited",
                    ));
                }
                io.sleep((start.elapsed() / 8).clamp(POLL, SLOWEST_POLL)).await?;
            }
            if let Some(outcome) = other.outcome.get_or_init(|| None) {
                return copy(outcome);
            }
        }
        let result = make.await;
        // One caller's Ctrl-C is not another's, nor is a failure that more time might have avoided.
        let gave_up = |error: &Error| match error.kind() {
            ErrorKind::Board | ErrorKind::Evaluator => deadline::time_left().is_some(),
            kind => kind == ErrorKind::Cancelled || deadline::has_passed(),
        };
        let _ = own.outcome.set((!result.as_ref().is_err_and(gave_up)).then(|| copy(&result)));
        self.with(|entries| {
            let values = entries.iter().filter(|(_, work)| work.value().is_some()).count();
            let mut oldest = 0..values.saturating_sub(self.room);
            entries.retain(|(_, work)| match work.value() {
                Some(_) => oldest.next().is_none(),
                None => work.is_under_way(),
            });
        });
        result
    }

    /// Another's work for `key`. If there is none, `own` takes its place.
    fn join(&self, key: K, own: &Arc<Work<V>>) -> Option<Arc<Work<V>>> {
        self.with(|entries| {
            let known = entries.iter().rposition(|entry| entry.0 == key);
            let other = known.map(|position| entries.remove(position).1);
            // In this order, since the work may end between the two.
            let other = other.filter(|work| work.is_under_way() || work.value().is_some());
            entries.push((key, other.as_ref().unwrap_or(own).clone()));
            other
        })
    }
}

fn copy<V: Clone>(result: &Result<V>) -> Result<V> {
    result.as_ref().cloned().map_err(|error| error.duplicate())
}
