//! Signed ciphertexts, and signatures that are kept apart from their data.

use std::ffi::{c_char, c_void};

use rhibe::EncryptOptions;

use crate::buffer::rhibe_buffer;
use crate::callbacks::{rhibe_read_callback, rhibe_write_callback, sink, source};
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::messages::seal;
use crate::public_params::rhibe_public_params;
use crate::streams::rhibe_encryptor;

fn signed<'a>(key: &'a rhibe_decryption_key, aad: &'a [u8], armor: bool) -> EncryptOptions<'a> {
    EncryptOptions::new().aad(aad).armor(armor).signer(&key.inner)
}

/// rhibe_public_params_encrypt for the key's period, signed in its name. Only recipients learn that.
/// Ownership: you free `*ciphertext_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_encrypt_signed(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    to: *const *const c_char,
    to_count: usize,
    plaintext: *const u8,
    plaintext_len: usize,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    ciphertext_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(ciphertext_out, error, {
        let options = signed(need!(key), read!(array, aad, aad_len)?, armor);
        let (to, period) = (read!(texts, to, to_count)?, need!(key).inner.period());
        let plaintext = read!(array, plaintext, plaintext_len)?;
        seal(need!(params).inner.encryptor(to, period, options)?, plaintext)?
    })
}

/// The same, a piece at a time.
/// Ownership: you free `*encryptor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_encryptor_signed(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    to: *const *const c_char,
    to_count: usize,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    encryptor_out: *mut *mut rhibe_encryptor,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(encryptor_out, error, {
        let options = signed(need!(key), read!(array, aad, aad_len)?, armor);
        let (to, period) = (read!(texts, to, to_count)?, need!(key).inner.period());
        need!(params).inner.encryptor(to, period, options)?
    })
}

/// The same, for all that `read` gives.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_encrypt_stream_signed(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    to: *const *const c_char,
    to_count: usize,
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
        let options = signed(need!(key), read!(array, aad, aad_len)?, armor);
        let (to, period) = (read!(texts, to, to_count)?, need!(key).inner.period());
        need!(params).inner.encrypt_stream(to, period, source, sink, options)
    })
}

/// Signs `data` in the key's name, for its period. With `armor`, the signature is text. Every
/// ancestor of that name can make one too.
/// Ownership: you free `*signature_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_sign(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    data: *const u8,
    data_len: usize,
    armor: bool,
    signature_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(signature_out, error, {
        need!(params).inner.sign_stream(&need!(key).inner, read!(array, data, data_len)?, armor)?
    })
}

/// The same, for all that `read` gives.
/// Ownership: you free `*signature_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_sign_stream(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    read: rhibe_read_callback,
    read_context: *mut c_void,
    armor: bool,
    signature_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(signature_out, error, {
        let source = need!(read, source(read, read_context));
        need!(params).inner.sign_stream(&need!(key).inner, source, armor)?
    })
}

/// Fails with RHIBE_ERROR_SIGNATURE unless `sender` signed `data`, and gives the signature's period.
/// `since` is the oldest period whose signatures count, or NULL for the previous one.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_verify(
    params: Option<&rhibe_public_params>,
    signature: *const u8,
    signature_len: usize,
    data: *const u8,
    data_len: usize,
    sender: *const c_char,
    since: Option<&u64>,
    period_out: *mut u64,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let (out, sender) = (read!(out, period_out)?, read!(text, sender)?);
        let (signature, data) =
            (read!(array, signature, signature_len)?, read!(array, data, data_len)?);
        out.put(need!(params).inner.verify(signature, data, sender, since.copied())?);
        Ok(())
    })
}

/// The same, for all that `read` gives.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_verify_stream(
    params: Option<&rhibe_public_params>,
    signature: *const u8,
    signature_len: usize,
    read: rhibe_read_callback,
    read_context: *mut c_void,
    sender: *const c_char,
    since: Option<&u64>,
    period_out: *mut u64,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let (out, sender) = (read!(out, period_out)?, read!(text, sender)?);
        let signature = read!(array, signature, signature_len)?;
        let source = need!(read, source(read, read_context));
        out.put(need!(params).inner.verify_stream(signature, source, sender, since.copied())?);
        Ok(())
    })
}
