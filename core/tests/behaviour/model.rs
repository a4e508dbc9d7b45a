//! Random histories of issue, revoke, enrol again and update, against a plain model.

use std::collections::HashMap;

use rhibe::{Authority, Error, ErrorKind, PrivateKey, Suite, UpdateKey};

use crate::support::{System, below, kind, rng, setup, suites};

const DEPTH: usize = 4;
const NAMES: [&str; 3] = ["a", "b", "c"];
const PERIODS: usize = 4;

/// One enrolment. Node 0 stands for the root.
struct Node {
    parent: usize,
    name: &'static str,
    depth: usize,
    revoked_from: Option<u64>,
    key: Option<PrivateKey>,
    authority: Option<Authority>,
}

/// How often each outcome was seen, so that a history that tests nothing shows.
#[derive(Debug, Default)]
struct Seen {
    decrypted_at: [usize; DEPTH],
    revoked_self: usize,
    revoked_above: usize,
    enrolled_again: usize,
    full: usize,
}

struct World<'a> {
    system: System,
    capacity: usize,
    nodes: Vec<Node>,
    seen: &'a mut Seen,
}

impl<'a> World<'a> {
    fn new(suite: Suite, capacity: usize, seen: &'a mut Seen) -> Self {
        let system = System::new(setup(suite).capacity(capacity as u64).max_depth(DEPTH));
        let root =
            Node { parent: 0, name: "", depth: 0, revoked_from: None, key: None, authority: None };
        Self { system, capacity, nodes: vec![root], seen }
    }

    fn authority(&self, node: usize) -> &Authority {
        self.nodes[node].authority.as_ref().unwrap_or(&self.system.root)
    }

    fn children(&self, parent: usize, name: Option<&str>) -> Vec<usize> {
        let matches = |node: &Node| node.parent == parent && name.is_none_or(|n| n == node.name);
        (1..self.nodes.len()).filter(|&node| matches(&self.nodes[node])).collect()
    }

    fn issue(&mut self, parent: usize, name: &'static str) {
        let (namesakes, used) =
            (self.children(parent, Some(name)), self.children(parent, None).len());
        let result = self.authority(parent).issue(name);
        if namesakes.iter().any(|&node| self.nodes[node].revoked_from.is_none()) {
            return assert_eq!(kind(result), ErrorKind::AlreadyIssued);
        }
        if used == self.capacity {
            self.seen.full += 1;
            return assert_eq!(kind(result), ErrorKind::Capacity);
        }
        let (key, depth) = (result.unwrap(), self.nodes[parent].depth + 1);
        let newest = self.authority(parent).children().unwrap().pop().unwrap();
        assert_eq!((newest.index, &newest.identity), (used as u64 + 1, key.identity()));
        let authority = Authority::create(&self.system.params, &key).ok();
        assert_eq!(authority.is_some(), depth < DEPTH);
        self.seen.enrolled_again += namesakes.len();
        self.nodes.push(Node {
            parent,
            name,
            depth,
            revoked_from: None,
            key: Some(key),
            authority,
        });
    }

    fn revoke(&mut self, parent: usize, name: &str, period: u64) {
        let (namesakes, result) =
            (self.children(parent, Some(name)), self.authority(parent).revoke(name, Some(period)));
        if namesakes.is_empty() {
            return assert_eq!(kind(result), ErrorKind::UnknownChild);
        }
        result.unwrap();
        for node in namesakes {
            let from = self.nodes[node].revoked_from.get_or_insert(period);
            *from = period.min(*from);
        }
    }

    /// The model: the depth of the highest revoked node on the path.
    fn revoked_level(&self, node: usize, period: u64) -> Option<usize> {
        let Node { parent, depth, revoked_from, .. } = self.nodes[node];
        let above = if node == 0 { None } else { self.revoked_level(parent, period) };
        above.or(revoked_from.is_some_and(|from| from <= period).then_some(depth))
    }

