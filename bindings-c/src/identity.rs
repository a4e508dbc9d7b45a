//! An identity from its names, and back.

use std::ffi::c_char;

use rhibe::Identity;

use crate::buffer::rhibe_buffer;
use crate::error::{rhibe_error, rhibe_status};
use crate::lists::rhibe_strings;

/// Joins names into an identity, and escapes any slash inside one. Use it for names from outside.
/// Ownership: you free `*identity_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_identity_from_names(
    names: *const *const c_char,
    count: usize,
    identity_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(identity_out, error, Identity::new(read!(texts, names, count)?)?.to_string())
}

/// The names of an identity, from the top down.
/// Ownership: you free `*names_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_identity_names(
    identity: *const c_char,
    names_out: *mut *mut rhibe_strings,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(names_out, error, {
        rhibe_strings::from_iter(read!(text, identity)?.parse::<Identity>()?.names())
    })
}
