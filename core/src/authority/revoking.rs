//! The rules for revoking, and the truth about what a revocation does.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ops::RangeInclusive;

use super::issuing::is_vacant;
use super::store::{Access, Enrolment, Ledger, Revocation};
use super::{Authority, publishes_like};
use crate::diagnostics::{Error, Result, Warning, WarningKind, caller};
use crate::identity::{Identity, ToIdentity, summarise};
use crate::keys::period::{Clock, Likeness};

/// Periods that a warning spells out.
const LISTED: usize = 8;

/// Children whom one revocation leaves in the same position.
pub struct Cutoff {
    /// In the order given.
    pub children: Vec<Identity>,
    /// The period from which all their keys are revoked.
    pub from: u64,
    /// Whether they were not already.
    pub is_new: bool,
    /// The published periods that they can read, from the one given on.
    pub readable: Vec<u64>,
    /// The last period that was due on a board.
    last_due: Option<u64>,
}

impl Cutoff {
    /// That they can still read something, if they can.
    fn exposure(&self, clock: Clock) -> Option<Warning> {
        let (readable, last) = (&self.readable, *self.readable.last()?);
        let shown: Vec<_> = readable.iter().take(LISTED).map(u64::to_string).collect();
        // Python's filters match how a message starts, so that part must not change.
        let message = format!(
            "these periods are already published, and stay readable: {}{}; encrypt to a later \
             period, since {} can read up to period {}",
            shown.join(", "),
            if readable.len() > LISTED { ", ..." } else { "" },
            summarise(&self.children),
            clock.describe(last)
        );
        Some(Warning::new(WarningKind::AlreadyPublished, message))
    }

    /// That they keep their access if the clock is wrong, where `publish` would doubt it.
    pub fn lateness(&self, clock: Clock) -> Option<Warning> {
        let last =
            self.last_due.filter(|last| *last < clock.current() && clock.is_far_from(*last))?;
        (self.from > last + 1).then(|| {
            let message = format!(
                "{}: revoked from period {}, but the last one published was {}, and this clock says \
                 {}; check the clock, and to close the periods between, revoke again from period {}",
                summarise(&self.children),
                clock.describe(self.from),
                clock.describe(last),
                clock.describe(clock.current()),
                last + 1
            );
            Warning::new(WarningKind::DoubtfulPeriod, message)
        })
    }

    /// That they lose their access before `asked`, if they do.
    pub fn earliness(&self, clock: Clock, asked: u64) -> Option<Warning> {
        (self.from < asked).then(|| {
            let message = format!(
                "{}: already revoked from period {}, which stands; to allow more time, issue a new \
                 key and revoke again",
                summarise(&self.children),
                clock.describe(self.from)
            );
            Warning::new(WarningKind::AlreadyRevoked, message)
        })
    }
}

impl Authority {
    /// Revokes a child from `period` on, or from the current one. An earlier revocation stands.
    ///
    /// Returns the periods from then on that the child can still read, since they were published
    /// before it was revoked. No new update takes that back.
    ///
    /// A period that looks like a year, a date or a Unix time gives a
    /// [warning](crate::set_warning_handler). Such a time is refused, unless this authority
    /// publishes such periods. It also warns if the clock is far past the last `publish`.
    pub fn revoke(&self, name: impl ToIdentity, period: Option<u64>) -> Result<Vec<u64>> {
        self.revoke_many([name], period)
    }

    /// [`Self::revoke`] for all of `names`, or none if one is unknown.
    pub fn revoke_many<N: ToIdentity>(
        &self,
        names: impl IntoIterator<Item = N>,
        period: Option<u64>,
    ) -> Result<Vec<u64>> {
        let (clock, from) = (self.params.clock(), period.map_or(self.params.current_period(), Ok)?);
        match clock.likeness(from) {
            Some(Likeness::Remote) if publishes_like(self, from)? => {}
            Some(time @ Likeness::Time(..)) if !publishes_like(self, from)? => {
                return Err(Error::invalid(format!(
                    "nobody was revoked: {}",
                    clock.doubt(from, time)
                )));
            }
            Some(likeness) => caller::warn(&clock.doubt(from, likeness)),
            None => {}
        }
        let mut readable = BTreeSet::new();
        for cutoff in revoke_exactly(self, names, from)? {
            let early = period.and_then(|asked| cutoff.earliness(clock, asked));
            cutoff
                .exposure(clock)
                .iter()
                .chain(&early)
                .chain(&cutoff.lateness(clock))
                .for_each(caller::warn);
            readable.extend(cutoff.readable);
        }
        Ok(readable.into_iter().collect())
    }
}

