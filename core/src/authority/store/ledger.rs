//! What every store holds, and what a transaction can do with it.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::key_text::redact;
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
    /// Its place among the periods, by first update and from 1. It is 0 before format version 3,
    /// and where another copy may have been first.
    pub(in crate::authority) turn: u64,
    /// Its first update's. Only a stateful scheme keeps it, and format version 1 did not.
    pub(in crate::authority) revoked: Option<RevokedSet>,
}

/// A change to an enrolment's `revoked_from`. Before format version 3, none was kept.
#[derive(Clone, Copy)]
pub(in crate::authority) struct Revocation {
    pub(in crate::authority) index: u64,
    pub(in crate::authority) from: u64,
    /// The latest turn of a period at the time. The revocation is in the updates of later ones.
    pub(in crate::authority) turn: u64,
}

/// What `publish` remembers. Before format version 4, there was none.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::authority) struct BoardRecord {
    /// The first and the last period that were due on a board.
    pub(in crate::authority) span: Option<(u64, u64)>,
    /// Whether it is a stateful scheme's backup that has not been resumed.
    pub(in crate::authority) is_backup: bool,
    /// A lost copy may have published any period up to this one.
    pub(in crate::authority) barred: Option<u64>,
}

/// All that a store holds.
#[derive(Default)]
pub(in crate::authority) struct Snapshot {
    pub(in crate::authority) enrolments: Vec<Enrolment>,
    pub(in crate::authority) published: Vec<Published>,
    pub(in crate::authority) history: Vec<Revocation>,
    pub(in crate::authority) board: BoardRecord,
    pub(in crate::authority) least_shards: Option<u64>,
}

impl Snapshot {
    pub(super) fn copy_to(self, ledger: &mut dyn Ledger) -> Result<()> {
        ledger.set_board(self.board)?;
        self.least_shards.into_iter().try_for_each(|least| ledger.set_least_shards(least))?;
        self.enrolments.into_iter().try_for_each(|enrolment| ledger.put(enrolment))?;
        self.history.into_iter().try_for_each(|revocation| ledger.add_to_history(revocation))?;
        self.published.into_iter().try_for_each(|published| ledger.publish(published))
    }
}

/// A store, inside a transaction. Lists come in ascending order.
pub(in crate::authority) trait Ledger {
    /// The greatest index given so far, or 0.
    fn last_index(&mut self) -> Result<u64>;
    fn enrolments(&mut self, name: &str) -> Result<Vec<Enrolment>>;
    fn all(&mut self) -> Result<Vec<Enrolment>>;
    /// Those whose name is not `folded`, and folds to it.
    fn folding_to(&mut self, folded: &str) -> Result<Vec<Enrolment>>;
    /// Costs O(r), however many children there are.
    fn revocations(&mut self) -> Result<RevocationList>;
    /// Adds the enrolment of the next index, or records the revocation of an earlier one.
    fn put(&mut self, enrolment: Enrolment) -> Result<()>;
    fn history(&mut self, index: u64) -> Result<Vec<Revocation>>;
    /// One that it has for the same index and period stands.
    fn add_to_history(&mut self, revocation: Revocation) -> Result<()>;
    /// Leaves word for a batch that may be enrolling `name` again. The earliest period stands.
    fn note_revoked_again(&mut self, name: &str, period: u64) -> Result<()>;
    fn take_revoked_again(&mut self, name: &str) -> Result<Option<u64>>;
    /// Records a period. A turn or a set that it already has stands.
    fn publish(&mut self, published: Published) -> Result<()>;
    fn published(&mut self, period: u64) -> Result<Option<Published>>;
    /// Each period, and its turn.
    fn published_in(&mut self, periods: RangeInclusive<u64>) -> Result<Vec<(u64, u64)>>;
    fn last_turn(&mut self) -> Result<u64>;
    fn board(&mut self) -> Result<BoardRecord>;
    fn set_board(&mut self, record: BoardRecord) -> Result<()>;
    /// `None` unless it grows. It is over 1 only if a lost copy had shards that the enrolments lacked.
    fn least_shards(&mut self) -> Result<Option<u64>>;
    fn set_least_shards(&mut self, least: u64) -> Result<()>;
}

/// An enrolment's revocations. One that was not kept counts as older than every known turn.
pub(in crate::authority) fn history(
    ledger: &mut dyn Ledger,
    &Enrolment { index, revoked_from, .. }: &Enrolment,
) -> Result<Vec<Revocation>> {
    let Some(from) = revoked_from else { return Ok(Vec::new()) };
    let kept = ledger.history(index)?;
    Ok(if kept.is_empty() { vec![Revocation { index, from, turn: 0 }] } else { kept })
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::authority) enum Access {
    Read,
    Write,
}

pub(super) fn failure(path: &Path, what: impl Display) -> Error {
    let text = path.display().to_string();
    // Windows turns the slashes in a pasted key round, and it would then pass for a path.
    let slashed = cfg!(windows).then(|| redact(text.replace('\\', "/")));
    let shown = redact(text);
    let shown = slashed.filter(|slashed| slashed.len() < shown.len()).unwrap_or(shown);
    Error::new(ErrorKind::Storage, format!("{shown}: {what}"))
}
