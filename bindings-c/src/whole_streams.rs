//! All of one stream into another, in constant memory.

use std::ffi::{c_char, c_void};

use rhibe::EncryptOptions;

use crate::callbacks::{rhibe_read_callback, rhibe_write_callback, sink, source};
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::keyring::rhibe_keyring;
use crate::public_params::rhibe_public_params;

/// Encrypts all that `read` gives, and passes the ciphertext to `write`. The other arguments are
/// those of rhibe_public_params_encrypt.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_encrypt_stream(
    params: Option<&rhibe_public_params>,
    to: *const *const c_char,
    to_count: usize,
    period: u64,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    read: rhibe_read_callback,
    read_context: *mut c_void,
    write: rhibe_write_callback,
    write_context: *mut c_void,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let source = need!(read, source(read, read_context));
        let sink = need!(write, sink(write, write_context));
        let options = EncryptOptions::new().aad(read!(array, aad, aad_len)?).armor(armor);
        let to = read!(texts, to, to_count)?;
        need!(params).inner.encrypt_stream(to, period, source, sink, options)
    })
}

/// Decrypts all that `read` gives, and passes to `write` whatever has passed its check. The message
/// is whole only if this succeeds; otherwise discard what was written.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_decrypt_stream(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    aad: *const u8,
    aad_len: usize,
    read: rhibe_read_callback,
    read_context: *mut c_void,
    write: rhibe_write_callback,
    write_context: *mut c_void,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let source = need!(read, source(read, read_context));
        let sink = need!(write, sink(write, write_context));
        let aad = read!(array, aad, aad_len)?;
        need!(params).inner.decrypt_stream(&need!(key).inner, source, sink, aad)
    })
}

/// rhibe_public_params_decrypt_stream, for a ciphertext of any period.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_decrypt_stream(
    keyring: Option<&rhibe_keyring>,
    aad: *const u8,
    aad_len: usize,
    read: rhibe_read_callback,
    read_context: *mut c_void,
    write: rhibe_write_callback,
    write_context: *mut c_void,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let source = need!(read, source(read, read_context));
        let sink = need!(write, sink(write, write_context));
        need!(keyring).inner.decrypt_stream(source, sink, read!(array, aad, aad_len)?)
    })
}
