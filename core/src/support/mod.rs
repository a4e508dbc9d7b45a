//! What every layer uses: bytes, hashes, randomness and threads.

pub mod codec;
pub(crate) mod hash;
pub(crate) mod named;
pub(crate) mod parallel;
pub(crate) mod random;
pub mod terminal;
pub(crate) mod when_hot;
