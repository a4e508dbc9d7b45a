//! Issuing to an authority's children, revoking them, and listing them.

use std::ffi::{CString, c_char};

use rhibe::Child;

use crate::authority::rhibe_authority;
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::{c_text, get, give};
use crate::lists::rhibe_periods;
use crate::private_key::rhibe_private_key;

/// A list of an authority's enrolments.
pub struct rhibe_children(Vec<rhibe_child>);

/// One enrolment. A name has one for each holder, and another when it is enrolled again.
pub struct rhibe_child {
    name: CString,
    identity: CString,
    index: u64,
    revoked_from: Option<u64>,
    holder: CString,
}

impl From<Child> for rhibe_child {
    fn from(Child { name, identity, index, revoked_from, holder, .. }: Child) -> Self {
        Self {
            name: c_text(name),
            identity: c_text(identity),
            index,
            revoked_from,
            holder: c_text(holder),
        }
    }
}

/// Enrols a child, and gives its private key. `name` is one name, or the whole path of a direct
/// child. A revoked name gets a new index, with no end: a warning says so if its revocation was
/// still to come.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_issue(
    authority: Option<&rhibe_authority>,
    name: *const c_char,
    key_out: *mut *mut rhibe_private_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, need!(authority).inner.issue(read!(text, name)?)?)
}

/// Enrols all of `names` or none. `keys_out` is your array of `count` pointers, filled in order.
/// Ownership: you free each key. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_issue_many(
    authority: Option<&rhibe_authority>,
    names: *const *const c_char,
    count: usize,
    keys_out: *mut *mut rhibe_private_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let outs = read!(outs, keys_out, count)?;
        let keys = need!(authority).inner.issue_many(read!(texts, names, count)?)?;
        outs.zip(keys).for_each(|(out, key)| out.put(give(key)));
        Ok(())
    })
}

/// A fresh key for a live child's index, for when the first never arrived. The first keeps working:
/// if it was lost or stolen, revoke the name and issue it again.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_reissue(
    authority: Option<&rhibe_authority>,
    name: *const c_char,
    key_out: *mut *mut rhibe_private_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, need!(authority).inner.reissue(read!(text, name)?)?)
}

/// Revokes a child from `*period` on, or from the current period if `period` is NULL. Gives the
/// periods from then on that the child can still read, since they were published first. A period
/// that is plainly a Unix time is refused.
/// Ownership: you free `*published_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_revoke(
    authority: Option<&rhibe_authority>,
    name: *const c_char,
    period: Option<&u64>,
    published_out: *mut *mut rhibe_periods,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(published_out, error, {
        rhibe_periods(need!(authority).inner.revoke(read!(text, name)?, period.copied())?)
    })
}

/// rhibe_authority_revoke for all of `names`, or for none if one is unknown.
/// Ownership: you free `*published_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_revoke_many(
    authority: Option<&rhibe_authority>,
    names: *const *const c_char,
    count: usize,
    period: Option<&u64>,
    published_out: *mut *mut rhibe_periods,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(published_out, error, {
        let names = read!(texts, names, count)?;
        rhibe_periods(need!(authority).inner.revoke_many(names, period.copied())?)
    })
}

/// Every enrolment so far, revoked ones included, by index.
/// Ownership: you free `*children_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_children(
    authority: Option<&rhibe_authority>,
    children_out: *mut *mut rhibe_children,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(children_out, error, {
        rhibe_children(need!(authority).inner.children()?.into_iter().map(Into::into).collect())
    })
}

/// The number of enrolments.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_children_len(children: Option<&rhibe_children>) -> usize {
    get(children, |children| children.0.len())
}

/// The enrolment at `position`, counted from 0, or NULL past the end.
/// Ownership: `children` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_children_get(
    children: Option<&rhibe_children>,
    position: usize,
) -> Option<&rhibe_child> {
    get(children, |children| children.0.get(position))
}

/// Ownership: frees `children`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_children_free(children: Option<Box<rhibe_children>>) {
    get(children, drop);
}

/// Its last name, as issue and revoke take it.
/// Ownership: the child's list keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_child_name(child: Option<&rhibe_child>) -> *const c_char {
    get(child, |child| child.name.as_ptr())
}

/// Its whole path.
/// Ownership: the child's list keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_child_identity(child: Option<&rhibe_child>) -> *const c_char {
    get(child, |child| child.identity.as_ptr())
}

/// Its index, counted from 1 and never given again.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_child_index(child: Option<&rhibe_child>) -> u64 {
    get(child, |child| child.index)
}

/// The first period in which it is revoked, or NULL if it is not revoked.
/// Ownership: the child's list keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_child_revoked_from(child: Option<&rhibe_child>) -> Option<&u64> {
    get(child, |child| child.revoked_from.as_ref())
}

/// "person" or "person/device". It is the name itself, unless another was given.
/// Ownership: the child's list keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_child_holder(child: Option<&rhibe_child>) -> *const c_char {
    get(child, |child| child.holder.as_ptr())
}
