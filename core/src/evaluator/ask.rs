//! Asking evaluators: one, replicas or a quorum, blocking or in a task.

use std::fmt;
use std::sync::Arc;

use super::client::EvaluatorClient;
use super::health::Health;
use super::round::{Accept, Round};
use crate::diagnostics::{Error, Result};
use crate::net::deadline::{self, with_deadline};
use crate::net::{Io, Retry, Task};

/// Anything that answers an evaluator request: an [`EvaluatorKey`](crate::EvaluatorKey), a client of
/// a service that holds one, or a [`Quorum`]. Requests and replies are blinded, and hold no key material.
pub trait Evaluator {
    /// The reply to `request`. Report a failure to reach a service as
    /// [`ErrorKind::Evaluator`](crate::ErrorKind::Evaluator).
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>>;

    /// So that a call can pass over a member whose answer fails its check.
    #[doc(hidden)]
    fn as_quorum(&self) -> Option<&Quorum> {
        None
    }
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl Evaluator for $pointer<dyn Evaluator + Send + Sync> {
            fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
                (**self).evaluate(request)
            }

            fn as_quorum(&self) -> Option<&Quorum> {
                (**self).as_quorum()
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

enum Member {
    Own(Box<dyn Evaluator + Send + Sync>),
    /// Or why its URL cannot be asked.
    Service(Result<EvaluatorClient>),
    /// The caller of a task asks it.
    External,
}

/// The members of a system's quorum, in any order. It goes wherever an [`Evaluator`] does.
///
/// It asks them one after another, and only as many as it needs. One that fails or lies is passed
/// over, and for the next minute is asked last. In a system with one evaluator, the members are its
/// replicas. Threads may share it, and clones share what it remembers.
///
/// ```
/// # use rhibe::{Authority, Quorum, Scheme, Setup};
/// let root = Authority::setup(Setup::new(Scheme::HistoryFree).capacity(4).quorum(2, 3))?;
/// let quorum = Quorum::new(root.evaluator_shares())?;
/// root.params().derive(&root.issue("alice")?, &root.update_for(7)?, Some(&quorum))?;
/// # Ok::<(), rhibe::Error>(())
/// ```
#[derive(Clone)]
pub struct Quorum {
    members: Arc<[Member]>,
    pub(crate) health: Arc<Health>,
    /// Whether a failure tells of each member. Otherwise it is an evaluator's own error.
    pub(crate) names_members: bool,
}

impl Quorum {
    /// From 1 to 16 evaluators. To mix types, box each as a `dyn Evaluator + Send + Sync`.
    pub fn new(
        members: impl IntoIterator<Item = impl Evaluator + Send + Sync + 'static>,
    ) -> Result<Self> {
        let members: Arc<[_]> = members.into_iter().map(|it| Member::Own(Box::new(it))).collect();
        Ok(Self { health: Health::new(members.len())?.into(), members, names_members: true })
    }

    /// `health` has a place for each service.
    pub(crate) fn of_services(
        services: impl Iterator<Item = Result<EvaluatorClient>>,
        health: Arc<Health>,
        names_members: bool,
    ) -> Self {
        Self { members: services.map(Member::Service).collect(), health, names_members }
    }

    /// What each member is blamed for at present, in the order in which they were given.
    ///
    /// A lie is a [`Verification`](crate::ErrorKind::Verification) error. It is a hint, and no proof.
    pub fn faults(&self) -> Vec<Option<Error>> {
        self.health.faults_since(None)
    }

    /// Tests all of every member's share. It gives each one's problem, and whether they served.
    pub(crate) async fn test(
        &self,
        io: &Io,
        request: &[u8],
        accept: Accept<'_>,
    ) -> Result<(Vec<Option<Error>>, Result<()>)> {
        let mut round = Round::new(&self.health, request, true)?.thorough();
        let outcome = run(io, self, &mut round, accept).await;
        Ok((round.problems(), outcome))
    }

    async fn reply(&self, io: &Io, request: &[u8]) -> Result<Vec<u8>> {
        ask(io, self, request, |reply| Ok(reply.to_vec())).await
    }
}

impl Evaluator for Quorum {
    /// A whole reply, which only [`Derivation::finish`](crate::Derivation::finish) can check. To have
    /// a liar passed over, give the quorum itself to the call.
    fn evaluate(&self, request: &[u8]) -> Result<Vec<u8>> {
        Io::block(None, async |io| self.reply(io, request).await)
    }

    fn as_quorum(&self) -> Option<&Quorum> {
        Some(self)
    }
}

impl fmt::Debug for Quorum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Quorum").field("members", &self.members.len()).finish_non_exhaustive()
    }
}

/// What `finish` makes of the first answer that it takes.
pub(super) async fn ask<T: Send>(
    io: &Io,
    evaluator: &(impl Evaluator + ?Sized),
    request: &[u8],
    finish: impl Fn(&[u8]) -> Result<T> + Send + Sync,
) -> Result<T> {
    let (health, names_members) = match evaluator.as_quorum() {
        Some(quorum) => (quorum.health.clone(), quorum.names_members),
        None => (Health::new(1)?.into(), false),
    };
    let (mut round, mut value) = (Round::new(&health, request, names_members)?, None);
    run(io, evaluator, &mut round, &mut |reply| finish(reply).map(|it| value = Some(it))).await?;
    value.ok_or_else(|| Error::bug("a round ended with no answer"))
}

/// The one loop. It goes on until `accept` has taken an answer, or nobody is left.
async fn run(
    io: &Io,
    evaluator: &(impl Evaluator + ?Sized),
    round: &mut Round<'_>,
    accept: Accept<'_>,
) -> Result<()> {
    while let Some((member, request)) = round.next(accept)? {
        if deadline::has_passed() {
            round.pass_over(member);
            continue;
        }
        // One that is silent or busy must leave a spare its time.
        let has_spare = round.has_spare();
        let timeout = deadline::time_left().filter(|_| has_spare).map(|left| left / 2);
        let reply = match evaluator.as_quorum().map(|quorum| &quorum.members[member]) {
            None => evaluator.evaluate(&request),
            Some(Member::Own(own)) => with_deadline(timeout, || own.evaluate(&request)),
            Some(Member::Service(Ok(service))) => {
                let retry = if has_spare { Retry::Never } else { Retry::IfInvited };
                service.ask(io, &request, timeout, retry).await
            }
            Some(Member::Service(Err(error))) => Err(error.duplicate()),
            Some(Member::External) => io.evaluate(member, &request).await,
        };
        round.record(member, request, reply)?;
    }
    Ok(())
}

/// An evaluator, or a quorum of so many, that a binding asks itself at each
/// [`BridgeStep::Evaluate`](crate::frontend::BridgeStep). Only a task can use it.
pub fn external_evaluator(members: Option<usize>) -> Result<Quorum> {
    let count = members.unwrap_or(1);
    Ok(Quorum {
        health: Health::new(count)?.into(),
        members: (0..count).map(|_| Member::External).collect(),
        names_members: members.is_some(),
    })
}

/// [`Quorum::evaluate`], as a task.
pub fn begin_evaluate(quorum: Quorum, request: Vec<u8>) -> Task<Vec<u8>> {
    Task::new(|io| async move { quorum.reply(&io, &request).await })
}
