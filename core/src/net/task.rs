//! One body of code for both callers: one that blocks, and one that fetches in its own time.

use std::fmt;
use std::future::poll_fn;
use std::mem::take;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use super::deadline::{self, earlier, time_left, with_deadline};
use super::transport::{Request, Response, Transport};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::support::descriptors::plug_standard_descriptors;
use crate::support::platform::{self, Instant};

/// What a [`Task`] needs next.
#[derive(Debug)]
pub enum Step<T> {
    /// Send this as a [`Transport`] would, and pass the outcome to [`Task::answer`].
    Send(Request),
    /// Let this long pass.
    Wait(Duration),
    /// The result.
    Done(T),
}

/// A call that leaves the network to its caller. Dropping it cancels it.
///
/// Call [`step`](Self::step) until it is done or fails. A step computes, and reads or writes local
/// files, but never waits for the network.
#[must_use = "nothing happens until `step`"]
pub struct Task<T> {
    work: Option<Pin<Box<dyn Future<Output = Result<T>> + Send>>>,
    channel: Arc<Channel>,
    /// Counted from the first step.
    deadline: Option<Duration>,
    start: Option<Instant>,
}

/// [`Step`], for a binding that also asks the app's own evaluators.
pub enum BridgeStep<T> {
    /// As for any caller.
    Plain(Step<T>),
    /// Ask a member of the [`external_evaluator`](crate::frontend::external_evaluator), and pass the
    /// outcome to [`bridge_reply`].
    Evaluate {
        /// Its position.
        member: usize,
        /// What to ask.
        request: Vec<u8>,
    },
}

/// What the work waits for, and then its caller's answer.
#[derive(Default)]
enum Slot {
    #[default]
    Empty,
    Wait(Duration),
    Send(Request),
    Response(Result<Response>),
    Evaluate(usize, Vec<u8>),
    Reply(Result<Vec<u8>>),
}

/// Between a task's work and its caller.
#[derive(Default)]
pub(crate) struct Channel(Mutex<Slot>);

impl Channel {
    fn slot(&self) -> MutexGuard<'_, Slot> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Suspends until the caller has put its answer in the place of `need`.
    async fn request(&self, need: Slot) -> Slot {
        *self.slot() = need;
        let mut is_first = true;
        poll_fn(|_| match (take(&mut is_first), &mut *self.slot()) {
            (true, _) | (_, Slot::Send(_) | Slot::Evaluate(..)) => Poll::Pending,
            (_, answer) => Poll::Ready(take(answer)),
        })
        .await
    }

    fn answer(&self, answer: Slot) -> Result<()> {
        let mut slot = self.slot();
        let ((Slot::Send(_), Slot::Response(_)) | (Slot::Evaluate(..), Slot::Reply(_))) =
            (&*slot, &answer)
        else {
            return Err(Error::invalid("this task awaits no answer"));
        };
        *slot = answer;
        Ok(())
    }
}

fn out_of_turn() -> Error {
    Error::bug("a task's steps and answers do not match")
}

fn poll<T>(work: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Poll<T> {
    work.poll(&mut Context::from_waker(Waker::noop()))
}

impl<T> Task<T> {
    pub(crate) fn new<F>(work: impl FnOnce(Io) -> F) -> Self
    where
        F: Future<Output = Result<T>> + Send + 'static,
    {
        let channel = Arc::<Channel>::default();
        let work = Box::pin(work(Io::Task(channel.clone())));
        Self { work: Some(work), channel, deadline: None, start: None }
    }

    pub(crate) fn within(self, deadline: Option<Duration>) -> Self {
        Self { deadline, ..self }
    }

    /// Works until it needs something. A request that has had no answer is given again.
    pub fn step(&mut self) -> Result<Step<T>> {
        match bridge_step(self)? {
            BridgeStep::Plain(step) => Ok(step),
            BridgeStep::Evaluate { .. } => Err(out_of_turn()),
        }
    }

    /// Takes the answer to the latest [`Step::Send`], or the reason that there was none.
    pub fn answer(&mut self, outcome: Result<Response>) -> Result<()> {
        self.channel.answer(Slot::Response(outcome))
    }
}

impl<T> fmt::Debug for Task<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").finish_non_exhaustive()
    }
}

