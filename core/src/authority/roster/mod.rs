//! The roster, which says who may hold which names: each person her own, and her groups'.

mod guard;
mod sync;
mod table;

pub use self::sync::{Holding, SyncOptions, SyncReport};
pub use self::table::Roster;
use super::Authority;
use super::revoking::{revocation_of, revoke_key};
use super::store::{Access, Action, Cause, Ledger, Reason, Usage};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::identity::{Holder, ToIdentity, show_name};

/// Whose a name is. Otherwise a cell in a table could hand out a colleague's key, or a department's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Free,
    Used(Usage),
    /// The operator's own, until it is adopted.
    Issued {
        is_revoked: bool,
        is_team: bool,
    },
}

pub(super) fn standing(ledger: &mut Ledger<'_>, name: &str) -> Result<Standing> {
    if let Some(usage) = ledger.usage(name)? {
        return Ok(Standing::Used(usage));
    }
    let (own, others): (Vec<_>, _) =
        ledger.enrolments(name)?.into_iter().partition(|key| key.holder().person == name);
    let is_team = own.is_empty();
    let keys = if is_team { others } else { own };
    let is_revoked = keys.iter().all(|key| key.revoked_from.is_some());
    Ok(if keys.is_empty() { Standing::Free } else { Standing::Issued { is_revoked, is_team } })
}

/// The pairs that can each hold a person back from a name: her own, the name's, and her place in it.
fn holds_on<'a>(person: &'a str, name: &'a str) -> [(&'a str, &'a str); 3] {
    [(person, person), (name, name), (person, name)]
}

pub(super) fn is_held_back(ledger: &mut Ledger<'_>, person: &str, name: &str) -> Result<bool> {
    for (person, name) in holds_on(person, name) {
        if ledger.is_held_back(person, name)? {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Authority {
    /// Lets a person have keys again who was removed or revoked, and gives back her places in groups
    /// that were revoked by hand. A group that was revoked as a whole is admitted by its own name.
    ///
    /// Returns the names that she was held back from. **She can then read her name's past mail, so
    /// make sure that it has not gone to someone else.** It revives no key and no device, and revokes
    /// what a revoked device of hers still holds. A name that was issued by hand becomes a person's,
    /// and her next sign-in may be with another account.
    pub fn admit(&self, person: impl ToIdentity) -> Result<Vec<String>> {
        let person = self.child_name(person)?;
        let (shown, current) = (show_name(&person), self.params.current_period()?);
        self.store.transact(Access::Write, |ledger| {
            if ledger.member(&person)?.is_some_and(|member| member.has_ended_by(current)) {
                return Err(Error::invalid(format!(
                    "\"{shown}\" is past her end date; first sync a table that moves it"
                )));
            }
            let mut names = ledger.held_back(Some(&person))?.remove(&person).unwrap_or_default();
            match standing(ledger, &person)? {
                Standing::Issued { is_revoked: true, is_team: true } => {
                    return Err(Error::invalid(format!(
                        "\"{shown}\" is a team that was issued by hand; first sync a table that uses \
                         it, with adopt"
                    )));
                }
                Standing::Issued { is_revoked: true, .. } => {
                    ledger.set_usage(&person, Usage::Person);
                    names.insert(person.clone());
                }
                Standing::Free if names.is_empty() => {
                    let message = format!("\"{shown}\" is not known here; check the spelling");
                    return Err(Error::new(ErrorKind::UnknownChild, message));
                }
                _ => {}
            }
            if names.is_empty() {
                return Ok(Vec::new());
            }
            clear_revoked_devices(ledger, &person)?;
            if names.contains(&person) {
                ledger.untie(&person)?;
            }
            names.iter().for_each(|name| ledger.set_held_back(&person, name, &[]));
            let names = Vec::from_iter(names.iter().map(|name| show_name(name)));
            ledger.log(Action::Admit, Some(&shown), &names, None).map(|()| names)
        })
    }
}

/// Revoking her own name leaves her groups' keys, and the name may now be someone else's.
fn clear_revoked_devices(ledger: &mut Ledger<'_>, person: &str) -> Result<()> {
    let keys = ledger.held_by(&Holder::person(person), None)?;
    for (key, device) in
        keys.iter().map(|key| (key, key.holder())).filter(|it| it.1.device.is_some())
    {
        if let Some(from) = revocation_of(ledger, &device)? {
            let cause = Cause { reason: Reason::Final, from, call: ledger.log_length()? };
            if revoke_key(ledger, key, cause)? && key.is_live_in(from) {
                ledger.log(Action::Revoke, Some(&device), &[show_name(&key.name)], Some(from))?;
            }
        }
    }
    Ok(())
}
