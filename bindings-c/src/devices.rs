//! A device's key, its request, and the grant that answers it.

use std::ffi::{CString, c_char, c_void};

use rhibe::{DeviceKey, DeviceRequest, Grant};

use crate::buffer::rhibe_buffer;
use crate::error::{rhibe_error, rhibe_status};
use crate::fetch::{rhibe_fetch_callback, transport};
use crate::ffi::{c_text, get};
use crate::private_key::rhibe_private_keys;

/// A secret that never leaves its device. Keys travel sealed to it, so mail can carry them.
pub struct rhibe_device_key {
    pub(crate) inner: DeviceKey,
    fingerprint: CString,
    label: CString,
}

/// What a device sends to ask for keys. It is public, and anyone can make one.
pub struct rhibe_device_request {
    pub(crate) inner: DeviceRequest,
    fingerprint: CString,
    label: CString,
    code: CString,
    nonce: CString,
}

/// A person's keys, which only one device can open. It is public, and shows nothing of its maker.
pub struct rhibe_grant {
    inner: Grant,
    fingerprint: CString,
}

impl From<DeviceKey> for rhibe_device_key {
    fn from(inner: DeviceKey) -> Self {
        Self { fingerprint: c_text(inner.fingerprint()), label: c_text(inner.label()), inner }
    }
}

impl From<DeviceRequest> for rhibe_device_request {
    fn from(inner: DeviceRequest) -> Self {
        let (label, code) = (c_text(inner.label()), c_text(inner.code()));
        Self {
            fingerprint: c_text(inner.fingerprint()),
            label,
            code,
            nonce: c_text(inner.nonce()),
            inner,
        }
    }
}

impl From<Grant> for rhibe_grant {
    fn from(inner: Grant) -> Self {
        Self { fingerprint: c_text(inner.fingerprint()), inner }
    }
}

/// A new secret, for the system with this fingerprint. The label says which device it is.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_generate(
    fingerprint: *const c_char,
    label: *const c_char,
    key_out: *mut *mut rhibe_device_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, {
        DeviceKey::generate(read!(text, fingerprint)?.parse()?, read!(text, label)?)?
    })
}

/// What to send to the authority. It is the same every time.
/// Ownership: you free `*request_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_request(
    key: Option<&rhibe_device_key>,
    request_out: *mut *mut rhibe_device_request,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(request_out, error, need!(key).inner.request())
}

/// The keys in a grant: the person's own name's, and then her groups'. Anyone can make a grant, so
/// put them after the keys that you have, and replace none. A key is proved at its first use. A keyring
/// of them signs in the first one's name, which a key forgets when it is saved.
/// Ownership: you free `*keys_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_accept(
    key: Option<&rhibe_device_key>,
    grant: Option<&rhibe_grant>,
    keys_out: *mut *mut rhibe_private_keys,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(keys_out, error, need!(key).inner.accept(&need!(grant).inner)?)
}

/// Has the `rhibe serve-keys` at `service` grant this device its owner's keys, and accepts them.
/// `id_token` is from a fresh sign-in with OpenID Connect, whose nonce was that of this device's
/// request. The URL is https, or loopback.
/// Ownership: you free `*keys_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_fetch_keys(
    key: Option<&rhibe_device_key>,
    service: *const c_char,
    id_token: *const c_char,
    fetch: rhibe_fetch_callback,
    context: *mut c_void,
    keys_out: *mut *mut rhibe_private_keys,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(keys_out, error, {
        let web = need!(fetch, transport(fetch, context));
        need!(key).inner.fetch_keys(read!(text, service)?, read!(text, id_token)?, web)?
    })
}

/// Loads the binary or the armored form.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_from_bytes(
    data: *const u8,
    data_len: usize,
    key_out: *mut *mut rhibe_device_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, DeviceKey::from_bytes(read!(array, data, data_len)?)?)
}

/// The binary form. It is secret.
/// Ownership: you free `*bytes_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_to_bytes(
    key: Option<&rhibe_device_key>,
    bytes_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(bytes_out, error, need!(key).inner.to_bytes())
}

/// The text form. It is secret.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_to_armor(
    key: Option<&rhibe_device_key>,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(key).inner.to_armor())
}

/// The hash that names its system, as 64 hex digits.
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_device_key_fingerprint(key: Option<&rhibe_device_key>) -> *const c_char {
    get(key, |key| key.fingerprint.as_ptr())
}

/// What its owner calls the device.
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_device_key_label(key: Option<&rhibe_device_key>) -> *const c_char {
    get(key, |key| key.label.as_ptr())
}

/// Ownership: wipes and frees `key`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_device_key_free(key: Option<Box<rhibe_device_key>>) {
    get(key, drop);
}

/// Loads the binary or the armored form.
/// Ownership: you free `*device_request_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_request_from_bytes(
    data: *const u8,
    data_len: usize,
    device_request_out: *mut *mut rhibe_device_request,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(device_request_out, error, DeviceRequest::from_bytes(read!(array, data, data_len)?)?)
}

/// The binary form.
/// Ownership: you free `*bytes_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_request_to_bytes(
    device_request: Option<&rhibe_device_request>,
    bytes_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(bytes_out, error, need!(device_request).inner.to_bytes())
}

/// The text form.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_request_to_armor(
    device_request: Option<&rhibe_device_request>,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(device_request).inner.to_armor())
}

/// The hash that names its system, as 64 hex digits.
/// Ownership: `device_request` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_device_request_fingerprint(
    device_request: Option<&rhibe_device_request>,
) -> *const c_char {
    get(device_request, |device_request| device_request.fingerprint.as_ptr())
}

/// What the device's owner calls it. Treat it as a stranger's text.
/// Ownership: `device_request` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_device_request_label(
    device_request: Option<&rhibe_device_request>,
) -> *const c_char {
    get(device_request, |device_request| device_request.label.as_ptr())
}

/// 100 bits of its hash, to read aloud. Whoever swaps a request on its way gets the keys, so compare
/// this with the code that the device shows before you grant it.
/// Ownership: `device_request` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_device_request_code(
    device_request: Option<&rhibe_device_request>,
) -> *const c_char {
    get(device_request, |device_request| device_request.code.as_ptr())
}

/// The nonce to sign in with. The ID token then gets keys for this device, and for no other.
/// Ownership: `device_request` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_device_request_nonce(
    device_request: Option<&rhibe_device_request>,
) -> *const c_char {
    get(device_request, |device_request| device_request.nonce.as_ptr())
}

/// Ownership: frees `device_request`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_device_request_free(device_request: Option<Box<rhibe_device_request>>) {
    get(device_request, drop);
}

/// Loads the binary or the armored form.
/// Ownership: you free `*grant_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_grant_from_bytes(
    data: *const u8,
    data_len: usize,
    grant_out: *mut *mut rhibe_grant,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(grant_out, error, Grant::from_bytes(read!(array, data, data_len)?)?)
}

/// The binary form.
/// Ownership: you free `*bytes_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_grant_to_bytes(
    grant: Option<&rhibe_grant>,
    bytes_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(bytes_out, error, need!(grant).inner.to_bytes())
}

/// The text form.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_grant_to_armor(
    grant: Option<&rhibe_grant>,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(grant).inner.to_armor())
}

/// The hash that names its system, as 64 hex digits.
/// Ownership: `grant` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_grant_fingerprint(grant: Option<&rhibe_grant>) -> *const c_char {
    get(grant, |grant| grant.fingerprint.as_ptr())
}

/// Ownership: frees `grant`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_grant_free(grant: Option<Box<rhibe_grant>>) {
    get(grant, drop);
}
