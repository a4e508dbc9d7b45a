//! A keyring as a sender.

use std::ffi::{c_char, c_void};

use rhibe::{EncryptOptions, Encryptor, Keyring, Result};

use crate::buffer::rhibe_buffer;
use crate::callbacks::{rhibe_read_callback, rhibe_write_callback, sink, source};
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::keyring::rhibe_keyring;
use crate::messages::seal;
use crate::streams::rhibe_encryptor;

fn encryptor(
    keyring: &Keyring,
    to: Vec<&str>,
    options: EncryptOptions<'_>,
    sign: bool,
) -> Result<Encryptor> {
    if sign {
        return keyring.encryptor_signed(to, options);
    }
    let params = keyring.board().sender_params()?;
    params.encryptor(to, params.current_period()?, options)
}

/// rhibe_board_encrypt on its board. With `sign`, the recipients learn that its keys' holder wrote
/// it, and all its keys must be of one name.
/// Ownership: you free `*ciphertext_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_encrypt(
    keyring: Option<&rhibe_keyring>,
    to: *const *const c_char,
    to_count: usize,
    plaintext: *const u8,
    plaintext_len: usize,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    sign: bool,
    ciphertext_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(ciphertext_out, error, {
        let options = EncryptOptions::new().aad(read!(array, aad, aad_len)?).armor(armor);
        let (to, plaintext) =
            (read!(texts, to, to_count)?, read!(array, plaintext, plaintext_len)?);
        seal(encryptor(&need!(keyring).inner, to, options, sign)?, plaintext)?
    })
}

/// The same, a piece at a time.
/// Ownership: you free `*encryptor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_encryptor(
    keyring: Option<&rhibe_keyring>,
    to: *const *const c_char,
    to_count: usize,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    sign: bool,
    encryptor_out: *mut *mut rhibe_encryptor,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(encryptor_out, error, {
        let options = EncryptOptions::new().aad(read!(array, aad, aad_len)?).armor(armor);
        encryptor(&need!(keyring).inner, read!(texts, to, to_count)?, options, sign)?
    })
}

/// The same, for all that `read` gives.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_encrypt_stream(
    keyring: Option<&rhibe_keyring>,
    to: *const *const c_char,
    to_count: usize,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    sign: bool,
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
        let (keyring, to) = (&need!(keyring).inner, read!(texts, to, to_count)?);
        if sign {
            return keyring.encrypt_stream_signed(to, source, sink, options);
        }
        let params = keyring.board().sender_params()?;
        params.encrypt_stream(to, params.current_period()?, source, sink, options)
    })
}

/// rhibe_keyring_key, in the name that it signs as: that of all its keys, or the person's own if
/// they are from a grant. Otherwise it must be told, with rhibe_keyring_signing_as.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_signing_key(
    keyring: Option<&rhibe_keyring>,
    period: u64,
    key_out: *mut *mut rhibe_decryption_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, need!(keyring).inner.signing_key(period)?)
}

/// The same keyring, which signs as this one of its names, such as a team's.
/// Ownership: you free `*keyring_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_keyring_signing_as(
    keyring: Option<&rhibe_keyring>,
    identity: *const c_char,
    keyring_out: *mut *mut rhibe_keyring,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(keyring_out, error, need!(keyring).inner.signing_as(read!(text, identity)?)?)
}
