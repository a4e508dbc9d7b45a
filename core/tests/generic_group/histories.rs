//! Random histories of calls, each played three ways at once.
//!
//! A real `Authority` decides every index and every revoked set. The scheme's code makes the same
//! keys and updates over polynomials, for the adversary. The model says what that should open.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use chacha20::ChaCha20Rng;
use rhibe::codec::Reader;
use rhibe::rand_core::{Rng, SeedableRng};
use rhibe::scheme::{Material, RevokedSet, Rhibe};
use rhibe::{Authority, AuthorityId, DeviceKey, Identity, PrivateKey, Setup, UpdateKey, Zeroizing};

use crate::model::{self, Model};
use crate::plain::calls::Calls;
use crate::plain::records::Records;
use crate::system::{CAPACITY, MOST_SHARDS, Member, Rule, Scheme, System, shard_of};
use crate::{Free, Preserving, Tree};

const DEPTH: usize = 3;
/// The verdicts are taken after each round, before later leaks can hide a wrong one.
const ROUNDS: usize = 4;
const CALLS: usize = 18;
const NAMES: [&str; 2] = ["a", "b"];
const PERIODS: [u64; 3] = [1, 2, 3];

/// How often each thing happened, so that histories that test nothing show.
type Tally = BTreeMap<&'static str, usize>;

struct Office<S: Scheme> {
    real: Authority,
    member: Member<S>,
    records: Records,
    exports: Vec<(Zeroizing<Vec<u8>>, Records)>,
    /// What any copy has called each shard.
    ids: HashMap<AuthorityId, u64>,
}

impl<S: Scheme> Office<S> {
    fn new(real: Authority, member: Member<S>) -> Self {
        let (exports, ids) = Default::default();
        Self { real, member, records: Records::new(CAPACITY), exports, ids }
    }

    /// A shard has one id, in whichever copy it opens, and no other shard has that.
    fn check_id(&mut self, id: AuthorityId, shard: u64) {
        assert_eq!(*self.ids.entry(id).or_insert(shard), shard);
        assert_eq!(self.ids.values().filter(|other| **other == shard).count(), 1);
    }
}

/// Its lists run in step with the model's.
struct History<'a, S: Scheme> {
    rng: ChaCha20Rng,
    folder: tempfile::TempDir,
    system: System<S>,
    model: Model,
    offices: Vec<Office<S>>,
    keys: Vec<(PrivateKey, S::PrivateKey)>,
    updates: Vec<(UpdateKey, S::UpdateKey)>,
    devices: [DeviceKey; 2],
    tally: &'a mut Tally,
}

fn revoked_in<S: Scheme>(update: &UpdateKey) -> RevokedSet {
    let (bytes, names) = (update.to_bytes(), update.authority().names());
    let labels = 45 + 16 + 1 + names.iter().map(|name| 1 + name.len()).sum::<usize>() + 8;
    let elements = Material::read(&mut Reader::new(&bytes[labels..]), names.len() + 1).unwrap();
    S::Real::revoked(&elements).unwrap().clone()
}

impl<'a, S: Scheme> History<'a, S> {
    fn new(seed: u64, rule: Rule, tally: &'a mut Tally) -> Self {
        let ((scheme, backend), (system, member)) = (S::SUITE, System::new(DEPTH, rule));
        let setup = Setup::new(scheme).backend(backend).capacity(CAPACITY).max_depth(DEPTH);
        let (keys, updates, exposed) = Default::default();
        let root = Authority::setup(setup).unwrap();
        Self {
            devices: ["phone", "laptop"]
                .map(|it| DeviceKey::generate(root.params().fingerprint(), it).unwrap()),
            rng: ChaCha20Rng::seed_from_u64(seed),
            folder: tempfile::tempdir().unwrap(),
            system,
            model: Model { scheme, authorities: vec![None], keys, updates, exposed },
            offices: vec![Office::new(root, member)],
            keys: Vec::new(),
            updates: Vec::new(),
            tally,
        }
    }

