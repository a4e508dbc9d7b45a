//! An instance's frozen bytes, its limits, and hostile ones.

use std::ops::ControlFlow;

use num_bigint::{BigInt, BigUint};
use sha2::{Digest, Sha256};

use super::super::encoding::Encoding;
use super::super::integers::is_prime;
use super::super::set::{Large, Set, Small};
use super::super::{InsecureClt13, InsecureClt13Large};
use super::rng;
use crate::backend::{Bilinear, Group, Multilinear, Power, Shape};
use crate::diagnostics::ErrorKind;
use crate::scheme::Meter;
use crate::scheme::{HistoryFree, Rhibe};
use crate::support::codec::{Element, Reader, collect};

type Level1 = Encoding<Small, 1>;

fn instance() -> InsecureClt13 {
    InsecureClt13::generate(Small::LIMITS, &mut rng(4), &mut Meter::default()).unwrap().0
}

fn bytes(value: BigInt) -> Vec<u8> {
    collect(|sink| sink.element(&Level1::new(value.clone())))
}

#[test]
fn the_sizes_are_frozen() {
    assert_eq!((Small::BUDGET, Small::ETA, Level1::SIZE), (332, 496, 252));
    assert_eq!((Large::BUDGET, Large::ETA, Encoding::<Large, 1>::SIZE), (768, 984, 66_424));
}

/// On any word size and any number of cores.
#[test]
fn a_seed_gives_the_same_instance_and_the_same_results() {
    let (backend, rng) = (instance(), &mut rng(5));
    let header = backend.rerandomise_header(backend.zeros1[0].pow(&backend.sample(rng)), rng);
    let extracted = backend.extract(&Encoding::new(backend.samplers[0].0.clone()));
    let digest = Sha256::digest(collect(|sink| {
        backend.write(sink);
        sink.element(&header);
        sink.put(&extracted);
    }));
    assert_eq!(
        format!("{:x}", BigUint::from_bytes_be(&digest)),
        "13e8d5fca84919a1b7e5d0769daa13efd8588b78bf06b0a7d8d36a3cc318ad0d"
    );
}

#[test]
fn a_shape_past_the_limits_is_refused_before_any_work() {
    let mut fail = |_, _| panic!("work was started");
    let meter = &mut Meter::new(Some(&mut fail));
    let shape = |capacity, max_depth| Shape { capacity, max_depth };
    let refusals = [
        (
            HistoryFree::<InsecureClt13>::setup(shape(4097, 1), &mut rng(0), meter).err(),
            "1 to 4096 ",
        ),
        (
            HistoryFree::<InsecureClt13Large>::setup(shape(1025, 4), &mut rng(0), meter).err(),
            "1 to 1024 ",
        ),
        (
            HistoryFree::<InsecureClt13Large>::setup(shape(1024, 5), &mut rng(0), meter).err(),
            "1 to 4 ",
        ),
    ];
    for (error, limit) in refusals {
        let error = error.unwrap();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        assert!(error.to_string().contains(limit), "{error}");
    }
}

#[test]
fn the_large_set_can_be_cancelled_after_its_first_prime() {
    let mut reports = Vec::new();
    let mut cancel = |done, total| {
        reports.push((done, total));
        ControlFlow::Break(())
    };
    let meter = &mut Meter::new(Some(&mut cancel));
    let error = InsecureClt13Large::generate(Large::LIMITS, &mut rng(0), meter).err().unwrap();
    assert_eq!((error.kind(), reports), (ErrorKind::Cancelled, vec![(1, 540 + 160 + 2 * 64)]));
}

#[test]
fn a_hostile_instance_is_refused() {
    let backend = instance();
    let (x0, good) = (BigInt::clone(&backend.x0), collect(|sink| backend.write(sink)));
    let (last, too_long) = (good.len() / Level1::SIZE - 1, &x0 << 8 | BigInt::ONE);
    let moduli = [0.into(), 1.into(), (-1).into(), -&x0, &x0 + 1, too_long];
    let residues = [1, 2, last].map(|at| [(at, 0.into()), (at, (-1).into()), (at, x0.clone())]);
    for (position, value) in [moduli.map(|x0| (0, x0)).to_vec(), residues.concat()].concat() {
        let mut bad = good.clone();
        bad[position * Level1::SIZE..][..Level1::SIZE].copy_from_slice(&bytes(value));
        let error = Reader::whole(&bad, InsecureClt13::read).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Format);
    }
    assert!(backend.read_scalar(&mut Reader::new(&bytes(x0))).is_err());
}

#[test]
fn any_bytes_decode_and_come_back_reduced() {
    let (backend, rng) = (instance(), &mut rng(6));
    for (first, rest) in [(0, 0), (0x7f, 0xff), (0x80, 0), (0xff, 0xff)] {
        let raw = [vec![first], vec![rest; Level1::SIZE - 1]].concat();
        let element = Level1::decode(&raw).unwrap();
        assert_eq!(bytes(element.0.clone()), raw);
        let doubled = element.times(&element);
        for result in [doubled.pow(&backend.sample(rng)), backend.rerandomise_right(doubled, rng)] {
            assert!((BigInt::ZERO..BigInt::clone(&backend.x0)).contains(&result.0));
        }
    }
}

#[test]
fn the_prime_test_agrees_with_division_and_is_not_fooled() {
    for n in (4_194_305u32..4_198_000).step_by(2) {
        assert_eq!(is_prime(&n.into()), (2..=n.isqrt()).all(|divisor| n % divisor != 0), "{n}");
    }
    assert!(is_prime(&((BigUint::ONE << 521) - 1u32)));
    // This product passes the test to each of the first nine bases.
    assert!(!is_prime(&(149_491u64 * 747_451 * 34_233_211).into()));
}
