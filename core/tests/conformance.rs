//! Every backend obeys the laws, and so does one from outside the crate until it is given a fault.
#![allow(clippy::unwrap_used)]

use std::cell::Cell;

use rhibe::backend::assisted::EvaluatorSecret;
use rhibe::backend::conformance::{multilinear, prime_order};
use rhibe::backend::quorum::{Answer, Share};
use rhibe::backend::{
    Assisted, Bilinear, Bls12, Deferred, Encoder, Group, InsecureClt13, InsecureClt13Large,
    InsecureExponent, Multilinear, Pair, Power, Replicated, Shape,
};
use rhibe::codec::{Element, Reader, Sink};
use rhibe::rand_core::CryptoRng;
use rhibe::scheme::Meter;
use rhibe::{ErrorKind, Result, Zeroizing};

/// Through each member in turn.
fn whole_answer(root: &Share, request: &[u8], context: &[u8; 32]) -> Result<Vec<u8>> {
    root.deal().iter().try_fold(request.to_vec(), |request, member| {
        member.answer(&request, context).map(|(Answer::Partial(it) | Answer::Whole(it))| it)
    })
}

#[test]
fn every_backend_passes() {
    for seed in 0..3 {
        prime_order::<Bls12>(seed).unwrap();
        prime_order::<InsecureExponent>(seed).unwrap();
        multilinear::<Assisted>(Some(EvaluatorSecret::answer), seed).unwrap();
        multilinear::<Replicated>(Some(whole_answer), seed).unwrap();
        multilinear::<InsecureExponent>(None, seed).unwrap();
        multilinear::<InsecureClt13>(None, seed).unwrap();
        multilinear::<Toy>(None, seed).unwrap();
    }
}

#[test]
#[ignore = "takes minutes"]
fn the_large_set_passes() {
    multilinear::<InsecureClt13Large>(None, 0).unwrap();
}

#[test]
fn a_missing_evaluator_is_named() {
    let error = multilinear::<Assisted>(None, 0).unwrap_err();
    assert!(error.to_string().contains("asks no evaluator"), "{error}");
}

#[test]
fn each_fault_is_caught_and_its_law_named() {
    for (fault, subject, law) in [
        ("decode", "Level3", "decode refuses a wrong length"),
        ("inverse", "Header", "x * x^-1 = 1"),
        ("product", "Header", "product_vartime multiplies its entries"),
        ("sample", "Bilinear", "sample depends on the generator alone"),
        ("pair", "Bilinear", "pair multiplies its terms"),
        ("extract", "Bilinear", "extract tells values apart"),
        ("equal", "Level3", "random powers differ"),
        ("rerandomise", "Right", "rerandomising keeps the value"),
        ("order", "Multilinear", "e(X_d, g^y) = g2^(alpha^d y), in order"),
        ("count", "Multilinear", "map gives one result for each pair"),
        ("left", "Multilinear", "e(g^a, g^b) = g2^(a b)"),
        ("scalar", "Multilinear", "a stored scalar keeps its value"),
        ("level3", "Encoder", "e(g^x, g2^y) = g3^(x y)"),
    ] {
        FAULT.set(fault);
        let error = multilinear::<Toy>(None, 0).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Verification);
        assert_eq!(error.to_string(), format!("{subject} breaks the law that {law}"));
    }
    FAULT.set("");
}

thread_local! {
    static FAULT: Cell<&'static str> = const { Cell::new("") };
    static CALLS: Cell<u64> = const { Cell::new(0) };
}

/// `right`, or `wrong` if this is the fault in force.
fn unless<T>(fault: &str, right: T, wrong: T) -> T {
    if FAULT.get() == fault { wrong } else { right }
}

/// A logarithm modulo 2^64. It also stands for the backend and its encoder.
#[derive(Clone, Copy)]
struct Toy(u64);

impl Element for Toy {
    const SIZE: usize = 8;

    fn encode(&self, out: &mut [u8]) {
        out.copy_from_slice(&self.0.to_le_bytes());
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let bytes = unless("decode", bytes.try_into().ok(), bytes.first_chunk())?;
        Some(Self(u64::from_le_bytes(*bytes)))
    }
}

impl Power for Toy {
    type Scalar = u64;

    fn pow(&self, exponent: &u64) -> Self {
        Self(self.0.wrapping_mul(*exponent))
    }
}

