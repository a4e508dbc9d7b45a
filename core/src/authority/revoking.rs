//! The rules for revoking: a name, a person, or a device.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::children::{distinct, unknown_holder};
use super::cutoff::{Cutoff, cuts, first_updates, readable};
use super::store::{Access, Action, Cause, Enrolment, Ledger, Reason, Usage};
use super::{Authority, publishes_like};
use crate::diagnostics::{Error, Result, Warning, WarningKind, caller};
use crate::identity::{Holder, ToIdentity, show_name, summarise_texts};
use crate::keys::period::Likeness;

impl Authority {
    /// Revokes every key of a child from `period` on, or from the current one. An earlier
    /// revocation stands.
    ///
    /// Returns the periods from then on that the child can still read, since they were published
    /// before it was revoked. No new update takes that back.
    ///
    /// A period that looks like a year, a date or a Unix time gives a
    /// [warning](crate::set_warning_handler). Such a time is refused, unless this authority
    /// publishes such periods. It also warns if the clock is far past the last `publish`, and if
    /// the child still holds other names: see [`Self::revoke_holder`].
    pub fn revoke(&self, name: impl ToIdentity, period: Option<u64>) -> Result<Vec<u64>> {
        self.revoke_many([name], period)
    }

    /// [`Self::revoke`] for all of `names`, or none if one is unknown.
    pub fn revoke_many<N: ToIdentity>(
        &self,
        names: impl IntoIterator<Item = N>,
        period: Option<u64>,
    ) -> Result<Vec<u64>> {
        self.revoke_and_tell(Some(self.child_names(names)?), None, period)
    }

    /// [`Self::revoke`] for one holder's keys of the name: a device's, or a person's on all of
    /// hers. The other holders read on with the keys that they have.
    pub fn revoke_for(
        &self,
        name: impl ToIdentity,
        holder: &str,
        period: Option<u64>,
    ) -> Result<Vec<u64>> {
        self.revoke_and_tell(Some(vec![self.child_name(name)?]), Some(holder), period)
    }

    /// [`Self::revoke`] for every name on a lost device, or on all the devices of a leaver.
    ///
    /// That device is granted nothing again, and that person nothing until she is
    /// [admitted](Self::admit).
    pub fn revoke_holder(&self, holder: &str, period: Option<u64>) -> Result<Vec<u64>> {
        self.revoke_and_tell(None, Some(holder), period)
    }

    /// The first period of a revocation, unless its number was surely meant as something else.
    pub(super) fn check_period(&self, period: Option<u64>) -> Result<u64> {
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
        Ok(from)
    }

