use rand_core::Rng;

use super::window::Windowed;
use super::*;
use crate::support::codec::{Element, collect};
use crate::support::random;

fn bytes<E: Element>(element: &E) -> Vec<u8> {
    collect(|sink| sink.element(element))
}

/// Random values, and those next to 0, r and every power of two, where digits carry or wrap.
fn exponents() -> Vec<Scalar> {
    let one = Scalar::reduce(&[1]);
    let mut out = vec![Scalar::default()];
    let mut power = one.clone();
    for _ in 0..258 {
        out.extend([power.clone(), power.neg(), power.add(&one.neg())]);
        power = power.add(&power);
    }
    let mut rng = random::from_seed(&[7; 32]);
    out.extend((0..32).map(|_| {
        let mut wide = [0; 64];
        rng.fill_bytes(&mut wide);
        Scalar::reduce(&wide)
    }));
    out
}

#[test]
fn tables_agree_with_blst() {
    let (p, q) = (G1::generator(), G2::generator());
    for width in [5, 6] {
        let (left, right) = (PowerTable::new(&p, width), PowerTable::new(&q, width));
        for exponent in exponents() {
            assert_eq!(bytes(&left.pow(&exponent)), bytes(&p.power(&exponent)));
            assert_eq!(bytes(&right.pow(&exponent)), bytes(&q.power(&exponent)));
        }
    }
}

#[test]
fn target_powers_agree_with_the_pairing() {
    let (p, q) = (G1::generator(), G2::generator());
    let base = Gt::pairing(&[(&p, &q)]);
    let table = PowerTable::new(&base, 5);
    for exponent in exponents() {
        let expected = bytes(&Gt::pairing(&[(&p.power(&exponent), &q)]));
        assert_eq!(bytes(&base.power(&exponent)), expected);
        assert_eq!(bytes(&table.pow(&exponent)), expected);
    }
}

#[test]
fn pairings_agree_with_blst_before_and_after_lines_are_kept() {
    let exponents = exponents();
    let mut random = exponents.iter().rev();
    let mut keys: Vec<_> = random.by_ref().take(3).map(|x| G2::generator().power(x)).collect();
    for round in 0..8 {
        if round == 7 {
            keys[0].square();
        }
        let points: Vec<_> = random.by_ref().take(3).map(|x| G1::generator().power(x)).collect();
        let expected = blst::blst_fp12::miller_loop_n(&G2::entries(&keys), &G1::entries(&points));
        let found = Gt::pairing(&points.iter().zip(&keys).collect::<Vec<_>>());
        assert_eq!(bytes(&found), expected.final_exp().to_bendian());
    }
}

#[test]
fn pairing_skips_the_identity() {
    let (p, q) = (G1::generator(), G2::generator());
    let padded = Gt::pairing(&[(&G1::default(), &q), (&p, &q), (&p, &G2::default())]);
    assert_eq!(bytes(&padded), bytes(&Gt::pairing(&[(&p, &q)])));
}

#[test]
fn target_decoding_checks_the_subgroup() {
    let mut encoded = bytes(&Gt::pairing(&[(&G1::generator(), &G2::generator())]));
    assert_eq!(bytes(&Gt::decode(&encoded).unwrap()), encoded);
    encoded[100] ^= 1;
    assert!(Gt::decode(&encoded).is_none());
    assert!(Gt::decode(&[0; Gt::SIZE]).is_none());
    assert!(Gt::decode(&bytes(&Gt::pairing(&[]))).is_none());
}

#[test]
fn points_outside_the_subgroup_are_refused_alone_and_in_a_sum() {
    let encoded = (1..=255)
        .map(|x| [&[0x80][..], &[0; 94], &[x]].concat())
        .find(|encoded| Affine2::decode(encoded).is_some())
        .unwrap();
    assert!(G2::decode(&encoded).is_none());
    let good = Affine2::decode(&bytes(&G2::generator())).unwrap();
    assert!(G2::sum_vartime(&[&good, &Affine2::decode(&encoded).unwrap()]).is_none());
    let doubled = G2::generator().add(&G2::generator());
    assert_eq!(bytes(&G2::sum_vartime(&[&good, &good]).unwrap()), bytes(&doubled));
}

#[test]
fn a_batch_with_the_identity_encodes_like_its_members() {
    let items = [G1::generator().power(&Scalar::reduce(&[5])), G1::default(), G1::generator()];
    let mut out = [0; 3 * G1::SIZE];
    G1::encode_all(&items, &mut out);
    assert_eq!(out.to_vec(), items.iter().flat_map(bytes).collect::<Vec<_>>());
}
