//! What a call says when it succeeds, and may not have done what its caller meant.

use std::fmt;
use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

/// The class of a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// A revoked child can still read periods whose updates are out.
    AlreadyPublished,
    /// A child was revoked from an earlier period than the one given, and that stands.
    AlreadyRevoked,
    /// A name whose revocation is still to come gets a new key, which has no end.
    EndDate,
    /// A period's number looks like a year, a date or a Unix time, or the clock looks wrong.
    DoubtfulPeriod,
    /// A new name differs from a live one only as `Weiß` does from `WEISS`.
    SimilarName,
    /// `publish` could not make a period that the board lacks.
    PassedOver,
    /// A restored authority gives periods up, or may undo what its lost copy did.
    Restored,
    /// A name that was revoked in an earlier period gets a new key, which opens its past mail.
    ReusedName,
    /// `publish` replaced an update that held a forged part of the parent's.
    Mended,
    /// A name was revoked, and its owner still holds others.
    StillHolds,
    /// `reissue` made a key, and could not write that in the log.
    Unlogged,
}

impl WarningKind {
    /// The kind's name in lower case, such as `end-date`.
    pub fn name(self) -> &'static str {
        match self {
            Self::AlreadyPublished => "already-published",
            Self::AlreadyRevoked => "already-revoked",
            Self::EndDate => "end-date",
            Self::DoubtfulPeriod => "doubtful-period",
            Self::SimilarName => "similar-name",
            Self::PassedOver => "passed-over",
            Self::Restored => "restored",
            Self::ReusedName => "reused-name",
            Self::Mended => "mended",
            Self::StillHolds => "still-holds",
            Self::Unlogged => "unlogged",
        }
    }
}

/// A warning. Its message says whom and which period it is about, and holds no secret.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: String) -> Self {
        Self { kind, message }
    }

    /// The class of the warning.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

#[derive(Clone)]
enum Handler {
    StandardError,
    Nobody,
    Own(Arc<dyn Fn(&Warning) + Send + Sync>),
}

static HANDLER: RwLock<Handler> = RwLock::new(Handler::StandardError);

/// Sends the whole process's warnings to `handler`. Until then they go to standard error, except
/// for [`WarningKind::AlreadyPublished`], whose periods `revoke` returns.
///
/// It runs on the thread of the call that warns, and must not call an authority.
pub fn set_warning_handler(handler: impl Fn(&Warning) + Send + Sync + 'static) {
    install(Handler::Own(Arc::new(handler)));
}

/// Drops all warnings. Unlike an empty handler, it leaves nothing for a leak checker to find.
pub fn drop_warnings() {
    install(Handler::Nobody);
}

fn install(handler: Handler) {
    // Dropped once the lock is free, since that may run the app's code.
    let _old =
        std::mem::replace(&mut *HANDLER.write().unwrap_or_else(PoisonError::into_inner), handler);
}

pub(crate) fn handle(warning: &Warning) {
    let handler = HANDLER.read().unwrap_or_else(PoisonError::into_inner).clone();
    match handler {
        Handler::Own(handler) => handler(warning),
        Handler::Nobody => {}
        Handler::StandardError
            if warning.kind == WarningKind::AlreadyPublished || repeats(warning) => {}
        Handler::StandardError => {
            drop(std::io::stderr().write_all(format!("rhibe: warning: {warning}\n").as_bytes()))
        }
    }
}

/// Whether it is the last one again, as from a loop that encrypts.
fn repeats(warning: &Warning) -> bool {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    static LAST: AtomicU64 = AtomicU64::new(0);
    let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(warning);
    LAST.swap(hash, Ordering::Relaxed) == hash
}
