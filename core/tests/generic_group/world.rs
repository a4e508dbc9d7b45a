//! One run of a system, made by the library's own algorithms, with the adversary watching.

use chacha20::ChaCha20Rng;
use rhibe::backend::{Deferred, Shape};
use rhibe::rand_core::{CryptoRng, SeedableRng};
use rhibe::scheme::{Basis, Issuer, Meter, ParamsOf, RevocationList, Rhibe, StateOf};
use rhibe::{ErrorKind, Identity, Result};

use crate::field::Exponents;
use crate::span::{Sample, spans};
use crate::view::{Slots, View, Visible, VisibleKeying};

/// Room for a name, its sibling and a second enrolment.
const CAPACITY: u64 = 3;
/// The period of the message under attack.
pub const NOW: u64 = 2;

pub trait Scheme:
    Rhibe<
        Backend = Exponents,
        Basis: Basis<Exponents, Keying: VisibleKeying>,
        PrivateKey: Visible,
        UpdateKey: Visible,
        Inherited: Visible,
    >
{
}

impl Scheme for rhibe::scheme::HistoryPreserving<Exponents> {}
impl Scheme for rhibe::scheme::HistoryFree<Exponents> {}
impl Scheme for rhibe::scheme::Tree<Exponents> {}

/// The line of identities from the root to the victim, and what the adversary starts with.
#[derive(Clone, Copy)]
pub struct Plot {
    /// The victim's depth.
    pub depth: usize,
    /// The depth of the authority whose state has leaked.
    pub leaked_state: Option<usize>,
}

struct Member<S: Scheme> {
    identity: Identity,
    /// The root has neither an index nor a key.
    enrolment: Option<(u64, S::PrivateKey)>,
    state: StateOf<S>,
    issued: u64,
    revoked: RevocationList,
}

pub struct World<S: Scheme> {
    params: ParamsOf<S>,
    rng: ChaCha20Rng,
    /// The root first, so that a member's position is its depth.
    line: Vec<Member<S>>,
    slots: Slots,
    pub view: View,
}

/// Whether the adversary can open a message of period [`NOW`] to the member at the depth that
/// `story` returns. Before the story, it has the private key of a sibling at every depth, and
/// every decryption key of the period before.
pub fn opens<S: Scheme>(plot: Plot, story: impl Fn(&mut World<S>) -> usize) -> bool {
    let mut seeds = ChaCha20Rng::seed_from_u64(1);
    spans(|| {
        let mut world = World::new(plot, ChaCha20Rng::from_rng(&mut seeds));
        world.publish_and_expose(NOW - 1);
        let target = story(&mut world);
        world.challenge(target)
    })
}

fn done<T: 'static>(deferred: Result<Deferred<T>>) -> Result<T> {
    deferred?.finish(&[])
}

impl<S: Scheme> Member<S> {
    fn new(identity: Identity, state: StateOf<S>) -> Self {
        Self { identity, enrolment: None, state, issued: 0, revoked: RevocationList::default() }
    }

    fn key(&self) -> &S::PrivateKey {
        &self.enrolment.as_ref().unwrap().1
    }

    fn issuer(&self) -> Issuer<'_, S> {
        let key = self.enrolment.as_ref().map(|(_, key)| key);
        Issuer { identity: &self.identity, state: &self.state, key }
    }
}

impl<S: Scheme> World<S> {
    fn new(plot: Plot, mut rng: ChaCha20Rng) -> Self {
        let shape = Shape { capacity: CAPACITY, max_depth: plot.depth };
        let instance = S::setup(shape, &mut rng, &mut Meter::default()).unwrap();
        let line = vec![Member::new(Identity::default(), instance.root)];
        let (slots, view) = Default::default();
        let mut world = Self { params: instance.params, rng, line, slots, view };
        for depth in 1..=plot.depth {
            let [identity, sibling] = ["alice", "bob"].map(|name| {
                let above = world.line[depth - 1].identity.names().iter().map(String::as_str);
                Identity::new(above.chain([name])).unwrap()
            });
            // A leaked state is the same in every run. The adversary's coefficients may then be
            // any function of it, which is exactly what knowing it means.
            let known = &mut ChaCha20Rng::seed_from_u64(2);
            let rng = if plot.leaked_state == Some(depth) { known } else { &mut world.rng };
            world.line.push(Member::new(identity, S::Basis::new_state(&Exponents::default(), rng)));
            world.enrol(depth);
            let (_, key) = world.issue(&sibling);
            world.view.learn(&key);
        }
        world
    }

