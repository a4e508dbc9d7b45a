//! The budget's formulas against the real scheme code, run on a backend whose elements are bounds.

use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::super::budget::{SAMPLERS, ZEROS, two_to, worst_case, zero_factors};
use super::{PERIOD, noisiest_key, rng};
use crate::backend::{Bilinear, Deferred, Encoder, Group, Multilinear, Pair, Power, Shape};
use crate::diagnostics::Result;
use crate::scheme::{HistoryFree, HistoryPreserving, Meter, Rhibe};
use crate::support::codec::{Element, Reader, Sink};

/// So few bits that the terms with fewer factors still count.
const FRESH_BITS: usize = 2;
const FRESH: Bound = Bound(two_to(FRESH_BITS));

/// The most noise that an element can have. It also stands for the backend and its encoder.
#[derive(Clone, Copy)]
struct Bound(f64);

impl Bound {
    fn rerandomised(self, level: usize) -> Self {
        Self(self.0 + ZEROS as f64 * two_to(zero_factors(level) * FRESH_BITS))
    }
}

impl Element for Bound {
    const SIZE: usize = 8;

    fn encode(&self, out: &mut [u8]) {
        out.copy_from_slice(&self.0.to_be_bytes());
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        Some(Self(f64::from_be_bytes(bytes.try_into().ok()?)))
    }
}

impl Power for Bound {
    type Scalar = Self;

    fn pow(&self, exponent: &Self) -> Self {
        Self(self.0 * exponent.0)
    }
}

impl Group for Bound {
    type Entry = Self;

    fn identity() -> Self {
        Self(0.0)
    }

    fn times(&self, other: &Self) -> Self {
        Self(self.0 + other.0)
    }

    fn inverse(&self) -> Self {
        *self
    }

    fn decode_entry(bytes: &[u8]) -> Option<Self> {
        Self::decode(bytes)
    }

    fn product_vartime(entries: &[&Self]) -> Option<Self> {
        Some(Self(entries.iter().map(|entry| entry.0).sum()))
    }
}

impl Bilinear for Bound {
    type Scalar = Self;
    type Header = Self;
    type Level2 = Self;
    type Level3 = Self;

    fn sample(&self, _: &mut dyn CryptoRng) -> Self {
        Self(SAMPLERS as f64 * FRESH.0)
    }

    fn pair(&self, terms: &[(&Self, &Self)]) -> Self {
        Self(terms.iter().map(|(a, b)| a.0 * b.0).sum())
    }

    /// Every key passes its check.
    fn extract(&self, _: &Self) -> Zeroizing<Vec<u8>> {
        Zeroizing::default()
    }

    fn rerandomise_header(&self, element: Self, _: &mut dyn CryptoRng) -> Self {
        element.rerandomised(1)
    }

    fn rerandomise_level2(&self, element: Self, _: &mut dyn CryptoRng) -> Self {
        element.rerandomised(2)
    }

    fn write(&self, _: &mut dyn Sink) {}

    fn read(_: &mut Reader<'_>) -> Result<Self> {
        Ok(FRESH)
    }
}

impl Multilinear for Bound {
    type Left = Self;
    type Right = Self;
    type Encoder = Self;
    type Evaluator = ();

    fn generate(_: Shape, _: &mut dyn CryptoRng, _: &mut Meter<'_>) -> Result<(Self, Self)> {
        Ok((FRESH, FRESH))
    }

    fn left_power(&self, _: u64, as_right: impl FnOnce() -> Result<Self>) -> Result<Self> {
        as_right()
    }

    fn left_secret(
        &self,
        g: &Self,
        beta: &Self,
        _: &[u8; 32],
        _: &mut dyn CryptoRng,
    ) -> Result<Self> {
        Ok(g.pow(beta).rerandomised(1))
    }

    fn map(&self, pairs: Vec<Pair<Self>>, _: &mut dyn CryptoRng) -> Deferred<Vec<Self>> {
        Deferred::ready(pairs.iter().map(|(a, b)| a.pow(b)).collect())
    }

    fn rerandomise_right(&self, element: Self, _: &mut dyn CryptoRng) -> Self {
        element.rerandomised(1)
    }

    fn write_scalar(&self, _: &Self, _: &mut dyn Sink) {}

    fn read_scalar(&self, _: &mut Reader<'_>) -> Result<Self> {
        Ok(FRESH)
    }
}

macro_rules! fresh {
    ($($form:ident),*) => {$(
        fn $form(&self, _: &(), _: &mut dyn CryptoRng) -> Self {
            FRESH
        }
    )*};
}

impl Encoder<Self> for Bound {
    type Plain = ();

    fn one(&self) {}
    fn random(&self, _: &mut dyn CryptoRng) {}
    fn add(&self, _: &(), _: &()) {}
    fn mul(&self, _: &(), _: &()) {}
    fresh!(scalar, header, right, level2, level3);
    fn finish(self, _: ()) {}
}

#[test]
fn the_formulas_bound_both_schemes_and_waste_under_a_bit() {
    for (capacity, max_depth, delegations) in [(2, 3, 0), (4096, 16, 0), (64, 4, 20_000)] {
        let (shape, rng) = (Shape { capacity, max_depth }, &mut rng(0));
        let instance = HistoryFree::<Bound>::setup(shape, rng, &mut Meter::default()).unwrap();
        let (params, root) = (&instance.params, &instance.root);
        let [preserving, free] = [
            noisiest_key::<HistoryPreserving<_>>(params, root, shape, delegations, rng),
            noisiest_key::<HistoryFree<_>>(params, root, shape, delegations, rng),
        ]
        .map(|(identity, key)| {
            let (header, _) = params.hibe.public.encrypt(&identity, PERIOD, rng).unwrap();
            params.hibe.public.decrypt(&header, &key).0
        });
        let ratio = worst_case(FRESH_BITS, shape, delegations) / preserving.max(free);
        assert!((1.0..2.0).contains(&ratio), "{shape:?}: {ratio}");
    }
}
