//! Private keys.

use std::ffi::c_char;

use rhibe::PrivateKey;

use crate::buffer::rhibe_buffer;
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::get;
use crate::labels::Labels;

/// A long-term secret. With its authority's update it gives a period's decryption key.
pub struct rhibe_private_key {
    pub(crate) inner: PrivateKey,
    labels: Labels,
}

impl From<PrivateKey> for rhibe_private_key {
    fn from(inner: PrivateKey) -> Self {
        let labels = Labels::new(inner.suite(), inner.fingerprint());
        Self { labels: labels.of(inner.authority_id(), inner.identity()), inner }
    }
}

/// Loads the binary or the armored form.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_private_key_from_bytes(
    data: *const u8,
    data_len: usize,
    key_out: *mut *mut rhibe_private_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, PrivateKey::from_bytes(read!(array, data, data_len)?)?)
}

/// The binary form. It is secret.
/// Ownership: you free `*bytes_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_private_key_to_bytes(
    key: Option<&rhibe_private_key>,
    bytes_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(bytes_out, error, need!(key).inner.to_bytes())
}

/// The text form. It is secret.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_private_key_to_armor(
    key: Option<&rhibe_private_key>,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(key).inner.to_armor())
}

/// The scheme and backend, such as "history-free/assisted".
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_key_suite(key: Option<&rhibe_private_key>) -> *const c_char {
    get(key, |key| key.labels.suite.as_ptr())
}

/// The hash that names its system, as 64 hex digits.
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_key_fingerprint(key: Option<&rhibe_private_key>) -> *const c_char {
    get(key, |key| key.labels.fingerprint.as_ptr())
}

/// The authority instance that it comes from, as 32 hex digits.
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_key_authority_id(key: Option<&rhibe_private_key>) -> *const c_char {
    get(key, |key| key.labels.authority_id.as_ptr())
}

/// The number of group elements, as the paper's Table 1 counts them.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_key_element_count(key: Option<&rhibe_private_key>) -> usize {
    get(key, |key| key.inner.element_count())
}

/// Its holder.
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_key_identity(key: Option<&rhibe_private_key>) -> *const c_char {
    get(key, |key| key.labels.identity.as_ptr())
}

/// Its index in its shard, from 1. In an authority's first shard, that is its child's index.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_key_index(key: Option<&rhibe_private_key>) -> u64 {
    get(key, |key| key.inner.index())
}

/// Ownership: wipes and frees `key`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_key_free(key: Option<Box<rhibe_private_key>>) {
    get(key, drop);
}

/// A list of private keys.
pub struct rhibe_private_keys(Vec<rhibe_private_key>);

impl From<Vec<PrivateKey>> for rhibe_private_keys {
    fn from(keys: Vec<PrivateKey>) -> Self {
        Self(keys.into_iter().map(Into::into).collect())
    }
}

/// The number of keys.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_keys_len(keys: Option<&rhibe_private_keys>) -> usize {
    get(keys, |keys| keys.0.len())
}

/// The key at `position`, counted from 0, or NULL past the end.
/// Ownership: `keys` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_keys_get(
    keys: Option<&rhibe_private_keys>,
    position: usize,
) -> Option<&rhibe_private_key> {
    get(keys, |keys| keys.0.get(position))
}

/// Ownership: wipes and frees `keys`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_private_keys_free(keys: Option<Box<rhibe_private_keys>>) {
    get(keys, drop);
}
