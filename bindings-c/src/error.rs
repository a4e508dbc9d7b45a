//! Status numbers, and the error that explains one.

use std::ffi::{CString, c_char, c_int};

use rhibe::{Error, ErrorKind};

use crate::ffi::{c_text, get};

/// RHIBE_OK or a RHIBE_ERROR_ number. The numbers never change; later versions may add more.
pub type rhibe_status = c_int;

/// Success.
pub const RHIBE_OK: rhibe_status = 0;
// [[[cog errors.c() ]]]
/// The identity, or one of its ancestors, is revoked in this period.
pub const RHIBE_ERROR_REVOKED: rhibe_status = 1;
/// Two objects belong to different systems, authorities, identities or periods.
pub const RHIBE_ERROR_MISMATCH: rhibe_status = 2;
/// The ciphertext was altered or cut short, or the associated data differs.
pub const RHIBE_ERROR_DECRYPTION: rhibe_status = 3;
/// The bytes are damaged, or are not the expected kind of object.
pub const RHIBE_ERROR_FORMAT: rhibe_status = 4;
/// An argument is missing, malformed or past a limit.
pub const RHIBE_ERROR_INVALID_INPUT: rhibe_status = 5;
/// The name already holds a live key.
pub const RHIBE_ERROR_ALREADY_ISSUED: rhibe_status = 6;
/// The authority has no such child.
pub const RHIBE_ERROR_UNKNOWN_CHILD: rhibe_status = 7;
/// The authority has used all its indexes.
pub const RHIBE_ERROR_CAPACITY: rhibe_status = 8;
/// The evaluator could not be reached, refused, or sent a malformed reply.
pub const RHIBE_ERROR_EVALUATOR: rhibe_status = 9;
/// A derived key failed its check: the update is forged, or the evaluator lied.
pub const RHIBE_ERROR_VERIFICATION: rhibe_status = 10;
/// A file, database or stream could not be read or written.
pub const RHIBE_ERROR_STORAGE: rhibe_status = 11;
/// A progress callback asked to stop.
pub const RHIBE_ERROR_CANCELLED: rhibe_status = 12;
/// The system gave no randomness, or the library has a bug.
pub const RHIBE_ERROR_INTERNAL: rhibe_status = 13;
/// The board lacks this period: its authority is late, or has itself been revoked.
pub const RHIBE_ERROR_NOT_PUBLISHED: rhibe_status = 14;
/// The board could not be reached, refused, or has a wrong file.
pub const RHIBE_ERROR_BOARD: rhibe_status = 15;
/// The authority is a restored or a second copy, and publishes nothing until it is resumed.
pub const RHIBE_ERROR_NEEDS_RESUME: rhibe_status = 16;
/// The signature is missing, does not hold, is someone else's, or is not of a recent period.
pub const RHIBE_ERROR_SIGNATURE: rhibe_status = 17;
/// The key or the authority is locked, and its passphrase is missing or wrong.
pub const RHIBE_ERROR_PASSPHRASE: rhibe_status = 18;
/// The key service or the identity provider could not be reached, or refused.
pub const RHIBE_ERROR_SIGN_IN: rhibe_status = 19;

