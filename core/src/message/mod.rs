//! Encrypting, decrypting and signing, in one call, as a stream, at an offset or as a batch.

pub(crate) mod batch;
pub(crate) mod decrypt;
pub(crate) mod encrypt;
pub(crate) mod io;
mod origin;
pub(crate) mod reader;
pub(crate) mod signature;
pub(crate) mod start;

pub use self::origin::{Message, Origin, ReadOptions};