    fn pick<T>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        let mut choices: Vec<T> = choices.into_iter().collect();
        let position = (self.rng.next_u32() as usize).checked_rem(choices.len())?;
        Some(choices.swap_remove(position))
    }

    fn count(&mut self, event: &'static str) {
        *self.tally.entry(event).or_default() += 1;
    }

    /// One call, which does nothing if it lacks an argument or is rightly refused.
    fn step(&mut self) -> Option<()> {
        let (at, name) = (self.pick(0..self.offices.len())?, self.pick(NAMES)?);
        let (period, key) = (self.pick(PERIODS)?, self.pick(0..self.keys.len()));
        match self.pick(0..43)? {
            0..7 => self.issue(at, name, false),
            7 => self.issue(at, name, true),
            8..11 => self.create(key?),
            11..16 => self.revoke(at, name, period),
            16..30 => self.update(at, period),
            30..33 => self.export(at),
            // A control must find its break without the help of a stale copy.
            33..35 if self.system.rule != Rule::Ours => None,
            33..35 => self.restore(at),
            35..37 => self.leak_revoked_key(),
            37 if self.pick([true, false])? => self.leak_key(key?),
            37 => self.leak_export(at),
            38 => self.expose(key?),
            39 => self.revoke(at, name, PERIODS[0]),
            _ => self.grow(at),
        }
    }

    /// [`Self::step`], where most calls are about holders, tables and devices.
    fn step_among_people(&mut self) -> Option<()> {
        let (at, period) = (self.pick(0..self.offices.len())?, self.pick(PERIODS)?);
        let (key, is_ours) = (self.pick(0..self.keys.len()), self.system.rule == Rule::Ours);
        match self.pick(0..40)? {
            0..27 => self.call_about_people(at, period),
            27..30 => self.update(at, period),
            30..36 => self.leak_revoked_key(),
            36 => self.export(at),
            37 if is_ours => self.restore(at),
            38 if is_ours => self.create(key?),
            _ => self.expose(key?),
        }
    }

    fn call_about_people(&mut self, at: usize, period: u64) -> Option<()> {
        let Office { real, records, .. } = &mut self.offices[at];
        real.grow().unwrap();
        records.grows = true;
        // A grant has up to three keys.
        (records.used() + 3 <= (MOST_SHARDS + 1) * CAPACITY).then_some(())?;
        let (event, keys) =
            Calls { real, records, devices: &self.devices, rng: &mut self.rng }.step(period);
        self.count(event);
        keys.into_iter().for_each(|(key, index)| self.add_key(at, key, index));
        Some(())
    }

    /// Bystanders fill the newest shard, or all of it but one index, or one index more.
    fn grow(&mut self, at: usize) -> Option<()> {
        let past_the_end = self.pick(0..3)?;
        let Office { real, records, .. } = &mut self.offices[at];
        (records.shards() < MOST_SHARDS).then_some(())?;
        real.grow().unwrap();
        records.grows = true;
        let indexes = records.used() + 1..records.shards() * CAPACITY + past_the_end;
        let names: Vec<_> = indexes.map(|index| format!("bystander {index}")).collect();
        real.issue_many(&names).unwrap();
        names.iter().try_for_each(|name| records.issue(name, None).map(drop))
    }

    fn issue(&mut self, at: usize, name: &'static str, again: bool) -> Option<()> {
        let Office { real, records, .. } = &mut self.offices[at];
        (records.used() < MOST_SHARDS * CAPACITY).then_some(())?;
        let (key, expected) = match again {
            false => (real.issue(name), records.issue(name, None)),
            true => (real.reissue(name), records.reissue(name)),
        };
        assert_eq!(key.is_ok(), expected.is_some());
        self.add_key(at, key.ok()?, expected?);
        self.count(if again { "reissue" } else { "issue" });
        Some(())
    }

    fn add_key(&mut self, at: usize, key: PrivateKey, index: u64) {
        let Office { member, records, .. } = &self.offices[at];
        let (name, id) = (&records.keys[index as usize - 1].name, key.authority_id());
        assert_eq!(
            (key.identity(), key.index()),
            (&member.child(name), (index - 1) % CAPACITY + 1)
        );
        let first = records.keys.iter().position(|other| other.name == *name).unwrap() as u64 + 1;
        let made = if self.system.rule == Rule::OneIndex { first } else { index };
        let identity = member.child(name);
        self.keys.push((key, self.system.issue(member, name, made)));
        self.offices[at].check_id(id, shard_of(index));
        if index > CAPACITY {
            self.count("key of a later shard");
        }
        self.model.keys.push(model::Key { issuer: at, identity, index, leaked: false });
    }

    /// A key may be made an authority more than once.
    fn create(&mut self, key: usize) -> Option<()> {
        let (real, elements) = &self.keys[key];
        let real = Authority::create(self.offices[0].real.params(), real).ok()?;
        let member = self.system.create(real.identity().clone(), elements.clone());
        self.offices.push(Office::new(real, member));
        self.model.authorities.push(Some(key));
        Some(())
    }

    fn revoke(&mut self, at: usize, name: &str, period: u64) -> Option<()> {
        let Office { real, records, .. } = &mut self.offices[at];
        let late = real.revoke(name, Some(period));
        assert_eq!(late.is_ok(), records.revoke(Some(name), None, period));
        self.count(if late.ok()?.is_empty() { "revoke" } else { "revoke too late" });
        Some(())
    }

    /// The root's is for `period`. Any other is for the period of one of its parent's.
    fn update(&mut self, at: usize, mut period: u64) -> Option<()> {
        let (mut parent, mut inherited) = (None, None);
        if let Some(key) = self.model.authorities[at] {
            let (real, elements) = self.update_for(key)?;
            period = real.period();
            inherited = self.system.inherit(&self.offices[at].member, period, &elements).ok();
            parent = Some(real);
        }
        let Office { real, records, .. } = &mut self.offices[at];
        if parent.is_some() && inherited.is_none() {
            // Under another rule, the real sets are not the adversary's.
            let is_refused = || real.updates(period, parent.as_ref(), None).is_err();
            assert!(!self.system.rule.keeps_sets() || is_refused());
            self.count("update by a revoked authority");
            return None;
        }
        let updates = real.updates(period, parent.as_ref(), None).unwrap();
        assert_eq!(updates.len() as u64, records.shards());
        let (kept, now) = (records.update(S::SUITE.0, period), records.revoked(period));
        let changed = kept != now;
        for (update, shard) in updates.into_iter().zip(0..) {
            let own = |all: &BTreeSet<u64>| -> BTreeSet<u64> {
                all.iter().copied().filter(|index| shard_of(*index) == shard).collect()
            };
            let local = |own: &BTreeSet<u64>| {
                RevokedSet::new(own.iter().map(|index| index - shard * CAPACITY)).unwrap()
            };
            assert_eq!(revoked_in::<S>(&update), local(&own(&kept)));
            self.offices[at].check_id(update.authority_id(), shard);
            let revoked = own(if self.system.rule.keeps_sets() { &kept } else { &now });
            let member = self.system.shard(&self.offices[at].member, shard);
            let elements =
                self.system.publish(&member, period, &local(&revoked), inherited.as_ref());
            self.updates.push((update, elements));
            if shard > 0 && !revoked.is_empty() {
                self.count("revocation in a later shard");
            }
            self.model.updates.push(model::Update { issuer: at, shard, period, revoked });
        }
        if changed || self.model.has_two_sets(at, period) {
            self.count("update again after a change");
        }
        Some(())
    }

    /// One of the updates of the shard that issued `key`, which may revoke it.
    fn update_for(&mut self, key: usize) -> Option<(UpdateKey, S::UpdateKey)> {
        let (key, updates) = (&self.model.keys[key], self.model.updates.iter().zip(0..));
        let own: Vec<usize> = updates.filter(|(u, _)| key.is_under(u)).map(|u| u.1).collect();
        self.pick(own).map(|number| self.updates[number].clone())
    }

    fn export(&mut self, at: usize) -> Option<()> {
        let Office { real, records, exports, .. } = &mut self.offices[at];
        exports.push((real.to_bytes().unwrap(), records.clone()));
        Some(())
    }

    /// Any export, into memory or a file. Going back and forth is running two copies.
    fn restore(&mut self, at: usize) -> Option<()> {
        self.export(at);
        let (bytes, records) = self.pick(self.offices[at].exports.clone())?;
        let mut real = Authority::from_bytes(&bytes).unwrap();
        if self.pick([true, false])? && cfg!(feature = "sqlite") {
            real = real.store_at(self.folder.path().join(self.rng.next_u64().to_string())).unwrap();
        }
        if records.shards() < self.offices[at].records.shards() {
            self.count("restore from before a growth");
        }
        (self.offices[at].real, self.offices[at].records) = (real, records);
        self.count("restore");
        Some(())
    }

    fn leak_key(&mut self, key: usize) -> Option<()> {
        self.system.view.learn(&self.keys[key].1);
        self.model.keys[key].leaked = true;
        Some(())
    }

    /// Most leaks are of these, or little would stay secret.
    fn leak_revoked_key(&mut self) -> Option<()> {
        let revoked = |key: &model::Key| {
            PERIODS.iter().any(|period| {
                self.offices[key.issuer].records.revoked(*period).contains(&key.index)
            })
        };
        let keys: Vec<_> =
            (0..self.keys.len()).filter(|key| revoked(&self.model.keys[*key])).collect();
        self.pick(keys).and_then(|key| self.leak_key(key))
    }

    /// A sub-authority's state should open no more than the key that is stored with it.
    fn leak_export(&mut self, at: usize) -> Option<()> {
        self.leak_key(self.model.authorities[at]?);
        self.system.leak_state(&self.offices[at].member);
        self.count("leak of an export");
        Some(())
    }

    /// The adversary gets a decryption key, or one delegated from it.
    fn expose(&mut self, key: usize) -> Option<()> {
        let (update, elements) = self.update_for(key)?;
        let (mut identity, period) = (self.model.keys[key].identity.clone(), update.period());
        let mut derived =
            self.system.derive(&identity, period, &self.keys[key].1, &elements).ok()?;
        if identity.depth() < DEPTH && self.pick([true, false])? {
            identity = format!("{identity}/{}", self.pick(NAMES)?).parse().unwrap();
            derived = self.system.delegate(&derived, &identity, period);
            self.count("delegate");
        }
        self.system.view.learn(&derived);
        self.model.exposed.push((identity, period));
        Some(())
    }

    /// The mail that opens although the model says no, or the other way round.
    fn surprises(&mut self) -> Vec<(Identity, u64, bool)> {
        let holders = self.model.keys.iter().map(|key| &key.identity);
        let names: BTreeSet<_> =
            holders.chain(self.model.exposed.iter().map(|key| &key.0)).collect();
        let in_each_period = |name: &Identity| PERIODS.map(|period| (name.clone(), period));
        let targets: Vec<_> = names.into_iter().flat_map(in_each_period).collect();
        let mut surprises = Vec::new();
        for (opens, (recipient, period)) in self.system.opens(&targets).into_iter().zip(targets) {
            let entitled = self.model.entitled(&recipient, period);
            let forfeited =
                self.system.rule == Rule::Ours && self.model.forfeited(&recipient, period);
            self.count(match (entitled, forfeited, recipient.depth()) {
                (true, _, DEPTH) => "readable at the greatest depth",
                (true, ..) => "readable",
                (false, true, _) => "forfeited",
                (false, false, DEPTH) => "secret at the greatest depth",
                _ => "secret",
            });
            if !opens && self.model.has_revoked_holders(&recipient, period) {
                self.count("secret from revoked holders who collude");
            }
            surprises
                .extend((opens != (entitled || forfeited)).then_some((recipient, period, opens)));
        }
        surprises
    }
}

