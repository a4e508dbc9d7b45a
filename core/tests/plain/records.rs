//! What an authority remembers, and so what an export holds.

use std::collections::{BTreeMap, BTreeSet};

use rhibe::Scheme;

/// A person, and the number of a device.
pub type Holder = (String, Option<usize>);
pub type Table = BTreeMap<&'static str, BTreeSet<&'static str>>;

/// Who revoked a key. An `unrevoke` reaches no further down this list than its own arguments.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum By {
    Name,
    Person,
    Device,
    Roster,
}

#[derive(Clone)]
pub struct Key {
    pub name: String,
    pub holder: Holder,
    /// Each revocation, with its period and the number of its call.
    revoked: Vec<(By, u64, usize)>,
}

impl Key {
    pub fn revoked_from(&self) -> Option<u64> {
        self.revoked.iter().map(|it| it.1).min()
    }

    fn is_of(&self, name: Option<&str>, holder: Option<&Holder>) -> bool {
        let is_held = |it: &Holder| it.0 == self.holder.0 && (it.1.is_none() || *it == self.holder);
        name.is_none_or(|name| name == self.name) && holder.is_none_or(is_held)
    }
}

fn by(holder: Option<&Holder>) -> By {
    holder.map_or(By::Name, |it| if it.1.is_some() { By::Device } else { By::Person })
}

#[derive(Clone, Default)]
pub struct Records {
    pub capacity: u64,
    pub grows: bool,
    /// By index.
    pub keys: Vec<Key>,
    first_sets: BTreeMap<u64, BTreeSet<u64>>,
    calls: usize,
    /// Each person's names, her own included.
    roster: BTreeMap<String, BTreeSet<String>>,
    /// Whether a name that the roster has used is a person's.
    is_person: BTreeMap<String, bool>,
    /// A person, a name, and the call that holds her back from it.
    held_back: Vec<(String, String, By, usize)>,
}

