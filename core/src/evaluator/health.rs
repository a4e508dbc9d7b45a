//! What a client remembers of its evaluators, from one call to the next.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::diagnostics::{Error, Result};
use crate::limits::MAX_EVALUATORS;
use crate::support::fork_guard::ForkGuard;
use crate::support::platform::{Instant, unix_now};

const MEMORY: Duration = Duration::from_secs(60);
/// A member's penalty, or 0, and the Unix time of its mark.
const HINT: usize = 9;

/// Why a member is asked later than others. The later the variant, the later it is asked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Penalty {
    /// It was slow, or had a part in a wrong answer. That is no blame.
    Doubted = 1,
    Failing,
    Lying,
}

struct Mark {
    penalty: Penalty,
    since: Instant,
    /// The same moment, for another process.
    unix_time: u64,
    fault: Option<Error>,
}

impl Mark {
    fn hint(&self) -> [u8; HINT] {
        let mut hint = [self.penalty as u8; HINT];
        hint[1..].copy_from_slice(&self.unix_time.to_be_bytes());
        hint
    }

    /// One from the future is dropped, or a clock that was set back would keep it for long.
    fn from_hint(hint: &[u8]) -> Option<Self> {
        let (&penalty, time) = hint.split_first()?;
        let penalties = [Penalty::Doubted, Penalty::Failing, Penalty::Lying];
        let penalty = penalties.into_iter().find(|it| *it as u8 == penalty)?;
        let unix_time = u64::from_be_bytes(time.try_into().ok()?);
        let age = Duration::from_secs(unix_now().checked_sub(unix_time)?);
        Some(Self { penalty, since: Instant::now().checked_sub(age)?, unix_time, fault: None })
    }
}

/// The evaluators, by position. A marked one is asked last, and so is never shut out.
pub(crate) struct Health {
    count: usize,
    marks: Mutex<Vec<Option<Mark>>>,
    fork_guard: ForkGuard,
}

impl Health {
    /// For this many members.
    pub(crate) fn new(count: usize) -> Result<Self> {
        if !(1..=MAX_EVALUATORS).contains(&count) {
            return Err(Error::invalid(format!(
                "a quorum needs from 1 to {MAX_EVALUATORS} evaluators, not {count}"
            )));
        }
        let marks = Mutex::new((0..count).map(|_| None).collect());
        Ok(Self { count, marks, fork_guard: ForkGuard::default() })
    }

    /// Whom to ask late, for a later run. It holds no blame.
    pub(crate) fn hints(&self) -> Vec<u8> {
        let hint = |mark: &mut Option<Mark>| mark.as_ref().map_or([0; HINT], Mark::hint);
        (0..self.count).flat_map(|member| self.with(member, hint)).collect()
    }

    /// Any bytes will do, since they change only the order.
    pub(crate) fn recall(&self, hints: &[u8]) {
        for (member, hint) in (0..self.count).zip(hints.chunks(HINT)) {
            self.with(member, |mark| *mark = Mark::from_hint(hint));
        }
    }

    /// In a child that was forked while another thread held the lock, nothing is remembered.
    fn with<T>(&self, member: usize, work: impl FnOnce(&mut Option<Mark>) -> T) -> T {
        let Ok(_inside) = self.fork_guard.enter() else { return work(&mut None) };
        let mark = &mut self.marks.lock().unwrap_or_else(PoisonError::into_inner)[member];
        mark.take_if(|mark| mark.since.elapsed() > MEMORY);
        work(mark)
    }

    /// Best first, and otherwise as they were given.
    pub(super) fn order(&self) -> Vec<usize> {
        let standing =
            |member| self.with(member, |it| it.as_ref().map(|it| (it.penalty, it.since)));
        let mut order: Vec<_> = (0..self.count).collect();
        order.sort_by_cached_key(|member| standing(*member));
        order
    }

    pub(super) fn mark(&self, member: usize, penalty: Penalty, fault: Option<&Error>) {
        let fault = fault.map(Error::duplicate);
        let new = Mark { penalty, since: Instant::now(), unix_time: unix_now(), fault };
        self.with(member, |old| {
            if old.as_ref().is_none_or(|old| old.penalty <= penalty) {
                *old = Some(new);
            }
        });
    }

    /// For a member that has done well in a call that began at `start`.
    pub(super) fn clear(&self, member: usize, start: Instant) {
        self.with(member, |mark| drop(mark.take_if(|mark| mark.since < start)));
    }

    /// What each member is blamed for at present, or has been since `start`.
    pub(crate) fn faults_since(&self, start: Option<Instant>) -> Vec<Option<Error>> {
        let fault = |mark: &mut Option<Mark>| {
            let mark = mark.as_ref().filter(|mark| Some(mark.since) >= start)?;
            mark.fault.as_ref().map(Error::duplicate)
        };
        (0..self.count).map(|member| self.with(member, fault)).collect()
    }
}
