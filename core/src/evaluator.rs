//! The evaluator of the `assisted` and `quorum` backends, and the messages that it exchanges.

use std::fmt;
use std::sync::Arc;

use zeroize::Zeroizing;

use crate::backend::Deferred;
use crate::backend::quorum::Answer;
use crate::dispatch::secret::AnySecret;
use crate::error::{Error, ErrorKind, Result};
use crate::format::armor::armor;
use crate::format::frame::{Fingerprint, Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::unarmor::with_binary;
use crate::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use crate::routing::{Roll, Round};
use crate::suite::{Backend, Suite};
use crate::support::codec::Reader;

/// Anything that answers an evaluator request: an [`EvaluatorKey`], a client of a service that
/// holds one, or a [`Quorum`](crate::Quorum). Requests and replies are blinded, and hold no key material.
pub trait Evaluator {
    /// The reply to `request`. Report a failure to reach a service as [`ErrorKind::Evaluator`].
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>>;

    /// A quorum's members, so that a call can pass over one whose answer fails its check.
    #[doc(hidden)]
    fn panel(&self) -> Option<Panel<'_>> {
        None
    }
}

pub(crate) type Member = Box<dyn Evaluator + Send + Sync>;

/// What a [`Quorum`](crate::Quorum) is made of.
pub struct Panel<'a> {
    pub(crate) members: &'a [Member],
    pub(crate) roll: &'a Arc<Roll>,
}

impl Panel<'_> {
    /// What `finish` makes of the first answer that it takes.
    pub(crate) fn run<T: Send>(
        &self,
        request: &[u8],
        finish: &(dyn Fn(&[u8]) -> Result<T> + Sync),
    ) -> Result<T> {
        let (mut round, mut value) = (Round::new(self.roll, request)?, None);
        let accept = &mut |reply: &[u8]| finish(reply).map(|it| value = Some(it));
        while let Some((member, request)) = round.next(accept)? {
            let reply = self.members[member].evaluate(&request);
            round.hear(member, request, reply)?;
        }
        value.ok_or_else(|| Error::bug("a quorum ended with no answer"))
    }
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl Evaluator for $pointer<dyn Evaluator + Send + Sync> {
            fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
                (**self).evaluate(request)
            }

            fn panel(&self) -> Option<Panel<'_>> {
                (**self).panel()
            }
        }
    )*};
}

pointers!(Box, Arc);

impl<F: Fn(&[u8]) -> Result<Vec<u8>>> Evaluator for F {
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        self(request)
    }
}

/// The evaluator's secret, which is as powerful as the root's, or one member's share of a quorum's.
#[derive(Clone)]
pub struct EvaluatorKey {
    pub(crate) system: SystemId,
    pub(crate) secret: Arc<AnySecret>,
}

impl EvaluatorKey {
    /// Loads the binary or the armored form.
    pub fn from_bytes(data: &[u8]) -> Result<Self> {
        with_binary(data, |bytes| {
            let Frame { system, body, .. } = Frame::open(bytes, &[Kind::EvaluatorKey])?;
            system.suite.engine()?;
            let secret = Reader::whole(body, |it| AnySecret::read(it, system.suite.backend))?;
            Ok(Self { system, secret: Arc::new(secret) })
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
        let (kind, body) =
            match self.secret.answer(request.body, self.system.fingerprint.as_bytes())? {
                Answer::Whole(body) => (Kind::EvaluatorResponse, body),
                Answer::Partial(body) => (Kind::EvaluatorRequest, body),
            };
        Ok(self.system.seal(kind, |sink| sink.put(&body)))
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
            return Err(Error::new(
                ErrorKind::Evaluator,
                "too few of the quorum's members have answered; give a Quorum of them, or send each \
                 member's reply on to another",
            ));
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
            (Some(request), Some(evaluator)) => match evaluator.panel() {
                Some(panel) => panel.run(request, &|reply| self.finish(reply)),
                None => self.finish(&evaluator.evaluate(request)?),
            },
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
