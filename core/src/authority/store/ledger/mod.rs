//! An authority's records inside a transaction: their kinds, and how each is written.

mod holders;
mod log;
mod roster;

use std::ops::RangeInclusive;

use bytes::Bytes;

pub(in crate::authority) use self::holders::{Cause, Reason, is_readable};
pub use self::log::{Action, Event};
pub(in crate::authority) use self::roster::{Member, Usage};
use super::records::{Changes, Record, Records, between, merge};
use crate::diagnostics::{Error, Result};
use crate::identity::{Holder, fold, stored_name};
use crate::limits::MAX_SHARDS;
use crate::revocation::{RevocationList, RevokedSet};
use crate::support::codec::{Reader, Sink, collect};

#[derive(Clone)]
pub(in crate::authority) struct Enrolment {
    pub(in crate::authority) name: String,
    pub(in crate::authority) index: u64,
    pub(in crate::authority) revoked_from: Option<u64>,
    /// Unless it is the name itself.
    pub(in crate::authority) holder: Option<Holder>,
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
    /// Whether it is a backup that has not been resumed.
    pub(in crate::authority) is_backup: bool,
    /// A lost copy may have published any period up to this one.
    pub(in crate::authority) barred: Option<u64>,
}

impl BoardRecord {
    pub(in crate::authority) fn write(&self, sink: &mut dyn Sink) {
        sink.optional(self.span.map(|(first, _)| first));
        self.span.iter().for_each(|(_, last)| sink.u64(*last));
        sink.u8(self.is_backup.into());
        sink.optional(self.barred);
    }

    pub(in crate::authority) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let span = reader.optional()?.map(|first| reader.u64().map(|last| (first, last)));
        Ok(Self { span: span.transpose()?, is_backup: reader.flag()?, barred: reader.optional()? })
    }
}

/// The first byte of a key. Those that one call changes lie side by side.
#[derive(Clone, Copy)]
enum Kind {
    /// index: name
    Enrolment = 1,
    LastIndex = 2,
    LastTurn = 3,
    Board = 4,
    LeastShards = 5,
    /// index: period
    Revoked = 6,
    /// index, period: turn
    Revocation = 7,
    /// name: period
    RevokedAgain = 8,
    /// period: turn
    Period = 9,
    /// period: revoked set
    RevokedSet = 10,
    /// name, 0, index
    Name = 11,
    /// folded name, 0, index
    Folded = 12,
    /// index: holder
    Holder = 64,
    /// person, 0, name, 0, index
    Held = 65,
    /// index: causes
    Causes = 66,
    /// public key, person: holder
    Device = 67,
    /// person: end date and groups
    Listed = 68,
    /// name: use
    UsedAs = 69,
    /// person, 0, name: causes
    HeldBack = 70,
    /// number: event
    LogEntry = 71,
    LogLength = 72,
    /// person: hash of her issuer and subject
    Account = 73,
    /// that hash: person
    AccountOwner = 74,
}

/// The kinds that an export has no field for, and holds as they are.
pub(in crate::authority) const FURTHER_KINDS: RangeInclusive<u8> = 64..=127;

impl Kind {
    fn key(self, prefix: &[u8], numbers: &[u64]) -> Vec<u8> {
        let numbers = numbers.iter().flat_map(|number| number.to_be_bytes());
        [self as u8].into_iter().chain(prefix.iter().copied()).chain(numbers).collect()
    }
}

/// No name holds a NUL, so none is the start of another's key.
fn ended(name: &str) -> Vec<u8> {
    [name.as_bytes(), &[0]].concat()
}

fn number(value: &[u8]) -> Result<u64> {
    Reader::whole(value, Reader::u64)
}

/// A store, inside a transaction. Lists come in ascending order.
pub(in crate::authority) struct Ledger<'a> {
    records: &'a mut dyn Records,
    changes: Changes,
    /// The time and the operator of its events.
    stamp: Option<(u64, String)>,
}

