//! Which periods a `publish` must write, and when it must stop. All of it comes from the
//! authority's own records and clock: the board can only stop it.

use std::collections::BTreeSet;
use std::time::Duration;

use super::Authority;
use super::store::{BoardRecord, Ledger, Published};
use super::survey::Survey;
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::limits::MAX_CATCH_UP;
use crate::support::platform;

const DEFAULT_AHEAD: Duration = Duration::from_secs(600);

/// What a `publish` was told, and what it saw.
pub(super) struct Order<'a> {
    pub(super) since: Option<u64>,
    pub(super) ahead: Option<Duration>,
    pub(super) resume: bool,
    /// Taken before the records are read.
    pub(super) survey: &'a Survey,
    pub(super) adopted: &'a BTreeSet<u64>,
}

pub(super) struct Schedule {
    pub(super) current: u64,
    /// The current period, the next, and then the past: an old fault must not hold up today's mail.
    pub(super) due: Vec<u64>,
    /// The earliest period that is worth a warning. An earlier run has named those before it.
    pub(super) news: u64,
    pub(super) record: BoardRecord,
    /// Periods that another copy published.
    foreign: Vec<u64>,
    /// How many shards there are from now on.
    pub(super) shards: u64,
    /// How many of those only another copy has opened.
    pub(super) foreign_shards: u64,
    pub(super) changes_records: bool,
}

impl Schedule {
    /// It writes nothing.
    pub(super) fn plan(
        authority: &Authority,
        ledger: &mut Ledger<'_>,
        order: &Order<'_>,
    ) -> Result<Self> {
        let (old, length) = (ledger.board()?, authority.params.period_seconds());
        let now = platform::unix_time().unwrap_or_default();
        let current = now.as_secs() / length;
        let ahead = order.ahead.unwrap_or(DEFAULT_AHEAD.min(Duration::from_secs(length) / 10));
        let end = current + u64::from(now.saturating_add(ahead).as_secs() / length > current);

        let (own, present) = (authority.count_shards(ledger)?, &order.survey.periods);
        let shards = own.max(order.survey.shards.len() as u64);
        let foreign_shards = shards - own;
        let (mut record, foreign) =
            check_records(authority, ledger, order, old, current, foreign_shards)?;
        let (first, last) = old.span.unwrap_or((current, current));
        let clock = authority.params.clock();
        // If this clock is the one that is behind, the lost copy went on from its last period.
        if order.resume && record.barred.is_some() && last > end && !clock.is_far_from(last) {
            record.barred = record.barred.max(Some(last + 1));
        }
        match order.since {
            Some(since) if since > current + 1 => {
                return Err(Error::invalid(format!(
                    "since is period {}, which is ahead; give the number of a period up to {}",
                    clock.describe(since),
                    clock.describe(current)
                )));
            }
            // No run goes past the next period, so one of the two clocks was wrong.
            None if last > current + 1 || clock.is_far_from(last) => {
                return Err(Error::invalid(format!(
                    "this clock says period {}, and the last one published was {}; a published \
                     period cannot be taken back, so check the clock, and if it is right, publish \
                     once with since at {}",
                    clock.describe(current),
                    clock.describe(last),
                    last.min(current)
                )));
            }
            _ => {}
        }
        let lacking = |from: u64| {
            (current - from.min(current)) - present.range(from.min(current)..current).count() as u64
        };
        let start = order.since.unwrap_or(first).min(current);
        if lacking(start) > MAX_CATCH_UP {
            return Err(Error::invalid(format!(
                "the board lacks {} periods from {} on, and one publish writes at most \
                 {MAX_CATCH_UP}; give a later since, which leaves the earlier ones out",
                lacking(start),
                clock.describe(start)
            )));
        }
        // Otherwise every later run would refuse.
        let first = if lacking(first) > MAX_CATCH_UP { start } else { first.min(start) };
        record.span = Some((first, if order.since.is_some() { end } else { end.max(last) }));

        let is_lacking = |period: &u64| present.get(period).is_none_or(|&have| have < shards);
        // An earlier run may have looked further ahead, and a new shard needs what it wrote.
        let is_next_out = last > current && order.survey.shows(current + 1);
        let coming = current..=if is_next_out { current + 1 } else { end };
        // A new shard lacks all of the past. That must not stop today's, so later runs go on with it.
        let past = (start..current).rev().filter(is_lacking).take(MAX_CATCH_UP as usize);
        let due = coming.filter(is_lacking).chain(past).collect();
        let news = if order.since.is_some() || order.resume { 0 } else { last.min(current) };
        let changes_records = record != old || !foreign.is_empty() || foreign_shards > 0;
        Ok(Self { current, due, news, record, foreign, shards, foreign_shards, changes_records })
    }

