//! Complete subtrees (Naor, Naor and Lotspiech).
//!
//! Nodes are numbered as in a heap: the root is 1, and v has the children 2v and 2v + 1.

use std::ops::RangeInclusive;

use super::RevokedSet;

/// The height of the smallest tree with `capacity` leaves or more.
pub fn height(capacity: u64) -> u32 {
    capacity.next_power_of_two().ilog2()
}

/// The nodes from the root down to the leaf of `index`, which counts from 1.
pub fn path(height: u32, index: u64) -> impl Iterator<Item = u64> {
    let leaf = (1 << height) + index - 1;
    (0..=height).rev().map(move |up| leaf >> up)
}

/// The indexes below `node`.
pub(crate) fn leaves(height: u32, node: u64) -> RangeInclusive<u64> {
    let up = height - node.ilog2();
    let before = (node << up) - (1 << height);
    before + 1..=before + (1 << up)
}

/// The roots of the largest subtrees that hold no revoked leaf, from left to right.
pub fn cover(height: u32, revoked: &RevokedSet) -> impl Iterator<Item = u64> + Send {
    let leaves = 1u64 << height;
    // The stretches between the runs, as half-open ranges of leaves counted from 0.
    let starts = [0].into_iter().chain(revoked.runs().map(|run| *run.end()));
    let ends = revoked.runs().map(|run| run.start() - 1).chain([leaves]);
    starts.zip(ends).flat_map(move |(mut start, end)| {
        std::iter::from_fn(move || {
            let up = end.checked_sub(start)?.checked_ilog2()?.min(start.trailing_zeros());
            let node = (leaves + start) >> up;
            start += 1 << up;
            Some(node)
        })
    })
}
