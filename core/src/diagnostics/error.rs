//! The one error type, whose kinds are the same in every language.

use std::path::Path;
use std::{fmt, io};

use crate::diagnostics::key_text::redact;

/// The result of any fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// The class of a failure. The numbers are the C error codes, and never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The identity, or one of its ancestors, is revoked in this period.
    Revoked = 1,
    /// Two objects belong to different systems, authorities, identities or periods.
    Mismatch = 2,
    /// The ciphertext was altered or cut short, or the associated data differs.
    Decryption = 3,
    /// The bytes are damaged, or are not the expected kind of object.
    Format = 4,
    /// An argument is missing, malformed or past a limit.
    InvalidInput = 5,
    /// The name already holds a live key.
    AlreadyIssued = 6,
    /// The authority has no such child.
    UnknownChild = 7,
    /// The authority has used all its indexes.
    Capacity = 8,
    /// The evaluator could not be reached, refused, or sent a malformed reply.
    Evaluator = 9,
    /// A derived key failed its check: the update is forged, or the evaluator lied.
    Verification = 10,
    /// A file, database or stream could not be read or written.
    Storage = 11,
    /// A progress callback asked to stop.
    Cancelled = 12,
    /// The system gave no randomness, or the library has a bug.
    Internal = 13,
    /// The board lacks this period: its authority is late, or has itself been revoked.
    NotPublished = 14,
    /// The board could not be reached, refused, or has a wrong file.
    Board = 15,
    /// The authority is a restored or a second copy, and publishes nothing until it is resumed.
    NeedsResume = 16,
    /// The signature is missing, does not hold, is someone else's, or is not of a recent period.
    Signature = 17,
    /// The key or the authority is locked, and its passphrase is missing or wrong.
    Passphrase = 18,
    /// The key service or the identity provider could not be reached, or refused.
    SignIn = 19,
}

impl ErrorKind {
    /// The kind's name in lower case, such as `invalid-input`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Revoked => "revoked",
            Self::Mismatch => "mismatch",
            Self::Decryption => "decryption",
            Self::Format => "format",
            Self::InvalidInput => "invalid-input",
            Self::AlreadyIssued => "already-issued",
            Self::UnknownChild => "unknown-child",
            Self::Capacity => "capacity",
            Self::Evaluator => "evaluator",
            Self::Verification => "verification",
            Self::Storage => "storage",
            Self::Cancelled => "cancelled",
            Self::Internal => "internal",
            Self::NotPublished => "not-published",
            Self::Board => "board",
            Self::NeedsResume => "needs-resume",
            Self::Signature => "signature",
            Self::Passphrase => "passphrase",
            Self::SignIn => "sign-in",
        }
    }
}

/// The two values that should have been equal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// What differs: `system`, `authority`, `identity`, `period` or `device`.
    pub subject: &'static str,
    /// The value that the call needed.
    pub expected: String,
    /// The value that it was given.
    pub found: String,
}

#[derive(Debug)]
enum Detail {
    Level(usize),
    Mismatch(Mismatch),
    Io(io::Error),
}

/// A failure, with a message that says what to do next and holds no secret.
///
/// Where something else failed first, that is its [`source`](std::error::Error::source). The
/// message includes the source's, since other languages have only the message. An error converts to
/// an [`io::Error`] and back, and loses nothing.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    detail: Option<Box<Detail>>,
    source: Option<Box<dyn std::error::Error + Send + Sync>>,
    /// Whether we put it inside an [`io::Error`]. One that a caller wrapped stays wrapped.
    carried: bool,
}

