//! One request's way through the evaluators. It says whom to ask next, and asks nobody itself.
//!
//! A *walk* hands the request to each member in turn, until it is whole. If the answer fails the
//! caller's check, each of those members is left out of a further walk. Nobody is asked the same
//! thing twice.

use std::time::Duration;

use super::health::Health;
use crate::backend::quorum::Query;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::format::frame::{Frame, SystemId};
use crate::format::kind::Kind;
use crate::format::suite::Backend;
use crate::net::deadline;
use crate::support::platform::Instant;

/// Every way to leave some of 7 members out.
const MOST_WALKS: usize = 128;
/// A member that takes longer is asked later next time.
const SLOW: Duration = Duration::from_secs(2);

/// The caller's check of a whole answer.
pub(crate) type Accept<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send);
/// Whom to ask, and what.
pub(super) type Question = (usize, Vec<u8>);
/// Members, a bit for each.
pub(super) type Set = u32;

pub(super) enum Reply {
    /// It holds none of the factors that were left.
    Nothing,
    Partial(Vec<u8>),
    Whole(Vec<u8>),
}

/// A walk that came to a whole answer.
pub(super) struct End {
    pub(super) route: Set,
    pub(super) last_request: Vec<u8>,
    pub(super) answer: Vec<u8>,
}

pub(super) enum Walk {
    Needs(Question),
    Ends(End),
    RunsOut,
}

pub(super) struct Round<'a> {
    pub(super) health: &'a Health,
    pub(super) order: Vec<usize>,
    system: SystemId,
    pub(super) request: &'a [u8],
    /// How many members it takes.
    pub(super) threshold: usize,
    /// Whom each walk leaves out, and how many are over.
    walks: Vec<Set>,
    walked: usize,
    /// By the member and what it was asked.
    pub(super) replies: Vec<(usize, Vec<u8>, Reply)>,
    /// A member with one is not asked again.
    pub(super) faults: Vec<Option<Error>>,
    /// Each route that failed the check, with its answer.
    pub(super) rejected: Vec<(Set, Vec<u8>)>,
    pub(super) rejection: Option<Error>,
    pub(super) passed: Option<End>,
    pub(super) suspects: Set,
    pub(super) is_thorough: bool,
    pub(super) names_members: bool,
    pub(super) slow: Set,
    /// Those that the deadline left unasked.
    pub(super) passed_over: Set,
    pub(super) start: Instant,
    asked: Instant,
}

pub(super) fn has(set: Set, member: usize) -> bool {
    set >> member & 1 == 1
}

pub(super) fn bad_reply(what: &dyn std::fmt::Display) -> Error {
    Error::new(ErrorKind::Evaluator, format!("bad reply from the evaluator: {what}"))
}

pub(super) fn too_few_answered() -> Error {
    Error::new(
        ErrorKind::Evaluator,
        "too few of the quorum's members have answered; give a Quorum of them, or send each \
         member's reply on to another",
    )
}

/// A system with one evaluator has no query of ours, and each of its replies is whole.
fn query(system: SystemId, body: &[u8]) -> Result<Option<Query<'_>>> {
    (system.suite.backend == Backend::Quorum).then(|| Query::read(body)).transpose()
}

impl<'a> Round<'a> {
    pub(super) fn new(health: &'a Health, request: &'a [u8], names_members: bool) -> Result<Self> {
        let Frame { system, body, .. } = Frame::open(request, &[Kind::EvaluatorRequest])?;
        let (order, start) = (health.order(), Instant::now());
        Ok(Self {
            health,
            system,
            request,
            threshold: query(system, body)?.map_or(1, |query| query.sharing.threshold()),
            walks: vec![0],
            walked: 0,
            replies: Vec::new(),
            faults: order.iter().map(|_| None).collect(),
            rejected: Vec::new(),
            rejection: None,
            passed: None,
            suspects: 0,
            is_thorough: false,
            names_members,
            slow: 0,
            passed_over: 0,
            start,
            asked: start,
            order,
        })
    }

    /// Tests all of every member's share, and not only what is needed.
    pub(super) fn thorough(self) -> Self {
        Self { suspects: Set::MAX, is_thorough: true, ..self }
    }

    /// Whom to ask what, for [`Self::record`]. After `None`, `accept` has taken an answer.
    pub(super) fn next(&mut self, accept: Accept<'_>) -> Result<Option<Question>> {
        let question = match self.search(accept)? {
            None => self.audit().or_else(|| self.examine()),
            question => question,
        };
        self.asked = Instant::now();
        if question.is_some() {
            return Ok(question);
        }
        self.remember();
        if self.passed.is_some() { Ok(None) } else { Err(self.failure()) }
    }

