//! A call that leaves the network, and the app's evaluator, to the other language.

use std::fmt;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use rhibe::frontend::{BridgeStep, bridge_reply, bridge_step};
use rhibe::{Caller, Error, ErrorKind, Request, Response, Status, Step, Task, with_caller};

use crate::error::{NativeError, Result};
use crate::keys::{NativeDecryptionKey, NativePrivateKey, NativeUpdateKey};
use crate::params::NativeParams;
use crate::streams::NativeEncryptor;

#[derive(uniffi::Record)]
pub(crate) struct NativeHeader {
    name: String,
    value: String,
}

/// What a task needs next, or its result.
#[derive(uniffi::Enum)]
pub(crate) enum NativeStep {
    Send {
        url: String,
        headers: Vec<NativeHeader>,
        body: Option<Vec<u8>>,
        limit: u64,
        timeout_ms: Option<u64>,
    },
    Evaluate {
        request: Vec<u8>,
        member: u32,
    },
    Wait {
        nanoseconds: u64,
    },
    Ready,
    Params {
        params: Arc<NativeParams>,
    },
    Key {
        key: Arc<NativeDecryptionKey>,
    },
    Keys {
        keys: Vec<Arc<NativePrivateKey>>,
    },
    // There is none for a ciphertext that needs no change.
    Encryptor {
        encryptor: Option<Arc<NativeEncryptor>>,
    },
    Updates {
        updates: Vec<Arc<NativeUpdateKey>>,
    },
    Periods {
        periods: Vec<u64>,
    },
    Reply {
        reply: Vec<u8>,
    },
    Report {
        status: NativeStatus,
    },
    // The task failed because of the answer with that `cause`. If `is_wrapped`, it has more to say.
    Failed {
        problem: NativeError,
        cause: u32,
        is_wrapped: bool,
    },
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
        let Request { url, headers, body, limit, timeout, .. } = request;
        let timeout_ms = timeout.map(|time| time.as_millis() as u64);
        let headers = headers.iter();
        let headers = headers
            .map(|(name, value)| NativeHeader { name: name.to_string(), value: value.to_string() });
        Self::Send { url, headers: headers.collect(), body, limit, timeout_ms }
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

/// The outcome of the last step.
#[derive(uniffi::Enum)]
pub(crate) enum NativeAnswer {
    Response { status: u16, body: Vec<u8>, headers: Vec<NativeHeader> },
    Reply { reply: Vec<u8> },
    // What was thrown stays in the other language, which numbers it as `cause`.
    Failed { reason: String, cause: u32 },
}

/// The source of an error that began in the other language.
#[derive(Debug)]
struct Thrown(u32);

impl fmt::Display for Thrown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the app's code threw")
    }
}

impl std::error::Error for Thrown {}

fn failure(error: Error) -> Result<NativeStep> {
    let sources = std::iter::successors(std::error::Error::source(&error), |it| (*it).source());
    let thrown =
        sources.enumerate().find_map(|(depth, it)| Some((depth, it.downcast_ref::<Thrown>()?.0)));
    match thrown {
        Some((depth, cause)) => {
            Ok(NativeStep::Failed { problem: error.into(), cause, is_wrapped: depth > 0 })
        }
        None => Err(error.into()),
    }
}

/// A task of any result. It takes the answer to its last step, and steps.
type Work = dyn FnMut(Option<NativeAnswer>) -> rhibe::Result<NativeStep> + Send;

#[derive(uniffi::Object)]
pub(crate) struct NativeTask(Mutex<Box<Work>>);

impl NativeTask {
    pub(crate) fn new<T: 'static>(mut task: Task<T>, done: fn(T) -> NativeStep) -> Self {
        let mut is_evaluating = false;
        Self(Mutex::new(Box::new(move |answer| {
            match answer {
                None => {}
                Some(NativeAnswer::Response { status, body, headers }) => {
                    let mut response = Response::new(status, body);
                    headers.iter().for_each(|it| response.add_header(&it.name, &it.value));
                    task.answer(Ok(response))?;
                }
                Some(NativeAnswer::Reply { reply }) => bridge_reply(&mut task, Ok(reply))?,
                Some(NativeAnswer::Failed { reason, cause }) => {
                    // The core gives a transport's failure the kind of whatever was asked.
                    let error = Error::new(ErrorKind::Evaluator, reason).with_source(Thrown(cause));
                    match is_evaluating {
                        true => bridge_reply(&mut task, Err(error))?,
                        false => task.answer(Err(error))?,
                    }
                }
            }
            let step = bridge_step(&mut task)?;
            is_evaluating = matches!(step, BridgeStep::Evaluate { .. });
            Ok(match step {
                BridgeStep::Evaluate { member, request } => {
                    NativeStep::Evaluate { request, member: member as u32 }
                }
                BridgeStep::Plain(Step::Send(request)) => request.into(),
                BridgeStep::Plain(Step::Wait(time)) => {
                    NativeStep::Wait { nanoseconds: time.as_nanos() as u64 }
                }
                BridgeStep::Plain(Step::Done(value)) => done(value),
            })
        })))
    }
}

#[uniffi::export]
impl NativeTask {
    fn step(
        &self,
        answer: Option<NativeAnswer>,
        cancellation: Box<dyn NativeCancellation>,
    ) -> Result<NativeStep> {
        let mut work = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        with_caller(Rc::new(Watch(cancellation)), || work(answer)).or_else(failure)
    }
}