    /// Every authority that can publishes, and every key is tried.
    fn check(&mut self, period: u64) {
        let (system, context) = (&self.system, self.system.params.suite());
        let mut updates: HashMap<usize, UpdateKey> =
            [(0, system.root.update(period, None, None).unwrap())].into();
        for (number, node) in self.nodes.iter().enumerate().skip(1) {
            let (key, expected) = (node.key.as_ref().unwrap(), self.revoked_level(number, period));
            let Some(update) = updates.get(&node.parent).cloned() else {
                assert!(expected.is_some_and(|level| level < node.depth), "{context}");
                self.seen.revoked_above += 1;
                continue;
            };
            let level = |error: Error| error.revoked_level().expect("a revocation");
            match system.derive(key, &update).map_err(level) {
                Ok(derived) => {
                    assert_eq!(expected, None, "{context}");
                    let sent = system.params.encrypt(key.identity(), period, b"note").unwrap();
                    assert_eq!(system.params.decrypt(&derived, &sent).unwrap(), b"note");
                    self.seen.decrypted_at[node.depth - 1] += 1;
                }
                Err(level) => {
                    assert_eq!(expected, Some(level), "{context}");
                    self.seen.revoked_self += 1;
                }
            }
            if let Some(authority) = &node.authority {
                let own = authority.update(period, Some(&update), system.evaluator());
                let own = own.map(|own| updates.insert(number, own)).map_err(level);
                assert_eq!(own.err(), expected, "{context}");
            }
        }
    }

    fn run(&mut self, seed: u64, steps: usize) {
        let rng = &mut rng(seed);
        for step in 0..steps {
            let authorities: Vec<_> =
                (0..self.nodes.len()).filter(|&node| self.nodes[node].depth < DEPTH).collect();
            // Leaning to the newest authority makes the tree deep.
            let newest = authorities.len() - 1;
            let parent = authorities[below(rng, 2 * authorities.len()).min(newest)];
            let (name, period) = (NAMES[below(rng, NAMES.len())], below(rng, PERIODS) as u64);
            match below(rng, 8) {
                _ if step % 12 == 11 => self.check(period),
                0..=2 => self.revoke(parent, name, period + 1),
                _ => self.issue(parent, name),
            }
        }
        self.check(0);
        self.check(PERIODS as u64);
    }
}

#[test]
fn a_key_works_exactly_when_neither_it_nor_an_ancestor_is_revoked() {
    for suite in suites() {
        let mut seen = Seen::default();
        for (seed, capacity) in [(1, 1), (2, 2), (3, 3), (4, 5)] {
            World::new(suite, capacity, &mut seen).run(seed, 40);
        }
        let Seen { decrypted_at, revoked_self, revoked_above, enrolled_again, full } = seen;
        let counts = [&decrypted_at[..], &[revoked_self, revoked_above, enrolled_again, full]];
        assert!(!counts.concat().contains(&0), "{suite}: {seen:?}");
    }
}

/// Covers indexes 1 and N, a full authority, nobody revoked and everyone revoked.
#[test]
fn every_subset_of_a_full_authority_can_be_revoked() {
    for suite in suites() {
        for capacity in 1..=NAMES.len() {
            let mut seen = Seen::default();
            let mut world = World::new(suite, capacity, &mut seen);
            NAMES[..capacity].iter().for_each(|name| world.issue(0, name));
            let full = world.system.root.to_bytes().unwrap();
            for subset in 0..1 << capacity {
                world.system.root = Authority::from_bytes(&full).unwrap();
                world.nodes.iter_mut().for_each(|node| node.revoked_from = None);
                for (_, name) in NAMES.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1) {
                    world.revoke(0, name, 0);
                }
                world.check(0);
            }
            world.issue(0, "one too many");
            let half = capacity << (capacity - 1);
            assert_eq!((seen.decrypted_at[0], seen.revoked_self, seen.full), (half, half, 1));
        }
    }
}