impl Group for Toy {
    type Entry = Self;

    fn identity() -> Self {
        Self(0)
    }

    fn times(&self, other: &Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    fn inverse(&self) -> Self {
        Self(unless("inverse", self.0.wrapping_neg(), !self.0))
    }

    fn decode_entry(bytes: &[u8]) -> Option<Self> {
        Self::decode(bytes)
    }

    fn product_vartime(entries: &[&Self]) -> Option<Self> {
        Some(entries.iter().skip(unless("product", 0, 1)).fold(Self(0), |sum, x| sum.times(x)))
    }
}

impl Bilinear for Toy {
    type Scalar = u64;
    type Header = Self;
    type Level2 = Self;
    type Level3 = Self;

    fn sample(&self, rng: &mut dyn CryptoRng) -> u64 {
        rng.next_u64() ^ unless("sample", 0, CALLS.replace(CALLS.get() + 1))
    }

    fn pair(&self, terms: &[(&Self, &Self)]) -> Self {
        let terms = terms.iter().take(unless("pair", terms.len(), 1));
        terms.fold(Self(0), |sum, (a, b)| sum.times(&a.pow(&b.0)))
    }

    fn extract(&self, element: &Self) -> Zeroizing<Vec<u8>> {
        unless("extract", element.0, 0).to_le_bytes().to_vec().into()
    }

    fn equal(&self, a: &Self, b: &Self) -> bool {
        unless("equal", a.0 == b.0, true)
    }

    fn write(&self, sink: &mut dyn Sink) {
        sink.element(self);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        reader.element()
    }
}

impl Multilinear for Toy {
    type Left = Self;
    type Right = Self;
    type Encoder = Self;
    type Evaluator = ();

    fn generate(_: Shape, rng: &mut dyn CryptoRng, _: &mut Meter<'_>) -> Result<(Self, Self)> {
        Ok((Self(rng.next_u64()), Self(0)))
    }

    fn left_power(&self, _: u64, as_right: impl FnOnce() -> Result<Self>) -> Result<Self> {
        as_right()
    }

    fn left_secret(
        &self,
        g: &Self,
        beta: &u64,
        _: &[u8; 32],
        _: &mut dyn CryptoRng,
    ) -> Result<Self> {
        Ok(unless("left", g.pow(beta), *g))
    }

    fn map(&self, mut pairs: Vec<Pair<Self>>, _: &mut dyn CryptoRng) -> Deferred<Vec<Self>> {
        pairs.rotate_left(unless("order", 0, 1));
        Deferred::ready(
            pairs.iter().skip(unless("count", 0, 1)).map(|(a, b)| a.pow(&b.0)).collect(),
        )
    }

    fn rerandomise_right(&self, element: Self, _: &mut dyn CryptoRng) -> Self {
        unless("rerandomise", element, element.times(&Self(1)))
    }

    fn write_scalar(&self, scalar: &u64, sink: &mut dyn Sink) {
        sink.u64(unless("scalar", *scalar, scalar.swap_bytes()));
    }

    fn read_scalar(&self, reader: &mut Reader<'_>) -> Result<u64> {
        reader.u64()
    }
}

impl Encoder<Self> for Toy {
    type Plain = u64;

    fn one(&self) -> u64 {
        1
    }

    fn random(&self, rng: &mut dyn CryptoRng) -> u64 {
        rng.next_u64()
    }

    fn add(&self, a: &u64, b: &u64) -> u64 {
        a.wrapping_add(*b)
    }

    fn mul(&self, a: &u64, b: &u64) -> u64 {
        a.wrapping_mul(*b)
    }

    fn scalar(&self, x: &u64, _: &mut dyn CryptoRng) -> u64 {
        *x
    }

    fn header(&self, x: &u64, _: &mut dyn CryptoRng) -> Self {
        Self(*x)
    }

    fn right(&self, x: &u64, rng: &mut dyn CryptoRng) -> Self {
        self.header(x, rng)
    }

    fn level2(&self, x: &u64, rng: &mut dyn CryptoRng) -> Self {
        self.header(x, rng)
    }

    fn level3(&self, x: &u64, _: &mut dyn CryptoRng) -> Self {
        Self(unless("level3", *x, !x))
    }

    fn finish(self, _: u64) {}
}
