//! Encryption and decryption a piece at a time, in constant memory.

use std::ffi::{c_char, c_void};
use std::sync::{Mutex, MutexGuard};

use rhibe::{Decryptor, EncryptOptions, Encryptor, Error, Result};

use crate::callbacks::{rhibe_write_callback, sink};
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::{get, invalid};
use crate::public_params::rhibe_public_params;

/// An encryption in progress. After a failed write it can only be freed.
pub struct rhibe_encryptor(Stream<Encryptor>);

/// A decryption in progress. After bad ciphertext or a failed write it can only be freed.
pub struct rhibe_decryptor(Stream<Decryptor>);

/// Empty once finished. The lock turns a call from inside a write callback into an error.
struct Stream<T>(Mutex<Option<T>>);

impl From<Encryptor> for rhibe_encryptor {
    fn from(inner: Encryptor) -> Self {
        Self(Stream::new(inner))
    }
}

impl From<Decryptor> for rhibe_decryptor {
    fn from(inner: Decryptor) -> Self {
        Self(Stream::new(inner))
    }
}

impl<T> Stream<T> {
    fn new(inner: T) -> Self {
        Self(Mutex::new(Some(inner)))
    }

    fn lock(&self) -> Result<MutexGuard<'_, Option<T>>> {
        self.0.try_lock().map_err(|_| invalid("this stream is in use; make one call at a time"))
    }
}

fn finished() -> Error {
    invalid("this stream has finished; start a new one")
}

/// Starts an encryption. The arguments are those of rhibe_public_params_encrypt.
/// Ownership: you free `*encryptor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_encryptor(
    params: Option<&rhibe_public_params>,
    to: *const *const c_char,
    to_count: usize,
    period: u64,
    aad: *const u8,
    aad_len: usize,
    armor: bool,
    encryptor_out: *mut *mut rhibe_encryptor,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(encryptor_out, error, {
        let options = EncryptOptions::new().aad(read!(array, aad, aad_len)?).armor(armor);
        let to = read!(texts, to, to_count)?;
        need!(params).inner.encryptor(to, period, options)?
    })
}

/// Takes more plaintext, and passes whatever ciphertext is ready to `write`.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_encryptor_update(
    encryptor: *mut rhibe_encryptor,
    plaintext: *const u8,
    plaintext_len: usize,
    write: rhibe_write_callback,
    context: *mut c_void,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let mut sink = need!(write, sink(write, context));
        let plaintext = read!(array, plaintext, plaintext_len)?;
        read!(shared, encryptor)?
            .0
            .lock()?
            .as_mut()
            .ok_or_else(finished)?
            .update(plaintext, &mut sink)
    })
}

/// Passes the rest of the ciphertext to `write`. Without this call it cannot be decrypted.
/// Ownership: you still free `encryptor`. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_encryptor_finish(
    encryptor: *mut rhibe_encryptor,
    write: rhibe_write_callback,
    context: *mut c_void,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let mut sink = need!(write, sink(write, context));
        read!(shared, encryptor)?.0.lock()?.take().ok_or_else(finished)?.finish(&mut sink)
    })
}

/// Ownership: wipes and frees `encryptor`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_encryptor_free(encryptor: Option<Box<rhibe_encryptor>>) {
    get(encryptor, drop);
}

/// Starts a decryption, of binary or armored ciphertext.
/// Ownership: you free `*decryptor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_decryptor(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    aad: *const u8,
    aad_len: usize,
    decryptor_out: *mut *mut rhibe_decryptor,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(decryptor_out, error, {
        let aad = read!(array, aad, aad_len)?;
        need!(params).inner.decryptor(&need!(key).inner, aad)?
    })
}

/// Makes it fail, before any plaintext, unless `sender` signed the message. `since` is the oldest
/// period whose signatures count, or NULL for the previous one. Call it before the first update. If
/// it fails, so does the stream.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_decryptor_expect_sender(
    decryptor: *mut rhibe_decryptor,
    sender: *const c_char,
    since: Option<&u64>,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let mut slot = read!(shared, decryptor)?.0.lock()?;
        let sender = read!(text, sender).inspect_err(|_| *slot = None)?;
        slot.as_mut().ok_or_else(finished)?.expect_sender(sender, since.copied())
    })
}

/// Makes it fail with RHIBE_ERROR_MISMATCH, before any plaintext, unless the message was written to
/// `recipient`. A key also opens mail to the names below it, which may have been passed on. Call it
/// before the first update. If it fails, so does the stream.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_decryptor_expect_recipient(
    decryptor: *mut rhibe_decryptor,
    recipient: *const c_char,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let mut slot = read!(shared, decryptor)?.0.lock()?;
        let recipient = read!(text, recipient).inspect_err(|_| *slot = None)?;
        slot.as_mut().ok_or_else(finished)?.expect_recipient(recipient)
    })
}

/// Takes more ciphertext, and passes whatever plaintext has passed its check to `write`.
/// Ownership: unchanged. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_decryptor_update(
    decryptor: *mut rhibe_decryptor,
    ciphertext: *const u8,
    ciphertext_len: usize,
    write: rhibe_write_callback,
    context: *mut c_void,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let mut sink = need!(write, sink(write, context));
        let ciphertext = read!(array, ciphertext, ciphertext_len)?;
        read!(shared, decryptor)?
            .0
            .lock()?
            .as_mut()
            .ok_or_else(finished)?
            .update(ciphertext, &mut sink)
    })
}

/// Checks that the ciphertext ends here, and passes the rest of the plaintext to `write`. The
/// message is whole only if this succeeds; otherwise discard what was written.
/// Ownership: you still free `decryptor`. Threads: exclusive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_decryptor_finish(
    decryptor: *mut rhibe_decryptor,
    write: rhibe_write_callback,
    context: *mut c_void,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let mut sink = need!(write, sink(write, context));
        read!(shared, decryptor)?.0.lock()?.take().ok_or_else(finished)?.finish(&mut sink)
    })
}

/// Ownership: wipes and frees `decryptor`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_decryptor_free(decryptor: Option<Box<rhibe_decryptor>>) {
    get(decryptor, drop);
}
