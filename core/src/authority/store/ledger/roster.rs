//! The records of the roster: who may hold which names, and who is held back.

use std::collections::{BTreeMap, BTreeSet};

use bytes::Bytes;

use super::{Cause, Kind, Ledger, ended};
use crate::diagnostics::{Error, Result};
use crate::identity::{read_name, stored_name, write_name};
use crate::support::codec::{Reader, collect};
use crate::support::named::named;

named! {
    /// What the roster has used a name for. It never changes.
    Usage, "use of a name" {
        /// A person's own.
        Person = 1, "person";
        /// A group's.
        Group = 2, "group";
    }
}

/// A person on the roster.
#[derive(Clone, Default, PartialEq)]
pub(in crate::authority) struct Member {
    /// In order, and each once.
    pub(in crate::authority) groups: Vec<String>,
    /// The first period in which she is revoked.
    pub(in crate::authority) until: Option<u64>,
}

impl Member {
    /// Her own, and then her groups'.
    pub(in crate::authority) fn names<'a>(
        &'a self,
        person: &'a str,
    ) -> impl Iterator<Item = &'a str> {
        [person].into_iter().chain(self.groups.iter().map(String::as_str))
    }

    pub(in crate::authority) fn lists(&self, person: &str, name: &str) -> bool {
        name == person || self.groups.binary_search_by(|group| group.as_str().cmp(name)).is_ok()
    }

    pub(in crate::authority) fn has_ended_by(&self, period: u64) -> bool {
        self.until.is_some_and(|until| until <= period)
    }

    fn read(bytes: &[u8]) -> Result<Self> {
        let reader = &mut Reader::new(bytes);
        let mut member = Self { until: reader.optional()?, groups: Vec::new() };
        while !reader.rest().is_empty() {
            member.groups.push(read_name(reader)?);
        }
        member.groups.shrink_to_fit();
        Ok(member)
    }
}

fn pair_key(person: &str, name: &str) -> Vec<u8> {
    Kind::HeldBack.key(&[&ended(person), name.as_bytes()].concat(), &[])
}

impl Ledger<'_> {
    pub(in crate::authority) fn member(&mut self, person: &str) -> Result<Option<Member>> {
        self.get(&Kind::Listed.key(person.as_bytes(), &[]))?
            .as_deref()
            .map(Member::read)
            .transpose()
    }

    /// The end of a person's keys of a name, if the roster gives her the name.
    pub(in crate::authority) fn end_date(
        &mut self,
        person: &str,
        name: &str,
    ) -> Result<Option<u64>> {
        Ok(self.member(person)?.filter(|it| it.lists(person, name)).and_then(|it| it.until))
    }

    pub(in crate::authority) fn members(&mut self) -> Result<BTreeMap<String, Member>> {
        let records = self.starting_with(Kind::Listed, &[])?.into_iter();
        records
            .map(|(person, member)| Ok((stored_name(&person)?, Member::read(&member)?)))
            .collect()
    }

    pub(in crate::authority) fn set_member(&mut self, person: &str, member: Option<&Member>) {
        let key = Kind::Listed.key(person.as_bytes(), &[]);
        let Some(Member { groups, until }) = member else { return self.remove(key) };
        let written = collect(|sink| {
            sink.optional(*until);
            groups.iter().for_each(|group| write_name(group, sink));
        });
        self.set(key, written);
    }

    pub(in crate::authority) fn usage(&mut self, name: &str) -> Result<Option<Usage>> {
        let stored = self.get(&Kind::UsedAs.key(name.as_bytes(), &[]))?;
        stored.map(|it| Usage::from_number(Reader::whole(&it, Reader::u8)?)).transpose()
    }

    pub(in crate::authority) fn set_usage(&mut self, name: &str, usage: Usage) {
        self.set(Kind::UsedAs.key(name.as_bytes(), &[]), vec![usage as u8]);
    }

    /// A person's own name stands for all of hers, and a group's for every place in it.
    pub(in crate::authority) fn is_held_back(&mut self, person: &str, name: &str) -> Result<bool> {
        Ok(self.get(&pair_key(person, name))?.is_some())
    }

    /// Each call that holds her back, so that taking one back leaves the others.
    pub(in crate::authority) fn held_back_by(
        &mut self,
        person: &str,
        name: &str,
    ) -> Result<Vec<Cause>> {
        Cause::read_all(&self.get(&pair_key(person, name))?.unwrap_or_default())
    }

    pub(in crate::authority) fn set_held_back(
        &mut self,
        person: &str,
        name: &str,
        causes: &[Cause],
    ) {
        match causes {
            [] => self.remove(pair_key(person, name)),
            _ => self.set(pair_key(person, name), Cause::write_all(causes)),
        }
    }

    /// What she signs in with.
    pub(in crate::authority) fn account(&mut self, person: &str) -> Result<Option<Bytes>> {
        self.get(&Kind::Account.key(person.as_bytes(), &[]))
    }

    /// Who last signed in with it, unless she has been untied.
    pub(in crate::authority) fn account_owner(
        &mut self,
        account: &[u8; 32],
    ) -> Result<Option<String>> {
        self.get(&Kind::AccountOwner.key(account, &[]))?.as_deref().map(stored_name).transpose()
    }

    pub(in crate::authority) fn tie(&mut self, person: &str, account: &[u8; 32]) {
        self.set(Kind::Account.key(person.as_bytes(), &[]), account.to_vec());
        self.set(Kind::AccountOwner.key(account, &[]), person.as_bytes().to_vec());
    }

    pub(in crate::authority) fn untie(&mut self, person: &str) -> Result<()> {
        let Some(account) = self.account(person)? else { return Ok(()) };
        let owner = Kind::AccountOwner.key(&account, &[]);
        if self.get(&owner)?.as_deref() == Some(person.as_bytes()) {
            self.remove(owner);
        }
        self.remove(Kind::Account.key(person.as_bytes(), &[]));
        Ok(())
    }

    pub(in crate::authority) fn has_roster(&mut self) -> Result<bool> {
        Ok(!self.starting_with(Kind::UsedAs, &[])?.is_empty())
    }

    /// The names that one person, or each, is held back from.
    pub(in crate::authority) fn held_back(
        &mut self,
        only: Option<&str>,
    ) -> Result<BTreeMap<String, BTreeSet<String>>> {
        let (prefix, mut found) = (only.map_or(vec![], ended), BTreeMap::<_, BTreeSet<_>>::new());
        for (rest, _) in self.starting_with(Kind::HeldBack, &prefix)? {
            let pair = [&prefix, &rest[..]].concat();
            let at = pair.iter().position(|byte| *byte == 0);
            let at = at.ok_or_else(|| Error::malformed("a record of the roster is invalid"))?;
            found
                .entry(stored_name(&pair[..at])?)
                .or_default()
                .insert(stored_name(&pair[at + 1..])?);
        }
        Ok(found)
    }
}
