//! The frame of every function that can fail: it stops a panic, and hands over the error.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::thread::{self, Thread};

use rhibe::{Error, ErrorKind, Result};

use crate::error::{RHIBE_OK, rhibe_error, rhibe_status};
use crate::ffi::{Out, get, give};

/// Runs the body of a function that returns a status.
macro_rules! call {
    ($error:ident, $body:expr) => {
        $crate::call::call(read!(out, $error).ok(), || $body)
    };
}

/// [`call!`], where the result is a new handle. Nothing runs if it has nowhere to go.
macro_rules! make {
    ($out:ident, $error:ident, $body:expr) => {
        call!($error, {
            let out = read!(out, $out)?;
            out.put($crate::ffi::give($body));
            Ok(())
        })
    };
}

pub(crate) fn call(
    error: Option<Out<*mut rhibe_error>>,
    body: impl FnOnce() -> Result<()>,
) -> rhibe_status {
    let bug = "the library panicked; this is a bug in rhibe, please report it";
    let body = || {
        hold_first_thread();
        body()
    };
    let result = catch_unwind(AssertUnwindSafe(body))
        .unwrap_or_else(|_| Err(Error::new(ErrorKind::Internal, bug)));
    let Err(failure) = result else { return RHIBE_OK };
    let status = failure.kind() as rhibe_status;
    get(error, |out| out.put(give(failure)));
    status
}

/// Rust never frees its record of the main thread, and keeps only a pointer into the middle of it,
/// which valgrind reports as a leak. The first caller is nearly always that thread.
fn hold_first_thread() {
    static FIRST: OnceLock<Thread> = OnceLock::new();
    FIRST.get_or_init(thread::current);
}

#[cfg(test)]
mod tests {
    use crate::error::{RHIBE_ERROR_INTERNAL, rhibe_error_status};

    #[test]
    fn a_panic_becomes_an_internal_error() {
        let (mut result, mut failure): (*mut u8, _) = Default::default();
        let (result_out, error) = (&raw mut result, &raw mut failure);
        let broken = || -> u8 { panic!("a bug") };
        assert_eq!(make!(result_out, error, broken()), RHIBE_ERROR_INTERNAL);
        assert!(result.is_null());
        // SAFETY: the failed call stored a box there.
        let failure = unsafe { Box::from_raw(failure) };
        assert_eq!(rhibe_error_status(Some(&failure)), RHIBE_ERROR_INTERNAL);
    }
}
