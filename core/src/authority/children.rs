//! An authority's children: their names, their holders, and finding their keys.

use std::collections::BTreeSet;

use super::store::{Access, Enrolment, Ledger};
use super::{Authority, cautions};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::identity::{Holder, Identity, ToIdentity, show_name, summarise_texts};
use crate::support::memory;

/// The memory that one name of a list takes, in the records and on its way there.
pub(super) const NAME_ROOM: usize = 1280;

/// One enrolment. A name has one for each holder, and another when it is enrolled again.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Child {
    /// The last name, as text that `issue` and `revoke` take back.
    pub name: String,
    /// The whole path.
    pub identity: Identity,
    /// Its index, counted from 1 through all the shards, and never given again.
    pub index: u64,
    /// The first period in which it is revoked.
    pub revoked_from: Option<u64>,
    /// `person` or `person/device`. It is the name itself, unless another was given.
    pub holder: String,
}

impl Authority {
    /// Every enrolment, revoked ones included, by index.
    pub fn children(&self) -> Result<Vec<Child>> {
        let enrolments = self.store.transact(Access::Read, |ledger| ledger.all())?;
        let child = |key: Enrolment| Child {
            identity: self.identity.child(&key.name),
            name: show_name(&key.name),
            index: key.index,
            revoked_from: key.revoked_from,
            holder: key.holder().to_string(),
        };
        Ok(enrolments.into_iter().map(child).collect())
    }

    /// The identity that `issue` would give `name`. It changes nothing.
    pub fn child_identity(&self, name: impl ToIdentity) -> Result<Identity> {
        Ok(self.identity.child(&self.child_name(name)?))
    }

    pub(super) fn child_name(&self, name: impl ToIdentity) -> Result<String> {
        let given = name.to_identity()?;
        if given.depth() == 1 || given.depth() == self.identity.depth() + 1 {
            let given = self.params.spell(&given)?;
            if let Some((name, above)) = given.names().split_last()
                && (above.is_empty() || above == self.identity.names())
            {
                return Ok(name.clone());
            }
        }
        Err(Error::invalid(format!(
            "\"{given}\" is not a direct child of {}; give one name, and write a slash inside it \
             as \\/",
            self.identity.describe()
        )))
    }

    pub(super) fn child_names<N: ToIdentity>(
        &self,
        names: impl IntoIterator<Item = N>,
    ) -> Result<Vec<String>> {
        let mut checked = Vec::new();
        for name in names {
            if checked.len().is_power_of_two() {
                memory::check_room(2 * checked.len() * NAME_ROOM)?;
            }
            checked.push(self.child_name(name)?);
        }
        Ok(checked)
    }

    pub(super) fn holder(&self, holder: &str) -> Result<Holder> {
        Holder::parse(holder, self.params.case_sensitive())
    }

    /// The name in quotes, with its holder if that is someone else.
    pub(super) fn describe_key(&self, name: &str, holder: Option<&Holder>) -> String {
        match holder.filter(|holder| **holder != Holder::person(name)) {
            Some(holder) => format!("\"{}\" held by \"{holder}\"", self.identity.child(name)),
            None => format!("\"{}\"", self.identity.child(name)),
        }
    }

    /// The error for a name that has no key, or none that `holder` has.
    pub(super) fn unknown(
        &self,
        ledger: &mut Ledger<'_>,
        name: &str,
        holder: Option<&Holder>,
    ) -> Result<Error> {
        let identity = self.identity.child(name);
        let message = match holder {
            Some(holder) if ledger.is_enrolled(name)? => {
                format!("\"{holder}\" has no key of \"{identity}\"; {}", hint(ledger, holder)?)
            }
            _ => match cautions::similar(ledger, name)?.pop() {
                Some(other) => format!(
                    "\"{identity}\" was never issued here; did you mean \"{}\"?",
                    self.identity.child(&other.name)
                ),
                None => format!("\"{identity}\" was never issued here; {CHECK_THE_LIST}"),
            },
        };
        Ok(Error::new(ErrorKind::UnknownChild, message))
    }
}

/// `collect` would sort first, and each copy of a sort weighs on phones.
pub(super) fn distinct(texts: impl Iterator<Item = String>) -> BTreeSet<String> {
    let mut set = BTreeSet::new();
    set.extend(texts);
    set
}

const CHECK_THE_LIST: &str = "check the list of children";

/// The error for a holder who has no key at all.
pub(super) fn unknown_holder(ledger: &mut Ledger<'_>, holder: &Holder) -> Result<Error> {
    let message = format!("\"{holder}\" has no key here; {}", hint(ledger, holder)?);
    Ok(Error::new(ErrorKind::UnknownChild, message))
}

/// A granted device's name ends with some of its code, which nobody remembers.
fn hint(ledger: &mut Ledger<'_>, holder: &Holder) -> Result<String> {
    let keys = ledger.held_by(&Holder::person(&holder.person), None)?;
    let others = keys.iter().map(Enrolment::holder).filter(|other| other != holder);
    let others = distinct(others.map(|other| other.to_string()));
    Ok(match others.is_empty() {
        true => CHECK_THE_LIST.into(),
        false => format!("that person's holders are {}", summarise_texts(others.into_iter())),
    })
}
