//! What a store is opened with and for, and how it says that it failed.

use std::fmt::Display;
use std::path::Path;

use zeroize::Zeroizing;

use crate::diagnostics::key_text::redact;
use crate::diagnostics::{Error, ErrorKind};
use crate::support::hash::Secret;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::authority) enum Access {
    /// What it writes is dropped, so it also serves a dry run.
    Read,
    Write,
}

/// What only the holder of an authority's secret can give its database.
#[cfg_attr(not(feature = "sqlite"), allow(dead_code))]
pub(in crate::authority) struct Keys {
    /// The key of the records' digest.
    pub(in crate::authority) digest: Secret,
    /// For secrets of a version that had no digest: as they were found, and as they are to be.
    /// Without it, records that have no digest are refused.
    pub(in crate::authority) upgrade: Option<[Zeroizing<Vec<u8>>; 2]>,
}

pub(super) fn failure(path: &Path, what: impl Display) -> Error {
    let text = path.display().to_string();
    // Windows turns the slashes in a pasted key round, and it would then pass for a path.
    let slashed = cfg!(windows).then(|| redact(text.replace('\\', "/")));
    let shown = redact(text);
    let shown = slashed.filter(|slashed| slashed.len() < shown.len()).unwrap_or(shown);
    Error::new(ErrorKind::Storage, format!("{shown}: {what}"))
}