/// Which calls a history makes.
#[derive(Clone, Copy)]
enum Kind {
    Names,
    People,
}

fn play<S: Scheme>(
    seed: u64,
    kind: Kind,
    rule: Rule,
    tally: &mut Tally,
) -> Vec<(Identity, u64, bool)> {
    // Random revocations earn hundreds of warnings.
    rhibe::set_warning_handler(|_| {});
    let mut history = History::<S>::new(seed, rule, tally);
    let round = |_| {
        (0..CALLS).for_each(|_| match kind {
            Kind::Names => _ = history.step(),
            Kind::People => _ = history.step_among_people(),
        });
        history.surprises()
    };
    (0..ROUNDS).flat_map(round).collect()
}

/// RHIBE_HISTORIES asks for more.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("RHIBE_HISTORIES").map_or(60, |count| count.parse().unwrap())
}

fn check<S: Scheme>() {
    let [names, people] = [Kind::Names, Kind::People].map(|kind| {
        let mut tally = Tally::new();
        for seed in seeds() {
            assert_eq!(play::<S>(seed, kind, Rule::Ours, &mut tally), [], "seed {seed}");
        }
        println!("{}: {tally:#?}", S::SUITE.0);
        tally
    });
    let forfeits = S::SUITE.0 == rhibe::Scheme::HistoryPreserving;
    assert_eq!(names.len(), 16 + usize::from(forfeits), "some event never happened");
    let events = "grant with a group, grant refused, grant to a revoked device, issue to a holder, \
        revoke a holder, unrevoke, unrevoke too late, sync that revokes, admit, restore, readable, \
        secret from revoked holders who collude";
    events.split(", ").for_each(|event| assert!(people.contains_key(event), "no {event}"));
}

