//! Where warnings go.

use std::ffi::{c_char, c_void};

use crate::callbacks::Context;
use crate::ffi::{c_text, get};

/// Told that a call may not have done what was meant. `kind` is "already-published",
/// "already-revoked", "end-date", "doubtful-period", "similar-name" or a later addition. Both texts
/// are valid only until it returns. It must not call an authority.
pub type rhibe_warning_callback =
    Option<unsafe extern "C" fn(context: *mut c_void, kind: *const c_char, message: *const c_char)>;

/// Sends the whole process's warnings to `handler`, or drops them if it is NULL. Until then they go
/// to standard error, except for "already-published", whose periods rhibe_authority_revoke gives.
/// Ownership: `context` must outlive every later call. Threads: safe; `handler` runs on the thread
/// of the call that warns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rhibe_set_warning_handler(
    handler: rhibe_warning_callback,
    context: *mut c_void,
) {
    get(Some(Context(context)), |context| {
        let Some(handler) = handler else { return rhibe::drop_warnings() };
        rhibe::set_warning_handler(move |warning| {
            let (kind, message) = (c_text(warning.kind().name()), c_text(warning));
            // SAFETY: the app promises that its callback takes its context.
            unsafe { handler(context.pointer(), kind.as_ptr(), message.as_ptr()) }
        });
    });
}
