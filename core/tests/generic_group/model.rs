//! Who should be able to read, worked out with sets and no cryptography.

use std::collections::{BTreeMap, BTreeSet};

use rhibe::{Identity, Scheme};

use crate::system::{CAPACITY, shard_of};

/// What an authority remembers, and so what an export holds.
#[derive(Clone, Default)]
pub struct Records {
    /// By index: a name, and its first revoked period.
    children: Vec<(String, Option<u64>)>,
    first_sets: BTreeMap<u64, BTreeSet<u64>>,
    pub grows: bool,
}

impl Records {
    /// The index of a new enrolment, unless it is refused.
    pub fn issue(&mut self, name: &str) -> Option<u64> {
        let (index, child) = (self.used() + 1, (name.into(), None));
        let allowed = (self.grows || index <= CAPACITY) && !self.children.contains(&child);
        allowed.then(|| self.children.push(child)).map(|()| index)
    }

    pub fn used(&self) -> u64 {
        self.children.len() as u64
    }

    pub fn shards(&self) -> u64 {
        shard_of(self.used().max(1)) + 1
    }

    /// Every period here is long past, so a revoked name is refused.
    pub fn reissue(&self, name: &str) -> Option<u64> {
        let latest = self.children.iter().rposition(|child| child.0 == name)?;
        self.children[latest].1.is_none().then_some(latest as u64 + 1)
    }

    /// Whether the name is known.
    pub fn revoke(&mut self, name: &str, period: u64) -> bool {
        let named = self.children.iter_mut().filter(|child| child.0 == name);
        named.map(|(_, from)| *from = Some(from.unwrap_or(period).min(period))).count() > 0
    }

    pub fn revoked(&self, period: u64) -> BTreeSet<u64> {
        let children = self.children.iter().zip(1..);
        children
            .filter(|(child, _)| child.1.is_some_and(|from| from <= period))
            .map(|c| c.1)
            .collect()
    }

    /// The set that an update revokes.
    pub fn update(&mut self, scheme: Scheme, period: u64) -> BTreeSet<u64> {
        let now = self.revoked(period);
        match scheme {
            Scheme::HistoryPreserving => self.first_sets.entry(period).or_insert(now).clone(),
            _ => now,
        }
    }
}

pub struct Key {
    pub issuer: usize,
    pub identity: Identity,
    pub index: u64,
    pub leaked: bool,
}

impl Key {
    pub fn is_under(&self, update: &Update) -> bool {
        (self.issuer, shard_of(self.index)) == (update.issuer, update.shard)
    }
}

pub struct Update {
    pub issuer: usize,
    pub shard: u64,
    pub period: u64,
    /// The shard's own part of the set, by the indexes of the records.
    pub revoked: BTreeSet<u64>,
}

/// All that has left the authorities, which no restore takes back. Each is known by its position.
pub struct Model {
    pub scheme: Scheme,
    /// The key that each authority was made from. The root is first, and has none.
    pub authorities: Vec<Option<usize>>,
    pub keys: Vec<Key>,
    pub updates: Vec<Update>,
    /// The decryption keys that the adversary was given.
    pub exposed: Vec<(Identity, u64)>,
}

impl Model {
    fn serves(&self, update: usize, key: usize) -> bool {
        let (update, key) = (&self.updates[update], &self.keys[key]);
        key.is_under(update) && !update.revoked.contains(&key.index)
    }

    /// Whether one shard of an authority has published two revoked sets for one period.
    pub fn has_two_sets(&self, authority: usize, period: u64) -> bool {
        let own = self.updates.iter().filter(|u| (u.issuer, u.period) == (authority, period));
        own.clone().any(|a| own.clone().any(|b| a.shard == b.shard && a.revoked != b.revoked))
    }

    /// Whether the adversary was given a key that should open this mail.
    pub fn entitled(&self, recipient: &Identity, period: u64) -> bool {
        let served = |key| {
            let mut updates = self.updates.iter().enumerate();
            updates.any(|(number, update)| update.period == period && self.serves(number, key))
        };
        let mut leaked = self.keys.iter().enumerate().filter(|(_, key)| key.leaked);
        leaked.any(|(number, key)| recipient.starts_with(&key.identity) && served(number))
            || self.exposed.iter().any(|key| recipient.starts_with(&key.0) && key.1 == period)
    }

    /// The documented limit of history-preserving: a restored copy forgot a period, and made it
    /// again with another set, in any shard. Below the root, the attack needs a key from under that authority.
    pub fn forfeited(&self, recipient: &Identity, period: u64) -> bool {
        let above = |key: usize| {
            std::iter::successors(Some(key), |key| self.authorities[self.keys[*key].issuer])
        };
        let leaked = (0..self.keys.len()).filter(|key| self.keys[*key].leaked);
        let mut within_reach = leaked.flat_map(above).map(|key| self.keys[key].issuer).chain([0]);
        self.scheme == Scheme::HistoryPreserving
            && within_reach.any(|authority| {
                let key = self.authorities[authority].map(|key| &self.keys[key]);
                self.has_two_sets(authority, period)
                    && key.is_none_or(|key| recipient.starts_with(&key.identity))
            })
    }
}
