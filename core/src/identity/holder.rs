//! Who holds a key: a person, or one of her devices.

use std::fmt;

use super::{Identity, ToIdentity};
use crate::diagnostics::{Error, Result};
use crate::support::codec::{Reader, Sink};

/// It displays as `person` or `person/device`, which parses back.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Holder {
    pub(crate) person: String,
    pub(crate) device: Option<String>,
}

impl Holder {
    /// `name` must come from an identity, and so be valid.
    pub(crate) fn person(name: &str) -> Self {
        Self { person: name.into(), device: None }
    }

    pub(crate) fn parse(holder: impl ToIdentity, case_sensitive: bool) -> Result<Self> {
        let given = holder.to_identity()?;
        let spelt = if case_sensitive { given.clone() } else { given.lowercase()? };
        Self::of(spelt).ok_or_else(|| {
            Error::invalid(format!(
                "\"{given}\" is no holder; give PERSON or PERSON/DEVICE, with no authority's name"
            ))
        })
    }

    fn of(identity: Identity) -> Option<Self> {
        let mut names = identity.names.into_iter();
        let holder = Self { person: names.next()?, device: names.next() };
        names.next().is_none().then_some(holder)
    }

    fn path(&self) -> Identity {
        Identity { names: [&self.person].into_iter().chain(&self.device).cloned().collect() }
    }

    /// A person covers all her devices.
    pub(crate) fn covers(&self, other: &Self) -> bool {
        self.person == other.person && (self.device.is_none() || self.device == other.device)
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        self.path().write(sink);
    }

    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        Self::of(Identity::read(reader)?).ok_or_else(|| Error::malformed("a holder is invalid"))
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().fmt(f)
    }
}
