//! Evaluators: the system's key, or the app's callback.

use std::ffi::{c_char, c_void};
use std::sync::Arc;

use rhibe::{Evaluator, EvaluatorKey};

use crate::buffer::rhibe_buffer;
use crate::callbacks::{self, rhibe_evaluate_callback};
use crate::error::{rhibe_error, rhibe_status};
use crate::ffi::get;
use crate::labels::Labels;

/// Answers the requests that deriving and updating make on the "assisted" and "quorum" backends.
pub struct rhibe_evaluator(pub(crate) Arc<dyn Evaluator + Send + Sync>);

impl rhibe_evaluator {
    pub(crate) fn inner(&self) -> &dyn Evaluator {
        &*self.0
    }

    /// A copy that outlives this handle.
    pub(crate) fn share(&self) -> Arc<dyn Evaluator + Send + Sync> {
        self.0.clone()
    }
}

/// The evaluator's secret, which is as powerful as the root's, or one member's share of a quorum's.
pub struct rhibe_evaluator_key {
    pub(crate) inner: EvaluatorKey,
    evaluator: rhibe_evaluator,
    labels: Labels,
}

impl From<EvaluatorKey> for rhibe_evaluator_key {
    fn from(inner: EvaluatorKey) -> Self {
        let labels = Labels::new(inner.suite(), inner.fingerprint());
        Self { evaluator: rhibe_evaluator(Arc::new(inner.clone())), labels, inner }
    }
}

/// An evaluator of your own, such as a client of a service that is not `rhibe serve`.
/// Ownership: you free `*evaluator_out`, which keeps `context` but never frees it. Threads: safe;
/// threads that share the evaluator may run `evaluate` at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_evaluator_new(
    evaluate: rhibe_evaluate_callback,
    context: *mut c_void,
    evaluator_out: *mut *mut rhibe_evaluator,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(evaluator_out, error, {
        rhibe_evaluator(Arc::new(need!(evaluate, callbacks::evaluator(evaluate, context))))
    })
}

/// Ownership: frees `evaluator`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_evaluator_free(evaluator: Option<Box<rhibe_evaluator>>) {
    get(evaluator, drop);
}

/// Loads the binary or the armored form.
/// Ownership: you free `*key_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_evaluator_key_from_bytes(
    data: *const u8,
    data_len: usize,
    key_out: *mut *mut rhibe_evaluator_key,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(key_out, error, EvaluatorKey::from_bytes(read!(array, data, data_len)?)?)
}

/// The binary form. It is secret.
/// Ownership: you free `*bytes_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_evaluator_key_to_bytes(
    key: Option<&rhibe_evaluator_key>,
    bytes_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(bytes_out, error, need!(key).inner.to_bytes())
}

/// The text form. It is secret.
/// Ownership: you free `*armor_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_evaluator_key_to_armor(
    key: Option<&rhibe_evaluator_key>,
    armor_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(armor_out, error, need!(key).inner.to_armor())
}

/// The scheme and backend, such as "history-free/assisted".
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_evaluator_key_suite(key: Option<&rhibe_evaluator_key>) -> *const c_char {
    get(key, |key| key.labels.suite.as_ptr())
}

/// The hash that names its system, as 64 hex digits.
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_evaluator_key_fingerprint(
    key: Option<&rhibe_evaluator_key>,
) -> *const c_char {
    get(key, |key| key.labels.fingerprint.as_ptr())
}

/// The reply to a request.
/// Ownership: you free `*reply_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_evaluator_key_evaluate(
    key: Option<&rhibe_evaluator_key>,
    request: *const u8,
    request_len: usize,
    reply_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(reply_out, error, need!(key).inner.evaluate(read!(array, request, request_len)?)?)
}

/// An evaluator that answers with this key.
/// Ownership: `key` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_evaluator_key_as_evaluator(
    key: Option<&rhibe_evaluator_key>,
) -> Option<&rhibe_evaluator> {
    get(key, |key| Some(&key.evaluator))
}

/// Ownership: wipes and frees `key`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_evaluator_key_free(key: Option<Box<rhibe_evaluator_key>>) {
    get(key, drop);
}
