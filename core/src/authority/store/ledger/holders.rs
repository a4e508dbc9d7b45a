//! The records of who holds each key, and of why it is revoked.

use super::{Enrolment, Kind, Ledger, Revocation, ended, number};
use crate::diagnostics::Result;
use crate::identity::Holder;
use crate::support::codec::{Reader, collect};
use crate::support::named::named;

named! {
    /// What was revoked, which decides what may take it back.
    Reason, "cause of a revocation" {
        /// Every key of the name.
        Name = 1, "name";
        /// The person, on every device.
        Person = 2, "person";
        /// One device.
        Device = 3, "device";
        /// Her end date, which the next table may move.
        EndDate = 4, "end-date";
        /// It left the roster, or was skipped at a resume. Nothing takes that back.
        Final = 5, "final";
    }
}

/// One revocation of a key. The key is revoked from the earliest.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::authority) struct Cause {
    pub(in crate::authority) reason: Reason,
    pub(in crate::authority) from: u64,
    /// The length of the log before its call, so that one call's revocations are known together.
    pub(in crate::authority) call: u64,
}

impl Cause {
    pub(super) fn write_all(causes: &[Self]) -> Vec<u8> {
        collect(|sink| {
            for cause in causes {
                sink.u8(cause.reason as u8);
                sink.u64(cause.from);
                sink.u64(cause.call);
            }
        })
    }

    pub(super) fn read_all(bytes: &[u8]) -> Result<Vec<Self>> {
        let (reader, mut causes) = (&mut Reader::new(bytes), Vec::new());
        while !reader.rest().is_empty() {
            let reason = Reason::from_number(reader.u8()?)?;
            causes.push(Self { reason, from: reader.u64()?, call: reader.u64()? });
        }
        Ok(causes)
    }
}

impl Enrolment {
    pub(in crate::authority) fn holder(&self) -> Holder {
        self.holder.clone().unwrap_or_else(|| Holder::person(&self.name))
    }

    pub(in crate::authority) fn is_live_in(&self, period: u64) -> bool {
        self.revoked_from.is_none_or(|from| from > period)
    }
}

/// Whether a further record, if it is a holder's, can be read. Every enrolment is read with its own.
pub(in crate::authority) fn is_readable(key: &[u8], value: &[u8]) -> bool {
    let Some(index) = key.strip_prefix(&[Kind::Holder as u8]) else { return true };
    number(index).is_ok() && Reader::whole(value, Holder::read).is_ok()
}

impl Ledger<'_> {
    pub(super) fn put_holder(&mut self, holder: &Holder, name: &str, index: u64) {
        self.set(Kind::Holder.key(&[], &[index]), collect(|sink| holder.write(sink)));
        let pair = [ended(&holder.person), ended(name)].concat();
        self.set(Kind::Held.key(&pair, &[index]), Vec::new());
    }

    /// The keys that `holder` covers, of `name` or of every name. It costs the same in any team.
    /// Those of one name and one holder come in the order of their indexes.
    pub(in crate::authority) fn held_by(
        &mut self,
        holder: &Holder,
        name: Option<&str>,
    ) -> Result<Vec<Enrolment>> {
        let (prefix, mut keys) = ([ended(&holder.person), name.map_or(vec![], ended)], Vec::new());
        for (rest, _) in self.starting_with(Kind::Held, &prefix.concat())? {
            let index = number(&rest[rest.len().saturating_sub(size_of::<u64>())..])?;
            keys.extend(self.enrolment(index)?);
        }
        if name.is_none_or(|name| name == holder.person) {
            keys.extend(
                self.enrolments(&holder.person)?.into_iter().filter(|it| it.holder.is_none()),
            );
        }
        keys.retain(|key| holder.covers(&key.holder()));
        Ok(keys)
    }

    /// [`Self::held_by`], without a person's devices.
    pub(in crate::authority) fn held_exactly_by(
        &mut self,
        holder: &Holder,
        name: &str,
    ) -> Result<Vec<Enrolment>> {
        let mut keys = self.held_by(holder, Some(name))?;
        keys.retain(|key| key.holder() == *holder);
        Ok(keys)
    }

    /// In the order of their calls. Before format version 6, only a name could be revoked.
    pub(in crate::authority) fn causes(&mut self, key: &Enrolment) -> Result<Vec<Cause>> {
        let Some(stored) = self.get(&Kind::Causes.key(&[], &[key.index]))? else {
            let cause = |it: &Revocation| Cause { reason: Reason::Name, from: it.from, call: 0 };
            return Ok(self.history(key)?.iter().rev().map(cause).collect());
        };
        Cause::read_all(&stored)
    }

    /// Sets the key's revocation to the earliest of them, and keeps its history in step.
    pub(in crate::authority) fn set_causes(
        &mut self,
        key: &Enrolment,
        causes: &[Cause],
    ) -> Result<()> {
        let (index, turn) = (key.index, self.last_turn()?);
        for revocation in self.history(key)? {
            match causes.iter().any(|cause| cause.from == revocation.from) {
                true => self.add_to_history(revocation)?,
                false => self.remove(Kind::Revocation.key(&[], &[index, revocation.from])),
            }
        }
        let [revoked, listed] = [Kind::Revoked, Kind::Causes].map(|kind| kind.key(&[], &[index]));
        let Some(from) = causes.iter().map(|cause| cause.from).min() else {
            [revoked, listed].into_iter().for_each(|key| self.remove(key));
            return Ok(());
        };
        self.set(listed, Cause::write_all(causes));
        self.set_number(revoked, from);
        self.add_to_history(Revocation { index, from, turn })
    }

    /// What the device with this public key is called, for each person that it was granted to.
    pub(in crate::authority) fn device(&mut self, public_key: &[u8]) -> Result<Vec<Holder>> {
        let records = self.starting_with(Kind::Device, public_key)?;
        records.iter().map(|(_, holder)| Reader::whole(holder, Holder::read)).collect()
    }

    pub(in crate::authority) fn put_device(&mut self, holder: &Holder, public_key: &[u8]) {
        let key = Kind::Device.key(&[public_key, holder.person.as_bytes()].concat(), &[]);
        self.set(key, collect(|sink| holder.write(sink)));
    }
}