    pub(super) fn commit(&self, ledger: &mut Ledger<'_>) -> Result<()> {
        for &period in &self.foreign {
            // With no turn, it counts as older than every revocation, so `revoke` warns of it. Past
            // the barred periods, a turn with no set is what bars it.
            let is_beyond = self.record.barred.is_some_and(|barred| period > barred);
            let turn = if is_beyond { ledger.last_turn()? + 1 } else { 0 };
            ledger.publish(Published { period, turn, revoked: None })?;
        }
        if self.foreign_shards > 0 {
            ledger.set_least_shards(self.shards);
        }
        ledger.set_board(self.record);
        Ok(())
    }
}

fn needs_resume(cause: &str) -> Error {
    let message = format!(
        "{cause}, and may have forgotten revocations; nothing was published: stop every other \
         copy, repeat the later enrolments, and the revocations from their first periods, then \
         publish once with resume"
    );
    Error::new(ErrorKind::NeedsResume, message)
}

/// Where a period may be updated again, `publish` only warns of the mark.
pub(super) fn check_unmarked(authority: &Authority, record: BoardRecord) -> Result<()> {
    if !record.is_backup || !authority.params.suite().scheme.is_stateful() {
        return Ok(());
    }
    Err(needs_resume(&format!("{} was restored from a backup", authority.identity.describe())))
}

/// Stops a restored or a second copy, unless it is told to resume. Gives the periods that it missed.
fn check_records(
    authority: &Authority,
    ledger: &mut Ledger<'_>,
    order: &Order<'_>,
    record: BoardRecord,
    current: u64,
    foreign_shards: u64,
) -> Result<(BoardRecord, Vec<u64>)> {
    let recorded: BTreeSet<_> =
        ledger.published_in(0..=u64::MAX)?.into_iter().map(|it| it.0).collect();
    let claimed: BTreeSet<_> = order.survey.periods.keys().chain(order.adopted).copied().collect();
    let foreign: Vec<_> = claimed.difference(&recorded).copied().collect();
    let (name, clock) = (authority.identity.describe(), authority.params.clock());
    if !order.resume {
        check_unmarked(authority, record)?;
        let shown: Vec<_> = foreign.iter().copied().filter(|it| order.survey.shows(*it)).collect();
        let cause = match (&shown[..], &foreign[..]) {
            _ if foreign_shards > 0 => format!(
                "the board has shards of {name} that its records lack, so this is a restored or a \
                 second copy"
            ),
            // A resume has already given these up, so adopting one adds to what can be read.
            ([], adopted) if adopted.last().copied() <= record.barred => {
                return Ok((record, foreign));
            }
            ([], unrecorded) => {
                return Err(Error::invalid(format!(
                    "{name} has no record of {}, so it cannot adopt that; if a lost copy made the \
                     update, make the repairs, and resume as you adopt it",
                    clock.list(unrecorded)
                )));
            }
            _ => format!(
                "the board has {} from {name}, which its records lack, so this is a restored or a second copy",
                clock.list(&shown)
            ),
        };
        return Err(needs_resume(&cause));
    }
    let mut barred = record.barred;
    if authority.params.suite().scheme.is_stateful() {
        // A host could otherwise have every period barred, by showing one far ahead.
        let early = |period: &u64| *period > current + 1 && !order.adopted.contains(period);
        let early: Vec<_> = foreign.iter().copied().filter(early).collect();
        if !early.is_empty() {
            return Err(Error::new(
                ErrorKind::NeedsResume,
                format!(
                    "the board has {} from {name}, but this clock says period {}, so check it \
                     first; if it is right, adopt each such file that a copy of yours made, and \
                     remove the others",
                    clock.list(&early),
                    clock.describe(current)
                ),
            ));
        }
        // However little `ahead` is here, the lost copy's may have been a whole period.
        barred = barred.max(Some(current + 1));
    }
    Ok((BoardRecord { is_backup: false, barred, ..record }, foreign))
}
