//! Calls back into Python from work that runs with the GIL released.

use std::ops::ControlFlow;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::type_hint_identifier;
use pyo3::types::PyBytes;
use rhibe::frontend::Caller;
use rhibe::{Error, ErrorKind, Evaluator};

use crate::arguments::{Bytes, argument};
use crate::caller::released_with;
use crate::errors::{exception, wrong_type};
use crate::evaluator::{EvaluatorKey, RemoteEvaluator};
use crate::hints::alias;
use crate::reentry::call;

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
    released_with(py, |interpreter| match &evaluator {
        None => work(None),
        Some(AnyEvaluator::Key(key)) => work(Some(&key.get().0)),
        Some(AnyEvaluator::Remote(remote)) => {
            work(Some(&|request: &[u8]| remote.get().ask(interpreter, request)))
        }
        Some(AnyEvaluator::Own(evaluate)) => work(Some(&|request: &[u8]| {
            interpreter.run(|py| {
                let reply = call(evaluate.bind(py), (PyBytes::new(py, request),));
                let reply = reply.and_then(|reply| Ok(Bytes::of_buffer(&reply)?.to_vec()));
                reply.map_err(|error| failure(py, error))
            })
        })),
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
