//! A system made by the library's own algorithms, over polynomials, with the adversary watching.

use std::num::NonZero;
use std::rc::Rc;

use chacha20::ChaCha20Rng;
use rhibe::backend::{Bls12, Deferred, InsecureExponent, Shape};
use rhibe::rand_core::{Rng, SeedableRng};
use rhibe::scheme::multilinear::State;
use rhibe::scheme::{
    Basis, HistoryFree, HistoryPreserving, Issuer, Meter, ParamsOf, RevokedSet, Rhibe, Sharded,
    StateOf, Tree,
};
use rhibe::{Backend, Identity, Result, hibe};

use crate::draws::Draws;
use crate::polynomial::{Exponents, Variable};
use crate::view::{Slots, View, Visible, VisibleKeying};

/// Room for a name, its sibling and a second enrolment.
pub const CAPACITY: u64 = 3;

/// Room for a first, a middle and a last shard.
pub const MOST_SHARDS: u64 = 3;

/// The shard that holds an index of the records.
pub fn shard_of(index: u64) -> u64 {
    (index - 1) / CAPACITY
}

/// Which UpdateKey runs, and with which secrets.
#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Ours,
    /// An authority keeps one beta, and revokes whoever is revoked now.
    OneBeta,
    /// The same, and history-free skips RandKey.
    AsPrinted,
    /// Ours, but all of an authority's shards have the first one's gamma, or its PRF key.
    OneGamma,
    /// Ours, but all the holders of a name have its first index.
    OneIndex,
}

impl Rule {
    /// Whether an update revokes those whom `Authority` says.
    pub fn keeps_sets(self) -> bool {
        matches!(self, Self::Ours | Self::OneGamma | Self::OneIndex)
    }
}

pub trait Scheme:
    Rhibe<
        Backend = Exponents,
        Basis: Sharded<Exponents, Keying: VisibleKeying>,
        PrivateKey: Visible,
        UpdateKey: Visible,
        Inherited: Visible,
    >
{
    /// The quickest suite in which `Authority` runs this scheme, and that suite's code.
    const SUITE: (rhibe::Scheme, Backend);
    type Real: Rhibe;

    /// The secret exponents in an authority's state.
    fn secrets(system: &mut System<Self>, member: &Member<Self>) -> Vec<Variable>;

    /// The first draws of an UpdateKey that follows `rule`.
    fn draws(_: Rule, _: &Member<Self>, _: &mut ChaCha20Rng) -> Vec<u64> {
        Vec::new()
    }
}

fn beta_and_gamma(state: &State<Exponents>) -> Vec<Variable> {
    vec![state.beta.name(), state.gamma.name()]
}

impl Scheme for HistoryPreserving<Exponents> {
    const SUITE: (rhibe::Scheme, Backend) =
        (rhibe::Scheme::HistoryPreserving, Backend::InsecureExponent);
    type Real = HistoryPreserving<InsecureExponent>;

    fn secrets(_: &mut System<Self>, member: &Member<Self>) -> Vec<Variable> {
        beta_and_gamma(&member.state)
    }
}

impl Scheme for HistoryFree<Exponents> {
    const SUITE: (rhibe::Scheme, Backend) = (rhibe::Scheme::HistoryFree, Backend::InsecureExponent);
    type Real = HistoryFree<InsecureExponent>;

    fn secrets(_: &mut System<Self>, member: &Member<Self>) -> Vec<Variable> {
        beta_and_gamma(&member.state)
    }

    /// RandKey draws for each level and for the period. Beta comes next.
    fn draws(rule: Rule, member: &Member<Self>, rng: &mut ChaCha20Rng) -> Vec<u64> {
        let depth = member.identity.depth();
        let rand_key = match rule {
            Rule::Ours | Rule::OneGamma | Rule::OneIndex => return Vec::new(),
            Rule::OneBeta if depth > 0 => (0..=depth).map(|_| rng.next_u64()).collect(),
            _ => vec![0; depth + 1],
        };
        [rand_key, vec![member.state.beta.name()]].concat()
    }
}

impl Scheme for Tree<Exponents> {
    const SUITE: (rhibe::Scheme, Backend) = (rhibe::Scheme::Tree, Backend::Bls12381);
    type Real = Tree<Bls12>;

    /// A key made with no randomness is the secrets of the nodes on its path.
    fn secrets(system: &mut System<Self>, member: &Member<Self>) -> Vec<Variable> {
        let (issuer, child) = (member.issuer(), member.child("any"));
        let path = |leaf| {
            let zeros = &mut Draws { chosen: vec![0; 64].into_iter(), rest: &mut system.rng };
            Self::gen_key(&system.params, &issuer, &child, leaf, zeros).unwrap().nodes
        };
        (1..=CAPACITY.next_power_of_two()).flat_map(path).map(|[node, _]| node.0.name()).collect()
    }
}

/// The root, or the holder of a key as an authority.
pub struct Member<S: Scheme> {
    pub identity: Identity,
    pub key: Option<S::PrivateKey>,
    state: Rc<StateOf<S>>,
}

