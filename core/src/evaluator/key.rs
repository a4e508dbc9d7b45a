//! An evaluator's key, or a member's share, and its answer to a request.

use std::fmt;
use std::sync::Arc;

use zeroize::Zeroizing;

use super::ask::Evaluator;
use crate::backend::quorum::Answer;
use crate::diagnostics::{Error, Result};
use crate::dispatch::secret::AnySecret;
use crate::format::armor::armor;
use crate::format::frame::{Fingerprint, Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::suite::Suite;
use crate::format::unarmor::with_binary;
use crate::limits::MAX_EVALUATOR_MESSAGE_BYTES;
use crate::support::codec::Reader;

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
