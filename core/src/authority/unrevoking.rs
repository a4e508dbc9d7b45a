//! Taking a revocation back, while no update can have shown it.

use std::collections::BTreeSet;

use super::Authority;
use super::children::{distinct, unknown_holder};
use super::revoking::{firm_causes, reason_for};
use super::store::{Access, Action, Cause, Enrolment, Ledger, Reason};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::identity::{Holder, ToIdentity, show_name};

/// Whether no period from `from` on has been made, here or by a lost copy.
///
/// A period of format version 1 is made again on the assumption that no revocation has vanished,
/// and in history-preserving a second revoked set opens a period to anyone.
pub(super) fn may_take_back(ledger: &mut Ledger<'_>, from: u64) -> Result<bool> {
    Ok(ledger.board()?.barred < Some(from) && ledger.published_in(from..=u64::MAX)?.is_empty())
}

impl Authority {
    /// Takes back the last revocation of `name`, for all its holders or for one, before it is
    /// published. The keys that they had then work on.
    ///
    /// It refuses if any period from that revocation on is recorded or given up, and on a backup
    /// that awaits its resume. It revives only a holder's newest key. A person's revocation needs a
    /// holder, a device's needs that device, and what the roster revoked stays so.
    pub fn unrevoke(&self, name: impl ToIdentity, holder: Option<&str>) -> Result<()> {
        let holder = holder.map(|holder| self.holder(holder)).transpose()?;
        self.take_back(Some(&self.child_name(name)?), holder.as_ref())
    }

    /// [`Self::unrevoke`] for every name of a holder's that the last revocation covered.
    pub fn unrevoke_holder(&self, holder: &str) -> Result<()> {
        self.take_back(None, Some(&self.holder(holder)?))
    }

    fn take_back(&self, name: Option<&str>, holder: Option<&Holder>) -> Result<()> {
        let who = match (name, holder) {
            (None, Some(holder)) => format!("\"{holder}\""),
            (name, _) => self.describe_key(name.unwrap_or_default(), holder),
        };
        self.store.transact(Access::Write, |ledger| {
            self.check_resumed(ledger, "take back a revocation")?;
            let keys = match holder {
                Some(holder) => ledger.held_by(holder, name)?,
                None => ledger.enrolments(name.unwrap_or_default())?,
            };
            let last = match (name, holder) {
                _ if !keys.is_empty() => last_revocation(ledger, keys, reason_for(holder), &who)?,
                (None, Some(holder)) => return Err(unknown_holder(ledger, holder)?),
                (name, _) => return Err(self.unknown(ledger, name.unwrap_or_default(), holder)?),
            };
            let from = last.iter().map(|(_, cause)| cause.from).min().unwrap_or_default();
            if !may_take_back(ledger, from)? {
                return Err(Error::invalid(format!(
                    "{who} is revoked from period {}, and that or a later one is already published \
                     or given up, so it cannot be taken back; issue a new key, or admit and grant",
                    self.params.clock().describe(from)
                )));
            }
            for (key, undone) in &last {
                let mut causes = ledger.causes(key)?;
                causes.retain(|cause| cause != undone);
                ledger.set_causes(key, &causes)?;
                if holder.is_none_or(|holder| holder.device.is_none()) {
                    let person = holder.map_or(&key.name, |holder| &holder.person);
                    let mut causes = ledger.held_back_by(person, &key.name)?;
                    causes.retain(|cause| cause != undone);
                    ledger.set_held_back(person, &key.name, &causes);
                }
            }
            let names = Vec::from_iter(distinct(last.iter().map(|(key, _)| show_name(&key.name))));
            ledger.log(Action::Unrevoke, holder.map(|it| it as _), &names, Some(from))
        })
    }

    /// A backup has forgotten indexes that are in use, and periods that are out.
    pub(super) fn check_resumed(&self, ledger: &mut Ledger<'_>, action: &str) -> Result<()> {
        if !ledger.board()?.is_backup {
            return Ok(());
        }
        let message = format!(
            "{} was restored from a backup, and cannot {action} yet: repeat the later revocations, \
             then publish once with resume, and with skip for the indexes that it has forgotten",
            self.identity.describe()
        );
        Err(Error::new(ErrorKind::NeedsResume, message))
    }
}

/// Those of `keys` that the last call within `reach` revoked, each with that cause. It is never empty.
fn last_revocation(
    ledger: &mut Ledger<'_>,
    keys: Vec<Enrolment>,
    reach: Reason,
    who: &str,
) -> Result<Vec<(Enrolment, Cause)>> {
    let (mut seen, mut found, mut narrowest) = (BTreeSet::new(), Vec::new(), None);
    // An older key was replaced, most likely because it was lost.
    for key in
        keys.into_iter().rev().filter(|key| seen.insert(format!("{}\0{}", key.holder(), key.name)))
    {
        let causes = firm_causes(ledger, &key)?;
        narrowest = causes.iter().map(|cause| cause.reason as u8).chain(narrowest).max();
        let last = causes.iter().rfind(|cause| cause.reason as u8 <= reach as u8);
        found.extend(last.map(|cause| (key, *cause)));
    }
    let call = found.iter().map(|(_, cause)| cause.call).max();
    found.retain(|(_, cause)| Some(cause.call) == call);
    let fault = match narrowest {
        _ if !found.is_empty() => return Ok(found),
        None => "has no revocation to take back; an end date moves with the next table",
        Some(reason) if reason == Reason::Final as u8 => {
            "was revoked by the roster, which is never taken back; list her again, admit her if she \
             is held back, and grant again"
        }
        Some(_) => "was revoked for one person or device; give that as the holder",
    };
    Err(Error::invalid(format!("{who} {fault}")))
}
