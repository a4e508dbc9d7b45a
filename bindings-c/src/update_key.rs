//! Update keys.

use std::ffi::c_char;

use rhibe::UpdateKey;

use crate::buffer::rhibe_buffer;
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::get;
use crate::labels::Labels;

/// What an authority publishes for one period. It is public.
pub struct rhibe_update_key {
    pub(crate) inner: UpdateKey,
    labels: Labels,
}

impl From<UpdateKey> for rhibe_update_key {
    fn from(inner: UpdateKey) -> Self {
        let labels = Labels::new(inner.suite(), inner.fingerprint());
        Self { labels: labels.of(inner.authority_id(), inner.authority()), inner }
    }
}

/// Loads the binary or the armored form.
/// Ownership: you free `*update_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_update_key_from_bytes(
    data: *const u8,
    data_len: usize,
    update_out: *mut *mut rhibe_update_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(update_out, error, UpdateKey::from_bytes(read!(array, data, data_len)?)?)
}

/// The binary form.
/// Ownership: you free `*bytes_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_update_key_to_bytes(
    update: Option<&rhibe_update_key>,
    bytes_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(bytes_out, error, need!(update).inner.to_bytes())
}

/// The text form.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_update_key_to_armor(
    update: Option<&rhibe_update_key>,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(update).inner.to_armor())
}

/// The scheme and backend, such as "history-free/assisted".
/// Ownership: `update` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_update_key_suite(update: Option<&rhibe_update_key>) -> *const c_char {
    get(update, |update| update.labels.suite.as_ptr())
}

/// The hash that names its system, as 64 hex digits.
/// Ownership: `update` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_update_key_fingerprint(update: Option<&rhibe_update_key>) -> *const c_char {
    get(update, |update| update.labels.fingerprint.as_ptr())
}

/// The authority instance that it comes from, as 32 hex digits.
/// Ownership: `update` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_update_key_authority_id(
    update: Option<&rhibe_update_key>,
) -> *const c_char {
    get(update, |update| update.labels.authority_id.as_ptr())
}

/// The number of group elements, as the paper's Table 1 counts them.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_update_key_element_count(update: Option<&rhibe_update_key>) -> usize {
    get(update, |update| update.inner.element_count())
}

/// The identity of the authority that published it. The root's is "".
/// Ownership: `update` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_update_key_authority(update: Option<&rhibe_update_key>) -> *const c_char {
    get(update, |update| update.labels.identity.as_ptr())
}

/// The period that it serves.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_update_key_period(update: Option<&rhibe_update_key>) -> u64 {
    get(update, |update| update.inner.period())
}

/// How many of its authority's indexes it revokes.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_update_key_revoked_count(update: Option<&rhibe_update_key>) -> u64 {
    get(update, |update| update.inner.revoked_count())
}

/// Ownership: frees `update`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_update_key_free(update: Option<Box<rhibe_update_key>>) {
    get(update, drop);
}
