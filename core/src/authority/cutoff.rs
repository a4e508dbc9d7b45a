//! The truth about what a revocation does: which periods a key can still open.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::Authority;
use super::store::{Access, Enrolment, Ledger};
use crate::diagnostics::{Result, Warning, WarningKind};
use crate::identity::{Identity, summarise};
use crate::keys::period::Clock;

/// Periods that a warning spells out.
const LISTED: usize = 8;

/// Children whom one revocation leaves in the same position.
pub struct Cutoff {
    /// In the order given.
    pub(super) children: Vec<Identity>,
    /// Whose keys of them, unless it is everyone's.
    pub(super) holder: Option<String>,
    /// The period from which all those keys are revoked.
    pub from: u64,
    /// Whether they were not already.
    pub is_new: bool,
    /// The published periods that they can read, from the one given on.
    pub readable: Vec<u64>,
    /// The last period that was due on a board.
    pub(super) last_due: Option<u64>,
}

impl Cutoff {
    /// For a message.
    pub fn who(&self) -> String {
        let names = summarise(&self.children);
        self.holder.iter().fold(names, |names, holder| format!("{names} held by \"{holder}\""))
    }

    /// That they can still read something, if they can.
    pub(super) fn exposure(&self, clock: Clock) -> Option<Warning> {
        let (readable, last) = (&self.readable, *self.readable.last()?);
        let shown: Vec<_> = readable.iter().take(LISTED).map(u64::to_string).collect();
        // Python's filters match how a message starts, so that part must not change.
        let message = format!(
            "these periods are already published, and stay readable: {}{}; encrypt to a later \
             period, since {} can read up to period {}",
            shown.join(", "),
            if readable.len() > LISTED { ", ..." } else { "" },
            self.who(),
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
                self.who(),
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
                self.who(),
                clock.describe(self.from)
            );
            Warning::new(WarningKind::AlreadyRevoked, message)
        })
    }
}

/// The children who are revoked by `period`, and whom its first update did not leave out.
pub fn late_readers(authority: &Authority, period: u64) -> Result<Vec<Identity>> {
    authority.store.transact(Access::Read, |ledger| {
        let mut late = BTreeSet::new();
        let Some(published) = first_updates(authority, ledger, period..=period)?.pop() else {
            return Ok(Vec::new());
        };
        for key in ledger.all()?.iter().filter(|key| !key.is_live_in(period)) {
            if opens(&cuts(ledger, key)?, published) {
                late.insert(authority.identity.child(&key.name));
            }
        }
        Ok(late.into_iter().collect())
    })
}

/// Each published period, and the turn of its first update. Nothing says what a lost copy had
/// revoked in one that was adopted from it, so that counts as older than every revocation.
pub(super) fn first_updates(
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
pub(super) type Cuts = Vec<(u64, u64)>;

/// As the records now have them.
pub(super) fn cuts(ledger: &mut Ledger<'_>, key: &Enrolment) -> Result<Cuts> {
    let history = ledger.enrolment(key.index)?.map(|key| ledger.history(&key)).transpose()?;
    Ok(history.iter().flatten().map(|revocation| (revocation.from, revocation.turn)).collect())
}

/// Whether a key can derive from the first update of a period.
pub(super) fn opens(cuts: &Cuts, (period, turn): (u64, u64)) -> bool {
    !cuts.iter().any(|&(from, before)| from <= period && before < turn)
}

/// Those of the `published` periods that any of the keys opens.
pub(super) fn readable(published: &[(u64, u64)], keys: &BTreeSet<Cuts>) -> Vec<u64> {
    let open = published.iter().filter(|period| keys.iter().any(|cuts| opens(cuts, **period)));
    open.map(|(period, _)| *period).collect()
}
