//! Calls back into Python from work that runs with the GIL released.

use std::ops::ControlFlow;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use rhibe::{Caller, Error, ErrorKind};

use crate::arguments::argument;
use crate::caller::released_with;
use crate::hints::alias;
use crate::reentry::{attached, call};

pub(crate) struct Progress(Py<PyAny>);

argument!(Progress, alias!("Progress"), |value| Ok(Self(value.clone().unbind())));

/// Runs long work. Ctrl-C, or an exception from `progress`, cancels it and is raised.
pub(crate) fn with_progress<T: Send>(
    py: Python<'_>,
    progress: Option<Progress>,
    work: impl Send + FnOnce(rhibe::Progress<'_>) -> rhibe::Result<T>,
) -> PyResult<T> {
    released_with(py, |interpreter| {
        work(&mut |done, total| {
            let report = |report: &Progress| {
                interpreter.run(|py| call(report.0.bind(py), (done, total)).map(drop))
            };
            if interpreter.is_interrupted() || progress.iter().try_for_each(report).is_err() {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        })
    })
}

/// Runs the app's `code`. Its own exception becomes the cause of an error of `kind`. Ours, and
/// Ctrl-C, cancel the call, and are raised as they are.
pub(crate) fn app_code<T>(
    kind: ErrorKind,
    subject: &str,
    code: impl FnOnce(Python<'_>) -> PyResult<T>,
) -> rhibe::Result<T> {
    let cancelled =
        |raised: PyErr| Error::new(ErrorKind::Cancelled, "cancelled").with_source(raised);
    let failure = |py: Python<'_>, raised: PyErr| {
        if !raised.is_instance_of::<PyException>(py) || is_ours(py, &raised) {
            return cancelled(raised);
        }
        let message = format!("{subject} failed: {raised}; check it, and try again");
        Error::new(kind, message).with_source(raised)
    };
    attached(|py| Ok(code(py).map_err(|raised| failure(py, raised)))).map_err(cancelled)?
}

/// Whether it is a RhibeError.
pub(crate) fn is_ours(py: Python<'_>, raised: &PyErr) -> bool {
    let ours = py.import("rhibe._errors").and_then(|module| module.getattr("RhibeError"));
    ours.is_ok_and(|class| raised.is_instance(py, &class))
}
