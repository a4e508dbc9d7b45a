//! Who holds which factor.

use std::fmt;

use crate::diagnostics::{Error, Result};
use crate::limits::MAX_QUORUM_MEMBERS;
use crate::support::codec::{Reader, Sink};

/// t of n. There is a factor for each set A of t - 1 members, and everyone outside A holds it.
///
/// Members count from 1, and a set of factors is a bit mask. It displays as `2/3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sharing {
    threshold: u8,
    members: u8,
}

impl Sharing {
    pub(super) const SMALLEST: Self = Self { threshold: 2, members: 2 };

    /// With a threshold of 1, every member would have the root's power.
    pub fn new(threshold: usize, members: usize) -> Result<Self> {
        if !(2 <= threshold && threshold <= members && members <= MAX_QUORUM_MEMBERS) {
            return Err(Error::invalid(format!(
                "a quorum is t of n, where 2 <= t <= n <= {MAX_QUORUM_MEMBERS}, as in 2 of 3; not \
                 {threshold} of {members}"
            )));
        }
        Ok(Self { threshold: threshold as u8, members: members as u8 })
    }

    /// t
    pub fn threshold(self) -> usize {
        self.threshold.into()
    }

    /// n
    pub fn members(self) -> usize {
        self.members.into()
    }

    /// Each factor's A, in order, with bit i - 1 for member i.
    pub(super) fn absentees(self) -> impl Iterator<Item = u8> {
        (0..1 << self.members)
            .filter(move |set: &u8| set.count_ones() + 1 == u32::from(self.threshold))
    }

    /// Every factor.
    pub fn all(self) -> u64 {
        (1 << self.absentees().count()) - 1
    }

    /// The factors that a member holds. Member 0 is the root, which holds all.
    pub fn held(self, member: usize) -> u64 {
        let own = if (1..=self.members()).contains(&member) { 1 << (member - 1) } else { 0 };
        let factors = self.absentees().enumerate();
        factors.filter(|(_, absent)| absent & own == 0).map(|(factor, _)| 1 << factor).sum()
    }

    pub(crate) fn write(self, sink: &mut dyn Sink) {
        sink.put(&[self.threshold, self.members]);
    }

    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        Self::new(reader.u8()?.into(), reader.u8()?.into())
            .map_err(|_| Error::malformed("the size of the quorum is out of range"))
    }

    /// A member's number, or 0.
    pub(crate) fn read_member(self, reader: &mut Reader<'_>) -> Result<usize> {
        Some(reader.u8()?.into())
            .filter(|member| *member <= self.members())
            .ok_or_else(|| Error::malformed("the share's number is out of range"))
    }
}

impl fmt::Display for Sharing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.threshold, self.members)
    }
}
