//! Updates that were made elsewhere or earlier, held against an authority's records.

use std::collections::BTreeMap;

use super::Authority;
use super::children::NAME_ROOM;
use super::revoking::revoke_key;
use super::shards::most_indexes;
use super::store::{Access, Action, Cause, Enrolment, Ledger, Reason};
use super::survey::{Revoked, Survey};
use crate::diagnostics::{Error, ErrorKind, Result, Warning, WarningKind, caller};
use crate::format::kind::Kind;
use crate::keys::UpdateKey;
use crate::revocation::RevokedSet;
use crate::support::memory;

/// Children whom a message names.
const LISTED: usize = 100;
/// The name of an index that a resume skipped.
pub(super) const SKIPPED: &str = "(skipped)";

/// Takes the next indexes out of use, as far as a lost copy could have gone.
pub(super) fn skip_indexes(
    authority: &Authority,
    ledger: &mut Ledger<'_>,
    survey: &Survey,
    count: u64,
) -> Result<()> {
    if count == 0 {
        return Ok(());
    }
    if survey.shards.len() > 1 && ledger.least_shards()?.is_none() {
        ledger.set_least_shards(1);
    }
    memory::check_room(count as usize * NAME_ROOM)?;
    let (used, call) = (ledger.last_index()?, ledger.log_length()?);
    let most = most_indexes(&authority.params, ledger.least_shards()?.is_some());
    for index in used + 1..=most.min(used + count) {
        let key = Enrolment { name: SKIPPED.into(), index, revoked_from: None, holder: None };
        ledger.put(&key);
        revoke_key(ledger, &key, Cause { reason: Reason::Final, from: 0, call })?;
    }
    ledger.log(Action::Skip, None, &[], Some(0))
}

pub(super) fn warn_of_lost_shards(authority: &Authority, survey: &Survey, lost: u64) {
    let message = format!(
        "{} has no record of anyone in the last {lost} of the board's {} shards; those children go \
         on reading, and cannot be revoked until they are enrolled again, in the same order",
        authority.identity.describe(),
        survey.shards.len()
    );
    caller::warn(&Warning::new(WarningKind::Restored, message));
}

pub(super) fn warn_of_lost_grants(authority: &Authority) {
    let message = format!(
        "{} skips no index, so any keys that the lost copy granted go on working, and cannot be \
         revoked; if it made grants, resume with skip before you grant again",
        authority.identity.describe()
    );
    caller::warn(&Warning::new(WarningKind::Restored, message));
}

pub(super) fn warn_of_the_mark(authority: &Authority) {
    let message = format!(
        "{} was restored from a backup, and may have forgotten enrolments and revocations; repeat \
         any later ones, then publish once with resume",
        authority.identity.describe()
    );
    caller::warn(&Warning::new(WarningKind::Restored, message));
}

/// A restored authority must not take a damaged update for one that revokes nobody new.
pub(super) fn check_readable(authority: &Authority, survey: &Survey) -> Result<()> {
    if survey.unreadable.is_empty() {
        return Ok(());
    }
    let message = format!(
        "the board's file for {} cannot be read, and may show a revocation that the records lack, so \
         nothing was published: put a sound copy in its place, or if there is none, remove it",
        authority.params.clock().list(&Vec::from_iter(survey.unreadable.iter().copied()))
    );
    Err(Error::new(ErrorKind::NeedsResume, message))
}

/// Stops records that would serve someone after a period in which an update revokes them.
pub(super) fn check_revocations(
    authority: &Authority,
    ledger: &mut Ledger<'_>,
    shown: &Revoked,
) -> Result<()> {
    let (own, mut lost) = (ledger.revocations()?, BTreeMap::new());
    for (&(shard, period), revoked) in shown {
        let is_lost = |index: &u64| !own.revokes(*index, period.saturating_add(1));
        let room = (LISTED + 1).saturating_sub(lost.len());
        for index in indexes(authority, shard, revoked).filter(is_lost).take(room) {
            lost.entry(index).or_insert(period);
        }
    }
    let Some(&period) = lost.values().min() else { return Ok(()) };
    let message = format!(
        "the board shows {} as revoked by period {}, and the records of {} do not, so nothing more \
         was published: repeat any enrolments that they lack, in order, or skip them, then revoke each of these \
         from its first period, or from period 0. If no copy of yours made those updates, remove \
         them from the board",
        name_each(authority, ledger, lost.keys().copied())?,
        authority.params.clock().describe(period),
        authority.identity.describe(),
    );
    Err(Error::new(ErrorKind::NeedsResume, message))
}

