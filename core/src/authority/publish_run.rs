//! Making and writing the updates that a `publish` has found to be due.

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::time::Duration;

use super::publish_options::PublishOptions;
use super::recovery::{check_revocations, readmitted};
use super::schedule::{Schedule, check_unmarked};
use super::store::{Access, Ledger};
use super::survey::{Revoked, Survey, has_earlier};
use super::updating::Conflict;
use super::{Authority, Role};
use crate::board::{Absence, Board, Evaluators, Folder, Search};
use crate::diagnostics::{Error, ErrorKind, Result, Warning, WarningKind, caller};
use crate::dispatch::engine::Opaque;
use crate::keys::UpdateKey;
use crate::net::{Io, deadline};
use crate::support::platform::Instant;
use crate::support::random;

/// Of old periods that the parent lacked before, since each costs requests at every run.
const MOST_RETRIES: usize = 8;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// One run, once its checks have passed.
pub(super) struct Run<'a> {
    pub(super) io: &'a Io,
    pub(super) authority: &'a Authority,
    pub(super) options: &'a PublishOptions,
    pub(super) source: Board,
    pub(super) evaluators: Evaluators,
    pub(super) start: Instant,
}

/// Why a period has to be passed over, if the failure concerns it alone.
fn skip_reason(error: &Error) -> Option<String> {
    let cause = std::error::Error::source(error);
    match (error.kind(), cause.and_then(|cause| cause.downcast_ref()).map(Error::kind)) {
        (ErrorKind::NotPublished, _) => {
            let how = cause.and_then(|cause| cause.downcast_ref::<Absence>());
            let doubt = how.filter(|how| **how == Absence::Forbidden).map(|how| how.qualify());
            Some(format!("the parent has not{}", doubt.unwrap_or_default()))
        }
        (ErrorKind::Revoked, _) => Some("the parent's update revokes this authority".into()),
        (ErrorKind::Verification, _) | (ErrorKind::Board, Some(ErrorKind::Format)) => {
            Some("the parent's update is damaged or forged, or the evaluator lied".into())
        }
        _ => None,
    }
}

