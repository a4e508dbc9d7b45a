//! Encryption and decryption in one call.

use std::ffi::c_char;

use rhibe::frontend::memory;
use rhibe::{EncryptOptions, Encryptor, Result, Zeroizing};

use crate::buffer::rhibe_buffer;
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::public_params::rhibe_public_params;

/// Encrypts to one or more identities, for one period. `aad` is associated data: it is not stored,
/// and is needed again to decrypt. With `armor`, the ciphertext is text.
/// Ownership: you free `*ciphertext_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_encrypt(
    params: Option<&rhibe_public_params>,
    to: *const *const c_char,
    to_count: usize,
    period: u64,
    plaintext: *const u8,
    plaintext_len: usize,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    ciphertext_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(ciphertext_out, error, {
        let options = EncryptOptions::new().aad(read!(array, aad, aad_len)?).armor(armor);
        let plaintext = read!(array, plaintext, plaintext_len)?;
        let to = read!(texts, to, to_count)?;
        seal(need!(params).inner.encryptor(to, period, options)?, plaintext)?
    })
}

/// Decrypts a binary or armored ciphertext, with the key of a recipient or of its ancestor.
/// Ownership: you free `*plaintext_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_decrypt(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    ciphertext: *const u8,
    ciphertext_len: usize,
    aad: *const u8,
    aad_len: usize,
    plaintext_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(plaintext_out, error, {
        let ciphertext = read!(array, ciphertext, ciphertext_len)?;
        let aad = read!(array, aad, aad_len)?;
        Zeroizing::new(need!(params).inner.decrypt_with(&need!(key).inner, ciphertext, aad)?)
    })
}

/// It leaves room for the buffer's NUL, so that the ciphertext never moves.
pub(crate) fn seal(mut encryptor: Encryptor, plaintext: &[u8]) -> Result<Vec<u8>> {
    let length = encryptor.ciphertext_len(plaintext.len() as u64) + 1;
    let mut ciphertext = memory::with_room(length.try_into().unwrap_or(usize::MAX))?;
    encryptor.update(plaintext, &mut ciphertext)?;
    encryptor.finish(&mut ciphertext).map(|()| ciphertext)
}