/// Those whom a shard's update of `period` would let back in, if it revoked only `revoked`.
pub(super) fn readmitted(
    authority: &Authority,
    ledger: &mut Ledger<'_>,
    shown: &Revoked,
    (shard, period): (u64, u64),
    revoked: &RevokedSet,
) -> Result<Option<String>> {
    for (_, earlier) in shown.range((shard, 0)..(shard, period)) {
        let mut later = indexes(authority, shard, revoked).peekable();
        let is_served = |index: &u64| {
            while later.next_if(|other| other < index).is_some() {}
            later.peek() != Some(index)
        };
        let served: Vec<_> =
            indexes(authority, shard, earlier).filter(is_served).take(LISTED + 1).collect();
        if !served.is_empty() {
            return name_each(authority, ledger, served.into_iter()).map(Some);
        }
    }
    Ok(None)
}

/// As the records count them.
fn indexes<'a>(
    authority: &Authority,
    shard: u64,
    set: &'a RevokedSet,
) -> impl Iterator<Item = u64> + 'a {
    let before = shard * authority.params.capacity();
    set.runs().flatten().map(move |index| before + index)
}

fn name_each(
    authority: &Authority,
    ledger: &mut Ledger<'_>,
    mut indexes: impl Iterator<Item = u64>,
) -> Result<String> {
    let name = |index| {
        Ok(match ledger.enrolment(index)? {
            Some(key) => {
                format!(
                    "{} (index {index})",
                    authority.describe_key(&key.name, key.holder.as_ref())
                )
            }
            None => format!("index {index} (not enrolled)"),
        })
    };
    let names = indexes.by_ref().take(LISTED).map(name).collect::<Result<Vec<_>>>()?;
    Ok(names.join(", ") + if indexes.next().is_some() { " and more" } else { "" })
}

/// Its shard and its period, if it may go on the board.
pub(super) fn check_adopted(
    authority: &Authority,
    survey: &Survey,
    update: &UpdateKey,
) -> Result<(u64, u64)> {
    let (Authority { params, id, store, .. }, period) = (authority, update.period());
    params.id.check(Kind::UpdateKey, &update.0.system)?;
    let Some(shard) = survey.shards.iter().position(|(id, _)| *id == update.authority_id()) else {
        let advice = format!(
            "only an update of {}, from a shard that it has, can be adopted here",
            authority.identity.describe()
        );
        return Err(Error::mismatched("authority", id, update.authority_id(), &advice));
    };
    let fixed =
        store.transact(Access::Read, |ledger| authority.fixed_set(ledger, period, shard))?;
    if fixed.is_some_and(|fixed| Some(&fixed) != update.revoked()) {
        return Err(Error::invalid(format!(
            "this update for period {} revokes others than the recorded one does; in \
             history-preserving, the two would open that period to anyone, so do not publish it",
            params.clock().describe(period)
        )));
    }
    let place = (shard as u64, period);
    // Where a period can have no other set, adopting is how the operator accepts that.
    if let Some(revoked) = update.revoked().filter(|_| !params.suite().scheme.is_stateful())
        && !survey.newest.contains_key(&place)
        && let Some(names) = store.transact(Access::Read, |ledger| {
            readmitted(authority, ledger, &survey.newest, place, revoked)
        })?
    {
        return Err(Error::invalid(format!(
            "this update for period {} serves {names}, whom the board has revoked; leave it out, \
             and publish makes another",
            params.clock().describe(period)
        )));
    }
    Ok(place)
}

/// What a resume has recorded. It warns when it is dropped, so a run that fails or is cancelled
/// still does.
pub(super) struct GivenUp<'a> {
    pub(super) authority: &'a Authority,
    pub(super) last: u64,
}

impl Drop for GivenUp<'_> {
    fn drop(&mut self) {
        let message = format!(
            "{} gave up every unrecorded period up to {}, and mail for those that the board lacks \
             cannot be read; each further resume gives up more",
            self.authority.identity.describe(),
            self.authority.params.clock().describe(self.last)
        );
        caller::warn(&Warning::new(WarningKind::Restored, message));
    }
}
