//! The real noise, read with the secret primes.

use num_bigint::BigUint;

use super::super::Clt13;
use super::super::crt::Tree;
use super::super::encoding::Encoding;
use super::super::set::{Large, MARGIN_BITS, Set, Small};
use super::super::trapdoor::{Slot, Trapdoor};
use super::{PERIOD, noisiest_key, rng};
use crate::backend::{Bilinear, Multilinear, Power};
use crate::scheme::{HistoryFree, HistoryPreserving, Meter, Rhibe};

/// The length of the largest numerator.
fn noise<S: Set>(trapdoor: &Trapdoor<S>, element: &Encoding<S, 3>) -> usize {
    let primes: Vec<BigUint> = trapdoor.slots.iter().map(|slot| slot.p.clone()).collect();
    let residues = Tree::new(&primes).residues(element.magnitude());
    let lengths = trapdoor.slots.iter().zip(residues).map(|(Slot { p, z, .. }, residue)| {
        let numerator = residue * z.pow(3) % p;
        (p - &numerator).min(numerator).bits() as usize
    });
    lengths.max().unwrap()
}

fn measure<S: Set>(delegations: u32) {
    let (shape, meter) = (S::LIMITS, &mut Meter::default());
    let instance = HistoryFree::<Clt13<S>>::setup(shape, &mut rng(1), meter).unwrap();
    let (params, root, backend) = (&instance.params, &instance.root, instance.params.backend());
    // Setup drops its trapdoor, but the same generator gives it again.
    let (same, trapdoor) = Clt13::<S>::generate(shape, &mut rng(1), meter).unwrap();
    assert!(same.x0 == backend.x0);

    let rng = &mut rng(2);
    for (identity, key) in [
        noisiest_key::<HistoryPreserving<_>>(params, root, shape, delegations, rng),
        noisiest_key::<HistoryFree<_>>(params, root, shape, delegations, rng),
    ] {
        let (header, sent) = params.hibe.public.encrypt(&identity, PERIOD, rng).unwrap();
        let received = params.hibe.public.decrypt(&header, &key);
        let (measured, budget, eta) = (noise(&trapdoor, &received), S::BUDGET, S::ETA);
        println!("{} primes of {eta} bits: noise of {measured} bits in {budget}", S::PRIMES);
        assert!(measured + MARGIN_BITS <= budget);
        assert!(measured > 6 * (S::RHO + S::ALPHA), "the key should have all its factors");
        assert_eq!(backend.extract(&received), backend.extract(&sent));
    }
}

#[test]
fn the_small_set_stays_inside_its_budget_at_its_limits() {
    measure::<Small>(500);
}

#[test]
#[ignore = "takes minutes"]
fn the_large_set_stays_inside_its_budget_at_its_limits() {
    measure::<Large>(2);
}

#[test]
fn past_the_budget_equal_values_stop_comparing_equal() {
    let rng = &mut rng(3);
    let (backend, trapdoor) =
        Clt13::<Small>::generate(Small::LIMITS, rng, &mut Meter::default()).unwrap();
    let mut zero = backend.pair(&[(&backend.zeros1[0], &backend.zeros2[0])]);
    let exact_zero = backend.pair(&[]);
    let mut outcomes = Vec::new();
    for _ in 0..4 {
        outcomes
            .push((noise(&trapdoor, &zero) <= Small::BUDGET, backend.equal(&zero, &exact_zero)));
        zero = zero.pow(&backend.sample(rng));
    }
    // Five and six factors fit; seven may still pass the zero test, and eight do not.
    assert_eq!(
        [outcomes[0], outcomes[1], outcomes[3]],
        [(true, true), (true, true), (false, false)]
    );
}