    fn revoke_and_tell(
        &self,
        names: Option<Vec<String>>,
        holder: Option<&str>,
        period: Option<u64>,
    ) -> Result<Vec<u64>> {
        let (clock, from) = (self.params.clock(), self.check_period(period)?);
        let mut readable = BTreeSet::new();
        for cutoff in self.cut_off(names, holder, from)? {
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

    /// With no names, it is all of the holder's.
    fn cut_off(
        &self,
        mut names: Option<Vec<String>>,
        holder: Option<&str>,
        period: u64,
    ) -> Result<Vec<Cutoff>> {
        let (holder, mut seen) = (holder.map(|it| self.holder(it)).transpose()?, HashSet::new());
        names.iter_mut().for_each(|names| names.retain(|name| seen.insert(name.clone())));
        caller::check()?;
        let (holder, mut kept) = (holder.as_ref(), Vec::new());
        let (groups, published, board) = self.store.transact(Access::Write, |ledger| {
            let cause =
                Cause { reason: reason_for(holder), from: period, call: ledger.log_length()? };
            let is_whole = names.is_none();
            let names = match (names, holder) {
                (None, Some(holder)) => names_held(ledger, holder)?,
                (names, _) => names.unwrap_or_default(),
            };
            // By position, so that a long list is compared with the periods once for each.
            let (mut groups, mut changed) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
            for name in &names {
                let keys = self.keys_to_revoke(ledger, name, holder, is_whole)?;
                note_for_a_batch(ledger, name, &keys, period)?;
                let before = keys.iter().map(|it| it.revoked_from.filter(|from| *from <= period));
                let from = before.clone().map(|from| from.unwrap_or(period)).max();
                let (mut changes, mut after) = (false, BTreeSet::new());
                // Every index of the name: an older key opens the same mail.
                for key in &keys {
                    changes |= revoke_key(ledger, key, cause)?;
                    after.insert(cuts(ledger, key)?);
                }
                if let Some((person, name)) = pair_to_hold_back(ledger, name, holder, is_whole)? {
                    changes |= hold_back(ledger, person, name, cause, changes)?;
                }
                let is_new = before.clone().any(|it| it.is_none()) || (keys.is_empty() && changes);
                changed.extend(changes.then(|| show_name(name)));
                let position = (from.unwrap_or(period), is_new, after);
                groups.entry(position).or_default().push(self.identity.child(name));
            }
            if !changed.is_empty() {
                ledger.log(Action::Revoke, holder.map(|it| it as _), &changed, Some(period))?;
            }
            for name in names.iter().filter(|name| holder.is_none_or(|it| it.person == **name)) {
                let owner = holder.cloned().unwrap_or_else(|| Holder::person(name));
                kept.extend(
                    ledger.held_by(&owner, None)?.into_iter().filter(|it| it.is_live_in(period)),
                );
            }
            Ok((groups, first_updates(self, ledger, period..=u64::MAX)?, ledger.board()?))
        })?;
        self.still_held(&kept).iter().for_each(caller::warn);
        let (holder, last_due) = (holder.map(Holder::to_string), board.span.map(|(_, last)| last));
        let cutoff = |((from, is_new, keys), children)| {
            let (holder, readable) = (holder.clone(), readable(&published, &keys));
            Cutoff { children, holder, from, is_new, readable, last_due }
        };
        Ok(groups.into_iter().map(cutoff).collect())
    }

    /// There may be none yet where the roster knows the name: a leaver must not get her first.
    fn keys_to_revoke(
        &self,
        ledger: &mut Ledger<'_>,
        name: &str,
        holder: Option<&Holder>,
        is_whole: bool,
    ) -> Result<Vec<Enrolment>> {
        let keys = match holder {
            Some(holder) => ledger.held_by(holder, Some(name))?,
            None => ledger.enrolments(name)?,
        };
        let is_known = match holder {
            _ if is_whole || !keys.is_empty() => true,
            None => ledger.usage(name)?.is_some(),
            Some(Holder { person, device }) => {
                device.is_none() && ledger.member(person)?.is_some_and(|it| it.lists(person, name))
            }
        };
        if is_known { Ok(keys) } else { Err(self.unknown(ledger, name, holder)?) }
    }

    fn still_held(&self, keys: &[Enrolment]) -> Option<Warning> {
        let people = distinct(keys.iter().map(|key| show_name(&key.holder().person)));
        let names = distinct(keys.iter().map(|key| self.identity.child(&key.name).to_string()));
        (!keys.is_empty()).then(|| {
            let message = format!(
                "the revocation is recorded, but {} can still read the mail of {}; to revoke every \
                 name that someone holds, use revoke_holder, or the command's --holder with no name",
                summarise_texts(people.iter()),
                summarise_texts(names.iter())
            );
            Warning::new(WarningKind::StillHolds, message)
        })
    }
}

/// Any of the calls that revoke, which takes `period` as it is and leaves the telling to its caller.
/// With no names, it is all of the holder's.
pub fn revoke_exactly<N: ToIdentity>(
    authority: &Authority,
    names: Option<impl IntoIterator<Item = N>>,
    holder: Option<&str>,
    period: u64,
) -> Result<Vec<Cutoff>> {
    authority.cut_off(names.map(|names| authority.child_names(names)).transpose()?, holder, period)
}

pub(super) fn reason_for(holder: Option<&Holder>) -> Reason {
    match holder {
        None => Reason::Name,
        Some(Holder { device: None, .. }) => Reason::Person,
        Some(_) => Reason::Device,
    }
}

/// Her own comes first.
fn names_held(ledger: &mut Ledger<'_>, holder: &Holder) -> Result<Vec<String>> {
    let mut names = distinct(ledger.held_by(holder, None)?.into_iter().map(|it| it.name));
    let is_listed = holder.device.is_none() && ledger.usage(&holder.person)? == Some(Usage::Person);
    let own = (names.remove(&holder.person) || is_listed).then(|| holder.person.clone());
    let names = Vec::from_iter(own.into_iter().chain(names));
    if names.is_empty() { Err(unknown_holder(ledger, holder)?) } else { Ok(names) }
}

/// What keeps the roster from undoing a revocation. A device is known by its keys, and so is a name
/// that the roster has never used.
fn pair_to_hold_back<'a>(
    ledger: &mut Ledger<'_>,
    name: &'a str,
    holder: Option<&'a Holder>,
    is_whole: bool,
) -> Result<Option<(&'a str, &'a str)>> {
    Ok(match holder {
        None => ledger.usage(name)?.map(|_| (name, name)),
        Some(Holder { person, device: None }) => {
            Some((person, if is_whole { person } else { name }))
        }
        Some(_) => None,
    })
}

/// Whether that is a change. A call that revoked no key, and repeats an earlier one, is none.
pub(super) fn hold_back(
    ledger: &mut Ledger<'_>,
    person: &str,
    name: &str,
    cause: Cause,
    revoked_a_key: bool,
) -> Result<bool> {
    let mut causes = ledger.held_back_by(person, name)?;
    let repeats =
        |other: &Cause| *other == cause || (other.reason == cause.reason && !revoked_a_key);
    if causes.iter().any(repeats) {
        return Ok(false);
    }
    causes.push(cause);
    ledger.set_held_back(person, name, &causes);
    Ok(true)
}

/// A list that is being enrolled may hold the name again.
fn note_for_a_batch(
    ledger: &mut Ledger<'_>,
    name: &str,
    keys: &[Enrolment],
    from: u64,
) -> Result<()> {
    let own = Vec::from_iter(keys.iter().filter(|key| key.holder.is_none()).cloned());
    if !own.is_empty() && is_vacant(&own) { ledger.note_revoked_again(name, from) } else { Ok(()) }
}

/// Whether the key lacked such a cause.
pub(super) fn revoke_key(ledger: &mut Ledger<'_>, key: &Enrolment, cause: Cause) -> Result<bool> {
    let mut causes = ledger.causes(key)?;
    if causes.iter().any(|other| other.reason == cause.reason && other.from <= cause.from) {
        return Ok(false);
    }
    causes.push(cause);
    ledger.set_causes(key, &causes).map(|()| true)
}

/// Whether the holder of these enrolments may be given another.
pub(super) fn is_vacant(enrolments: &[Enrolment]) -> bool {
    enrolments.iter().all(|enrolment| enrolment.revoked_from.is_some())
}

/// Its revocations, without an end date.
pub(super) fn firm_causes(ledger: &mut Ledger<'_>, key: &Enrolment) -> Result<Vec<Cause>> {
    let mut causes = ledger.causes(key)?;
    causes.retain(|cause| cause.reason != Reason::EndDate);
    Ok(causes)
}

/// A device is revoked once any key of the person's own name is, whatever it is issued later.
pub(super) fn revocation_of(ledger: &mut Ledger<'_>, device: &Holder) -> Result<Option<u64>> {
    let mut earliest = None;
    for own in ledger.held_exactly_by(device, &device.person)? {
        earliest = firm_causes(ledger, &own)?.iter().map(|cause| cause.from).chain(earliest).min();
    }
    Ok(earliest)
}
