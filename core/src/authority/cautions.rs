//! What the owner of an authority should hear before a name is enrolled.

use std::collections::HashMap;

use super::store::{Enrolment, Ledger};
use crate::diagnostics::{Result, Warning, WarningKind};
use crate::identity::{Identity, fold, show_name};
use crate::keys::period::Clock;

/// The enrolments of other names that fold as `name` does.
pub(super) fn similar(ledger: &mut Ledger<'_>, name: &str) -> Result<Vec<Enrolment>> {
    let folded = fold(name);
    let mut found = ledger.folding_to(&folded)?;
    if folded != name {
        found.extend(ledger.enrolments(&folded)?);
    }
    found.retain(|other| other.name != name);
    Ok(found)
}

pub(super) fn before_enrolling(
    parent: &Identity,
    clock: Clock,
    ledger: &mut Ledger<'_>,
    planned: &[Enrolment],
) -> Result<Vec<Warning>> {
    let (mut warnings, mut listed) = (Vec::new(), HashMap::new());
    for key in planned {
        let (name, holder) = (&key.name, key.holder());
        let earlier = ledger.held_exactly_by(&holder, name)?;
        // One that is revoked from the current period is most likely that of a lost key.
        let gone_since = earlier.iter().filter_map(|enrolment| enrolment.revoked_from).max();
        if let Some(from) =
            gone_since.filter(|from| *from < clock.current() && holder.person == *name)
        {
            let message = format!(
                "\"{}\" has been revoked since period {}, and a new key also opens the name's past \
                 mail; if this is another person, give them another name",
                parent.child(name),
                clock.describe(from)
            );
            warnings.push(Warning::new(WarningKind::ReusedName, message));
        }
        if ledger.is_held_back(&holder.person, &holder.person)? {
            let message = format!(
                "\"{}\" was removed or revoked, and is held back from grants; this key works all the same",
                show_name(&holder.person)
            );
            warnings.push(Warning::new(WarningKind::ReusedName, message));
        }
        let dates = end_dates(clock, ledger, earlier.last())?;
        if !dates.is_empty() && ledger.end_date(&holder.person, name)?.is_none() {
            let message = format!(
                "\"{}\" is revoked from period {}, but its new key has no end; if it should stop \
                 too, revoke the name again",
                parent.child(name),
                dates.join(" and from period ")
            );
            warnings.push(Warning::new(WarningKind::EndDate, message));
        }
        // A team is compared with the other names once.
        if key.holder.is_some() && ledger.is_enrolled(name)? {
            continue;
        }
        let is_live = |it: &Enrolment| it.is_live_in(clock.current());
        let live = similar(ledger, name)?.into_iter().filter(is_live).map(|other| other.name);
        let mut others = live.chain(listed.insert(fold(name), name).cloned());
        // Names that differ in case alone are what a case-sensitive system asked for.
        if let Some(other) = others.find(|other| other.to_lowercase() != name.to_lowercase()) {
            let (new, other) = (parent.child(name), parent.child(&other));
            let advice =
                "they are two names, and mail and revocations reach only the one that is spelt";
            let message = format!(
                "\"{other}\" and the new \"{new}\" are alike: {}",
                new.contrast([&other], advice)
            );
            warnings.push(Warning::new(WarningKind::SimilarName, message));
        }
    }
    Ok(warnings)
}

/// Those still to come, also one that was overtaken when a lost key was revoked sooner.
fn end_dates(
    clock: Clock,
    ledger: &mut Ledger<'_>,
    latest: Option<&Enrolment>,
) -> Result<Vec<String>> {
    let Some(latest) = latest else { return Ok(Vec::new()) };
    let periods = ledger.history(latest)?.into_iter().map(|revocation| revocation.from);
    Ok(periods.filter(|from| *from > clock.current()).map(|from| clock.describe(from)).collect())
}
