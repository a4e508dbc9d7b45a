//! One body of code for both callers: one that blocks, and one that fetches in its own time.

use std::fmt;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use super::transport::{Request, Response, Transport};
use crate::caller;
use crate::error::{Error, ErrorKind, Result};
use crate::routing::Roll;
use crate::support::descriptors::plug_standard_descriptors;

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
    desk: Arc<Desk>,
}

/// Where the work leaves what it needs, and the caller its answer.
#[derive(Default)]
pub(crate) struct Desk(Mutex<Papers>);

#[derive(Default)]
struct Papers {
    request: Option<Request>,
    answer: Option<Result<Response>>,
    pause: Duration,
}

impl Desk {
    fn papers(&self) -> MutexGuard<'_, Papers> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn ask(&self, request: Request) -> Result<Response> {
        self.papers().request = Some(request);
        poll_fn(|_| self.papers().answer.take().map_or(Poll::Pending, Poll::Ready)).await
    }
}

fn poll<T>(work: Pin<&mut (impl Future<Output = T> + ?Sized)>) -> Poll<T> {
    work.poll(&mut Context::from_waker(Waker::noop()))
}

impl<T> Task<T> {
    pub(crate) fn new<F>(work: impl FnOnce(Io) -> F) -> Self
    where
        F: Future<Output = Result<T>> + Send + 'static,
    {
        let desk = Arc::<Desk>::default();
        Self { work: Some(Box::pin(work(Io::Task(desk.clone())))), desk }
    }

    /// Works until it needs something. A request that has had no answer is given again.
    pub fn step(&mut self) -> Result<Step<T>> {
        let mut work =
            self.work.take().ok_or_else(|| Error::invalid("this task is over; begin a new one"))?;
        if let Poll::Ready(result) = poll(work.as_mut()) {
            return result.map(Step::Done);
        }
        self.work = Some(work);
        let papers = self.desk.papers();
        Ok(papers.request.clone().map_or(Step::Wait(papers.pause), Step::Send))
    }

    /// Takes the answer to the latest [`Step::Send`], or the reason that there was none.
    pub fn answer(&mut self, outcome: Result<Response>) -> Result<()> {
        let mut papers = self.desk.papers();
        papers.request.take().ok_or_else(|| Error::invalid("this task awaits no answer"))?;
        papers.answer = Some(outcome);
        Ok(())
    }
}

impl<T> fmt::Debug for Task<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").finish_non_exhaustive()
    }
}

/// The evaluator request, if a task wants its caller's own evaluator asked, and not a URL.
///
/// That is how a binding awaits an evaluator. The reply goes back as the body of a [`Response`]. A
/// quorum gives a [`quorum_response`] instead, and each further request then names a member.
pub fn relayed(request: &Request) -> Option<(&[u8], Option<usize>)> {
    request.body.as_deref().filter(|_| request.url.is_empty()).map(|body| (body, request.member))
}

/// See [`relayed`].
pub fn quorum_response(roll: Arc<Roll>) -> Response {
    Response { roll: Some(roll), ..Response::new(200, Vec::new()) }
}

/// The only things that the work ever awaits.
pub(crate) enum Io {
    Blocking(Option<Arc<dyn Transport>>),
    Task(Arc<Desk>),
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
    pub(super) async fn send(
        &self,
        request: Request,
        kind: ErrorKind,
        subject: &str,
    ) -> Result<Response> {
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
            Self::Task(desk) => desk.ask(request).await,
        };
        outcome.map_err(|error| match error.kind() {
            ErrorKind::Cancelled => error,
            _ => Error::new(kind, format!("{subject}: {error}")).with_source(error),
        })
    }

    /// Has a task's caller ask an evaluator of its own: see [`relayed`].
    pub(super) async fn ask_own(&self, member: Option<usize>, body: &[u8]) -> Result<Response> {
        let Self::Task(desk) = self else { return Err(Error::bug("a blocking call cannot relay")) };
        desk.ask(Request {
            body: Some(body.into()),
            member,
            ..Request::new(String::new(), None, 0)
        })
        .await
    }

    pub(crate) async fn sleep(&self, time: Duration) -> Result<()> {
        let start = Instant::now();
        let Self::Task(desk) = self else {
            while start.elapsed() < time {
                caller::pause()?;
            }
            return Ok(());
        };
        let mut is_over = false;
        desk.papers().pause = time;
        poll_fn(|_| match std::mem::replace(&mut is_over, true) {
            true => Poll::Ready(Ok(())),
            false => Poll::Pending,
        })
        .await
    }
}
