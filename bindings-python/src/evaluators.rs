//! Any evaluator as an argument, and several as a quorum.

use pyo3::prelude::*;
use pyo3::type_hint_identifier;
use pyo3::types::{PyBytes, PyType};
use rhibe::frontend::memory;
use rhibe::{Error, ErrorKind, Evaluator};

use crate::arguments::{Bytes, argument};
use crate::callbacks::{app_code, is_ours};
use crate::caller::released;
use crate::errors::{exception, wrong_type};
use crate::evaluator::{EvaluatorKey, RemoteEvaluator};
use crate::hints::alias;
use crate::reentry::call;
use crate::values::Fault;

/// One of our evaluators, which needs no GIL, or the `evaluate` method of any other object.
pub(crate) enum AnyEvaluator {
    Key(Py<EvaluatorKey>),
    Remote(Py<RemoteEvaluator>),
    Quorum(Py<Quorum>),
    Own(Py<PyAny>),
}

argument!(AnyEvaluator, type_hint_identifier!("rhibe._values", "Evaluator"), |value| {
    if let Ok(key) = value.cast::<EvaluatorKey>() {
        return Ok(Self::Key(key.clone().unbind()));
    }
    if let Ok(remote) = value.cast::<RemoteEvaluator>() {
        return Ok(Self::Remote(remote.clone().unbind()));
    }
    if let Ok(quorum) = value.cast::<Quorum>() {
        return Ok(Self::Quorum(quorum.clone().unbind()));
    }
    let expected =
        "an EvaluatorKey, a RemoteEvaluator(url), a Quorum, or an object with evaluate(request)";
    let evaluate = value.getattr_opt("evaluate")?.ok_or_else(|| wrong_type(expected, value))?;
    Ok(Self::Own(evaluate.unbind()))
});

impl Evaluator for AnyEvaluator {
    fn evaluate(&self, request: &[u8]) -> rhibe::Result<Vec<u8>> {
        match self {
            Self::Key(key) => key.get().0.evaluate(request),
            Self::Remote(remote) => remote.get().ask(request),
            Self::Quorum(quorum) => quorum.get().inner.evaluate(request),
            Self::Own(evaluate) => {
                app_code(ErrorKind::Evaluator, "the evaluator", |py| ask(py, evaluate, request))
            }
        }
    }

    fn as_quorum(&self) -> Option<&rhibe::Quorum> {
        let Self::Quorum(quorum) = self else { return None };
        Some(&quorum.get().inner)
    }
}

fn ask(py: Python<'_>, evaluate: &Py<PyAny>, request: &[u8]) -> PyResult<Vec<u8>> {
    let reply = call(evaluate.bind(py), (PyBytes::new(py, request),))?;
    memory::copied(&Bytes::of_buffer(&reply)?).map_err(exception)
}

/// Runs `work` with an evaluator, or with none.
pub(crate) fn with_evaluator<T: Send>(
    py: Python<'_>,
    evaluator: Option<AnyEvaluator>,
    work: impl Send + FnOnce(Option<&dyn Evaluator>) -> rhibe::Result<T>,
) -> PyResult<T> {
    released(py, || work(evaluator.as_ref().map(|evaluator| evaluator as _)))
}

/// A member's own failure must not end the call, as one of our exceptions otherwise would.
struct Member(AnyEvaluator);

impl Evaluator for Member {
    fn evaluate(&self, request: &[u8]) -> rhibe::Result<Vec<u8>> {
        let AnyEvaluator::Own(evaluate) = &self.0 else { return self.0.evaluate(request) };
        app_code(ErrorKind::Evaluator, "the evaluator", |py| match ask(py, evaluate, request) {
            Err(raised) if is_ours(py, &raised) => {
                Ok(Err(Error::new(ErrorKind::Evaluator, raised.value(py).to_string())))
            }
            reply => reply.map(Ok),
        })?
    }
}

/// As they were given.
struct Members(Vec<Py<PyAny>>);

argument!(Members, alias!("Evaluators"), |value| {
    let items = value.try_iter().map_err(|_| wrong_type("a list of evaluators", value))?;
    items.map(|item| item.map(Bound::unbind)).collect::<PyResult<_>>().map(Self)
});

/// The members of a system's quorum, in any order. It goes wherever an evaluator does.
///
/// It asks them one after another, and only as many as it needs. One that fails or lies is passed
/// over, and for the next minute is asked last. Threads may share it.
#[pyclass(frozen, module = "rhibe")]
pub(crate) struct Quorum {
    inner: rhibe::Quorum,
    members: Members,
}

#[pymethods]
impl Quorum {
    #[new]
    fn new(py: Python<'_>, members: Members) -> PyResult<Self> {
        let each = members.0.iter().map(|member| member.extract(py).map(Member));
        let inner = rhibe::Quorum::new(each.collect::<PyResult<Vec<_>>>()?).map_err(exception)?;
        Ok(Self { inner, members })
    }

    /// A whole reply, which only `Derivation.finish` can check. To have a liar passed over, give the
    /// quorum itself to the call.
    fn evaluate(&self, py: Python<'_>, request: Bytes) -> PyResult<Vec<u8>> {
        released(py, || self.inner.evaluate(&request))
    }

    /// What each member is blamed for at present. A lie is a VerificationError: a hint, and no proof.
    #[getter]
    fn faults(&self) -> Vec<Option<Fault>> {
        self.inner.faults().into_iter().map(|fault| fault.map(Fault)).collect()
    }

    fn __repr__(&self) -> String {
        format!("<rhibe.Quorum of {}>", self.members.0.len())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (Vec<Py<PyAny>>,)) {
        (py.get_type::<Self>(), (self.members.0.iter().map(|it| it.clone_ref(py)).collect(),))
    }
}
