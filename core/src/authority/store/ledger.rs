//! What every store holds, and what a transaction can do with it.

use std::fmt::Display;
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::revocation::{RevocationList, RevokedSet};

#[derive(Clone)]
pub(in crate::authority) struct Enrolment {
    pub(in crate::authority) name: String,
    pub(in crate::authority) index: u64,
    pub(in crate::authority) revoked_from: Option<u64>,
}

/// A period that has had an update.
pub(in crate::authority) struct Published {
    pub(in crate::authority) period: u64,
    /// Its first update's. Only a stateful scheme keeps it, and format version 1 did not.
    pub(in crate::authority) revoked: Option<RevokedSet>,
}

/// All that a store holds.
#[derive(Default)]
pub(in crate::authority) struct Snapshot {
    pub(in crate::authority) enrolments: Vec<Enrolment>,
    pub(in crate::authority) published: Vec<Published>,
}

impl Snapshot {
    pub(super) fn copy_to(self, ledger: &mut dyn Ledger) -> Result<()> {
        self.enrolments.into_iter().try_for_each(|enrolment| ledger.put(enrolment))?;
        self.published.into_iter().try_for_each(|published| ledger.publish(published))
    }
}

/// A store, inside a transaction. Lists come in ascending order.
pub(in crate::authority) trait Ledger {
    /// The greatest index given so far, or 0.
    fn last_index(&mut self) -> Result<u64>;
    fn enrolments(&mut self, name: &str) -> Result<Vec<Enrolment>>;
    fn all(&mut self) -> Result<Vec<Enrolment>>;
    /// Costs O(r), however many children there are.
    fn revocations(&mut self) -> Result<RevocationList>;
    /// Adds the enrolment of the next index, or records the revocation of an earlier one.
    fn put(&mut self, enrolment: Enrolment) -> Result<()>;
    /// Leaves word for a batch that may be enrolling `name` again. The earliest period stands.
    fn note_revoked_again(&mut self, name: &str, period: u64) -> Result<()>;
    fn take_revoked_again(&mut self, name: &str) -> Result<Option<u64>>;
    /// Records a period. A set that it already has stands.
    fn publish(&mut self, published: Published) -> Result<()>;
    fn published(&mut self, period: u64) -> Result<Option<Published>>;
    fn published_from(&mut self, period: u64) -> Result<Vec<u64>>;
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::authority) enum Access {
    Read,
    Write,
}

pub(super) fn failure(path: &Path, what: impl Display) -> Error {
    Error::new(ErrorKind::Storage, format!("{}: {what}", path.display()))
}
