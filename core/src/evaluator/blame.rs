//! Whom a round blames, and what it says.
//!
//! That a walk passes without a member proves nothing against it: the liar may be one that stayed,
//! and that has stopped lying. So the suspect gets the last request of the walk that passed, whose
//! right answer is known, and is blamed only if it gives another.

use super::health::Penalty;
use super::round::{End, Question, Reply, Round, Set, Walk, has, too_few_answered};
use crate::diagnostics::{Error, ErrorKind};

fn lie(how: &str) -> Option<Error> {
    Some(Error::new(ErrorKind::Verification, format!("it gave a wrong answer, {how}")))
}

impl Round<'_> {
    /// The next suspect's question. With none left, each liar has its fault.
    pub(super) fn audit(&mut self) -> Option<Question> {
        let End { route, last_request, answer } = self.passed.as_ref()?;
        let suspects: Vec<_> =
            self.usable().filter(|it| has(self.suspects & !route, *it)).collect();
        for member in suspects {
            match self.reply(member, last_request) {
                None => return Some((member, last_request.clone())),
                Some(Reply::Whole(own)) if own != answer => {
                    self.faults[member] = lie("where another member gave the right one");
                }
                Some(_) => {}
            }
        }
        None
    }

    /// The next question of a thorough round, in which each member goes first, and so applies all
    /// its factors.
    pub(super) fn examine(&mut self) -> Option<Question> {
        for member in self.usable().filter(|_| self.is_thorough).collect::<Vec<_>>() {
            match self.is_always_wrong_first(member) {
                Err(question) => return Some(question),
                Ok(true) => self.faults[member] = lie("whichever members followed it"),
                Ok(false) => {}
            }
        }
        None
    }

    /// Each member that followed it to a wrong answer is left out in turn, so that none can frame it.
    fn is_always_wrong_first(&self, first: usize) -> Result<bool, Question> {
        self.reply(first, self.request).ok_or_else(|| (first, self.request.into()))?;
        let Some(passed) = &self.passed else { return Ok(false) };
        let wrong_route = |left_out: usize| {
            let others = self.usable().filter(|it| *it != first && *it != left_out);
            let (proven, unproven): (Vec<_>, Vec<_>) =
                others.partition(|it| has(passed.route, *it));
            match self.walk([vec![first], proven, unproven].concat()) {
                Walk::Needs(question) => Err(question),
                Walk::Ends(end) if end.answer != passed.answer => Ok(Some(end.route)),
                _ => Ok(None),
            }
        };
        let Some(route) = wrong_route(first)? else { return Ok(false) };
        for follower in self.usable().filter(|it| *it != first && has(route, *it)) {
            if wrong_route(follower)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Why each member of a thorough round is of no use, if it is not.
    pub(super) fn problems(&self) -> Vec<Option<Error>> {
        let first_reply = |member: usize| match self.reply(member, self.request) {
            Some(Reply::Partial(reply)) => Some(reply),
            _ => None,
        };
        // Anyone can pass a member's reply off as its own, so neither twin is the first.
        let twin = |member: usize| {
            let own = first_reply(member)?;
            let other = self.usable().find(|it| *it != member && first_reply(*it) == Some(own))?;
            let message = format!(
                "it answers as member {} does, so the two count as one: they have the same share, \
                 or one relays to the other",
                other + 1
            );
            Some(Error::new(ErrorKind::Evaluator, message))
        };
        let problem = |(member, fault): (usize, &Option<Error>)| {
            fault.as_ref().map(Error::duplicate).or_else(|| twin(member))
        };
        self.faults.iter().enumerate().map(problem).collect()
    }

    /// If all were asked and none has answered, the request or the client's own network may be at fault.
    pub(super) fn remember(&self) {
        let (route, health) = (self.passed.as_ref().map(|passed| passed.route), self.health);
        let failed = self.rejected.iter().fold(0, |set, (route, _)| set | route);
        let is_telling = !self.replies.is_empty() || self.passed_over != 0;
        let asked = self.faults.iter().enumerate().filter(|it| !has(self.passed_over, it.0));
        for (member, fault) in asked.filter(|_| is_telling) {
            match (fault, route) {
                (Some(fault), _) if fault.kind() == ErrorKind::Verification => {
                    health.mark(member, Penalty::Lying, Some(fault));
                }
                (Some(fault), _) => health.mark(member, Penalty::Failing, Some(fault)),
                (None, Some(route)) if has(route & !self.slow, member) => {
                    health.clear(member, self.start)
                }
                (None, Some(_)) if has(failed | self.slow, member) => {
                    health.mark(member, Penalty::Doubted, None)
                }
                (None, _) => {}
            }
        }
    }

    pub(super) fn failure(&mut self) -> Error {
        if !self.names_members {
            return self.own_failure();
        }
        let failure = self.members_failure();
        match self.faults.iter_mut().flatten().next() {
            // The original has the cause, and a thorough round's report needs none.
            Some(fault) => failure.with_source(std::mem::replace(fault, fault.duplicate())),
            None => failure,
        }
    }

    /// One evaluator's error as it is, or those of its replicas together.
    fn own_failure(&mut self) -> Error {
        let faults = self.faults.iter_mut().filter_map(Option::take);
        let failures: Vec<_> = self.rejection.take().into_iter().chain(faults).collect();
        let mut reasons: Vec<_> = failures.iter().map(Error::to_string).collect();
        reasons.dedup();
        // What the caller can mend gives the kind: a mistake of its own, or else a wrong update.
        let priority = |error: &Error| match error.kind() {
            ErrorKind::Evaluator => 2,
            ErrorKind::Verification => 1,
            _ => 0,
        };
        match failures.into_iter().min_by_key(priority) {
            Some(first) if reasons.len() > 1 => {
                Error::new(first.kind(), reasons.join("\n")).with_source(first)
            }
            Some(only) => only,
            None => too_few_answered(),
        }
    }

    fn members_failure(&self) -> Error {
        let line = |(member, fault): (usize, &Option<Error>)| {
            let own = || self.replies.iter().filter(|it| it.0 == member);
            let state = match fault {
                Some(fault) => &fault.to_string(),
                None if own().next().is_none() => "it was not asked",
                None if own().all(|it| matches!(it.2, Reply::Nothing)) => {
                    "it had nothing to add to the others"
                }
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
