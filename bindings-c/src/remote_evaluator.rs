//! The client of `rhibe serve`, over the app's HTTP client.

use std::ffi::{CString, c_char, c_void};
use std::sync::Arc;

use rhibe::EvaluatorClient;

use crate::buffer::rhibe_buffer;
use crate::error::{rhibe_error, rhibe_status};
use crate::evaluator::rhibe_evaluator;
use crate::fetch::{rhibe_fetch_callback, transport};
use crate::ffi::{c_text, get};

/// A client of `rhibe serve`.
pub struct rhibe_remote_evaluator {
    evaluator: rhibe_evaluator,
    url: CString,
}

/// `url` may end with /v1/evaluate, and may hold USER:PASSWORD@. Nothing is contacted yet.
/// Ownership: you free `*remote_out`, which keeps `context`. Threads: safe; threads that share it
/// may run `fetch` at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_remote_evaluator_new(
    url: *const c_char,
    fetch: rhibe_fetch_callback,
    context: *mut c_void,
    remote_out: *mut *mut rhibe_remote_evaluator,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(remote_out, error, {
        let service = EvaluatorClient::new(read!(text, url)?)?;
        let (url, web) = (c_text(service.url()), Arc::new(need!(fetch, transport(fetch, context))));
        let ask = move |request: &[u8]| service.evaluate(web.clone(), request);
        rhibe_remote_evaluator { evaluator: rhibe_evaluator(Arc::new(ask)), url }
    })
}

/// Its URL, without any password.
/// Ownership: `remote` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_remote_evaluator_url(
    remote: Option<&rhibe_remote_evaluator>,
) -> *const c_char {
    get(remote, |remote| remote.url.as_ptr())
}

/// Sends one request, and gives the reply.
/// Ownership: you free `*reply_out`. Threads: safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_remote_evaluator_evaluate(
    remote: Option<&rhibe_remote_evaluator>,
    request: *const u8,
    request_len: usize,
    reply_out: *mut *mut rhibe_buffer,
    error: *mut *mut rhibe_error,
) -> rhibe_status {
    make!(reply_out, error, {
        need!(remote).evaluator.inner().evaluate(read!(array, request, request_len)?)?
    })
}

/// An evaluator that asks this service.
/// Ownership: `remote` keeps the result. Threads: safe.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_remote_evaluator_as_evaluator(
    remote: Option<&rhibe_remote_evaluator>,
) -> Option<&rhibe_evaluator> {
    get(remote, |remote| Some(&remote.evaluator))
}

/// Ownership: frees `remote`. Threads: exclusive.
#[unsafe(no_mangle)]
pub extern "C" fn rhibe_remote_evaluator_free(remote: Option<Box<rhibe_remote_evaluator>>) {
    get(remote, drop);
}
