//! Random calls about people, made on a real authority and on its model, which must agree.

use chacha20::ChaCha20Rng;
use rhibe::rand_core::Rng;
use rhibe::{Authority, DeviceKey, PrivateKey, Roster, SyncOptions};

use super::records::{Holder, Records, Table};

const PEOPLE: [&str; 2] = ["p", "q"];
const TEAMS: [&str; 2] = ["a", "b"];
const NAMES: [&str; 5] = ["a", "a", "b", "p", "q"];

/// What happened, and each key that it made, with its index.
pub type Outcome = (&'static str, Vec<(PrivateKey, u64)>);

pub struct Calls<'a> {
    pub real: &'a Authority,
    pub records: &'a mut Records,
    pub devices: &'a [DeviceKey],
    pub rng: &'a mut ChaCha20Rng,
}

impl Calls<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.rng.next_u32() as usize % bound
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// One call, which revokes from `period` if it does.
    pub fn step(&mut self, period: u64) -> Outcome {
        let (person, name) = (self.pick(&PEOPLE), self.pick(&NAMES));
        let outcome = match self.below(20) {
            0..3 => self.issue(name, person),
            3..9 => self.grant(person),
            9..12 => self.sync(period),
            12..15 => self.revoke(name, person, period),
            15..18 => self.unrevoke(name, person),
            _ => self.admit(if name == "b" { name } else { person }),
        };
        let real = self.real.children().unwrap().into_iter().map(|it| (it.name, it.revoked_from));
        let model = self.records.keys.iter().map(|it| (it.name.clone(), it.revoked_from()));
        assert_eq!(Vec::from_iter(real), Vec::from_iter(model), "after {}", outcome.0);
        outcome
    }

    /// Nobody, the person, or the holder of some key: in the model's words, and the authority's.
    fn holder(&mut self, person: &str) -> Option<(Holder, String)> {
        let children = self.real.children().unwrap();
        match self.below(3) {
            0 => None,
            1 if !children.is_empty() => {
                let at = self.below(children.len());
                Some((self.records.keys[at].holder.clone(), children[at].holder.clone()))
            }
            _ => Some(((person.into(), None), person.into())),
        }
    }

    fn issue(&mut self, name: &str, person: &str) -> Outcome {
        let (key, index) =
            (self.real.issue_for(name, person), self.records.issue(name, Some(person)));
        assert_eq!(key.is_ok(), index.is_some(), "{key:?}");
        ("issue to a holder", Vec::from_iter(key.ok().zip(index)))
    }

    fn grant(&mut self, person: &str) -> Outcome {
        let (number, used) = (self.below(self.devices.len()), self.records.used());
        let is_lost = self.records.is_revoked_device(&(person.into(), Some(number)));
        let is_gone = self.records.is_held_back(person, person);
        let grant = self.real.grant(&self.devices[number].request(), person);
        assert!(grant.is_err() || !(is_gone || is_lost), "{person} was let in");
        let Some(indexes) = self.records.grant(person, number) else {
            assert!(grant.is_err());
            let event =
                if is_lost && !is_gone { "grant to a revoked device" } else { "grant refused" };
            return (event, Vec::new());
        };
        let keys = self.devices[number].accept(&grant.unwrap()).unwrap();
        let of_model = |index: &u64| {
            (&*self.records.keys[*index as usize - 1].name, (index - 1) % self.records.capacity + 1)
        };
        let real = keys.iter().map(|key| (&**key.identity().names().last().unwrap(), key.index()));
        assert_eq!(Vec::from_iter(real), Vec::from_iter(indexes.iter().map(of_model)));
        let event = if keys.len() > 1 { "grant with a group" } else { "grant" };
        (event, keys.into_iter().zip(indexes).filter(|(_, index)| *index > used).collect())
    }

    fn sync(&mut self, period: u64) -> Outcome {
        let (mut table, mut roster, before) =
            (Table::new(), Roster::new(), self.records.keys.clone());
        for person in PEOPLE {
            let groups = Vec::from_iter(TEAMS.into_iter().filter(|_| self.below(3) > 0));
            if self.below(5) > 0 {
                roster.add(person, &groups);
                table.insert(person, groups.into_iter().collect());
            }
        }
        let report =
            self.real.sync(roster, SyncOptions::new().adopt(true).max_remove(9).period(period));
        assert_eq!(report.is_ok(), self.records.sync(&table, period), "{report:?}");
        let Ok(report) = report else { return ("sync", Vec::new()) };
        let pairs = table.iter().flat_map(|(person, groups)| {
            groups.iter().chain([person]).map(move |it| (*person, *it))
        });
        let held_back = pairs.filter(|(person, name)| self.records.is_held_back(person, name));
        assert!(report.held_back.iter().map(|it| (&*it.holder, &*it.name)).eq(held_back));
        let ends = |keys: &[super::records::Key]| {
            Vec::from_iter(keys.iter().map(|it| it.revoked_from().unwrap_or(u64::MAX)))
        };
        let (before, after) = (ends(&before), ends(&self.records.keys));
        assert!(
            before.iter().zip(&after).all(|(before, after)| after <= before),
            "a key was revived"
        );
        (if before == after { "sync" } else { "sync that revokes" }, Vec::new())
    }

    fn revoke(&mut self, name: &str, person: &str, period: u64) -> Outcome {
        let holder = self.holder(person);
        let name = Some(name).filter(|_| holder.is_none() || self.below(2) == 0);
        let done = match (name, &holder) {
            (Some(name), Some((_, holder))) => self.real.revoke_for(name, holder, Some(period)),
            (None, Some((_, holder))) => self.real.revoke_holder(holder, Some(period)),
            (name, None) => self.real.revoke(name.unwrap(), Some(period)),
        };
        assert_eq!(
            done.is_ok(),
            self.records.revoke(name, holder.as_ref().map(|it| &it.0), period)
        );
        (if done.is_ok() && holder.is_some() { "revoke a holder" } else { "revoke" }, Vec::new())
    }

    fn unrevoke(&mut self, name: &str, person: &str) -> Outcome {
        let (model, real) = self.holder(person).unzip();
        let name = Some(name).filter(|_| real.is_none() || self.below(2) == 0);
        let done = match name {
            Some(name) => self.real.unrevoke(name, real.as_deref()),
            None => self.real.unrevoke_holder(&real.unwrap()),
        };
        assert_eq!(done.is_ok(), self.records.unrevoke(name, model.as_ref()), "{done:?}");
        let event = match done {
            Ok(()) => "unrevoke",
            Err(error) if error.to_string().contains("already published") => "unrevoke too late",
            Err(_) => "unrevoke refused",
        };
        (event, Vec::new())
    }

    fn admit(&mut self, name: &str) -> Outcome {
        let is_admitted = self.real.admit(name).is_ok_and(|names| !names.is_empty());
        assert_eq!(is_admitted, self.records.admit(name));
        (if is_admitted { "admit" } else { "admit nobody" }, Vec::new())
    }
}