#[test]
fn history_preserving_opens_what_the_model_says() {
    check::<Preserving>();
}

#[test]
fn history_free_opens_what_the_model_says() {
    check::<Free>();
}

#[test]
fn tree_opens_what_the_model_says() {
    check::<Tree>();
}

fn finds_a_break<S: Scheme>(rule: Rule) -> bool {
    let kind = if rule == Rule::OneIndex { Kind::People } else { Kind::Names };
    (0..60).flat_map(|seed| play::<S>(seed, kind, rule, &mut Tally::new())).any(|(.., opens)| opens)
}

#[test]
fn the_histories_find_the_break_of_one_beta() {
    assert!(finds_a_break::<Free>(Rule::OneBeta) && finds_a_break::<Preserving>(Rule::OneBeta));
}

#[test]
fn the_histories_find_the_break_of_one_gamma() {
    assert!(finds_a_break::<Free>(Rule::OneGamma) && finds_a_break::<Preserving>(Rule::OneGamma));
    assert!(finds_a_break::<Tree>(Rule::OneGamma));
}

#[test]
fn the_histories_find_the_break_of_one_index_for_all_holders() {
    assert!(finds_a_break::<Free>(Rule::OneIndex) && finds_a_break::<Preserving>(Rule::OneIndex));
    assert!(finds_a_break::<Tree>(Rule::OneIndex));
}
