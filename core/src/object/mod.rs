//! What can be done with a stored object of any kind: describing, locking, keeping and serialising it.

pub(crate) mod inspect;
pub(crate) mod key_folder;
pub(crate) mod locking;
pub(crate) mod manifest;
#[cfg(feature = "serde")]
pub(crate) mod serialize;
