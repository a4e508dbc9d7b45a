//! An authority: how one comes to be, its properties and its updates.

use std::ffi::{CString, c_char, c_void};

use rhibe::frontend::stored;
use rhibe::{Authority, Setup};

use crate::buffer::rhibe_buffer;
use crate::callbacks::{reporter, rhibe_progress_callback};
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::{rhibe_evaluator, rhibe_evaluator_key};
use crate::ffi::{c_text, get};
use crate::private_key::rhibe_private_key;
use crate::public_params::rhibe_public_params;
use crate::setup::rhibe_setup;
use crate::update_key::rhibe_update_key;

/// The root of a system, or a sub-authority: it issues keys to its children, and revokes them.
pub struct rhibe_authority {
    pub(crate) inner: Authority,
    params: rhibe_public_params,
    evaluator_key: Option<rhibe_evaluator_key>,
    evaluator_shares: Vec<rhibe_evaluator_key>,
    identity: CString,
    authority_id: CString,
    path: Option<CString>,
}

impl From<Authority> for rhibe_authority {
    fn from(inner: Authority) -> Self {
        Self {
            params: inner.params().clone().into(),
            evaluator_key: inner.evaluator_key().map(Into::into),
            evaluator_shares: inner.evaluator_shares().into_iter().map(Into::into).collect(),
            identity: c_text(inner.identity()),
            authority_id: c_text(inner.authority_id()),
            path: inner.path().and_then(|it| CString::new(it.as_os_str().as_encoded_bytes()).ok()),
            inner,
        }
    }
}

/// Makes a new system, and gives its root. With a `path` it is stored in a new database file, and
/// never replaces one; with NULL it is held in memory. `progress` may be NULL.
/// Ownership: you free `*authority_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_setup(
    setup: Option<&rhibe_setup>,
    path: *const c_char,
    progress: rhibe_progress_callback,
    context: *mut c_void,
    authority_out: *mut *mut rhibe_authority,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(authority_out, error, {
        let mut progress = reporter(progress, context);
        let setup = need!(setup).choices().progress(&mut progress);
        Authority::setup(read!(path, path)?.into_iter().fold(setup, Setup::path))?
    })
}

/// Makes the holder of `key` a sub-authority. With a `path` it is stored in a new database file,
/// and never replaces one; with NULL it is held in memory. Its updates serve only the keys that it
/// issued, so create it once and keep it.
/// Ownership: you free `*authority_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_create(
    params: Option<&rhibe_public_params>,
    key: Option<&rhibe_private_key>,
    path: *const c_char,
    authority_out: *mut *mut rhibe_authority,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(authority_out, error, {
        stored(
            Authority::create(&need!(params).inner, &need!(key).inner)?,
            read!(path, path)?,
            None,
        )?
    })
}

/// Opens an authority's database file. Processes may share one.
/// Ownership: you free `*authority_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_open(
    path: *const c_char,
    authority_out: *mut *mut rhibe_authority,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(authority_out, error, Authority::open(need!(path, read!(path, path)?))?)
}

/// Imports an export, binary or armored. With a `path` it is stored in a new database file, and
/// never replaces one; with NULL it is held in memory. Issue from only one copy of an authority.
/// Ownership: you free `*authority_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_from_bytes(
    data: *const u8,
    data_len: usize,
    path: *const c_char,
    authority_out: *mut *mut rhibe_authority,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(authority_out, error, {
        stored(Authority::from_bytes(read!(array, data, data_len)?)?, read!(path, path)?, None)?
    })
}

/// Exports everything: the parameters, the secrets, the children and the published periods.
/// Ownership: you free `*bytes_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_to_bytes(
    authority: Option<&rhibe_authority>,
    bytes_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(bytes_out, error, need!(authority).inner.to_bytes()?)
}

/// The text form of the export. It is secret.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_to_armor(
    authority: Option<&rhibe_authority>,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(authority).inner.to_armor()?)
}

/// The system's full parameters.
/// Ownership: `authority` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_authority_params(
    authority: Option<&rhibe_authority>,
) -> Option<&rhibe_public_params> {
    get(authority, |authority| Some(&authority.params))
}

/// The evaluator's key, or NULL: only the root of an "assisted" system has one.
/// Ownership: `authority` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_authority_evaluator_key(
    authority: Option<&rhibe_authority>,
) -> Option<&rhibe_evaluator_key> {
    get(authority, |authority| authority.evaluator_key.as_ref())
}

/// Its identity. The root's is "".
/// Ownership: `authority` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_authority_identity(authority: Option<&rhibe_authority>) -> *const c_char {
    get(authority, |authority| authority.identity.as_ptr())
}

/// The instance that its keys and updates name, as 32 hex digits.
/// Ownership: `authority` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_authority_authority_id(
    authority: Option<&rhibe_authority>,
) -> *const c_char {
    get(authority, |authority| authority.authority_id.as_ptr())
}

/// Its database file, or NULL if it is held in memory.
/// Ownership: `authority` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_authority_path(authority: Option<&rhibe_authority>) -> *const c_char {
    get(authority.and_then(|authority| authority.path.as_ref()), |path| path.as_ptr())
}

/// The public update for `period`, which leaves out every child revoked by then. A sub-authority
/// passes its parent's update for the same period, and an evaluator where the suite has one. The
/// root passes NULL for both. In "history-preserving", a period keeps its first revoked set.
/// An authority with several shards refuses: see rhibe_authority_updates.
/// Ownership: you free `*update_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_update(
    authority: Option<&rhibe_authority>,
    period: u64,
    parent: Option<&rhibe_update_key>,
    evaluator: Option<&rhibe_evaluator>,
    update_out: *mut *mut rhibe_update_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(update_out, error, {
        let parent = parent.map(|parent| &parent.inner);
        need!(authority).inner.update(period, parent, evaluator.map(rhibe_evaluator::inner))?
    })
}

/// Copies the authority into a new database file, even while it is in use. The copy is as secret as
/// the authority. In "history-preserving" it is marked, and publishes nothing until it is resumed.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_backup(
    authority: Option<&rhibe_authority>,
    path: *const c_char,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, need!(authority).inner.backup(need!(path, read!(path, path)?)))
}

/// A database stays on disk, with every change already in it.
/// Ownership: wipes and frees `authority`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_authority_free(authority: Option<Box<rhibe_authority>>) {
    get(authority, drop);
}

/// The share at that position of its quorum, counted from 0, or NULL past the last. Only the root of a
/// system with a quorum has any.
/// Ownership: `authority` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_authority_evaluator_share(
    authority: Option<&rhibe_authority>,
    position: usize,
) -> Option<&rhibe_evaluator_key> {
    get(authority, |authority| authority.evaluator_shares.get(position))
}
