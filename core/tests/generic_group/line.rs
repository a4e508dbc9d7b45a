//! The stage of the fixed stories: one line of identities, from the root to a victim.

use rhibe::ErrorKind;
use rhibe::scheme::{RevocationList, RevokedSet};

use crate::system::{CAPACITY, Member, Rule, Scheme, System};

/// The period of the message under attack.
pub const NOW: u64 = 2;
const SIBLING: u64 = 2;

/// A member's position in each list is its depth.
pub struct Line<S: Scheme> {
    pub system: System<S>,
    members: Vec<Member<S>>,
    revoked: Vec<RevocationList>,
    /// The depth of an authority with a second shard, in which nobody is revoked.
    grown: Option<usize>,
}

impl<S: Scheme> Line<S> {
    /// Each member has index 1. The adversary starts with the private key of a sibling at every
    /// depth, and every decryption key of the period before [`NOW`].
    pub fn new(depth: usize, rule: Rule) -> Self {
        let mut line = Self::unobserved(depth, rule);
        for parent in &line.members[..depth] {
            let key = line.system.issue(parent, "bob", SIBLING);
            line.system.view.learn(&key);
        }
        line.publish_and_expose(NOW - 1);
        line
    }

    /// The same line, and an adversary with no key.
    pub fn unobserved(depth: usize, rule: Rule) -> Self {
        let (mut system, root) = System::new(depth, rule);
        let mut members = vec![root];
        for above in 0..depth {
            let key = system.issue(&members[above], "alice", 1);
            members.push(system.create(members[above].child("alice"), key));
        }
        Self { system, members, revoked: vec![RevocationList::default(); depth], grown: None }
    }

    /// Gives the member at `depth` a key at a new index.
    pub fn enrol_again(&mut self, depth: usize) {
        let key = self.system.issue(&self.members[depth - 1], "alice", SIBLING + 1);
        self.members[depth].key = Some(key);
    }

    /// The parent of the member at `depth` opens a shard. The adversary gets the key there that has
    /// the member's index.
    pub fn grow_above(&mut self, depth: usize) {
        let key = self.system.issue(&self.members[depth - 1], "carol", CAPACITY + 1);
        self.system.view.learn(&key);
        self.grown = Some(depth - 1);
    }

    /// Revokes the first key of the member at `depth` from [`NOW`] on.
    pub fn revoke(&mut self, depth: usize) {
        S::revoke(&mut self.revoked[depth - 1], 1, NOW);
    }

    pub fn revoke_sibling(&mut self, depth: usize) {
        S::revoke(&mut self.revoked[depth - 1], SIBLING, NOW);
    }

    pub fn leak_key(&mut self, depth: usize) {
        self.system.view.learn(self.members[depth].key.as_ref().unwrap());
    }

    pub fn leak_state(&mut self, depth: usize) {
        self.system.leak_state(&self.members[depth]);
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
        let Member { identity, key, .. } = &self.members[depth];
        let key = self.system.derive(identity, period, key.as_ref().unwrap(), update);
        self.system.view.learn(&key.unwrap());
    }

    /// Whether the adversary can open a message of period [`NOW`] to the member at `depth`.
    pub fn opens(&mut self, depth: usize) -> bool {
        self.opens_in(depth, NOW)
    }

    pub fn opens_in(&mut self, depth: usize, period: u64) -> bool {
        let published = self.system.slots.periods.contains(&period);
        assert!(published, "the story must publish the period's updates");
        self.system.opens(&[(self.members[depth].identity.clone(), period)])[0]
    }

    fn updates(&mut self, period: u64, exposed: bool) -> Vec<S::UpdateKey> {
        let (system, mut updates) = (&mut self.system, Vec::new());
        for (member, revoked) in self.members.iter().zip(&self.revoked) {
            let inherited = updates.last().map(|parent| system.inherit(member, period, parent));
            let inherited = match inherited.transpose() {
                Err(error) if error.kind() == ErrorKind::Revoked => break,
                inherited => inherited.unwrap(),
            };
            inherited.iter().filter(|_| exposed).for_each(|key| system.view.learn(key));
            if self.grown == Some(member.identity.depth()) {
                let second = system.shard(member, 1);
                system.publish(&second, period, &RevokedSet::default(), inherited.as_ref());
            }
            let revoked = revoked.at(period).unwrap();
            updates.push(system.publish(member, period, &revoked, inherited.as_ref()));
        }
        updates
    }
}
