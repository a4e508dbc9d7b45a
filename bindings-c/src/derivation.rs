//! Making decryption keys: from a private key and an update, or from an ancestor's.

use std::ffi::c_char;

use rhibe::Derivation;

use crate::buffer::rhibe_buffer;
use crate::decryption_key::rhibe_decryption_key;
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::rhibe_evaluator;
use crate::ffi::get;
use crate::private_key::rhibe_private_key;
use crate::public_params::rhibe_public_params;
use crate::update_key::rhibe_update_key;

/// A derivation that waits for the evaluator's reply, for apps that do their own networking.
pub struct rhibe_derivation {
    inner: Derivation,
    request: Option<rhibe_buffer>,
}

impl From<Derivation> for rhibe_derivation {
    fn from(inner: Derivation) -> Self {
        Self { request: inner.request().map(|request| request.to_vec().into()), inner }
    }
}

/// The decryption key for the update's period, unless the key or an ancestor is revoked.
/// `evaluator` may be NULL where the suite has none.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_derive(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_private_key>,
    update: Option<&rhibe_update_key>,
    evaluator: Option<&rhibe_evaluator>,
    key_out: *mut *mut rhibe_decryption_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, {
        let evaluator = evaluator.map(rhibe_evaluator::inner);
        need!(params).inner.derive(&need!(key).inner, &need!(update).inner, evaluator)?
    })
}

/// Narrows a decryption key to the whole path of a descendant, for the same period. No revocation
/// is consulted.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_delegate(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_decryption_key>,
    descendant: *const c_char,
    key_out: *mut *mut rhibe_decryption_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, {
        need!(params).inner.delegate(&need!(key).inner, read!(text, descendant)?)?
    })
}

/// The first half of rhibe_public_params_derive.
/// Ownership: you free `*derivation_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_public_params_begin_derive(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_private_key>,
    update: Option<&rhibe_update_key>,
    derivation_out: *mut *mut rhibe_derivation,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(derivation_out, error, {
        need!(params).inner.begin_derive(&need!(key).inner, &need!(update).inner)?
    })
}

/// What to send to the evaluator, or NULL if the suite has none.
/// Ownership: `derivation` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_derivation_request(
    derivation: Option<&rhibe_derivation>,
) -> Option<&rhibe_buffer> {
    get(derivation, |derivation| derivation.request.as_ref())
}

/// The key, checked. Pass an empty reply if there was no request. After a bad reply, you may call
/// it again with another.
/// Ownership: you free `*key_out`, and still `derivation`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_derivation_finish(
    derivation: Option<&rhibe_derivation>,
    reply: *const u8,
    reply_len: usize,
    key_out: *mut *mut rhibe_decryption_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, need!(derivation).inner.finish(read!(array, reply, reply_len)?)?)
}

/// Ownership: wipes and frees `derivation`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_derivation_free(derivation: Option<Box<rhibe_derivation>>) {
    get(derivation, drop);
}
