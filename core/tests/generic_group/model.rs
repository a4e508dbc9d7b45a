//! Who should be able to read, worked out with sets and no cryptography.

use std::collections::BTreeSet;

use rhibe::{Identity, Scheme};

use crate::system::shard_of;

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

    /// Whether the adversary has several keys of the name, each of which an update has revoked.
    pub fn has_revoked_holders(&self, name: &Identity, period: u64) -> bool {
        let leaked = self.keys.iter().filter(|key| key.leaked && key.identity == *name);
        let revokes = |key: &Key, update: &Update| {
            key.is_under(update) && update.period == period && update.revoked.contains(&key.index)
        };
        let revoked = leaked.filter(|key| self.updates.iter().any(|update| revokes(key, update)));
        BTreeSet::from_iter(revoked.map(|key| key.index)).len() > 1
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
