//! Errors and warnings, which repeat no key, and the caller who gets them.

pub(crate) mod caller;
mod error;
pub(crate) mod key_text;
pub(crate) mod warning;

pub use self::error::{Error, ErrorKind, Mismatch, Result};
pub use self::warning::{Warning, WarningKind};
