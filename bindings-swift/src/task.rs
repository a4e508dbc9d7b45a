//! A call that leaves the network, and the app's evaluator, to the other language.

use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use rhibe::frontend::{Caller, Roll, attend, quorum_response, relayed};
use rhibe::{Error, ErrorKind, Request, Response, Status, Step, Task};

use crate::error::{NativeError, Result};
use crate::keys::{NativeDecryptionKey, NativeUpdateKey};
use crate::params::NativeParams;

#[derive(uniffi::Record)]
pub(crate) struct NativeHeader {
    name: String,
    value: String,
}

/// What a task needs next, or its result.
#[derive(uniffi::Enum)]
pub(crate) enum NativeStep {
    Send { url: String, headers: Vec<NativeHeader>, body: Option<Vec<u8>>, limit: u64 },
    Evaluate { request: Vec<u8>, member: Option<u32> },
    Wait { nanoseconds: u64 },
    Ready,
    Params { params: Arc<NativeParams> },
    Key { key: Arc<NativeDecryptionKey> },
    Updates { updates: Vec<Arc<NativeUpdateKey>> },
    Periods { periods: Vec<u64> },
    Reply { reply: Vec<u8> },
    Report { status: NativeStatus },
}

#[derive(uniffi::Record)]
pub(crate) struct NativeStatus {
    problem: Option<NativeError>,
    fingerprint: Option<String>,
    period: Option<u64>,
    period_seconds: Option<u64>,
    published: Option<bool>,
    identity: Option<String>,
    evaluators: Vec<NativeEvaluatorStatus>,
    quorum_stands: Option<bool>,
}

#[derive(uniffi::Record)]
pub(crate) struct NativeEvaluatorStatus {
    url: String,
    problem: Option<NativeError>,
}

impl From<Status> for NativeStep {
    fn from(status: Status) -> Self {
        let evaluators = status.evaluators.into_iter();
        let status = NativeStatus {
            problem: status.problem.map(Into::into),
            fingerprint: status.fingerprint.map(|it| it.to_string()),
            period: status.period,
            period_seconds: status.period_seconds,
            published: status.published,
            quorum_stands: status.quorum_stands,
            identity: status.identity.map(|it| it.to_string()),
            evaluators: evaluators
                .map(|it| NativeEvaluatorStatus {
                    url: it.url,
                    problem: it.problem.map(Into::into),
                })
                .collect(),
        };
        Self::Report { status }
    }
}

impl From<Request> for NativeStep {
    fn from(request: Request) -> Self {
        if let Some((body, member)) = relayed(&request) {
            return Self::Evaluate { request: body.into(), member: member.map(|it| it as u32) };
        }
        let Request { url, headers, body, limit, .. } = request;
        let headers = headers.iter();
        let headers = headers
            .map(|(name, value)| NativeHeader { name: name.to_string(), value: value.to_string() });
        Self::Send { url, headers: headers.collect(), body, limit }
    }
}

/// It is asked during a step's own waits, and before each change to an authority.
#[uniffi::export(callback_interface)]
pub(crate) trait NativeCancellation: Send + Sync {
    fn is_cancelled(&self) -> bool;
}

struct Watch(Box<dyn NativeCancellation>);

impl Caller for Watch {
    fn is_interrupted(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// A task of any result. It takes the answer to its last request, and steps.
type Work = dyn FnMut(Option<rhibe::Result<Response>>) -> rhibe::Result<NativeStep> + Send;

#[derive(uniffi::Object)]
pub(crate) struct NativeTask(Mutex<Box<Work>>);

impl NativeTask {
    pub(crate) fn new<T: 'static>(mut task: Task<T>, done: fn(T) -> NativeStep) -> Self {
        Self(Mutex::new(Box::new(move |answer| {
            answer.into_iter().try_for_each(|answer| task.answer(answer))?;
            Ok(match task.step()? {
                Step::Send(request) => request.into(),
                Step::Wait(time) => NativeStep::Wait { nanoseconds: time.as_nanos() as u64 },
                Step::Done(value) => done(value),
            })
        })))
    }
}

#[derive(uniffi::Object)]
pub(crate) struct NativeRoll(pub(crate) Arc<Roll>);

/// The outcome of the last step's request.
#[derive(uniffi::Enum)]
pub(crate) enum NativeAnswer {
    Response { status: u16, body: Vec<u8>, location: Option<String> },
    // The core gives a transport's failure the kind of whatever was asked.
    Failed { reason: String },
    // The evaluator is a quorum, and the task is to name each member that it wants asked.
    Quorum { roll: Arc<NativeRoll> },
}

#[uniffi::export]
impl NativeTask {
    fn step(
        &self,
        answer: Option<NativeAnswer>,
        cancellation: Box<dyn NativeCancellation>,
    ) -> Result<NativeStep> {
        let answer = answer.map(|answer| match answer {
            NativeAnswer::Response { status, body, location } => {
                let mut response = Response::new(status, body);
                response.location = location;
                Ok(response)
            }
            NativeAnswer::Failed { reason } => Err(Error::new(ErrorKind::Evaluator, reason)),
            NativeAnswer::Quorum { roll } => Ok(quorum_response(roll.0.clone())),
        });
        let mut work = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(attend(Rc::new(Watch(cancellation)), || work(answer))?)
    }
}
