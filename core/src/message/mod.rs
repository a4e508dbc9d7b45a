//! Encrypting, decrypting and signing, in one call or as a stream.

pub(crate) mod decrypt;
pub(crate) mod encrypt;
pub(crate) mod io;
mod origin;
pub(crate) mod signature;

pub use self::origin::{Message, Origin, ReadOptions};
