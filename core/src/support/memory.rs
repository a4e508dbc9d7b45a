//! Memory whose size a caller's input decides. Asking for too much is an error, and no abort.

use std::collections::TryReserveError;
use std::ops::{Deref, Range};

use zeroize::Zeroize;

use crate::diagnostics::{Error, Result};

fn refusal(cause: TryReserveError) -> Error {
    Error::invalid(
        "this does not fit in memory; check its size, and use a stream for a large message",
    )
    .with_source(cause)
}

/// An empty vector that holds `count` items without moving.
pub fn with_room<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(refusal).map(|()| items)
}

/// `vec![item; count]`
pub fn filled<T: Clone>(item: T, count: usize) -> Result<Vec<T>> {
    let mut items = with_room(count)?;
    items.resize(count, item);
    Ok(items)
}

/// `bytes.to_vec()`
pub fn copied(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut copy = with_room(bytes.len())?;
    copy.extend_from_slice(bytes);
    Ok(copy)
}

/// `items.push(item)`, for what is no secret.
pub fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    items.try_reserve(1).map_err(refusal).map(|()| items.push(item))
}

/// Makes room for `more` bytes. If they must move for that, their old place is wiped.
pub fn reserve_secret(bytes: &mut Vec<u8>, more: usize) -> Result<()> {
    let needed = bytes.len().saturating_add(more);
    if needed > bytes.capacity() {
        let mut larger = with_room(needed.max(2 * bytes.len()))?;
        larger.extend_from_slice(bytes);
        std::mem::replace(bytes, larger).as_mut_slice().zeroize();
    }
    Ok(())
}

/// Fails unless so many bytes can be had now. It is for work that takes them in small pieces,
/// none of which can fail.
pub fn check_room(bytes: usize) -> Result<()> {
    with_room::<u8>(bytes).map(|room| drop(std::hint::black_box(room)))
}

/// Room for plaintext, which never moves. Only as much as was ever used is touched, and wiped.
pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    pub(crate) fn new(room: usize) -> Self {
        Self(Vec::with_capacity(room))
    }

    /// `range` must lie within the room.
    pub(crate) fn part(&mut self, range: Range<usize>) -> &mut [u8] {
        debug_assert!(range.end <= self.0.capacity());
        if self.0.len() < range.end {
            self.0.resize(range.end, 0);
        }
        &mut self.0[range]
    }
}

impl Deref for Scratch {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.0.as_mut_slice().zeroize();
    }
}
