//! Revocation is algebra, not a check: nothing is gained by skipping the check or editing a label.

use rhibe::backend::{Assisted, Bilinear, Bls12, Deferred, InsecureClt13, InsecureExponent, Shape};
use rhibe::scheme::{
    Basis, HistoryFree, HistoryPreserving, Instance, Issuer, Meter, RevokedSet, Rhibe, Tree,
};
use rhibe::{DecryptionKey, ErrorKind, Identity, PrivateKey, UpdateKey, hibe};

use crate::support::{Org, forge, kind, replace, rng, suites};

const PERIOD: u64 = 7;

type EvaluatorOf<S> = <<S as Rhibe>::Basis as Basis<<S as Rhibe>::Backend>>::Evaluator;
type Answer<S> = fn(&EvaluatorOf<S>, &[u8]) -> Vec<u8>;

/// A root with children at indexes 1 to 4, of whom 2 and 4 are revoked.
struct Bench<S: Rhibe> {
    system: Instance<S::Backend, S::Basis>,
    answer: Answer<S>,
    children: Vec<(Identity, S::PrivateKey)>,
    update: S::UpdateKey,
}

impl<S: Rhibe> Bench<S> {
    fn new(answer: Answer<S>) -> Self {
        let rng = &mut rng(1);
        let system =
            S::setup(Shape { capacity: 4, max_depth: 2 }, rng, &mut Meter::default()).unwrap();
        let root = Issuer { identity: &Identity::default(), state: &system.root, key: None };
        let child = |index| {
            let identity = Identity::new([format!("child {index}")]).unwrap();
            let key = S::gen_key(&system.params, &root, &identity, index, rng).unwrap();
            (identity, key)
        };
        let children = (1..=4).map(child).collect();
        let revoked = RevokedSet::new([2, 4]).unwrap();
        let update = S::update_key(&system.params, &root, PERIOD, &revoked, None, rng).unwrap();
        Self { system, answer, children, update }
    }

    fn finish<T: 'static>(&self, deferred: Deferred<T>) -> T {
        let answer = deferred.request().map(|ask| (self.answer)(&self.system.evaluator, ask));
        deferred.finish(&answer.unwrap_or_default()).unwrap()
    }

    fn opens(&self, key: &hibe::Key<S::Backend>, identity: &Identity) -> bool {
        let params = &self.system.params;
        let (header, session) = S::encrypt(params, identity, PERIOD, &mut rng(2)).unwrap();
        params.backend().equal(&S::decrypt(params, &header, key), &session)
    }

    fn unchecked(&self, identity: &Identity, key: &S::PrivateKey, update: &S::UpdateKey) -> bool {
        let key = S::temporal_key(&self.system.params, key, update, &mut rng(3)).unwrap();
        self.opens(&self.finish(key), identity)
    }

    fn only_the_unrevoked_get_a_key(&self) {
        let works = self.children.iter().map(|(name, key)| self.unchecked(name, key, &self.update));
        assert_eq!(works.collect::<Vec<_>>(), [true, false, true, false]);
    }
}

fn assisted(secret: &rhibe::backend::assisted::EvaluatorSecret, request: &[u8]) -> Vec<u8> {
    secret.answer(request, &[0; 32]).unwrap()
}

fn nobody(_: &(), _: &[u8]) -> Vec<u8> {
    unreachable!("this backend has no evaluator")
}

#[test]
fn without_the_membership_check_a_revoked_key_still_opens_nothing() {
    Bench::<HistoryFree<Assisted>>::new(assisted).only_the_unrevoked_get_a_key();
    Bench::<HistoryPreserving<Assisted>>::new(assisted).only_the_unrevoked_get_a_key();
    Bench::<HistoryFree<InsecureClt13>>::new(nobody).only_the_unrevoked_get_a_key();
    Bench::<HistoryPreserving<InsecureClt13>>::new(nobody).only_the_unrevoked_get_a_key();
    Bench::<HistoryFree<InsecureExponent>>::new(nobody).only_the_unrevoked_get_a_key();
    Bench::<HistoryPreserving<InsecureExponent>>::new(nobody).only_the_unrevoked_get_a_key();
}