impl Records {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, ..Self::default() }
    }

    pub fn used(&self) -> u64 {
        self.keys.len() as u64
    }

    pub fn shards(&self) -> u64 {
        self.used().max(1).div_ceil(self.capacity)
    }

    fn newest(&self, name: &str, holder: &Holder) -> Option<usize> {
        self.keys.iter().rposition(|key| key.name == name && key.holder == *holder)
    }

    fn enrol(&mut self, name: &str, holder: Holder) -> u64 {
        self.keys.push(Key { name: name.into(), holder, revoked: Vec::new() });
        self.used()
    }

    /// The index of a new enrolment, unless it is refused.
    pub fn issue(&mut self, name: &str, person: Option<&str>) -> Option<u64> {
        let holder = (person.unwrap_or(name).into(), None);
        let is_live =
            |key: &Key| key.name == name && key.holder == holder && key.revoked.is_empty();
        let is_group = holder.0 == name && self.is_person.get(name) == Some(&false);
        let has_room = self.grows || self.used() < self.capacity;
        (has_room && !is_group && !self.keys.iter().any(is_live)).then(|| self.enrol(name, holder))
    }

    /// For periods that are long past, so that a revoked name is refused.
    pub fn reissue(&self, name: &str) -> Option<u64> {
        let newest = self.newest(name, &(name.into(), None))?;
        self.keys[newest].revoked.is_empty().then_some(newest as u64 + 1)
    }

    /// Whether any key lacked such a revocation.
    fn cut(&mut self, by: By, from: u64, test: impl Fn(&Key) -> bool) -> bool {
        let mut is_new = false;
        for key in self.keys.iter_mut().filter(|key| test(key)) {
            if !key.revoked.iter().any(|it| it.0 == by && it.1 <= from) {
                key.revoked.push((by, from, self.calls));
                is_new = true;
            }
        }
        is_new
    }

    fn hold_back(&mut self, person: &str, name: &str, by: By, is_new: bool) {
        if is_new || !self.held_back.iter().any(|it| (&*it.0, &*it.1, it.2) == (person, name, by)) {
            self.held_back.push((person.into(), name.into(), by, self.calls));
        }
    }

    pub fn is_held_back(&self, person: &str, name: &str) -> bool {
        let pairs = [(person, person), (name, name), (person, name)];
        self.held_back.iter().any(|it| pairs.contains(&(&it.0, &it.1)))
    }

    pub fn is_revoked_device(&self, device: &Holder) -> bool {
        let mut own = self.keys.iter().filter(|key| key.holder == *device && key.name == device.0);
        own.any(|key| !key.revoked.is_empty())
    }

    /// Whether the name, or the holder, is known.
    pub fn revoke(&mut self, name: Option<&str>, holder: Option<&Holder>, from: u64) -> bool {
        let pair = match (name, holder) {
            (Some(name), None) => Some((name, name)).filter(|_| self.is_person.contains_key(name)),
            (_, Some((person, None))) => Some((&**person, name.unwrap_or(person))),
            _ => None,
        };
        let is_listed = pair.is_some_and(|(person, own)| match (name, holder) {
            (Some(_), Some(_)) => self.roster.get(person).is_some_and(|it| it.contains(own)),
            (None, _) => self.is_person.get(person) == Some(&true),
            _ => true,
        });
        if !is_listed && !self.keys.iter().any(|key| key.is_of(name, holder)) {
            return false;
        }
        self.calls += 1;
        let is_new = self.cut(by(holder), from, |key| key.is_of(name, holder));
        pair.into_iter()
            .for_each(|(person, name)| self.hold_back(person, name, by(holder), is_new));
        true
    }

    /// Whether it was allowed.
    pub fn unrevoke(&mut self, name: Option<&str>, holder: Option<&Holder>) -> bool {
        let last = |at: usize| {
            let key = &self.keys[at];
            (key.is_of(name, holder) && self.newest(&key.name, &key.holder) == Some(at))
                .then_some(())?;
            Some((at, key.revoked.iter().rposition(|it| it.0 <= by(holder))?))
        };
        let mut undone: Vec<_> = (0..self.keys.len()).filter_map(last).collect();
        let of = |(key, at): &(usize, usize)| self.keys[*key].revoked[*at];
        let call = undone.iter().map(|it| of(it).2).max();
        undone.retain(|it| Some(of(it).2) == call);
        if undone.first().is_none_or(|it| self.first_sets.range(of(it).1..).next().is_some()) {
            return false;
        }
        for (key, at) in undone {
            let (key, (was_by, _, call)) =
                (self.keys[key].clone(), self.keys[key].revoked.remove(at));
            let undone = (holder.map_or(&key.name, |it| &it.0).clone(), key.name, was_by, call);
            self.held_back.retain(|it| *it != undone || by(holder) == By::Device);
        }
        true
    }

    /// For a name that only `issue` has used: whether its owner's keys, or else all, are revoked.
    fn issued(&self, name: &str) -> Option<bool> {
        let keys =
            self.keys.iter().filter(|key| key.name == name && !self.is_person.contains_key(name));
        let has_own = keys.clone().any(|key| key.holder.0 == name);
        let mut keys = keys.filter(|key| !has_own || key.holder.0 == name).peekable();
        keys.peek().is_some().then(|| keys.all(|key| !key.revoked.is_empty()))
    }

    /// With `adopt`, and any number of removals. It says whether the table was allowed.
    pub fn sync(&mut self, table: &Table, from: u64) -> bool {
        let groups = table.values().flatten().map(|group| (*group, false));
        let uses: Vec<_> = table.keys().map(|person| (*person, true)).chain(groups).collect();
        if uses.iter().any(|(name, is)| self.is_person.get(*name).is_some_and(|was| was != is)) {
            return false;
        }
        for (name, is_person) in uses {
            if self.issued(name) == Some(true) {
                self.hold_back(name, name, By::Roster, true);
            }
            self.is_person.insert(name.into(), is_person);
        }
        let row = |(person, groups): (&&str, &BTreeSet<&str>)| {
            (person.to_string(), groups.iter().chain([person]).map(|it| it.to_string()).collect())
        };
        for (person, had) in std::mem::replace(&mut self.roster, table.iter().map(row).collect()) {
            let has = self.roster.get(&person).cloned().unwrap_or_default();
            let left = |key: &Key| had.contains(&key.name) && !has.contains(&key.name);
            self.cut(By::Roster, from, |key| key.holder.0 == person && left(key));
            if has.is_empty() {
                self.hold_back(&person, &person, By::Roster, true);
            }
        }
        true
    }

    /// Whether anything was held back.
    pub fn admit(&mut self, person: &str) -> bool {
        let (before, is_adopted) = (self.held_back.len(), self.issued(person) == Some(true));
        if is_adopted && !self.keys.iter().any(|key| key.name == person && key.holder.0 == person) {
            return false;
        }
        self.held_back.retain(|pair| pair.0 != person);
        if is_adopted {
            self.is_person.insert(person.into(), true);
        } else if self.held_back.len() == before {
            return false;
        }
        for own in self.keys.clone().iter().filter(|it| it.name == person && it.holder.0 == person)
        {
            if let Some(from) = own.revoked_from().filter(|_| own.holder.1.is_some()) {
                self.cut(By::Roster, from, |key| key.holder == own.holder);
            }
        }
        true
    }

    /// The index of each key in it, unless it is refused.
    pub fn grant(&mut self, person: &str, device: usize) -> Option<Vec<u64>> {
        let holder = (person.into(), Some(device));
        let is_unfit = self.issued(person).is_some() || self.is_person.get(person) == Some(&false);
        if is_unfit || self.is_held_back(person, person) || self.is_revoked_device(&holder) {
            return None;
        }
        self.is_person.insert(person.into(), true);
        let mut names = self.roster.entry(person.into()).or_insert([person.into()].into()).clone();
        let mut indexes = Vec::new();
        for name in names.take(person).into_iter().chain(names) {
            let newest =
                self.newest(&name, &holder).map(|at| (at as u64 + 1, &self.keys[at].revoked));
            match newest {
                _ if self.is_held_back(person, &name) => {}
                Some((_, revoked)) if revoked.iter().any(|it| it.0 == By::Device) => {}
                Some((index, revoked)) if revoked.is_empty() => indexes.push(index),
                _ => indexes.push(self.enrol(&name, holder.clone())),
            }
        }
        Some(indexes)
    }

    pub fn skip(&mut self, count: u64) {
        (0..count).for_each(|_| _ = self.enrol("(skipped)", ("(skipped)".into(), None)));
        self.cut(By::Roster, 0, |key| key.name == "(skipped)");
    }

    pub fn revoked(&self, period: u64) -> BTreeSet<u64> {
        let is_revoked = |key: &Key| key.revoked_from().is_some_and(|from| from <= period);
        (1..).zip(&self.keys).filter(|it| is_revoked(it.1)).map(|it| it.0).collect()
    }

    /// The set that an update revokes.
    pub fn update(&mut self, scheme: Scheme, period: u64) -> BTreeSet<u64> {
        let now = self.revoked(period);
        let first = self.first_sets.entry(period).or_insert(now.clone()).clone();
        if scheme == Scheme::HistoryPreserving { first } else { now }
    }
}
