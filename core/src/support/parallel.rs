//! Long work on every core, with progress. No thread outlives its call, so fork is safe.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use rand_core::CryptoRng;

use super::random::{self, Generator};
use crate::diagnostics::{Error, Result};
use crate::support::platform::{self, Instant};

/// Work shorter than this is not worth a thread.
const WORTH_SHARING: Duration = Duration::from_millis(2);

thread_local! {
    /// Whether this thread's work already has every core, so that a job's own jobs start no threads.
    static IS_SHARING: Cell<bool> = const { Cell::new(false) };
}

/// Marks this thread as sharing, until it is dropped.
struct Sharing;

impl Sharing {
    fn begin() -> Self {
        IS_SHARING.set(true);
        Self
    }
}

impl Drop for Sharing {
    fn drop(&mut self) {
        IS_SHARING.set(false);
    }
}

/// Called on the caller's thread with (steps done, steps in all). `Break` cancels the work.
pub type Progress<'a> = &'a mut dyn FnMut(u64, u64) -> ControlFlow<()>;

/// Counts steps towards a total, and tells a [`Progress`] callback.
#[derive(Default)]
pub struct Meter<'a> {
    callback: Option<Progress<'a>>,
    done: u64,
    total: u64,
}

impl<'a> Meter<'a> {
    /// A meter that reports to `callback`, if there is one.
    pub fn new(callback: Option<Progress<'a>>) -> Self {
        Self { callback, done: 0, total: 0 }
    }

    /// Adds `steps` to the total.
    pub fn plan(&mut self, steps: u64) {
        self.total += steps;
    }

    /// Counts `steps` as done. Fails if the callback cancels; zero steps only asks it.
    pub fn advance(&mut self, steps: u64) -> Result<()> {
        self.done += steps;
        match self.callback.as_mut().map(|callback| callback(self.done, self.total)) {
            Some(ControlFlow::Break(())) => Err(Error::cancelled()),
            _ => Ok(()),
        }
    }
}

/// Runs `work` on every job; it returns how many steps the job was.
///
/// A job's generator depends on its position alone, so the result is the same on any machine.
pub(crate) fn run<J>(
    jobs: impl Iterator<Item = J> + Send,
    rng: &mut dyn CryptoRng,
    meter: &mut Meter<'_>,
    work: impl Fn(J, &mut Generator) -> Result<usize> + Sync,
) -> Result<()> {
    let seed = random::secret(rng);
    share(jobs.zip(0u64..), meter, |(job, position)| {
        let mut rng = random::from_seed(&seed);
        rng.set_stream(position);
        work(job, &mut rng)
    })
}

/// [`run`], for work that draws nothing.
pub(crate) fn share<J>(
    jobs: impl Iterator<Item = J> + Send,
    meter: &mut Meter<'_>,
    work: impl Fn(J) -> Result<usize> + Sync,
) -> Result<()> {
    let queue = Mutex::new(jobs);
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || {
        let job = lock().next();
        job.map(&work)
    };
    drive(&next, &|| lock().size_hint().1.unwrap_or(usize::MAX), meter)
}

/// It is not generic, so that a phone's library has one copy of the code for threads.
fn drive(
    next: &(dyn Fn() -> Option<Result<usize>> + Sync),
    most_left: &dyn Fn() -> usize,
    meter: &mut Meter<'_>,
) -> Result<()> {
    let (failure, unreported) = (OnceLock::new(), AtomicU64::new(0));
    let step = || {
        match failure.get().is_none().then(next).flatten() {
            Some(Ok(steps)) => drop(unreported.fetch_add(steps as u64, Ordering::Relaxed)),
            Some(Err(error)) => drop(failure.set(error)),
            None => return false,
        }
        true
    };
    let help = || {
        let _sharing = Sharing::begin();
        while step() {}
    };
    platform::with_workers(help, |start_workers| {
        let (start, mut _sharing) = (Instant::now(), None);
        while step() {
            if let Err(error) = meter.advance(unreported.swap(0, Ordering::Relaxed)) {
                let _ = failure.set(error);
            } else if !IS_SHARING.get() && start.elapsed() > WORTH_SHARING && most_left() > 1 {
                start_workers(most_left().saturating_sub(1));
                _sharing = Some(Sharing::begin());
            }
        }
    });
    failure.into_inner().map_or(Ok(()), Err)?;
    match unreported.into_inner() {
        0 => Ok(()),
        steps => meter.advance(steps),
    }
}
