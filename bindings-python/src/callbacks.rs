//! Calls back into Python from work that runs with the GIL released.

use std::cell::Cell;
use std::ops::ControlFlow;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rhibe::{Error, ErrorKind, Evaluator, Progress};

use crate::arguments::Bytes;
use crate::errors::{exception, released, wrong_type};
use crate::evaluator::{EvaluatorKey, RemoteEvaluator};

/// Runs long work. Ctrl-C, or an exception from `progress`, cancels it and is raised.
pub(crate) fn with_progress<T: Send>(
    py: Python<'_>,
    progress: Option<Py<PyAny>>,
    work: impl Send + FnOnce(Progress<'_>) -> rhibe::Result<T>,
) -> PyResult<T> {
    let mut raised = None;
    let result = released(py, || {
        work(&mut |done, total| {
            let report = |py: Python<'_>| {
                py.check_signals()?;
                progress.iter().try_for_each(|progress| progress.call1(py, (done, total)).map(drop))
            };
            raised = Python::attach(report).err();
            if raised.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    });
    raised.map_or(result, Err)
}

/// Runs `work` with any object that has `evaluate`, or with none.
pub(crate) fn with_evaluator<T: Send>(
    py: Python<'_>,
    evaluator: Option<Bound<'_, PyAny>>,
    work: impl Send + FnOnce(Option<&dyn Evaluator>) -> rhibe::Result<T>,
) -> PyResult<T> {
    let Some(evaluator) = evaluator else {
        return released(py, || work(None));
    };
    if let Ok(key) = evaluator.cast::<EvaluatorKey>().map(Bound::get) {
        return released(py, || work(Some(&key.0)));
    }
    if let Ok(remote) = evaluator.cast::<RemoteEvaluator>().map(Bound::get) {
        return released(py, || work(Some(&remote.client)));
    }
    let expected = "an EvaluatorKey, a RemoteEvaluator(url), or an object with evaluate(request)";
    let evaluate = evaluator
        .getattr_opt("evaluate")?
        .ok_or_else(|| wrong_type(expected, &evaluator))?
        .unbind();
    py.detach(|| {
        let raised = Cell::new(None);
        let ask = |request: &[u8]| {
            Python::attach(|py| {
                let reply = evaluate.bind(py).call1((PyBytes::new(py, request),));
                reply.and_then(|reply| Bytes::of_buffer(&reply)).map_err(|error| {
                    raised.set(Some(failure(py, error)));
                    Error::new(ErrorKind::Evaluator, "the evaluator failed")
                })
            })
            .map(|reply| reply.to_vec())
        };
        work(Some(&ask)).map_err(|error| raised.take().unwrap_or_else(|| exception(error)))
    })
}

/// An app's own exception becomes the cause of an EvaluatorError. Ours, and Ctrl-C, pass through.
fn failure(py: Python<'_>, error: PyErr) -> PyErr {
    let ours = py.import("rhibe._errors").and_then(|module| module.getattr("RhibeError"));
    if !error.is_instance_of::<PyException>(py) || ours.is_ok_and(|c| error.is_instance(py, &c)) {
        return error;
    }
    let message = format!("the evaluator failed: {error}; check it, and try again");
    let wrapped = exception(Error::new(ErrorKind::Evaluator, message));
    wrapped.set_cause(py, Some(error));
    wrapped
}