    /// The next question, until a walk has passed or none is left.
    fn search(&mut self, accept: Accept<'_>) -> Result<Option<Question>> {
        while let (None, Some(&left_out)) = (&self.passed, self.walks.get(self.walked)) {
            match self.walk(self.usable().filter(|member| !has(left_out, *member)).collect()) {
                Walk::Needs(question) => return Ok(Some(question)),
                Walk::Ends(end) => self.check(end, left_out, accept)?,
                Walk::RunsOut => {}
            }
            self.walked += 1;
        }
        Ok(None)
    }

    /// Whether another could stand in for the member that is asked next.
    pub(super) fn has_spare(&self) -> bool {
        self.usable().count() > self.threshold
    }

    pub(super) fn pass_over(&mut self, member: usize) {
        self.passed_over |= 1 << member;
        self.faults[member] =
            Some(deadline::passed(ErrorKind::Evaluator, "an evaluator was not asked"));
    }

    /// Takes a member's reply, or why there was none. It fails only if the call must end.
    pub(super) fn record(
        &mut self,
        member: usize,
        request: Vec<u8>,
        reply: Result<Vec<u8>>,
    ) -> Result<()> {
        self.slow |= Set::from(self.asked.elapsed() > SLOW) << member;
        match reply.and_then(|reply| self.classify(&request, reply)) {
            Ok(reply) => self.replies.push((member, request, reply)),
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) if error.kind() == ErrorKind::Evaluator || !self.names_members => {
                self.faults[member] = Some(error);
            }
            // Only a lie is a fault of another kind.
            Err(error) => {
                let fault = Error::new(ErrorKind::Evaluator, error.to_string());
                self.faults[member] = Some(fault.with_source(error));
            }
        }
        Ok(())
    }

    fn classify(&self, request: &[u8], reply: Vec<u8>) -> Result<Reply> {
        let unreadable = |error: Error| bad_reply(&error).with_source(error);
        let frame = Frame::open(&reply, &[Kind::EvaluatorResponse, Kind::EvaluatorRequest]);
        let Frame { kind, system, body, .. } = frame.map_err(unreadable)?;
        self.system.check(kind, &system).map_err(unreadable)?;
        let asked = query(system, Frame::open(request, &[Kind::EvaluatorRequest])?.body)?;
        let advance = |asked: &Query<'_>| asked.is_advanced_by(&Query::read(body).ok()?);
        match (kind, asked.as_ref()) {
            (Kind::EvaluatorResponse, asked) if asked.is_none_or(|it| it.is_answered_by(body)) => {
                Some(Reply::Whole(reply))
            }
            (Kind::EvaluatorRequest, Some(asked)) => {
                advance(asked).map(
                    |is_advanced| if is_advanced { Reply::Partial(reply) } else { Reply::Nothing },
                )
            }
            _ => None,
        }
        .ok_or_else(|| bad_reply(&"it does not answer this request"))
    }

    pub(super) fn reply(&self, member: usize, request: &[u8]) -> Option<&Reply> {
        self.replies.iter().find(|it| it.0 == member && it.1 == request).map(|it| &it.2)
    }

    pub(super) fn usable(&self) -> impl Iterator<Item = usize> {
        self.order.iter().copied().filter(|member| self.faults[*member].is_none())
    }

    pub(super) fn walk(&self, members: Vec<usize>) -> Walk {
        let (mut request, mut route) = (self.request, 0);
        for member in members {
            match self.reply(member, request) {
                None => return Walk::Needs((member, request.into())),
                Some(Reply::Nothing) => {}
                Some(Reply::Partial(next)) => (request, route) = (next, route | 1 << member),
                Some(Reply::Whole(answer)) => {
                    let (route, answer) = (route | 1 << member, answer.clone());
                    return Walk::Ends(End { route, last_request: request.into(), answer });
                }
            }
        }
        Walk::RunsOut
    }

    fn check(&mut self, end: End, left_out: Set, accept: Accept<'_>) -> Result<()> {
        if !self.rejected.iter().any(|(_, answer)| *answer == end.answer) {
            match accept(&end.answer) {
                Ok(()) => {
                    self.passed = Some(end);
                    return Ok(());
                }
                Err(error)
                    if matches!(error.kind(), ErrorKind::Verification | ErrorKind::Evaluator) =>
                {
                    self.rejection.get_or_insert(error);
                }
                Err(error) => return Err(error),
            }
        }
        self.suspects |= end.route;
        for member in self.order.iter().filter(|member| has(end.route, **member)) {
            let further = left_out | 1 << member;
            let leaves_enough = self.order.len() - further.count_ones() as usize >= self.threshold;
            if leaves_enough && self.walks.len() < MOST_WALKS && !self.walks.contains(&further) {
                self.walks.push(further);
            }
        }
        self.rejected.push((end.route, end.answer));
        Ok(())
    }
}
