//! CPU time on one core, and medians of interleaved rounds.

use std::sync::OnceLock;
use std::time::Instant;

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use rustix::time::{ClockId, clock_gettime};

use crate::Result;

static EVERY_CORE: OnceLock<CpuSet> = OnceLock::new();

/// Keeps this thread, and whatever it starts, on one core. rhibe then starts no thread.
pub fn pin() -> Result {
    let allowed = sched_getaffinity(None)?;
    EVERY_CORE.get_or_init(|| allowed);
    let mut one = CpuSet::new();
    one.set(sched_getcpu());
    Ok(sched_setaffinity(None, &one)?)
}

/// How many cores the process began with.
pub fn cores() -> usize {
    EVERY_CORE.get().map_or(1, |cores| cores.count() as usize)
}

/// Runs `work` on every core but the pinned one, and then returns to that.
pub fn beside<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (own, mut others) = (sched_getaffinity(None)?, *EVERY_CORE.get().ok_or("not pinned")?);
    others.unset(sched_getcpu());
    sched_setaffinity(None, &others)?;
    let value = work()?;
    sched_setaffinity(None, &own)?;
    Ok(value)
}

/// For long preparation, and for work that is meant to be shared.
pub fn on_every_core<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    sched_setaffinity(None, EVERY_CORE.get().ok_or("not pinned")?)?;
    let value = work()?;
    pin()?;
    Ok(value)
}

/// The value, and the CPU seconds that the whole process spent on it.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let now = || {
        let time = clock_gettime(ClockId::ProcessCPUTime);
        time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
    };
    let start = now();
    let value = std::hint::black_box(work());
    (value, now() - start)
}

/// The value, and the seconds that passed: for work on several cores, in other processes or on disk.
pub fn on_the_wall<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (std::hint::black_box(work()), start.elapsed().as_secs_f64())
}

/// [`entrant`], timed [`on_the_wall`].
pub fn wall_entrant<'a, T>(mut work: impl FnMut(usize) -> Result<T> + 'a) -> Entrant<'a> {
    Box::new(move |round| {
        let (outcome, seconds) = on_the_wall(|| work(round));
        outcome.map(|_| seconds)
    })
}

/// Takes one sample, in seconds, given the number of the round.
pub type Entrant<'a> = Box<dyn FnMut(usize) -> Result<f64> + 'a>;

/// An entrant that is timed as a whole.
pub fn entrant<'a, T>(mut work: impl FnMut(usize) -> Result<T> + 'a) -> Entrant<'a> {
    Box::new(move |round| {
        let (result, seconds) = timed(|| work(round));
        result.map(|_| seconds)
    })
}

/// Enough rounds for rhibe to have built every table but those that only new names call for.
pub const WARM_UP: usize = 24;
/// Enough new names for those too.
pub const MANY_NAMES: usize = 410;

/// Each entrant's median. They take turns, so that a change in the machine's speed reaches all.
pub fn race(warm_up: usize, rounds: usize, entrants: &mut [Entrant<'_>]) -> Result<Vec<f64>> {
    let mut samples = vec![Vec::new(); entrants.len()];
    for round in 0..warm_up + rounds {
        for (entrant, samples) in entrants.iter_mut().zip(&mut samples) {
            samples.push(entrant(round)?);
        }
    }
    let median = |mut samples: Vec<f64>| {
        samples[warm_up..].sort_by(f64::total_cmp);
        samples[warm_up + rounds / 2]
    };
    Ok(samples.into_iter().map(median).collect())
}
