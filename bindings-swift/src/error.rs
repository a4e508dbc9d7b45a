//! Core's error, as plain values.

use std::fmt;

pub(crate) type Result<T> = std::result::Result<T, NativeError>;

#[derive(Debug, uniffi::Record)]
pub(crate) struct NativeMismatch {
    subject: String,
    expected: String,
    found: String,
}

#[derive(Debug, uniffi::Error)]
pub(crate) enum NativeError {
    // A field named `message` would not compile in Kotlin.
    Failure { kind: String, text: String, level: Option<u32>, mismatch: Option<NativeMismatch> },
}

impl From<rhibe::Error> for NativeError {
    fn from(error: rhibe::Error) -> Self {
        Self::Failure {
            kind: error.kind().name().into(),
            text: error.to_string(),
            level: error.revoked_level().map(|level| level as u32),
            mismatch: error.mismatch().map(|mismatch| NativeMismatch {
                subject: mismatch.subject.into(),
                expected: mismatch.expected.clone(),
                found: mismatch.found.clone(),
            }),
        }
    }
}

impl fmt::Display for NativeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Failure { text, .. } = self;
        f.write_str(text)
    }
}

/// For a count that the other language holds in a signed type.
pub(crate) fn unsigned(name: &str, value: i64) -> rhibe::Result<u64> {
    let message = || format!("{name} must not be negative");
    value.try_into().map_err(|_| rhibe::Error::new(rhibe::ErrorKind::InvalidInput, message()))
}
