//! One request's way through a quorum.
//!
//! A *walk* hands the request to each member in turn, until it is whole. If the answer fails the
//! caller's check, each of those members is left out of a further walk. Nobody is asked the same
//! thing twice.
//!
//! That a walk passes without a member proves nothing against it: the liar may be one that stayed,
//! and that has stopped lying. So the suspect gets the last request of the walk that passed, whose
//! right answer is known, and is blamed only if it gives another.

use std::time::{Duration, Instant};

use super::roll::{Rank, Roll};
use crate::backend::quorum::Query;
use crate::error::{Error, ErrorKind, Result};
use crate::format::frame::{Frame, SystemId};
use crate::format::kind::Kind;
use crate::suite::Backend;

/// More than it takes to pass any two liars, and few enough that a forged update costs little.
const MOST_WALKS: usize = 64;
/// A member that takes longer is asked later next time.
const SLOW: Duration = Duration::from_secs(2);

/// The caller's check of a whole answer.
pub(crate) type Accept<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send);
/// Members, a bit for each.
type Set = u32;

enum Reply {
    /// It holds none of the factors that were left.
    Nothing,
    Partial(Vec<u8>),
    Whole(Vec<u8>),
}

/// The walk that passed.
struct Passed {
    route: Set,
    last_request: Vec<u8>,
    answer: Vec<u8>,
}

enum Walk<'a> {
    Needs(usize, &'a [u8]),
    Ends { route: Set, last_request: &'a [u8], answer: &'a [u8] },
    RunsOut,
}

pub(crate) struct Round<'a> {
    roll: &'a Roll,
    order: Vec<usize>,
    system: SystemId,
    request: &'a [u8],
    /// How many members it takes.
    threshold: usize,
    /// Whom each walk leaves out, and how many are over.
    walks: Vec<Set>,
    walked: usize,
    /// By the member and what it was asked.
    replies: Vec<(usize, Vec<u8>, Reply)>,
    /// A member with one is not asked again.
    faults: Vec<Option<Error>>,
    /// Each route that failed the check, with its answer.
    rejected: Vec<(Set, Vec<u8>)>,
    rejection: Option<Error>,
    passed: Option<Passed>,
    suspects: Set,
    slow: Set,
    start: Instant,
    asked: Instant,
}

fn has(set: Set, member: usize) -> bool {
    set >> member & 1 == 1
}

/// A system with one evaluator has no query of ours, and each of its replies is whole.
fn query(system: SystemId, body: &[u8]) -> Result<Option<Query<'_>>> {
    (system.suite.backend == Backend::Quorum).then(|| Query::read(body)).transpose()
}

impl<'a> Round<'a> {
    pub(crate) fn new(roll: &'a Roll, request: &'a [u8]) -> Result<Self> {
        let Frame { system, body, .. } = Frame::open(request, &[Kind::EvaluatorRequest])?;
        let (order, start) = (roll.order(), Instant::now());
        Ok(Self {
            roll,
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
            slow: 0,
            start,
            asked: start,
            order,
        })
    }

    /// Tests every member, and not only those that are needed.
    pub(crate) fn thorough(self) -> Self {
        Self { suspects: Set::MAX, ..self }
    }

    /// Each member's fault in this round.
    pub(crate) fn into_faults(self) -> Vec<Option<Error>> {
        self.faults
    }

    /// Whom to ask what, for [`Self::hear`]. After `None`, `accept` has taken an answer.
    pub(crate) fn next(&mut self, accept: Accept<'_>) -> Result<Option<(usize, Vec<u8>)>> {
        while self.passed.is_none() {
            let Some(&left_out) = self.walks.get(self.walked) else {
                self.remember();
                return Err(self.failure());
            };
            match self.walk(left_out) {
                Walk::Needs(member, request) => return Ok(Some(self.ask(member, request.into()))),
                Walk::Ends { route, last_request, answer } => {
                    let end =
                        Passed { route, last_request: last_request.into(), answer: answer.into() };
                    self.check(end, left_out, accept)?;
                }
                Walk::RunsOut => {}
            }
            self.walked += 1;
        }
        let question = self.audit();
        if question.is_none() {
            self.remember();
        }
        Ok(question)
    }

    fn ask(&mut self, member: usize, request: Vec<u8>) -> (usize, Vec<u8>) {
        self.asked = Instant::now();
        (member, request)
    }

