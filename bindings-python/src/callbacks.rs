//! Calls back into Python from work that runs with the GIL released.

use std::cell::Cell;
use std::ops::ControlFlow;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::type_hint_identifier;
use pyo3::types::PyBytes;
use rhibe::{Error, ErrorKind, Evaluator};

use crate::arguments::{Bytes, argument};
use crate::errors::{exception, released, wrong_type};
use crate::evaluator::{EvaluatorKey, RemoteEvaluator};
use crate::hints::alias;

pub(crate) struct Progress(Py<PyAny>);

argument!(Progress, alias!("Progress"), |value| Ok(Self(value.clone().unbind())));

/// Runs long work. Ctrl-C, or an exception from `progress`, cancels it and is raised.
pub(crate) fn with_progress<T: Send>(
    py: Python<'_>,
    progress: Option<Progress>,
    work: impl Send + FnOnce(rhibe::Progress<'_>) -> rhibe::Result<T>,
) -> PyResult<T> {
    let mut raised = None;
    let result = released(py, || {
        work(&mut |done, total| {
            let report = |py: Python<'_>| {
                py.check_signals()?;
                progress.iter().try_for_each(|report| report.0.call1(py, (done, total)).map(drop))
            };
            raised = Python::attach(report).err();
            if raised.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    });
    raised.map_or(result, Err)
}

/// One of our evaluators, which needs no GIL, or the `evaluate` method of any other object.
pub(crate) enum AnyEvaluator {
    Key(Py<EvaluatorKey>),
    Remote(Py<RemoteEvaluator>),
    Own(Py<PyAny>),
}

argument!(AnyEvaluator, type_hint_identifier!("rhibe._values", "Evaluator"), |value| {
    if let Ok(key) = value.cast::<EvaluatorKey>() {
        return Ok(Self::Key(key.clone().unbind()));
    }
    if let Ok(remote) = value.cast::<RemoteEvaluator>() {
        return Ok(Self::Remote(remote.clone().unbind()));
    }
    let expected = "an EvaluatorKey, a RemoteEvaluator(url), or an object with evaluate(request)";
    let evaluate = value.getattr_opt("evaluate")?.ok_or_else(|| wrong_type(expected, value))?;
    Ok(Self::Own(evaluate.unbind()))
});

/// Runs `work` with an evaluator, or with none.
pub(crate) fn with_evaluator<T: Send>(
    py: Python<'_>,
    evaluator: Option<AnyEvaluator>,
    work: impl Send + FnOnce(Option<&dyn Evaluator>) -> rhibe::Result<T>,
) -> PyResult<T> {
    let evaluate = match &evaluator {
        None => return released(py, || work(None)),
        Some(AnyEvaluator::Key(key)) => return released(py, || work(Some(&key.get().0))),
        Some(AnyEvaluator::Remote(it)) => return released(py, || work(Some(&it.get().client))),
        Some(AnyEvaluator::Own(evaluate)) => evaluate,
    };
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
