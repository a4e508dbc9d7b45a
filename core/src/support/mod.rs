//! What every layer uses: bytes, hashes, memory, disks, randomness and threads.

pub mod codec;
pub(crate) mod descriptors;
pub(crate) mod disk;
pub(crate) mod hash;
pub mod memory;
pub(crate) mod named;
pub(crate) mod occupancy;
pub(crate) mod parallel;
pub(crate) mod random;
pub mod terminal;
pub(crate) mod when_hot;
