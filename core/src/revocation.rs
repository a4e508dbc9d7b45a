//! Who is revoked: an authority's list, and the set that one update carries.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::diagnostics::{Error, Result};
use crate::limits::MAX_TREE_CAPACITY;
use crate::support::codec::{Reader, Sink};
use crate::support::memory;

/// The paper's RL: for each revoked index, the first period in which it is revoked.
#[derive(Clone, Debug, Default)]
pub struct RevocationList(BTreeMap<u64, u64>);

impl RevocationList {
    /// Revokes `index` from `period` on. An earlier revocation stands.
    pub fn revoke(&mut self, index: u64, period: u64) {
        let from = self.0.entry(index).or_insert(period);
        *from = period.min(*from);
    }

    pub(crate) fn revokes(&self, index: u64, period: u64) -> bool {
        self.0.get(&index).is_some_and(|from| *from <= period)
    }

    /// The indexes that are revoked in `period`.
    pub fn at(&self, period: u64) -> Result<RevokedSet> {
        RevokedSet::new(self.0.iter().filter(|(_, from)| **from <= period).map(|(index, _)| *index))
    }
}

/// A set of indexes, kept in its encoded form: a gap and a length for each run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RevokedSet(Vec<u8>);

impl RevokedSet {
    /// The set of `indexes`, which count from 1 and may come in any order.
    pub fn new(indexes: impl IntoIterator<Item = u64>) -> Result<Self> {
        let mut indexes: Vec<u64> = indexes.into_iter().collect();
        if indexes.iter().any(|index| !(1..=MAX_TREE_CAPACITY).contains(index)) {
            return Err(Error::invalid("a revoked index is out of range"));
        }
        indexes.sort_unstable();
        indexes.dedup();
        let runs = indexes.chunk_by(|a, b| a + 1 == *b);
        Ok(Self::of_runs(&mut runs.map(|run| run[0]..=run[run.len() - 1])))
    }

    /// Every index up to `capacity` that is not in `spared`.
    pub(crate) fn all_but(spared: RangeInclusive<u64>, capacity: u64) -> Self {
        let runs = [1..=spared.start() - 1, spared.end() + 1..=capacity];
        Self::of_runs(&mut runs.into_iter().filter(|run| !run.is_empty()))
    }

    /// The runs are in order, and do not touch.
    fn of_runs(runs: &mut dyn Iterator<Item = RangeInclusive<u64>>) -> Self {
        let (mut bytes, mut earliest) = (Vec::new(), 1);
        for (first, last) in runs.map(RangeInclusive::into_inner) {
            write_varint((first - earliest) << 1 | u64::from(last > first), &mut bytes);
            if last > first {
                write_varint(last - first - 1, &mut bytes);
            }
            earliest = last + 2;
        }
        Self(bytes)
    }

    /// The maximal runs of consecutive indexes, in order.
    pub fn runs(&self) -> impl Iterator<Item = RangeInclusive<u64>> + Clone + Send {
        Runs::new(&self.0).map_while(Result::ok)
    }

    /// Whether `index` is in the set.
    pub fn contains(&self, index: u64) -> bool {
        self.runs().any(|run| run.contains(&index))
    }

    /// The number of indexes: the paper's r.
    pub fn count(&self) -> u64 {
        self.runs().map(|run| run.end() - run.start() + 1).sum()
    }

    /// Whether every index is at most `capacity`.
    pub fn fits(&self, capacity: u64) -> bool {
        self.runs().all(|run| *run.end() <= capacity)
    }

    /// The set of each shard, in which indexes count from 1 again.
    pub(crate) fn split(&self, capacity: u64, shards: u64) -> Result<Vec<Self>> {
        if !self.fits(capacity * shards) {
            return Err(Error::malformed("a revoked index exceeds the capacity"));
        }
        let mut indexes = self.runs().flatten().peekable();
        let of_shard = |before: u64| {
            let own = std::iter::from_fn(|| indexes.next_if(|index| index - before <= capacity));
            Self::new(own.map(|index| index - before))
        };
        (0..shards).map(|shard| shard * capacity).map(of_shard).collect()
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        sink.sized(&self.0);
    }

    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let bytes = reader.sized()?;
        Runs::new(bytes).try_for_each(|run| run.map(drop))?;
        memory::copied(bytes).map(Self)
    }
}

#[derive(Clone)]
struct Runs<'a> {
    rest: &'a [u8],
    /// Runs never touch, so the next starts here or later.
    earliest: u64,
}

impl<'a> Runs<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, earliest: 1 }
    }

    fn run(&mut self) -> Option<RangeInclusive<u64>> {
        let head = self.varint()?;
        let start = self.earliest + (head >> 1);
        let end = if head & 1 == 1 { start + 1 + self.varint()? } else { start };
        self.earliest = end + 2;
        (end <= MAX_TREE_CAPACITY).then_some(start..=end)
    }

    /// LEB128 of at most five bytes, in its shortest form.
    fn varint(&mut self) -> Option<u64> {
        let length = 1 + self.rest.iter().take(5).position(|byte| byte & 0x80 == 0)?;
        let (bytes, rest) = self.rest.split_at(length);
        self.rest = rest;
        (length == 1 || bytes[length - 1] != 0)
            .then(|| bytes.iter().rev().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f)))
    }
}

impl Iterator for Runs<'_> {
    type Item = Result<RangeInclusive<u64>>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.rest.is_empty())
            .then(|| self.run().ok_or_else(|| Error::malformed("the revoked set is invalid")))
    }
}

fn write_varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}