impl Error {
    /// An error of your own, as an [`Evaluator`](crate::Evaluator) or a backend returns.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: redact(message.into()), detail: None, source: None, carried: false }
    }

    /// The same error, with the failure that led to it.
    #[must_use]
    pub fn with_source(self, source: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self { source: Some(source.into()), ..self }
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// For [`ErrorKind::Revoked`], the depth of the revoked identity: 1 is a child of the root.
    pub fn revoked_level(&self) -> Option<usize> {
        match self.detail.as_deref() {
            Some(Detail::Level(level)) => Some(*level),
            _ => None,
        }
    }

    /// For [`ErrorKind::Mismatch`], what differs and both values.
    pub fn mismatch(&self) -> Option<&Mismatch> {
        match self.detail.as_deref() {
            Some(Detail::Mismatch(mismatch)) => Some(mismatch),
            _ => None,
        }
    }

    /// The failure of a caller's source or sink, if that is what this is.
    pub fn io_error(&self) -> Option<&io::Error> {
        match self.detail.as_deref() {
            Some(Detail::Io(error)) => Some(error),
            _ => None,
        }
    }

    /// Whether it ends the whole call, where another failure only rules out one way.
    pub(crate) fn is_fatal(&self) -> bool {
        matches!(self.kind, ErrorKind::Cancelled | ErrorKind::Internal)
    }

    /// A copy for another caller, without the source.
    pub(crate) fn duplicate(&self) -> Self {
        let level = self.revoked_level().map(Detail::Level);
        let detail = level.or_else(|| self.mismatch().cloned().map(Detail::Mismatch));
        Self { detail: detail.map(Box::new), ..Self::new(self.kind, &self.message) }
    }

    /// The same error, with what it led to before its message.
    pub(crate) fn preceded_by(self, outcome: &str) -> Self {
        Self { message: format!("{outcome}: {}", self.message), ..self }
    }

    fn with(mut self, detail: Detail) -> Self {
        self.detail = Some(Box::new(detail));
        self
    }

    pub(crate) fn format(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Format, message)
    }

    pub(crate) fn malformed(what: &str) -> Self {
        Self::format(format!("malformed data: {what}; get a fresh copy from its source"))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidInput, message)
    }

    pub(crate) fn signature(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Signature, message)
    }

    pub(crate) fn of_file(path: &Path, error: io::Error) -> Self {
        Self::new(ErrorKind::Storage, format!("{}: {error}", path.display())).with_source(error)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "cancelled; nothing was changed")
    }

    pub(crate) fn bug(what: &str) -> Self {
        Self::new(ErrorKind::Internal, format!("{what}; this is a bug in rhibe, please report it"))
    }

    pub(crate) fn revoked(identity: impl fmt::Display, level: usize, period: u64) -> Self {
        let message = format!(
            "\"{identity}\" (level {level}) is revoked in period {period}; \
             only its authority can enrol it again"
        );
        Self::revoked_at(level, message)
    }

    pub(crate) fn revoked_at(level: usize, message: String) -> Self {
        Self::new(ErrorKind::Revoked, message).with(Detail::Level(level))
    }

    pub(crate) fn wrong_period(needed: u64, of_key: u64) -> Self {
        let advice = "derive a key from the update for the ciphertext's period";
        Self::mismatched("period", needed, of_key, advice)
    }

    pub(crate) fn mismatched(
        subject: &'static str,
        expected: impl fmt::Display,
        found: impl fmt::Display,
        advice: &str,
    ) -> Self {
        let (expected, found) = (redact(expected.to_string()), redact(found.to_string()));
        let message = format!("wrong {subject}: expected {expected}, found {found}; {advice}");
        Self::new(ErrorKind::Mismatch, message).with(Detail::Mismatch(Mismatch {
            subject,
            expected,
            found,
        }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.source {
            Some(source) => Some(&**source),
            None => self.io_error().map(|error| error as _),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let inner = error.get_ref().and_then(|inner| inner.downcast_ref::<Self>());
        let ours =
            if inner.is_some_and(|inner| inner.carried) { error.downcast() } else { Err(error) };
        match ours {
            Ok(ours) => Self { carried: false, ..ours },
            Err(error) => {
                Self::new(ErrorKind::Storage, format!("could not read or write: {error}"))
                    .with(Detail::Io(error))
            }
        }
    }
}

/// The failure of a caller's source or sink comes back as it was. Any other error is the payload.
impl From<Error> for io::Error {
    fn from(mut error: Error) -> Self {
        let is_io = |detail: &mut Box<Detail>| matches!(**detail, Detail::Io(_));
        if let Some(Detail::Io(own)) = error.detail.take_if(is_io).map(|detail| *detail) {
            return own;
        }
        let kind = match error.kind {
            ErrorKind::Mismatch
            | ErrorKind::Decryption
            | ErrorKind::Format
            | ErrorKind::Signature => io::ErrorKind::InvalidData,
            ErrorKind::InvalidInput => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::Other,
        };
        Self::new(kind, Error { carried: true, ..error })
    }
}
