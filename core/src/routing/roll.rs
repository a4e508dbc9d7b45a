//! What a client remembers of a quorum's members, from one call to the next.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::limits::MAX_EVALUATORS;
use crate::support::occupancy::Occupancy;

const MEMORY: Duration = Duration::from_secs(60);

/// Why a member is asked later than others. The later the variant, the later it is asked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// It was slow, or had a part in a wrong answer. That is no blame.
    Doubted,
    Failing,
    Lying,
}

pub(super) struct Mark {
    pub(super) rank: Rank,
    pub(super) since: Instant,
    pub(super) fault: Option<Error>,
}

/// The members of a quorum, by position. A marked one is asked last, and so is never shut out.
pub struct Roll {
    count: usize,
    marks: Mutex<Vec<Option<Mark>>>,
    occupancy: Occupancy,
}

impl Roll {
    /// For this many members.
    pub fn new(count: usize) -> Result<Self> {
        if !(1..=MAX_EVALUATORS).contains(&count) {
            return Err(Error::invalid(format!(
                "a quorum needs from 1 to {MAX_EVALUATORS} evaluators, not {count}"
            )));
        }
        let marks = Mutex::new((0..count).map(|_| None).collect());
        Ok(Self { count, marks, occupancy: Occupancy::default() })
    }

    /// In a child that was forked while another thread held the lock, nothing is remembered.
    fn with<T>(&self, member: usize, work: impl FnOnce(&mut Option<Mark>) -> T) -> T {
        let Ok(_inside) = self.occupancy.enter() else { return work(&mut None) };
        let mark = &mut self.marks.lock().unwrap_or_else(PoisonError::into_inner)[member];
        mark.take_if(|mark| mark.since.elapsed() > MEMORY);
        work(mark)
    }

    /// Best first, and otherwise as they were given.
    pub(super) fn order(&self) -> Vec<usize> {
        let standing = |member| self.with(member, |it| it.as_ref().map(|it| (it.rank, it.since)));
        let mut order: Vec<_> = (0..self.count).collect();
        order.sort_by_cached_key(|member| standing(*member));
        order
    }

    pub(super) fn mark(&self, member: usize, rank: Rank, fault: Option<&Error>) {
        let new = Mark { rank, since: Instant::now(), fault: fault.map(Error::duplicate) };
        self.with(member, |old| {
            if old.as_ref().is_none_or(|old| old.rank <= rank) {
                *old = Some(new);
            }
        });
    }

    /// For a member that has done well in a call that began at `start`.
    pub(super) fn clear(&self, member: usize, start: Instant) {
        self.with(member, |mark| drop(mark.take_if(|mark| mark.since < start)));
    }

    /// What each member is blamed for at present.
    pub fn faults(&self) -> Vec<Option<Error>> {
        let fault = |mark: &mut Option<Mark>| mark.as_ref()?.fault.as_ref().map(Error::duplicate);
        (0..self.count).map(|member| self.with(member, fault)).collect()
    }
}

impl std::fmt::Debug for Roll {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Roll").field("count", &self.count).finish_non_exhaustive()
    }
}