impl Run<'_> {
    /// Writes each period that is due and can be made. It fails if the current one cannot.
    pub(super) async fn write(
        &self,
        folder: &Folder<'_>,
        survey: &Survey,
        schedule: &Schedule,
        written: &mut Vec<u64>,
    ) -> Result<()> {
        let (authority, current) = (self.authority, schedule.current);
        let (mut passed, mut outcome) = (Vec::new(), Ok(()));
        // Old periods that failed: those that no shard has, and in a row, those that some have.
        let (mut gaps, mut halves, has_new_shard) = (0, 0, survey.has_new_shard());
        let mut shown = survey.newest.clone();
        for &period in &schedule.due {
            let is_partial = survey.shows(period);
            let is_news = period >= schedule.news || is_partial && has_new_shard;
            let retries = if is_partial { &mut halves } else { &mut gaps };
            if !is_news && *retries > MOST_RETRIES {
                continue;
            }
            let mut lacking = self.lacking(folder, period, schedule.shards)?;
            let conflict =
                authority.store.transact(Access::Read, |it| authority.conflict(it, period))?;
            let is_unasked = period == current && self.options.since.is_none();
            if let Some(conflict) = conflict.filter(|conflict| conflict.exclude(&mut lacking)) {
                if is_unasked && matches!(conflict, Conflict::SetUnknown) {
                    outcome = Err(authority.refusal(conflict.advice(), period));
                } else if is_news {
                    passed.push((conflict.advice().into(), period));
                }
            }
            match self.withhold(&shown, period, &mut lacking)? {
                Some(reason) if is_unasked => outcome = Err(authority.refusal(&reason, period)),
                Some(reason) if is_news => passed.push((reason, period)),
                _ => {}
            }
            if lacking.is_empty() {
                continue;
            }
            match self.inherit(period, period >= current).await {
                Ok(inherited) => {
                    let is_new =
                        self.add(folder, period, &lacking, inherited.as_ref(), &mut shown)?;
                    written.extend(is_new.then_some(period));
                    halves = 0;
                }
                Err(error) => match skip_reason(&error) {
                    None => return Err(error),
                    Some(_) if period == current => outcome = Err(error),
                    Some(_) if period > current => {}
                    Some(_) if !is_news => *retries += 1,
                    Some(reason) => passed.push((reason, period)),
                },
            }
        }
        passed.sort_unstable();
        for group in passed.chunk_by(|a, b| a.0 == b.0) {
            let periods: Vec<_> = group.iter().map(|(_, period)| *period).collect();
            let (name, periods) =
                (authority.identity.describe(), authority.params.clock().list(&periods));
            let message = format!("{name} did not publish {periods}: {}", group[0].0);
            caller::warn(&Warning::new(WarningKind::PassedOver, message));
        }
        outcome
    }

    fn lacking(&self, folder: &Folder<'_>, period: u64, shards: u64) -> Result<BTreeSet<u64>> {
        let mut lacking = BTreeSet::new();
        for number in 0..shards {
            if !folder.has_update(self.authority.shard(number)?.id, period)? {
                lacking.insert(number);
            }
        }
        Ok(lacking)
    }

    /// Removes the shards whose recorded set would let someone back in, and says why.
    fn withhold(
        &self,
        shown: &Revoked,
        period: u64,
        shards: &mut BTreeSet<u64>,
    ) -> Result<Option<String>> {
        let (authority, mut names) = (self.authority, Vec::new());
        if !authority.params.suite().scheme.is_stateful() || !has_earlier(shown, period) {
            return Ok(None);
        }
        authority.store.transact(Access::Read, |ledger| {
            let Some(recorded) = ledger.published(period)?.and_then(|it| it.revoked) else {
                return Ok(());
            };
            let sets =
                recorded.split(authority.params.capacity(), authority.count_shards(ledger)?)?;
            for (shard, set) in (0..).zip(sets) {
                if shards.contains(&shard)
                    && let Some(served) =
                        readmitted(authority, ledger, shown, (shard, period), &set)?
                {
                    shards.remove(&shard);
                    names.push(served);
                }
            }
            Ok(())
        })?;
        Ok((!names.is_empty()).then(|| {
            format!(
                "its first update was made ahead of time, and serves {}, whom the board has since \
                 revoked; in history-preserving it can have no other, so have senders write for a \
                 later period, or to publish it all the same, make it with update and adopt it",
                names.join(", ")
            )
        }))
    }

    /// Makes and writes the updates of these shards. It says whether this run wrote any.
    fn add(
        &self,
        folder: &Folder<'_>,
        period: u64,
        shards: &BTreeSet<u64>,
        inherited: Option<&Opaque>,
        shown: &mut Revoked,
    ) -> Result<bool> {
        let (authority, rng) = (self.authority, &mut random::fresh()?);
        caller::check()?;
        let settle = |ledger: &mut Ledger<'_>| {
            // A backup may have been put in the database's place while this run waited.
            check_unmarked(authority, ledger.board()?)?;
            if has_earlier(shown, period) {
                check_revocations(authority, ledger, shown)?;
            }
            authority.settle(ledger, period, shards.contains(&0))
        };
        let sets = (0..).zip(authority.store.transact(Access::Write, settle)?);
        let sets: Vec<_> = sets.filter(|(number, _)| shards.contains(number)).collect();
        if period >= authority.params.clock().current() {
            shown.extend(sets.iter().map(|(number, set)| ((*number, period), set.clone())));
        }
        // `status` with no key sees only the first shard's file, so that one goes last.
        let first = OnceLock::new();
        let added = authority.make_updates(period, sets, inherited, rng, |update| {
            if update.authority_id() != authority.id {
                return folder.add_update(&update);
            }
            first.get_or_init(|| update);
            Ok(false)
        })?;
        Ok(first.get().map_or(Ok(false), |first| folder.add_update(first))?
            || added.contains(&true))
    }

    /// What all the shards' updates take from the parent's.
    async fn inherit(&self, period: u64, may_wait: bool) -> Result<Option<Opaque>> {
        let (authority, mut pause) = (self.authority, FIRST_PAUSE);
        let Role::Sub(key) = &authority.role else { return Ok(None) };
        loop {
            let mut search = Search::new(self.io, &self.source, &self.evaluators, period).early();
            let inherit =
                |parent: &UpdateKey| authority.inherit(key, period, parent, &mut random::fresh()?);
            let left = self.options.wait.saturating_sub(self.start.elapsed());
            match search.run(&authority.params, key, inherit).await {
                Ok(inherited) => return Ok(Some(inherited)),
                Err(error) => {
                    let may_come =
                        matches!(error.kind(), ErrorKind::NotPublished | ErrorKind::Board);
                    if !may_wait || !may_come || left.is_zero() || deadline::has_passed() {
                        return Err(error);
                    }
                }
            }
            self.io.sleep(pause.min(left)).await?;
            pause = LONGEST_PAUSE.min(2 * pause);
        }
    }
}