/// [`Task::step`], for a task that was given an external evaluator.
pub fn bridge_step<T>(task: &mut Task<T>) -> Result<BridgeStep<T>> {
    let mut work =
        task.work.take().ok_or_else(|| Error::invalid("this task is over; begin a new one"))?;
    let spent = task.start.get_or_insert_with(Instant::now).elapsed();
    let left = task.deadline.map(|deadline| deadline.saturating_sub(spent));
    if let Poll::Ready(result) = with_deadline(left, || poll(work.as_mut())) {
        return result.map(|value| BridgeStep::Plain(Step::Done(value)));
    }
    task.work = Some(work);
    match &*task.channel.slot() {
        Slot::Wait(time) => Ok(BridgeStep::Plain(Step::Wait(*time))),
        Slot::Send(request) => Ok(BridgeStep::Plain(Step::Send(request.clone()))),
        Slot::Evaluate(member, request) => {
            Ok(BridgeStep::Evaluate { member: *member, request: request.clone() })
        }
        Slot::Empty | Slot::Response(_) | Slot::Reply(_) => Err(out_of_turn()),
    }
}

/// Takes the reply to the latest [`BridgeStep::Evaluate`], or the reason that there was none.
pub fn bridge_reply<T>(task: &mut Task<T>, reply: Result<Vec<u8>>) -> Result<()> {
    task.channel.answer(Slot::Reply(reply))
}

/// One request of another protocol's, within this thread's deadline. A failure takes `kind`, and is
/// told of `subject`.
pub fn send(
    transport: Arc<dyn Transport>,
    request: Request,
    kind: ErrorKind,
    subject: &str,
) -> Result<Response> {
    Io::block(Some(transport), async |io| io.send(request, kind, subject).await)
}

/// The only things that the work ever awaits.
pub(crate) enum Io {
    Blocking(Option<Arc<dyn Transport>>),
    Task(Arc<Channel>),
}

impl Io {
    /// Runs `work` on this thread.
    pub(crate) fn block<T>(
        transport: Option<Arc<dyn Transport>>,
        work: impl AsyncFnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        match poll(pin!(work(&Self::Blocking(transport)))) {
            Poll::Ready(result) => result,
            Poll::Pending => Err(Error::bug("a blocking call was suspended")),
        }
    }

    /// A failure takes `kind`, and is told of `subject`.
    pub(crate) async fn send(
        &self,
        mut request: Request,
        kind: ErrorKind,
        subject: &str,
    ) -> Result<Response> {
        let left = earlier(request.timeout, time_left());
        if left == Some(Duration::ZERO) {
            return Err(deadline::passed(kind, &format!("{subject} was not asked")));
        }
        request.timeout = left.map(|left| left.saturating_add(deadline::TIMER_TICK));
        // For the socket, whichever language opens it.
        plug_standard_descriptors()?;
        let outcome = match self {
            Self::Blocking(Some(transport)) => transport.send(&request),
            Self::Blocking(None) => {
                return Err(Error::invalid(format!(
                    "{subject} needs an HTTP client; give one, such as rhibe_http::Web in Rust, \
                     or a fetch callback in C"
                )));
            }
            Self::Task(channel) => match channel.request(Slot::Send(request)).await {
                Slot::Response(outcome) => outcome,
                _ => return Err(out_of_turn()),
            },
        };
        outcome.map_err(|error| match error.kind() {
            ErrorKind::Cancelled => error,
            _ if deadline::has_passed() => {
                deadline::passed(kind, &format!("{subject} timed out")).with_source(error)
            }
            _ => Error::new(kind, format!("{subject}: {error}")).with_source(error),
        })
    }

    /// Has a task's caller ask an evaluator of its own.
    pub(crate) async fn evaluate(&self, member: usize, request: &[u8]) -> Result<Vec<u8>> {
        let Self::Task(channel) = self else { return Err(out_of_turn()) };
        match channel.request(Slot::Evaluate(member, request.into())).await {
            Slot::Reply(reply) => reply,
            _ => Err(out_of_turn()),
        }
    }

    /// It ends early at the deadline.
    pub(crate) async fn sleep(&self, time: Duration) -> Result<()> {
        let (start, time) = (Instant::now(), time_left().map_or(time, |left| left.min(time)));
        match self {
            Self::Task(channel) => drop(channel.request(Slot::Wait(time)).await),
            Self::Blocking(_) => {
                while start.elapsed() < time {
                    platform::pause()?;
                }
            }
        }
        Ok(())
    }
}