#[test]
fn no_node_of_a_revoked_tree_key_fits_any_node_of_the_update() {
    let bench = Bench::<Tree<Bls12>>::new(nobody);
    let fitting = bench.children.iter().map(|(identity, key)| {
        let tries = key.nodes.iter().flat_map(|node| [(node, 0), (node, 1)]);
        tries
            .filter(|(node, i)| bench.opens(&bench.update.combine(node, *i).unwrap(), identity))
            .count()
    });
    assert_eq!(fitting.collect::<Vec<_>>(), [1, 0, 1, 0]);
}

/// Only a history-preserving authority can publish at all once it is revoked.
#[test]
fn a_revoked_authority_that_publishes_anyway_helps_no_child() {
    type Scheme = HistoryPreserving<Assisted>;
    let (bench, rng) = (Bench::<Scheme>::new(assisted), &mut rng(4));
    let params = &bench.system.params;
    for ((identity, key), revoked) in bench.children.iter().zip([false, true]) {
        let state = <Scheme as Rhibe>::Basis::new_state(params.backend(), rng);
        let issuer = Issuer { identity, state: &state, key: Some(key) };
        let child = format!("{identity}/alice").parse().unwrap();
        let key = Scheme::gen_key(params, &issuer, &child, 1, rng).unwrap();
        let (none, parent) = (RevokedSet::default(), Some(&bench.update));
        let update = Scheme::update_key(params, &issuer, PERIOD, &none, parent, rng).unwrap();
        assert_eq!(bench.unchecked(&child, &key, &update), !revoked);
        let refusal = Scheme::derive_key(params, &child, PERIOD, &key, &update, rng).err();
        assert_eq!(refusal.and_then(|error| error.revoked_level()), revoked.then_some(1));
    }
}

#[test]
fn an_update_edited_to_revoke_someone_else_yields_no_key() {
    for suite in suites() {
        let org = Org::new(suite);
        org.eng.revoke("alice", Some(8)).unwrap();
        let update = org.update(&[&org.eng], 8).unwrap().to_bytes();
        // The revoked set: a length of 1, then index 1 or index 2.
        let (alice, bob) = ([0, 0, 0, 0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, 0, 0, 1, 2]);
        let edited = UpdateKey::from_bytes(&forge(&update, |b| replace(b, &alice, &bob))).unwrap();
        assert_eq!(kind(org.derive(&org.bob, &edited)), ErrorKind::Revoked, "{suite}");
        assert_eq!(kind(org.derive(&org.alice, &edited)), ErrorKind::Verification, "{suite}");
    }
}

#[test]
fn a_key_relabelled_to_another_identity_or_period_opens_nothing() {
    for suite in suites() {
        let org = Org::new(suite);
        let (seven, eight) = (b"alice\0\0\0\0\0\0\0\x07", b"alice\0\0\0\0\0\0\0\x08");
        for (from, to) in [(&b"alice"[..], &b"carol"[..]), (seven, eight)] {
            let forged = forge(&org.key.to_bytes(), |bytes| replace(bytes, from, to));
            let key = DecryptionKey::from_bytes(&forged).unwrap();
            let sent = org.params.encrypt(key.identity(), key.period(), b"note").unwrap();
            assert_eq!(kind(org.params.decrypt(&key, &sent)), ErrorKind::Decryption, "{suite}");
        }

        let forged = forge(&org.alice.to_bytes(), |bytes| replace(bytes, b"alice", b"carol"));
        let carol = PrivateKey::from_bytes(&forged).unwrap();
        assert_eq!(kind(org.derive(&carol, &org.update)), ErrorKind::Verification, "{suite}");

        let (seven, eight) = (b"eng\0\0\0\0\0\0\0\x07", b"eng\0\0\0\0\0\0\0\x08");
        let forged = forge(&org.update.to_bytes(), |bytes| replace(bytes, seven, eight));
        let later = UpdateKey::from_bytes(&forged).unwrap();
        assert_eq!(kind(org.derive(&org.alice, &later)), ErrorKind::Verification, "{suite}");
    }
}
