//! Calls back into Python from work that runs with the GIL released.

use std::ops::ControlFlow;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::type_hint_identifier;
use pyo3::types::PyBytes;
use rhibe::frontend::Caller;
use rhibe::{Error, ErrorKind, Evaluator};

use crate::arguments::{Bytes, argument};
use crate::caller::{released, released_with};
use crate::errors::wrong_type;
use crate::evaluator::{EvaluatorKey, RemoteEvaluator};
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

impl Evaluator for AnyEvaluator {
    fn evaluate(&self, request: &[u8]) -> rhibe::Result<Vec<u8>> {
        match self {
            Self::Key(key) => key.get().0.evaluate(request),
            Self::Remote(remote) => remote.get().ask(request),
            Self::Own(evaluate) => app_code(ErrorKind::Evaluator, "the evaluator", |py| {
                let reply = call(evaluate.bind(py), (PyBytes::new(py, request),))?;
                Ok(Bytes::of_buffer(&reply)?.to_vec())
            }),
        }
    }
}

/// Runs `work` with an evaluator, or with none.
pub(crate) fn with_evaluator<T: Send>(
    py: Python<'_>,
    evaluator: Option<AnyEvaluator>,
    work: impl Send + FnOnce(Option<&dyn Evaluator>) -> rhibe::Result<T>,
) -> PyResult<T> {
    released(py, || work(evaluator.as_ref().map(|evaluator| evaluator as _)))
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
        let ours = py.import("rhibe._errors").and_then(|module| module.getattr("RhibeError"));
        if !raised.is_instance_of::<PyException>(py)
            || ours.is_ok_and(|c| raised.is_instance(py, &c))
        {
            return cancelled(raised);
        }
        let message = format!("{subject} failed: {raised}; check it, and try again");
        Error::new(kind, message).with_source(raised)
    };
    attached(|py| Ok(code(py).map_err(|raised| failure(py, raised)))).map_err(cancelled)?
}
