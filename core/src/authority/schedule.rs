//! Which periods a `publish` must write, and when it must stop. All of it comes from the
//! authority's own records and clock: the board can only stop it.

use std::collections::BTreeSet;
use std::time::{Duration, UNIX_EPOCH};

use super::Authority;
use super::store::{BoardRecord, Ledger, Published};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MAX_CATCH_UP;

const DEFAULT_AHEAD: Duration = Duration::from_secs(600);
/// A clock that has moved by more than both of these since the last run may be wrong.
const TRUSTED_PERIODS: u64 = 7;
const TRUSTED_SECONDS: u64 = 86_400;

/// What a `publish` was told, and what it saw.
pub(super) struct Order<'a> {
    pub(super) since: Option<u64>,
    pub(super) ahead: Option<Duration>,
    pub(super) resume: bool,
    /// This authority's periods in the folder, listed before the records are read.
    pub(super) present: &'a BTreeSet<u64>,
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
    pub(super) changes_records: bool,
}

impl Schedule {
    /// It writes nothing.
    pub(super) fn plan(
        authority: &Authority,
        ledger: &mut dyn Ledger,
        order: &Order<'_>,
    ) -> Result<Self> {
        let (old, length) = (ledger.board()?, authority.params.period_seconds());
        let now = UNIX_EPOCH.elapsed().unwrap_or_default();
        let current = now.as_secs() / length;
        let ahead = order.ahead.unwrap_or(DEFAULT_AHEAD.min(Duration::from_secs(length) / 10));
        let end = current + u64::from(now.saturating_add(ahead).as_secs() / length > current);

        let (mut record, foreign) = check_records(authority, ledger, order, old, current)?;
        let (first, last) = old.span.unwrap_or((current, current));
        let clock = authority.params.clock();
        let jump = current.abs_diff(last);
        match order.since {
            Some(since) if since > current + 1 => {
                return Err(Error::invalid(format!(
                    "since is period {}, which is ahead; give the number of a period up to {}",
                    clock.describe(since),
                    clock.describe(current)
                )));
            }
            None if jump > TRUSTED_PERIODS && jump.saturating_mul(length) > TRUSTED_SECONDS => {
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
            (current - from.min(current))
                - order.present.range(from.min(current)..current).count() as u64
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

        let is_lacking =
            |period: &u64| !order.present.contains(period) && !order.adopted.contains(period);
        let due = (current..=end).chain((start..current).rev()).filter(is_lacking).collect();
        let news = if order.since.is_some() || order.resume { 0 } else { last.min(current) };
        let changes_records = record != old || !foreign.is_empty();
        Ok(Self { current, due, news, record, foreign, changes_records })
    }

    pub(super) fn commit(&self, ledger: &mut dyn Ledger) -> Result<()> {
        for &period in &self.foreign {
            // With no turn, it counts as older than every revocation, so `revoke` warns of it. Past
            // the barred periods, a turn with no set is what bars it.
            let is_beyond = self.record.barred.is_some_and(|barred| period > barred);
            let turn = if is_beyond { ledger.last_turn()? + 1 } else { 0 };
            ledger.publish(Published { period, turn, revoked: None })?;
        }
        ledger.set_board(self.record)
    }
}

/// Stops a restored or a second copy, unless it is told to resume. Gives the periods that it missed.
fn check_records(
    authority: &Authority,
    ledger: &mut dyn Ledger,
    order: &Order<'_>,
    record: BoardRecord,
    current: u64,
) -> Result<(BoardRecord, Vec<u64>)> {
    let recorded: BTreeSet<_> =
        ledger.published_in(0..=u64::MAX)?.into_iter().map(|it| it.0).collect();
    let foreign: Vec<_> = (order.present | order.adopted).difference(&recorded).copied().collect();
    let (name, clock) = (authority.identity.describe(), authority.params.clock());
    if !order.resume {
        let shown: Vec<_> =
            foreign.iter().copied().filter(|it| order.present.contains(it)).collect();
        let cause = match (&shown[..], &foreign[..]) {
            _ if record.is_backup => format!("{name} was restored from a backup"),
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
        let message = format!(
            "{cause}, and may have forgotten revocations; nothing was published: stop every other \
             copy, repeat the later enrolments, and the revocations from their first periods, then \
             publish once with resume"
        );
        return Err(Error::new(ErrorKind::NeedsResume, message));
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
