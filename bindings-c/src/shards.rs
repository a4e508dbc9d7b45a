//! Growing, and the updates of an authority that has grown.

use crate::authority::rhibe_authority;
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::rhibe_evaluator;
use crate::ffi::get;
use crate::update_key::rhibe_update_key;

/// A list of one period's updates, one for each shard.
pub struct rhibe_updates(Vec<rhibe_update_key>);

/// Lets the authority open another shard whenever it is full, for good. A shard has as many indexes
/// as the system's capacity, and an update of its own: see rhibe_authority_updates.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_grow(
    authority: Option<&rhibe_authority>,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, need!(authority).inner.grow())
}

/// Whether it opens another shard when it is full.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_grows(
    authority: Option<&rhibe_authority>,
    grows_out: *mut bool,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let out = read!(out, grows_out)?;
        out.put(need!(authority).inner.grows()?);
        Ok(())
    })
}

/// How many shards it has, and so how many updates a period takes.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_shard_count(
    authority: Option<&rhibe_authority>,
    count_out: *mut u64,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    call!(error, {
        let out = read!(out, count_out)?;
        out.put(need!(authority).inner.shard_count()?);
        Ok(())
    })
}

/// rhibe_authority_update for each shard, in order. It asks the evaluator once. A key is served by
/// the update with its authority id, and `parent` is the one that serves this authority's key.
/// Ownership: you free `*updates_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_authority_updates(
    authority: Option<&rhibe_authority>,
    period: u64,
    parent: Option<&rhibe_update_key>,
    evaluator: Option<&rhibe_evaluator>,
    updates_out: *mut *mut rhibe_updates,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(updates_out, error, {
        let (parent, evaluator) =
            (parent.map(|it| &it.inner), evaluator.map(rhibe_evaluator::inner));
        let updates = need!(authority).inner.updates(period, parent, evaluator)?;
        rhibe_updates(updates.into_iter().map(Into::into).collect())
    })
}

/// The number of updates.
/// Ownership: unchanged. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_updates_len(updates: Option<&rhibe_updates>) -> usize {
    get(updates, |updates| updates.0.len())
}

/// The update at `position`, counted from 0, or NULL past the end.
/// Ownership: `updates` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_updates_get(
    updates: Option<&rhibe_updates>,
    position: usize,
) -> Option<&rhibe_update_key> {
    get(updates, |updates| updates.0.get(position))
}

/// Ownership: frees `updates`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_updates_free(updates: Option<Box<rhibe_updates>>) {
    get(updates, drop);
}
