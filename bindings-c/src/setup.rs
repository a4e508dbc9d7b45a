//! The choices that make a new system.

use std::ffi::c_char;

use rhibe::{Backend, Scheme, Setup, Zeroizing, check_passphrase};

use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::get;

/// The choices for rhibe_authority_setup, which checks them. The system's cannot change afterwards.
pub struct rhibe_setup {
    scheme: Scheme,
    backend: Option<Backend>,
    quorum: Option<(usize, usize)>,
    capacity: Option<u64>,
    max_depth: Option<usize>,
    period_seconds: Option<u64>,
    case_sensitive: Option<bool>,
    grow: bool,
    passphrase: Option<Zeroizing<String>>,
}

impl rhibe_setup {
    /// Whatever was not chosen keeps the core's default.
    pub(crate) fn choices(&self) -> Setup<'_> {
        let setup = self.backend.into_iter().fold(Setup::new(self.scheme), Setup::backend);
        let setup = self.quorum.into_iter().fold(setup, |setup, (t, n)| setup.quorum(t, n));
        let setup = self.capacity.into_iter().fold(setup, Setup::capacity);
        let setup = self.max_depth.into_iter().fold(setup, Setup::max_depth);
        let setup = self.period_seconds.into_iter().fold(setup, Setup::period_seconds);
        let setup = self.passphrase.iter().fold(setup, |setup, it| setup.passphrase(it));
        self.case_sensitive.into_iter().fold(setup, Setup::case_sensitive).grow(self.grow)
    }
}

/// Starts from the defaults of a scheme, such as "tree" or "history-free". `backend` may be NULL
/// for the scheme's own, which is never an insecure one.
/// "history-preserving" is stateful: a copy or an old backup that publishes a period again can open
/// that period to anyone. Prefer "history-free".
/// Ownership: you free `*setup_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_setup_new(
    scheme: *const c_char,
    backend: *const c_char,
    setup_out: *mut *mut rhibe_setup,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(setup_out, error, {
        rhibe_setup {
            scheme: read!(text, scheme)?.parse()?,
            backend: read!(optional_text, backend)?.map(str::parse).transpose()?,
            quorum: None,
            capacity: None,
            max_depth: None,
            period_seconds: None,
            case_sensitive: None,
            grow: false,
            passphrase: None,
        }
    })
}

/// Shares the evaluator's key among `members`, of whom any `threshold` serve a derivation. It is for
/// the paper's schemes, with 2 <= threshold <= members <= 7.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_setup_set_quorum(
    setup: Option<&mut rhibe_setup>,
    threshold: usize,
    members: usize,
) {
    get(setup, |setup| setup.quorum = Some((threshold, members)));
}

/// How many keys each authority can issue, revoked ones included, before it must grow.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_setup_set_capacity(setup: Option<&mut rhibe_setup>, capacity: u64) {
    get(setup, |setup| setup.capacity = Some(capacity));
}

/// The most names in an identity.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_setup_set_max_depth(setup: Option<&mut rhibe_setup>, max_depth: usize) {
    get(setup, |setup| setup.max_depth = Some(max_depth));
}

/// The length of a period.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_setup_set_period_seconds(
    setup: Option<&mut rhibe_setup>,
    period_seconds: u64,
) {
    get(setup, |setup| setup.period_seconds = Some(period_seconds));
}

/// Whether "Alice" and "alice" are different names.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_setup_set_case_sensitive(
    setup: Option<&mut rhibe_setup>,
    case_sensitive: bool,
) {
    get(setup, |setup| setup.case_sensitive = Some(case_sensitive));
}

/// Whether the root starts with rhibe_authority_grow.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_setup_set_grow(setup: Option<&mut rhibe_setup>, grow: bool) {
    get(setup, |setup| setup.grow = grow);
}

/// Locks the root's database from the start, so rhibe_authority_setup then needs a `path`.
/// Ownership: `setup` keeps a copy, and wipes it. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_setup_set_passphrase(
    setup: Option<&mut rhibe_setup>,
    passphrase: *const c_char,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let (setup, passphrase) = (need!(setup), read!(text, passphrase)?);
        check_passphrase(passphrase).map(|()| setup.passphrase = Some(passphrase.to_owned().into()))
    })
}

/// Ownership: frees `setup`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_setup_free(setup: Option<Box<rhibe_setup>>) {
    get(setup, drop);
}
