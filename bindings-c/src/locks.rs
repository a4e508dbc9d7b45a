//! Keys and authorities under a passphrase.

use std::ffi::c_char;

use rhibe::frontend::stored;
use rhibe::{Authority, DecryptionKey, DeviceKey, EvaluatorKey, PrivateKey};

use crate::authority::rhibe_authority;
use crate::buffer::rhibe_buffer;
use crate::decryption_key::rhibe_decryption_key;
use crate::devices::rhibe_device_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::rhibe_evaluator_key;
use crate::private_key::rhibe_private_key;
use crate::public_params::rhibe_public_params;

/// The text form, under a passphrase: one line of UTF-8. It takes 64 MiB and a fraction of a second.
/// Whose key it is can still be read. A lost passphrase cannot be recovered.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_private_key_lock(
    key: Option<&rhibe_private_key>,
    passphrase: *const c_char,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(key).inner.lock(read!(text, passphrase)?)?)
}

/// Loads what rhibe_private_key_lock made. A key that is not locked loads as it is.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_private_key_from_locked(
    data: *const u8,
    data_len: usize,
    passphrase: *const c_char,
    key_out: *mut *mut rhibe_private_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, {
        PrivateKey::from_locked(read!(array, data, data_len)?, read!(text, passphrase)?)?
    })
}

/// As rhibe_private_key_lock.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_decryption_key_lock(
    key: Option<&rhibe_decryption_key>,
    passphrase: *const c_char,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(key).inner.lock(read!(text, passphrase)?)?)
}

/// Loads what rhibe_decryption_key_lock made. A key that is not locked loads as it is.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_decryption_key_from_locked(
    data: *const u8,
    data_len: usize,
    passphrase: *const c_char,
    key_out: *mut *mut rhibe_decryption_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, {
        DecryptionKey::from_locked(read!(array, data, data_len)?, read!(text, passphrase)?)?
    })
}

/// As rhibe_private_key_lock.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_evaluator_key_lock(
    key: Option<&rhibe_evaluator_key>,
    passphrase: *const c_char,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(key).inner.lock(read!(text, passphrase)?)?)
}

/// Loads what rhibe_evaluator_key_lock made. A key that is not locked loads as it is.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_evaluator_key_from_locked(
    data: *const u8,
    data_len: usize,
    passphrase: *const c_char,
    key_out: *mut *mut rhibe_evaluator_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, {
        EvaluatorKey::from_locked(read!(array, data, data_len)?, read!(text, passphrase)?)?
    })
}

/// As rhibe_private_key_lock.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_lock(
    key: Option<&rhibe_device_key>,
    passphrase: *const c_char,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(key).inner.lock(read!(text, passphrase)?)?)
}

/// Loads what rhibe_device_key_lock made. A key that is not locked loads as it is.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_device_key_from_locked(
    data: *const u8,
    data_len: usize,
    passphrase: *const c_char,
    key_out: *mut *mut rhibe_device_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, {
        DeviceKey::from_locked(read!(array, data, data_len)?, read!(text, passphrase)?)?
    })
}

/// rhibe_authority_to_armor, under a passphrase. The authority itself does not change.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_lock(
    authority: Option<&rhibe_authority>,
    passphrase: *const c_char,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(authority).inner.lock(read!(text, passphrase)?)?)
}

/// rhibe_authority_from_bytes, for an export that may be locked. The database at `path`, and any
/// backup, has the passphrase.
/// Ownership: you free `*authority_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_from_locked(
    data: *const u8,
    data_len: usize,
    path: *const c_char,
    passphrase: *const c_char,
    authority_out: *mut *mut rhibe_authority,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(authority_out, error, {
        let (data, passphrase) = (read!(array, data, data_len)?, read!(text, passphrase)?);
        stored(Authority::from_locked(data, passphrase)?, read!(path, path)?, None)?
    })
}

/// rhibe_authority_create, in a database that has a passphrase from the start.
/// Ownership: you free `*authority_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_create_locked(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_private_key>,
    path: *const c_char,
    passphrase: *const c_char,
    authority_out: *mut *mut rhibe_authority,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(authority_out, error, {
        Authority::create(&need!(params).inner, &need!(key).inner)?
            .store_locked(need!(path, read!(path, path)?), read!(text, passphrase)?)?
    })
}

/// rhibe_authority_open, for a database with a passphrase. One with none opens as it is.
/// Ownership: you free `*authority_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_open_locked(
    path: *const c_char,
    passphrase: *const c_char,
    authority_out: *mut *mut rhibe_authority,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(authority_out, error, {
        Authority::open_locked(need!(path, read!(path, path)?), read!(text, passphrase)?)?
    })
}

/// Sets, changes or with NULL removes the passphrase of its database, in one transaction. Later
/// backups have it too. Earlier copies, and whoever has the authority open, keep what they have.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_set_passphrase(
    authority: Option<&rhibe_authority>,
    passphrase: *const c_char,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, need!(authority).inner.set_passphrase(read!(optional_text, passphrase)?))
}

/// Whether its database has a passphrase.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_is_locked(
    authority: Option<&rhibe_authority>,
    locked_out: *mut bool,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let out = read!(out, locked_out)?;
        out.put(need!(authority).inner.is_locked()?);
        Ok(())
    })
}