impl Ledger<'_> {
    /// What `work` gives, and what it wrote, for the store to keep.
    pub(super) fn run<T>(
        records: &mut dyn Records,
        work: impl FnOnce(&mut Ledger<'_>) -> Result<T>,
    ) -> Result<(T, Changes)> {
        let mut ledger = Ledger { records, changes: Changes::new(), stamp: None };
        work(&mut ledger).map(|value| (value, ledger.changes))
    }

    fn range(&mut self, first: &[u8], last: &[u8]) -> Result<Vec<Record>> {
        Ok(merge(self.records.range(first, last)?, between(&self.changes, first, last)))
    }

    /// The records whose keys end in one of `numbers`, each with that number.
    fn numbered(
        &mut self,
        kind: Kind,
        prefix: &[u8],
        numbers: RangeInclusive<u64>,
    ) -> Result<Vec<(u64, Bytes)>> {
        let [first, last] = [numbers.start(), numbers.end()].map(|end| kind.key(prefix, &[*end]));
        let split = |(key, value): Record| {
            Ok((number(key.get(1 + prefix.len()..).unwrap_or_default())?, value))
        };
        self.range(&first, &last)?.into_iter().map(split).collect()
    }

    /// The records whose keys go on from `prefix` with a name or a number, each with that rest.
    fn starting_with(&mut self, kind: Kind, prefix: &[u8]) -> Result<Vec<Record>> {
        let first = kind.key(prefix, &[]);
        let found = self.range(&first, &kind.key(prefix, &[u64::MAX]))?;
        Ok(found.into_iter().map(|(key, value)| (key.slice(first.len()..), value)).collect())
    }

    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>> {
        Ok(self.range(key, key)?.pop().map(|(_, value)| value))
    }

    fn get_number(&mut self, key: &[u8]) -> Result<Option<u64>> {
        self.get(key)?.as_deref().map(number).transpose()
    }

    pub(super) fn set(&mut self, key: impl Into<Bytes>, value: impl Into<Bytes>) {
        self.changes.insert(key.into(), Some(value.into()));
    }

    fn remove(&mut self, key: Vec<u8>) {
        self.changes.insert(key.into(), None);
    }

    fn set_number(&mut self, key: Vec<u8>, number: u64) {
        self.set(key, number.to_be_bytes().to_vec());
    }

    /// The greatest index given so far, or 0.
    pub(in crate::authority) fn last_index(&mut self) -> Result<u64> {
        Ok(self.get_number(&Kind::LastIndex.key(&[], &[]))?.unwrap_or(0))
    }

    pub(in crate::authority) fn enrolment(&mut self, index: u64) -> Result<Option<Enrolment>> {
        Ok(self.enrolments_in(index..=index)?.pop())
    }

    pub(in crate::authority) fn all(&mut self) -> Result<Vec<Enrolment>> {
        self.enrolments_in(0..=u64::MAX)
    }

    pub(in crate::authority) fn enrolments_in(
        &mut self,
        indexes: RangeInclusive<u64>,
    ) -> Result<Vec<Enrolment>> {
        let mut beside =
            |kind| self.numbered(kind, &[], indexes.clone()).map(|it| it.into_iter().peekable());
        let (mut revoked, mut holders) = (beside(Kind::Revoked)?, beside(Kind::Holder)?);
        let enrolment = |(index, name): (u64, Bytes)| {
            let from = revoked.next_if(|revoked| revoked.0 == index).map(|it| number(&it.1));
            let holder = holders.next_if(|holder| holder.0 == index);
            let holder = holder.map(|it| Reader::whole(&it.1, Holder::read)).transpose()?;
            Ok(Enrolment {
                name: stored_name(&name)?,
                index,
                revoked_from: from.transpose()?,
                holder,
            })
        };
        self.numbered(Kind::Enrolment, &[], indexes)?.into_iter().map(enrolment).collect()
    }

    pub(in crate::authority) fn enrolments(&mut self, name: &str) -> Result<Vec<Enrolment>> {
        self.listed_under(Kind::Name, name)
    }

    pub(in crate::authority) fn is_enrolled(&mut self, name: &str) -> Result<bool> {
        Ok(!self.starting_with(Kind::Name, &ended(name))?.is_empty())
    }

    /// Those whose name is not `folded`, and folds to it.
    pub(in crate::authority) fn folding_to(&mut self, folded: &str) -> Result<Vec<Enrolment>> {
        self.listed_under(Kind::Folded, folded)
    }

    fn listed_under(&mut self, kind: Kind, name: &str) -> Result<Vec<Enrolment>> {
        let listed = self.numbered(kind, &ended(name), 0..=u64::MAX)?;
        listed.into_iter().filter_map(|(index, _)| self.enrolment(index).transpose()).collect()
    }

    /// Costs O(r), however many children there are.
    pub(in crate::authority) fn revocations(&mut self) -> Result<RevocationList> {
        let mut list = RevocationList::default();
        for (index, from) in self.numbered(Kind::Revoked, &[], 0..=u64::MAX)? {
            list.revoke(index, number(&from)?);
        }
        Ok(list)
    }

    /// Adds the enrolment of the next index.
    pub(in crate::authority) fn put(&mut self, enrolment: &Enrolment) {
        let &Enrolment { ref name, index, revoked_from, ref holder } = enrolment;
        if let Some(from) = revoked_from {
            self.set_number(Kind::Revoked.key(&[], &[index]), from);
        }
        let folded = fold(name);
        if folded != *name {
            self.set(Kind::Folded.key(&ended(&folded), &[index]), Bytes::new());
        }
        holder.iter().for_each(|holder| self.put_holder(holder, name, index));
        self.set(Kind::Name.key(&ended(name), &[index]), Bytes::new());
        self.set(Kind::Enrolment.key(&[], &[index]), name.clone());
        self.set_number(Kind::LastIndex.key(&[], &[]), index);
    }

    pub(super) fn kept_history(&mut self, index: u64) -> Result<Vec<Revocation>> {
        let kept = self.numbered(Kind::Revocation, &index.to_be_bytes(), 0..=u64::MAX)?;
        let revocation =
            |(from, turn): (u64, Bytes)| Ok(Revocation { index, from, turn: number(&turn)? });
        kept.into_iter().map(revocation).collect()
    }

    /// An enrolment's revocations. One that was not kept counts as older than every known turn.
    pub(in crate::authority) fn history(&mut self, of: &Enrolment) -> Result<Vec<Revocation>> {
        let &Enrolment { index, revoked_from: Some(from), .. } = of else { return Ok(Vec::new()) };
        let kept = self.kept_history(index)?;
        Ok(if kept.is_empty() { vec![Revocation { index, from, turn: 0 }] } else { kept })
    }

    /// One that it has for the same index and period stands.
    pub(in crate::authority) fn add_to_history(&mut self, revocation: Revocation) -> Result<()> {
        let key = Kind::Revocation.key(&[], &[revocation.index, revocation.from]);
        if self.get(&key)?.is_none() {
            self.set_number(key, revocation.turn);
        }
        Ok(())
    }

    /// Leaves word for a batch that may be enrolling `name` again. The earliest period stands.
    pub(in crate::authority) fn note_revoked_again(&mut self, name: &str, from: u64) -> Result<()> {
        let key = Kind::RevokedAgain.key(name.as_bytes(), &[]);
        let earliest = self.get_number(&key)?.unwrap_or(from).min(from);
        self.set_number(key, earliest);
        Ok(())
    }

    pub(in crate::authority) fn take_revoked_again(&mut self, name: &str) -> Result<Option<u64>> {
        let key = Kind::RevokedAgain.key(name.as_bytes(), &[]);
        let from = self.get_number(&key)?;
        self.changes.extend(from.map(|_| (key.into(), None)));
        Ok(from)
    }

    /// Records a period. A turn or a set that it already has stands.
    pub(in crate::authority) fn publish(&mut self, published: Published) -> Result<()> {
        let Published { period, turn, revoked } = published;
        let earlier = self.published(period)?;
        if earlier.is_none() {
            self.set_number(Kind::Period.key(&[], &[period]), turn);
            if turn > self.last_turn()? {
                self.set_number(Kind::LastTurn.key(&[], &[]), turn);
            }
        }
        if let (Some(revoked), None) = (revoked, earlier.and_then(|earlier| earlier.revoked)) {
            self.set(Kind::RevokedSet.key(&[], &[period]), collect(|sink| revoked.write(sink)));
        }
        Ok(())
    }

    pub(in crate::authority) fn published(&mut self, period: u64) -> Result<Option<Published>> {
        let Some(turn) = self.get_number(&Kind::Period.key(&[], &[period]))? else {
            return Ok(None);
        };
        let stored = self.get(&Kind::RevokedSet.key(&[], &[period]))?;
        let revoked = stored.map(|bytes| Reader::whole(&bytes, RevokedSet::read)).transpose()?;
        Ok(Some(Published { period, turn, revoked }))
    }

    /// Each period, and its turn.
    pub(in crate::authority) fn published_in(
        &mut self,
        periods: RangeInclusive<u64>,
    ) -> Result<Vec<(u64, u64)>> {
        let found = self.numbered(Kind::Period, &[], periods)?;
        found.into_iter().map(|(period, turn)| Ok((period, number(&turn)?))).collect()
    }

    pub(in crate::authority) fn last_turn(&mut self) -> Result<u64> {
        Ok(self.get_number(&Kind::LastTurn.key(&[], &[]))?.unwrap_or(0))
    }

    pub(in crate::authority) fn board(&mut self) -> Result<BoardRecord> {
        let stored = self.get(&Kind::Board.key(&[], &[]))?;
        stored.map_or(Ok(BoardRecord::default()), |it| Reader::whole(&it, BoardRecord::read))
    }

    pub(in crate::authority) fn set_board(&mut self, record: BoardRecord) {
        self.set(Kind::Board.key(&[], &[]), collect(|sink| record.write(sink)));
    }

    /// `None` unless it grows. It is over 1 only if a lost copy had shards that the enrolments lacked.
    pub(in crate::authority) fn least_shards(&mut self) -> Result<Option<u64>> {
        match self.get_number(&Kind::LeastShards.key(&[], &[]))? {
            least @ (None | Some(1..=MAX_SHARDS)) => Ok(least),
            _ => Err(Error::malformed("the number of shards is out of range")),
        }
    }

    pub(in crate::authority) fn set_least_shards(&mut self, least: u64) {
        self.set_number(Kind::LeastShards.key(&[], &[]), least);
    }

    pub(super) fn further(&mut self) -> Result<Vec<Record>> {
        self.range(&[*FURTHER_KINDS.start()], &[FURTHER_KINDS.end() + 1])
    }
}
