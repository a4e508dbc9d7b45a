//! A system's public parameters: their stored forms and settings.

use std::ffi::c_char;

use rhibe::PublicParams;

use crate::buffer::rhibe_buffer;
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::get;
use crate::labels::Labels;

/// A system's public parameters. Get them, or their fingerprint, over a channel that you trust.
pub struct rhibe_public_params {
    pub(crate) inner: PublicParams,
    labels: Labels,
}

impl From<PublicParams> for rhibe_public_params {
    fn from(inner: PublicParams) -> Self {
        Self { labels: Labels::new(inner.suite(), inner.fingerprint()), inner }
    }
}

/// Loads full or sender parameters, binary or armored.
/// Ownership: you free `*params_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_from_bytes(
    data: *const u8,
    data_len: usize,
    params_out: *mut *mut rhibe_public_params,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(params_out, error, PublicParams::from_bytes(read!(array, data, data_len)?)?)
}

/// The binary form.
/// Ownership: you free `*bytes_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_to_bytes(
    params: Option<&rhibe_public_params>,
    bytes_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(bytes_out, error, need!(params).inner.to_bytes())
}

/// The text form.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_to_armor(
    params: Option<&rhibe_public_params>,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(params).inner.to_armor())
}

/// The scheme and backend, such as "history-free/assisted".
/// Ownership: `params` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_public_params_suite(params: Option<&rhibe_public_params>) -> *const c_char {
    get(params, |params| params.labels.suite.as_ptr())
}

/// The hash that names its system, as 64 hex digits.
/// Ownership: `params` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_public_params_fingerprint(
    params: Option<&rhibe_public_params>,
) -> *const c_char {
    get(params, |params| params.labels.fingerprint.as_ptr())
}

/// How many keys each authority can issue before it must grow.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_public_params_capacity(params: Option<&rhibe_public_params>) -> u64 {
    get(params, |params| params.inner.capacity())
}

/// The most names in an identity.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_public_params_max_depth(params: Option<&rhibe_public_params>) -> usize {
    get(params, |params| params.inner.max_depth())
}

/// The length of a period.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_public_params_period_seconds(params: Option<&rhibe_public_params>) -> u64 {
    get(params, |params| params.inner.period_seconds())
}

/// Whether "Alice" and "alice" are different names.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_public_params_case_sensitive(params: Option<&rhibe_public_params>) -> bool {
    get(params, |params| params.inner.case_sensitive())
}

/// Whether these are sender parameters, which only encrypt and decrypt.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_public_params_is_sender_only(params: Option<&rhibe_public_params>) -> bool {
    get(params, |params| params.inner.is_sender_only())
}

/// The part that encrypts and decrypts. It has the same fingerprint, and does not grow with the
/// capacity.
/// Ownership: you free `*sender_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_sender_params(
    params: Option<&rhibe_public_params>,
    sender_out: *mut *mut rhibe_public_params,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(sender_out, error, need!(params).inner.sender_params())
}

/// The period that holds a Unix time, in seconds.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_period_at(
    params: Option<&rhibe_public_params>,
    unix_time: i64,
    period_out: *mut u64,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        read!(out, period_out)?.put(need!(params).inner.period_at(unix_time)?);
        Ok(())
    })
}

/// The Unix time at which a period starts, in seconds. It ends when the next one starts.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_period_start(
    params: Option<&rhibe_public_params>,
    period: u64,
    unix_time_out: *mut i64,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        read!(out, unix_time_out)?.put(need!(params).inner.period_start(period)?);
        Ok(())
    })
}

/// The period that holds this moment.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_current_period(
    params: Option<&rhibe_public_params>,
    period_out: *mut u64,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        read!(out, period_out)?.put(need!(params).inner.current_period()?);
        Ok(())
    })
}

/// An identity as this system spells it. Every call that takes one applies this rule.
/// Ownership: you free `*identity_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_normalize(
    params: Option<&rhibe_public_params>,
    identity: *const c_char,
    identity_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(identity_out, error, need!(params).inner.normalize(read!(text, identity)?)?.to_string())
}

/// Ownership: frees `params`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_public_params_free(params: Option<Box<rhibe_public_params>>) {
    get(params, drop);
}