// cbindgen needs literals, so the compiler checks them against the core's numbers.
const _: () = {
    assert!(RHIBE_ERROR_REVOKED == ErrorKind::Revoked as c_int);
    assert!(RHIBE_ERROR_MISMATCH == ErrorKind::Mismatch as c_int);
    assert!(RHIBE_ERROR_DECRYPTION == ErrorKind::Decryption as c_int);
    assert!(RHIBE_ERROR_FORMAT == ErrorKind::Format as c_int);
    assert!(RHIBE_ERROR_INVALID_INPUT == ErrorKind::InvalidInput as c_int);
    assert!(RHIBE_ERROR_ALREADY_ISSUED == ErrorKind::AlreadyIssued as c_int);
    assert!(RHIBE_ERROR_UNKNOWN_CHILD == ErrorKind::UnknownChild as c_int);
    assert!(RHIBE_ERROR_CAPACITY == ErrorKind::Capacity as c_int);
    assert!(RHIBE_ERROR_EVALUATOR == ErrorKind::Evaluator as c_int);
    assert!(RHIBE_ERROR_VERIFICATION == ErrorKind::Verification as c_int);
    assert!(RHIBE_ERROR_STORAGE == ErrorKind::Storage as c_int);
    assert!(RHIBE_ERROR_CANCELLED == ErrorKind::Cancelled as c_int);
    assert!(RHIBE_ERROR_INTERNAL == ErrorKind::Internal as c_int);
    assert!(RHIBE_ERROR_NOT_PUBLISHED == ErrorKind::NotPublished as c_int);
    assert!(RHIBE_ERROR_BOARD == ErrorKind::Board as c_int);
    assert!(RHIBE_ERROR_NEEDS_RESUME == ErrorKind::NeedsResume as c_int);
    assert!(RHIBE_ERROR_SIGNATURE == ErrorKind::Signature as c_int);
    assert!(RHIBE_ERROR_PASSPHRASE == ErrorKind::Passphrase as c_int);
    assert!(RHIBE_ERROR_SIGN_IN == ErrorKind::SignIn as c_int);
};
// [[[end]]]

/// A failure, with its message and details.
pub struct rhibe_error {
    pub(crate) inner: Error,
    kind: CString,
    message: CString,
    /// The subject, the expected value and the found one.
    mismatch: Option<[CString; 3]>,
}

impl From<Error> for rhibe_error {
    fn from(inner: Error) -> Self {
        let mismatch = inner.mismatch().map(|it| [it.subject, &it.expected, &it.found].map(c_text));
        Self { kind: c_text(inner.kind().name()), message: c_text(&inner), mismatch, inner }
    }
}

fn mismatch_part(error: Option<&rhibe_error>, part: usize) -> *const c_char {
    get(error.and_then(|error| error.mismatch.as_ref()), |parts| parts[part].as_ptr())
}

/// A RHIBE_ERROR_EVALUATOR with a copy of your message, for a callback to report. From a fetch
/// callback, only the message counts.
/// Ownership: the result is yours, until the callback hands it over. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_error_new(message: *const c_char) -> Option<Box<rhibe_error>> {
    get(read!(raw_text, message).ok(), |message| {
        Some(Box::new(Error::new(ErrorKind::Evaluator, message.to_string_lossy()).into()))
    })
}

/// The number that the failed call returned.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_error_status(error: Option<&rhibe_error>) -> rhibe_status {
    get(error, |error| error.inner.kind() as rhibe_status)
}

/// The name of that number, such as "invalid-input".
/// Ownership: `error` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_error_kind(error: Option<&rhibe_error>) -> *const c_char {
    get(error, |error| error.kind.as_ptr())
}

/// What went wrong, and what to do next. It holds no secret.
/// Ownership: `error` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_error_message(error: Option<&rhibe_error>) -> *const c_char {
    get(error, |error| error.message.as_ptr())
}

/// For RHIBE_ERROR_REVOKED, the depth of the revoked identity: 1 is a child of the root. Else 0.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_error_level(error: Option<&rhibe_error>) -> usize {
    get(error, |error| error.inner.revoked_level().unwrap_or(0))
}

/// For RHIBE_ERROR_MISMATCH, what differs: "system", "authority", "identity" or "period".
/// Else NULL.
/// Ownership: `error` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_error_subject(error: Option<&rhibe_error>) -> *const c_char {
    mismatch_part(error, 0)
}

/// For RHIBE_ERROR_MISMATCH, the value that the call needed. Else NULL.
/// Ownership: `error` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_error_expected(error: Option<&rhibe_error>) -> *const c_char {
    mismatch_part(error, 1)
}

/// For RHIBE_ERROR_MISMATCH, the value that the call was given. Else NULL.
/// Ownership: `error` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_error_found(error: Option<&rhibe_error>) -> *const c_char {
    mismatch_part(error, 2)
}

/// Ownership: frees `error`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_error_free(error: Option<Box<rhibe_error>>) {
    get(error, drop);
}