impl<S: Scheme> Member<S> {
    pub fn child(&self, name: &str) -> Identity {
        Identity::new(self.identity.names().iter().map(String::as_str).chain([name])).unwrap()
    }

    fn issuer(&self) -> Issuer<'_, S> {
        Issuer { identity: &self.identity, state: &self.state, key: self.key.as_ref() }
    }
}

pub struct System<S: Scheme> {
    params: ParamsOf<S>,
    rng: ChaCha20Rng,
    pub slots: Slots,
    pub view: View,
    pub rule: Rule,
}

fn done<T: 'static>(deferred: Result<Deferred<T>>) -> Result<T> {
    deferred?.finish(&[])
}

impl<S: Scheme> System<S> {
    /// A system and its root. The seed only names the variables.
    pub fn new(max_depth: usize, rule: Rule) -> (Self, Member<S>) {
        let (shape, mut rng) =
            (Shape { capacity: CAPACITY, max_depth }, SeedableRng::seed_from_u64(1));
        let instance = S::setup(shape, &mut rng, &mut Meter::default()).unwrap();
        let (slots, view) = Default::default();
        let root = Member { identity: Identity::default(), key: None, state: instance.root.into() };
        (Self { params: instance.params, rng, slots, view, rule }, root)
    }

    /// Derived anew each time, as every copy of an authority does.
    pub fn shard(&self, first: &Member<S>, number: u64) -> Member<S> {
        let state = match NonZero::new(number).filter(|_| self.rule != Rule::OneGamma) {
            Some(number) => {
                S::Basis::shard(&Exponents::default(), &first.state, number).state.into()
            }
            None => first.state.clone(),
        };
        Member { identity: first.identity.clone(), key: first.key.clone(), state }
    }

    /// `index` runs on through the shards.
    pub fn issue(&mut self, issuer: &Member<S>, name: &str, index: u64) -> S::PrivateKey {
        let (issuer, index) = (self.shard(issuer, shard_of(index)), (index - 1) % CAPACITY + 1);
        let child = issuer.child(name);
        let key = S::gen_key(&self.params, &issuer.issuer(), &child, index, &mut self.rng);
        self.slots.identities.insert(child);
        key.unwrap()
    }

    pub fn create(&mut self, identity: Identity, key: S::PrivateKey) -> Member<S> {
        let state = S::Basis::new_state(&Exponents::default(), &mut self.rng);
        Member { identity, key: Some(key), state: state.into() }
    }

    pub fn leak_state(&mut self, member: &Member<S>) {
        (0..MOST_SHARDS).for_each(|number| self.leak_shard(member, number));
    }

    fn leak_shard(&mut self, member: &Member<S>, number: u64) {
        let secrets = S::secrets(self, &self.shard(member, number));
        self.view.known.extend(secrets);
    }

    pub fn inherit(
        &mut self,
        member: &Member<S>,
        period: u64,
        parent: &S::UpdateKey,
    ) -> Result<S::Inherited> {
        let key = member.key.as_ref().unwrap();
        done(S::inherit(&self.params, &member.identity, period, key, parent, &mut self.rng))
    }

    /// Makes an update, which the adversary sees.
    pub fn publish(
        &mut self,
        member: &Member<S>,
        period: u64,
        revoked: &RevokedSet,
        inherited: Option<&S::Inherited>,
    ) -> S::UpdateKey {
        let chosen = S::draws(self.rule, member, &mut self.rng).into_iter();
        let rng = &mut Draws { chosen, rest: &mut self.rng };
        let update = S::update_key(&self.params, &member.issuer(), period, revoked, inherited, rng);
        self.slots.periods.insert(period);
        update.inspect(|update| self.view.learn(update)).unwrap()
    }

    pub fn derive(
        &mut self,
        identity: &Identity,
        period: u64,
        key: &S::PrivateKey,
        update: &S::UpdateKey,
    ) -> Result<hibe::Key<Exponents>> {
        done(S::derive_key(&self.params, identity, period, key, update, &mut self.rng))
    }

    pub fn delegate(
        &mut self,
        key: &hibe::Key<Exponents>,
        descendant: &Identity,
        period: u64,
    ) -> hibe::Key<Exponents> {
        self.slots.identities.insert(descendant.clone());
        self.params.hibe.delegate(key, descendant, period, &mut self.rng).unwrap()
    }

    /// For each recipient and period, whether the adversary can open a message.
    pub fn opens(&mut self, targets: &[(Identity, u64)]) -> Vec<bool> {
        for (identity, period) in targets {
            self.slots.identities.insert(identity.clone());
            self.slots.periods.insert(*period);
        }
        // H(0) H(3) = H(1) H(2), which `Polynomial::abridged` would not see.
        assert!(self.slots.periods.iter().all(|period| (1..=3).contains(period)));
        self.view.learn_bases(&self.params.hibe.bases, &self.slots);
        self.params.keying.show(&self.slots, &mut self.view);
        let reach = self.view.reach();
        let opens = |(identity, period): &(Identity, u64)| {
            let sent = S::encrypt(&self.params, identity, *period, &mut self.rng).unwrap();
            reach.opens(&sent.0, &sent.1)
        };
        targets.iter().map(opens).collect()
    }
}
