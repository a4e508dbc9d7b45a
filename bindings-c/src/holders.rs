//! Names with several holders. A holder is a person, or "person/device".

use std::ffi::c_char;

use crate::authority::rhibe_authority;
use crate::devices::{rhibe_device_request, rhibe_grant};
use crate::error::{rhibe_error, rhibe_status};
use crate::lists::{rhibe_periods, rhibe_strings};
use crate::private_key::rhibe_private_key;

/// rhibe_authority_issue to one of several holders: a member of a team, or "person/device". Any
/// holder can read the name's past mail, sign as it, and read all below it.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_issue_for(
    authority: Option<&rhibe_authority>,
    name: *const c_char,
    holder: *const c_char,
    key_out: *mut *mut rhibe_private_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(
        key_out,
        error,
        need!(authority).inner.issue_for(read!(text, name)?, read!(text, holder)?)?
    )
}

/// rhibe_authority_reissue, for one of several holders.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_reissue_for(
    authority: Option<&rhibe_authority>,
    name: *const c_char,
    holder: *const c_char,
    key_out: *mut *mut rhibe_private_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, {
        need!(authority).inner.reissue_for(read!(text, name)?, read!(text, holder)?)?
    })
}

/// rhibe_authority_revoke for one holder's keys of the name. The others read on with theirs.
/// Ownership: you free `*published_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_revoke_for(
    authority: Option<&rhibe_authority>,
    name: *const c_char,
    holder: *const c_char,
    period: Option<&u64>,
    published_out: *mut *mut rhibe_periods,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(published_out, error, {
        let (name, holder) = (read!(text, name)?, read!(text, holder)?);
        rhibe_periods(need!(authority).inner.revoke_for(name, holder, period.copied())?)
    })
}

/// rhibe_authority_revoke for every name on a lost device, or on all the devices of a leaver. That
/// device is granted nothing again, and that person nothing until rhibe_authority_admit.
/// Ownership: you free `*published_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_revoke_holder(
    authority: Option<&rhibe_authority>,
    holder: *const c_char,
    period: Option<&u64>,
    published_out: *mut *mut rhibe_periods,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(published_out, error, {
        rhibe_periods(need!(authority).inner.revoke_holder(read!(text, holder)?, period.copied())?)
    })
}

/// Takes back the last revocation of `name`, for one holder, or for all if `holder` is NULL. It
/// refuses if any period from that revocation on is published.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_unrevoke(
    authority: Option<&rhibe_authority>,
    name: *const c_char,
    holder: *const c_char,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, need!(authority).inner.unrevoke(read!(text, name)?, read!(optional_text, holder)?))
}

/// rhibe_authority_unrevoke for every name of a holder's that the last revocation covered.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_unrevoke_holder(
    authority: Option<&rhibe_authority>,
    holder: *const c_char,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, need!(authority).inner.unrevoke_holder(read!(text, holder)?))
}

/// Seals to a device the key of `person`'s own name, and those of her groups on the roster. First
/// check the request's code with her. Granting again gives the same keys, and those of groups that
/// she has joined since.
/// Ownership: you free `*grant_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_grant(
    authority: Option<&rhibe_authority>,
    device_request: Option<&rhibe_device_request>,
    person: *const c_char,
    grant_out: *mut *mut rhibe_grant,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(grant_out, error, {
        need!(authority).inner.grant(&need!(device_request).inner, read!(text, person)?)?
    })
}

/// Lets a person be granted again who was revoked, and gives the names that she was held back from.
/// She can then read her name's past mail. It revives no key and no device.
/// Ownership: you free `*names_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_admit(
    authority: Option<&rhibe_authority>,
    person: *const c_char,
    names_out: *mut *mut rhibe_strings,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(names_out, error, {
        rhibe_strings::from_iter(need!(authority).inner.admit(read!(text, person)?)?)
    })
}
