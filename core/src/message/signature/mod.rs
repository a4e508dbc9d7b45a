//! Signatures by name: a decryption key proves whose it is, and that it was not revoked in its period.

mod detached;
mod in_message;
mod signed;
mod trust;

pub use self::detached::DataDigest;
pub(crate) use self::in_message::{Checking, begin_signing};
pub(crate) use self::signed::Signed;
pub(crate) use self::trust::Trust;