/// [`Authority::revoke_many`], which takes `period` as it is and leaves the telling to its caller.
pub fn revoke_exactly<N: ToIdentity>(
    authority: &Authority,
    names: impl IntoIterator<Item = N>,
    period: u64,
) -> Result<Vec<Cutoff>> {
    let (mut names, mut seen) = (authority.child_names(names)?, HashSet::new());
    names.retain(|name| seen.insert(name.clone()));
    caller::check()?;
    let (groups, published, board) = authority.store.transact(Access::Write, |ledger| {
        let known = names.iter().map(|name| authority.enrolments(ledger, name));
        let (known, turn) = (known.collect::<Result<Vec<_>>>()?, ledger.last_turn()?);
        // By position, so that a long list is compared with the periods once for each.
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (name, enrolments) in names.iter().zip(known) {
            if is_vacant(&enrolments) {
                ledger.note_revoked_again(name, period)?;
            }
            let before = enrolments.iter().map(|it| it.revoked_from.filter(|from| *from <= period));
            let from = before.clone().map(|from| from.unwrap_or(period)).max().unwrap_or(period);
            let is_new = before.clone().any(|from| from.is_none());
            // Every index of the name: an older key opens the same mail.
            let keys = enrolments.into_iter().map(|it| cut_off(ledger, it, period, turn));
            let position = (from, is_new, keys.collect::<Result<Vec<_>>>()?);
            groups.entry(position).or_default().push(authority.identity.child(name));
        }
        Ok((groups, first_updates(authority, ledger, period..=u64::MAX)?, ledger.board()?))
    })?;
    let cutoff = |((from, is_new, keys), children): ((u64, bool, Vec<Cuts>), _)| {
        let open = published.iter().filter(|period| keys.iter().any(|cuts| opens(cuts, **period)));
        let readable = open.map(|(period, _)| *period).collect();
        Cutoff { children, from, is_new, readable, last_due: board.span.map(|(_, last)| last) }
    };
    Ok(groups.into_iter().map(cutoff).collect())
}

/// The children who are revoked by `period`, and whom its first update did not leave out.
pub fn late_readers(authority: &Authority, period: u64) -> Result<Vec<Identity>> {
    authority.store.transact(Access::Read, |ledger| {
        let mut late = BTreeSet::new();
        let Some(published) = first_updates(authority, ledger, period..=period)?.pop() else {
            return Ok(Vec::new());
        };
        for child in
            ledger.all()?.iter().filter(|it| it.revoked_from.is_some_and(|at| at <= period))
        {
            if opens(&cuts(&ledger.history(child)?), published) {
                late.insert(authority.identity.child(&child.name));
            }
        }
        Ok(late.into_iter().collect())
    })
}

/// Each published period, and the turn of its first update. Nothing says what a lost copy had
/// revoked in one that was adopted from it, so that counts as older than every revocation.
fn first_updates(
    authority: &Authority,
    ledger: &mut Ledger<'_>,
    periods: RangeInclusive<u64>,
) -> Result<Vec<(u64, u64)>> {
    let mut published = ledger.published_in(periods)?;
    if ledger.board()?.barred.is_some() {
        for (period, turn) in &mut published {
            if authority.conflict(ledger, *period)?.is_some() {
                *turn = 0;
            }
        }
    }
    Ok(published)
}

/// The period and the turn of each revocation of one key.
type Cuts = Vec<(u64, u64)>;

fn cuts(history: &[Revocation]) -> Cuts {
    history.iter().map(|revocation| (revocation.from, revocation.turn)).collect()
}

/// Whether a key can derive from the first update of a period.
fn opens(cuts: &Cuts, (period, turn): (u64, u64)) -> bool {
    !cuts.iter().any(|&(from, before)| from <= period && before < turn)
}

fn cut_off(ledger: &mut Ledger<'_>, enrolment: Enrolment, from: u64, turn: u64) -> Result<Cuts> {
    let mut history = ledger.history(&enrolment)?;
    if enrolment.revoked_from.is_none_or(|standing| from < standing) {
        history.push(Revocation { index: enrolment.index, from, turn });
        history.iter().try_for_each(|revocation| ledger.add_to_history(*revocation))?;
        ledger.put(Enrolment { revoked_from: Some(from), ..enrolment })?;
    }
    Ok(cuts(&history))
}
