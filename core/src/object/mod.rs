//! What can be done with a stored object of any kind: describing, locking and serialising it.

pub(crate) mod inspect;
pub(crate) mod locking;
pub(crate) mod manifest;
#[cfg(feature = "serde")]
pub(crate) mod serialize;