    fn issue(&mut self, child: &Identity) -> (u64, S::PrivateKey) {
        self.slots.identities.push(child.clone());
        let parent = &mut self.line[child.depth() - 1];
        parent.issued += 1;
        let key = S::gen_key(&self.params, &parent.issuer(), child, parent.issued, &mut self.rng);
        (parent.issued, key.unwrap())
    }

    /// Gives the member at `depth` a key at a new index.
    pub fn enrol(&mut self, depth: usize) {
        let identity = self.line[depth].identity.clone();
        self.line[depth].enrolment = Some(self.issue(&identity));
    }

    /// Revokes the member at `depth` from [`NOW`] on.
    pub fn revoke(&mut self, depth: usize) {
        let index = self.line[depth].enrolment.as_ref().unwrap().0;
        S::revoke(&mut self.line[depth - 1].revoked, index, NOW);
    }

    pub fn leak_key(&mut self, depth: usize) {
        self.view.learn(self.line[depth].key());
    }

    /// The updates of `period`, from the root's down to where a revoked authority cannot go on.
    pub fn publish(&mut self, period: u64) -> Vec<S::UpdateKey> {
        self.updates(period, false)
    }

    /// The same, and the adversary gets every decryption key of the period, even the very one that
    /// an authority built its update from.
    pub fn publish_and_expose(&mut self, period: u64) {
        for (above, update) in self.updates(period, true).iter().enumerate() {
            self.expose(above + 1, period, update);
        }
    }

    /// Gives the adversary a decryption key of the member at `depth`.
    pub fn expose(&mut self, depth: usize, period: u64, update: &S::UpdateKey) {
        let (member, rng) = (&self.line[depth], &mut self.rng);
        let key = S::derive_key(&self.params, &member.identity, period, member.key(), update, rng);
        self.view.learn(&done(key).unwrap());
    }

    fn updates(&mut self, period: u64, exposed: bool) -> Vec<S::UpdateKey> {
        self.slots.periods.push(period);
        let mut updates = Vec::new();
        for depth in 0..self.line.len() - 1 {
            let inherited = updates.last().map(|parent| self.inherit(depth, period, parent));
            let inherited = match inherited.transpose() {
                Err(error) if error.kind() == ErrorKind::Revoked => break,
                inherited => inherited.unwrap(),
            };
            inherited.iter().filter(|_| exposed).for_each(|key| self.view.learn(key));
            let rng = &mut self.fork_rng();
            updates.push(self.update(depth, period, inherited.as_ref(), rng));
        }
        updates
    }

    pub fn fork_rng(&mut self) -> ChaCha20Rng {
        ChaCha20Rng::from_rng(&mut self.rng)
    }

    pub fn inherit(
        &mut self,
        depth: usize,
        period: u64,
        parent: &S::UpdateKey,
    ) -> Result<S::Inherited> {
        let (member, rng) = (&self.line[depth], &mut self.rng);
        done(S::inherit(&self.params, &member.identity, period, member.key(), parent, rng))
    }

    /// Publishes one update of the authority at `depth`.
    pub fn update(
        &mut self,
        depth: usize,
        period: u64,
        inherited: Option<&S::Inherited>,
        rng: &mut dyn CryptoRng,
    ) -> S::UpdateKey {
        let member = &self.line[depth];
        let revoked = member.revoked.at(period).unwrap();
        let update =
            S::update_key(&self.params, &member.issuer(), period, &revoked, inherited, rng)
                .unwrap();
        self.view.learn(&update);
        update
    }

    /// Shows the public parameters at every argument used so far.
    pub fn show_params(&mut self) {
        self.view.learn_bases(&self.params.hibe.bases, &self.slots);
        self.params.keying.show(&self.slots, &mut self.view);
    }

    fn challenge(mut self, depth: usize) -> Sample {
        assert!(self.slots.periods.contains(&NOW), "the story must publish the period's updates");
        self.show_params();
        let identity = &self.line[depth].identity;
        let (header, session) = S::encrypt(&self.params, identity, NOW, &mut self.rng).unwrap();
        Sample { known: self.view.products(&header), target: session.0 }
    }
}