    /// Takes a member's reply, or why there was none. It fails only if the call must end.
    pub(crate) fn hear(
        &mut self,
        member: usize,
        request: Vec<u8>,
        reply: Result<Vec<u8>>,
    ) -> Result<()> {
        self.slow |= Set::from(self.asked.elapsed() > SLOW) << member;
        match reply.and_then(|reply| self.judge(&request, reply)) {
            Ok(reply) => self.replies.push((member, request, reply)),
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) if error.kind() == ErrorKind::Evaluator => self.faults[member] = Some(error),
            // Only a lie is a fault of another kind.
            Err(error) => {
                let fault = Error::new(ErrorKind::Evaluator, error.to_string());
                self.faults[member] = Some(fault.with_source(error));
            }
        }
        Ok(())
    }

    fn judge(&self, request: &[u8], reply: Vec<u8>) -> Result<Reply> {
        let bad = |what: &dyn std::fmt::Display| {
            Error::new(ErrorKind::Evaluator, format!("it sent a bad reply: {what}"))
        };
        let frame = Frame::open(&reply, &[Kind::EvaluatorResponse, Kind::EvaluatorRequest]);
        let Frame { kind, system, body, .. } = frame.map_err(|error| bad(&error))?;
        self.system.check(kind, &system).map_err(|error| bad(&error))?;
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
        .ok_or_else(|| bad(&"it does not answer this request"))
    }

    fn reply(&self, member: usize, request: &[u8]) -> Option<&Reply> {
        self.replies.iter().find(|it| it.0 == member && it.1 == request).map(|it| &it.2)
    }

    fn usable(&self) -> impl Iterator<Item = usize> {
        self.order.iter().copied().filter(|member| self.faults[*member].is_none())
    }

    fn walk(&self, left_out: Set) -> Walk<'_> {
        let (mut request, mut route) = (self.request, 0);
        let members = self.usable().filter(|member| !has(left_out, *member));
        for member in members {
            match self.reply(member, request) {
                None => return Walk::Needs(member, request),
                Some(Reply::Nothing) => {}
                Some(Reply::Partial(next)) => (request, route) = (next, route | 1 << member),
                Some(Reply::Whole(answer)) => {
                    return Walk::Ends {
                        route: route | 1 << member,
                        last_request: request,
                        answer,
                    };
                }
            }
        }
        Walk::RunsOut
    }

    fn check(&mut self, end: Passed, left_out: Set, accept: Accept<'_>) -> Result<()> {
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

    /// The next suspect's question. With none left, each liar has its fault.
    fn audit(&mut self) -> Option<(usize, Vec<u8>)> {
        let Passed { route, last_request, answer } = self.passed.as_ref()?;
        let suspects: Vec<_> =
            self.usable().filter(|it| has(self.suspects & !route, *it)).collect();
        for member in suspects {
            match self.reply(member, last_request) {
                None => return Some(self.ask(member, last_request.clone())),
                Some(Reply::Whole(own)) if own != answer => {
                    let message = "it gave a wrong answer, where another member gave the right one";
                    self.faults[member] = Some(Error::new(ErrorKind::Verification, message));
                }
                Some(_) => {}
            }
        }
        None
    }

    /// If nobody has answered, the request or the client's own network may be at fault.
    fn remember(&self) {
        let (route, roll) = (self.passed.as_ref().map(|passed| passed.route), self.roll);
        let failed = self.rejected.iter().fold(0, |set, (route, _)| set | route);
        for (member, fault) in self.faults.iter().enumerate().filter(|_| !self.replies.is_empty()) {
            match (fault, route) {
                (Some(fault), _) if fault.kind() == ErrorKind::Verification => {
                    roll.mark(member, Rank::Lying, Some(fault));
                }
                (Some(fault), _) => roll.mark(member, Rank::Failing, Some(fault)),
                (None, Some(route)) if has(route & !self.slow, member) => {
                    roll.clear(member, self.start)
                }
                (None, Some(_)) if has(failed | self.slow, member) => {
                    roll.mark(member, Rank::Doubted, None)
                }
                (None, _) => {}
            }
        }
    }

    fn failure(&self) -> Error {
        let line = |(member, fault): (usize, &Option<Error>)| {
            let own = || self.replies.iter().filter(|it| it.0 == member);
            let state = match fault {
                Some(fault) => &fault.to_string(),
                None if own().next().is_none() => "it was not asked",
                None if own().all(|it| matches!(it.2, Reply::Nothing)) => "it has another's share",
                None => "it answered",
            };
            format!("\nmember {}: {state}", member + 1)
        };
        let lines: String = self.faults.iter().enumerate().map(line).collect();
        let Some(rejection) = &self.rejection else {
            let needed = self.threshold;
            let message =
                format!("too few evaluators are left, where {needed} must answer:{lines}");
            return Error::new(ErrorKind::Evaluator, message);
        };
        let (first, everyone) = (&self.rejected[0], self.rejected.iter());
        let message = if everyone.clone().all(|it| it.1 == first.1)
            && everyone.fold(Set::MAX, |always, it| always & it.0) == 0
        {
            format!("{rejection}\nEvery set of members gave the same answer, so none is blamed.")
        } else {
            format!("{rejection}\nNo set of members gave an answer that passes:{lines}")
        };
        Error::new(rejection.kind(), message)
    }
}
