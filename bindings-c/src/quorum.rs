//! Several evaluators, asked as one.

use std::sync::Arc;

use rhibe::{Evaluator, Quorum};

use crate::buffer::rhibe_buffer;
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::rhibe_evaluator;
use crate::ffi::get;

/// The members of a system's quorum. It asks them one after another, and only as many as it needs.
/// One that fails or lies is passed over, and for the next minute is asked last.
pub struct rhibe_quorum {
    inner: Quorum,
    evaluator: rhibe_evaluator,
}

/// From 1 to 16 evaluators, in any order.
/// Ownership: you free `*quorum_out`, and still each member. It keeps their callbacks' contexts.
/// Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_quorum_new(
    members: *const *const rhibe_evaluator,
    member_count: usize,
    quorum_out: *mut *mut rhibe_quorum,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(quorum_out, error, {
        let members = read!(handles, members, member_count)?;
        let inner = Quorum::new(members.into_iter().map(rhibe_evaluator::share))?;
        rhibe_quorum { evaluator: rhibe_evaluator(Arc::new(inner.clone())), inner }
    })
}

/// The quorum, for any call that takes an evaluator.
/// Ownership: `quorum` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_quorum_as_evaluator(
    quorum: Option<&rhibe_quorum>,
) -> Option<&rhibe_evaluator> {
    get(quorum, |quorum| Some(&quorum.evaluator))
}

/// A whole reply, which only rhibe_derivation_finish can check. To have a liar passed over, give the
/// quorum itself to the call.
/// Ownership: you free `*reply_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_quorum_evaluate(
    quorum: Option<&rhibe_quorum>,
    request: *const u8,
    request_len: usize,
    reply_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(reply_out, error, need!(quorum).inner.evaluate(read!(array, request, request_len)?)?)
}

/// What the member at that position is blamed for at present, or NULL. A lie is a
/// RHIBE_ERROR_VERIFICATION. It is a hint, and no proof.
/// Ownership: you free the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_quorum_fault(
    quorum: Option<&rhibe_quorum>,
    position: usize,
) -> Option<Box<rhibe_error>> {
    get(quorum, |quorum| Some(Box::new(quorum.inner.faults().into_iter().nth(position)??.into())))
}

/// Ownership: frees `quorum`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_quorum_free(quorum: Option<Box<rhibe_quorum>>) {
    get(quorum, drop);
}
