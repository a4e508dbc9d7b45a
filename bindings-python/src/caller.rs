//! Work with the GIL released, whose warnings become Python's, and which Ctrl-C ends.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use rhibe::frontend::{time_left, with_deadline};
use rhibe::{Caller, Error, ErrorKind, Warning, with_caller};

use crate::errors::exception;
use crate::reentry::{attached, call};

/// Keeps the first exception from a signal's handler, a warning or a callback, for the call to raise.
#[derive(Default)]
pub(crate) struct Interpreter(RefCell<Option<PyErr>>);

impl Interpreter {
    /// Runs Python code, unless some has failed already. A failure cancels the call.
    pub(crate) fn run<T>(&self, code: impl FnOnce(Python<'_>) -> PyResult<T>) -> rhibe::Result<T> {
        let cancelled = || Error::new(ErrorKind::Cancelled, "cancelled");
        if self.0.borrow().is_some() {
            return Err(cancelled());
        }
        attached(code).map_err(|raised| {
            self.0.replace(Some(raised));
            cancelled()
        })
    }

    /// As [`Self::run`], for what a call can do without: a destructor may call us as Python exits.
    fn run_if_able(&self, code: impl FnOnce(Python<'_>) -> PyResult<()>) -> bool {
        Python::try_attach(|_| self.run(code).is_ok()).unwrap_or(true)
    }
}

impl Caller for Interpreter {
    fn warn(&self, warning: &Warning) {
        self.run_if_able(|py| {
            let warn = py.import("rhibe._warnings")?.getattr("warn")?;
            call(&warn, (warning.kind().name(), warning.to_string())).map(drop)
        });
    }

    fn is_interrupted(&self) -> bool {
        !self.run_if_able(|py| py.check_signals())
    }
}

/// Runs `work` with the GIL released.
pub(crate) fn released<T: Send>(
    py: Python<'_>,
    work: impl Send + FnOnce() -> rhibe::Result<T>,
) -> PyResult<T> {
    released_with(py, |_| work())
}

/// [`released`], for work that calls back.
pub(crate) fn released_with<T: Send>(
    py: Python<'_>,
    work: impl Send + FnOnce(&Interpreter) -> rhibe::Result<T>,
) -> PyResult<T> {
    let (result, raised) = py.detach(|| {
        let interpreter = Rc::new(Interpreter::default());
        (with_caller(interpreter.clone(), || work(&interpreter)), interpreter.0.take())
    });
    raised.map_or_else(|| result.map_err(exception), Err)
}

/// Makes a request on another thread, since a lookup or a connection cannot be interrupted. After
/// Ctrl-C, that thread ends by itself, with the time-out.
pub(crate) fn interruptibly<T: Send + 'static>(
    request: impl Fn() -> rhibe::Result<T> + Clone + Send + 'static,
) -> rhibe::Result<T> {
    let (copy, (send, reply)) = (request.clone(), mpsc::channel());
    let left = time_left();
    let ask = move || send.send(with_deadline(left, copy)).is_ok();
    let Ok(asker) = thread::Builder::new().spawn(ask) else {
        return request();
    };
    loop {
        match reply.recv_timeout(Duration::from_millis(50)) {
            // No thread outlives a call that ends well, so a fork after it is safe.
            Ok(reply) => {
                drop(asker.join());
                return reply;
            }
            Err(RecvTimeoutError::Timeout) => rhibe::check_cancelled()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::new(ErrorKind::Internal, "the request's thread failed"));
            }
        }
    }
}
