//! What every layer uses: bytes, hashes, memory, disks, randomness and the platform.

pub mod codec;
pub(crate) mod descriptors;
pub(crate) mod disk;
pub(crate) mod file_at;
pub(crate) mod fork_guard;
pub(crate) mod hash;
pub(crate) mod hpke;
pub mod memory;
pub(crate) mod named;
pub(crate) mod parallel;
pub(crate) mod platform;
pub(crate) mod random;
pub mod terminal;
pub(crate) mod when_hot;
