//! A value that waits for an evaluator's answer.

use super::ask::{Evaluator, ask};
use super::round::{bad_reply, too_few_answered};
use crate::backend::Deferred;
use crate::diagnostics::{Error, Result};
use crate::format::frame::{Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::suite::Backend;
use crate::net::Io;

/// The client's side: a deferred value, with its request and reply in frames.
pub(crate) struct Exchange<T> {
    system: SystemId,
    request: Option<Vec<u8>>,
    deferred: Deferred<T>,
}

impl<T: Send + 'static> Exchange<T> {
    pub(crate) fn new(system: SystemId, deferred: Deferred<T>) -> Self {
        let seal = |body| system.seal(Kind::EvaluatorRequest, |sink| sink.put(body));
        Self { system, request: deferred.request().map(seal), deferred }
    }

    pub(crate) fn request(&self) -> Option<&[u8]> {
        self.request.as_deref()
    }

    pub(crate) fn is_for_quorum(&self) -> bool {
        self.system.suite.backend == Backend::Quorum
    }

    pub(crate) fn finish(&self, response: &[u8]) -> Result<T> {
        if self.request.is_none() {
            return self.deferred.finish(&[]);
        }
        if self.is_for_quorum() && Frame::open(response, &[Kind::EvaluatorRequest]).is_ok() {
            return Err(too_few_answered());
        }
        let frame = Frame::open(response, &[Kind::EvaluatorResponse])
            .and_then(|frame| self.system.check(frame.kind, &frame.system).map(|()| frame))
            .map_err(|error| bad_reply(&error).with_source(error))?;
        self.deferred.finish(frame.body)
    }

    pub(crate) async fn run(
        &self,
        io: &Io,
        evaluator: Option<&(impl Evaluator + ?Sized)>,
    ) -> Result<T> {
        match (self.request(), evaluator) {
            (None, _) => self.finish(&[]),
            (Some(request), Some(evaluator)) => {
                ask(io, evaluator, request, |reply| self.finish(reply)).await
            }
            (Some(_), None) if self.is_for_quorum() => Err(Error::invalid(format!(
                "{} needs its evaluators for this step; pass a Quorum of their shares or clients",
                self.system.suite
            ))),
            (Some(_), None) => Err(Error::invalid(format!(
                "{} needs an evaluator for this step; pass the system's evaluator key, or a \
                 client of its evaluator service",
                self.system.suite
            ))),
        }
    }
}
