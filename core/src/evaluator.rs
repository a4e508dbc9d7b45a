//! The evaluator of the `assisted` backend, and the messages that it exchanges.

use std::fmt;
use std::sync::Arc;

use zeroize::Zeroizing;

use crate::backend::Deferred;
use crate::backend::assisted::EvaluatorSecret;
use crate::error::{Error, ErrorKind, Result};
use crate::format::armor::armor;
use crate::format::frame::{Fingerprint, Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use crate::suite::Suite;
use crate::support::codec::Reader;

/// Anything that answers an evaluator request: an [`EvaluatorKey`], or a client of a service that
/// holds one. Requests and replies are blinded, and hold no key material.
pub trait Evaluator {
    /// The reply to `request`. Report a failure to reach a service as [`ErrorKind::Evaluator`].
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>>;
}

impl<F: Fn(&[u8]) -> Result<Vec<u8>>> Evaluator for F {
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        self(request)
    }
}

/// The evaluator's secret. It is as powerful as the root's.
#[derive(Clone)]
pub struct EvaluatorKey {
    pub(crate) system: SystemId,
    pub(crate) secret: Arc<EvaluatorSecret>,
}

impl EvaluatorKey {
    /// Loads the binary or the armored form.
    pub fn from_bytes(data: &[u8]) -> Result<Self> {
        with_binary(data, |bytes| {
            let Frame { system, body, .. } = Frame::open(bytes, &[Kind::EvaluatorKey])?;
            system.suite.engine()?;
            if !system.suite.backend.needs_evaluator() {
                return Err(Error::malformed("its suite has no evaluator"));
            }
            Ok(Self { system, secret: Arc::new(Reader::whole(body, EvaluatorSecret::read)?) })
        })
    }

    /// The binary form.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        self.system.seal(Kind::EvaluatorKey, |sink| self.secret.write(sink)).into()
    }

    /// The text form.
    pub fn to_armor(&self) -> Zeroizing<String> {
        armor(Kind::EvaluatorKey, &self.to_bytes()).into()
    }

    /// The scheme and backend.
    pub fn suite(&self) -> Suite {
        self.system.suite
    }

    /// The fingerprint of its system.
    pub fn fingerprint(&self) -> Fingerprint {
        self.system.fingerprint
    }
}

impl Evaluator for EvaluatorKey {
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        if request.len() > MAX_EVALUATOR_MESSAGE_BYTES {
            return Err(Error::malformed("the evaluator request is too long"));
        }
        let request = Frame::open(request, &[Kind::EvaluatorRequest])?;
        request.system.check(Kind::EvaluatorKey, &self.system)?;
        let answer = self.secret.answer(request.body, self.system.fingerprint.as_bytes())?;
        Ok(self.system.seal(Kind::EvaluatorResponse, |sink| sink.put(&answer)))
    }
}

impl fmt::Debug for EvaluatorKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EvaluatorKey")
            .field("suite", &format_args!("{}", self.suite()))
            .field("fingerprint", &self.fingerprint())
            .finish_non_exhaustive()
    }
}

/// The client's side: a deferred value, with its request and reply in frames.
pub(crate) struct Exchange<T> {
    system: SystemId,
    request: Option<Vec<u8>>,
    deferred: Deferred<T>,
}

impl<T: 'static> Exchange<T> {
    pub(crate) fn new(system: SystemId, deferred: Deferred<T>) -> Self {
        let seal = |body| system.seal(Kind::EvaluatorRequest, |sink| sink.put(body));
        Self { system, request: deferred.request().map(seal), deferred }
    }

    pub(crate) fn request(&self) -> Option<&[u8]> {
        self.request.as_deref()
    }

    pub(crate) fn finish(&self, response: &[u8]) -> Result<T> {
        if self.request.is_none() {
            return self.deferred.finish(&[]);
        }
        let frame = Frame::open(response, &[Kind::EvaluatorResponse])
            .and_then(|frame| self.system.check(frame.kind, &frame.system).map(|()| frame))
            .map_err(|error| {
                Error::new(ErrorKind::Evaluator, format!("bad reply from the evaluator: {error}"))
                    .with_source(error)
            })?;
        self.deferred.finish(frame.body)
    }

    pub(crate) fn run(&self, evaluator: Option<&dyn Evaluator>) -> Result<T> {
        match (self.request(), evaluator) {
            (None, _) => self.finish(&[]),
            (Some(request), Some(evaluator)) => self.finish(&evaluator.evaluate(request)?),
            (Some(_), None) => Err(Error::invalid(format!(
                "{} needs an evaluator for this step; pass the system's evaluator key, or a \
                 client of its evaluator service",
                self.system.suite
            ))),
        }
    }
}
