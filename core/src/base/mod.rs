//! What every layer uses: errors, bytes, hashes, randomness and names.

pub mod codec;
pub(crate) mod earned;
pub(crate) mod error;
pub(crate) mod hash;
pub(crate) mod identity;
pub mod limits;
pub(crate) mod parallel;
pub(crate) mod random;
