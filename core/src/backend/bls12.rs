//! BLS12-381 as a backend: headers in G1, keys in G2, session keys in GT.

use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::{Bilinear, Field, Group, Internal, Power, Powers, PrimeOrder, Product};
use crate::curve::{Affine1, Affine2, G1, G2, Gt, PowerTable, Scalar};
use crate::diagnostics::Result;
use crate::support::codec::{Element, Reader, Sink};

/// A wider window is no faster, since every lookup reads its whole row.
const WINDOW: usize = 5;

/// The pairing of BLS12-381. `E` is whatever else a system publishes about its groups.
#[derive(Clone, Default)]
pub struct Bls12<E = ()>(pub(super) E);

impl Element for () {
    const SIZE: usize = 0;

    fn encode(&self, _: &mut [u8]) {}

    fn decode(bytes: &[u8]) -> Option<()> {
        bytes.is_empty().then_some(())
    }
}

impl<E: Element> Bilinear for Bls12<E> {
    type Scalar = Scalar;
    type Header = G1;
    type Level2 = G2;
    type Level3 = Gt;

    fn sample(&self, rng: &mut dyn CryptoRng) -> Scalar {
        Scalar::random(rng)
    }

    fn pair(&self, terms: &[(&G1, &G2)]) -> Gt {
        Gt::pairing(terms)
    }

    fn extract(&self, element: &Gt) -> Zeroizing<Vec<u8>> {
        let mut bytes = Zeroizing::new(vec![0; Gt::SIZE]);
        element.encode(&mut bytes);
        bytes
    }

    fn write(&self, sink: &mut dyn Sink) {
        sink.element(&self.0);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        reader.element().map(Self)
    }
}

impl PrimeOrder for Bls12 {
    fn generators() -> (G1, G2) {
        (G1::generator(), G2::generator())
    }
}

impl Field for Scalar {
    fn from_be_bytes(bytes: &[u8]) -> Self {
        Self::reduce(bytes)
    }

    fn plus(&self, other: &Self) -> Self {
        self.add(other)
    }

    fn times(&self, other: &Self) -> Self {
        self.mul(other)
    }

    fn negated(&self) -> Self {
        self.neg()
    }
}

macro_rules! power {
    ($($group:ty),*) => {$(
        impl Power for $group {
            type Scalar = Scalar;

            fn pow(&self, exponent: &Scalar) -> Self {
                self.power(exponent)
            }

            fn precompute(&self) -> Option<Powers<Self>> {
                let table = PowerTable::new(self, WINDOW);
                Some(Box::new(move |exponent| table.pow(exponent)))
            }
        }
    )*};
}

macro_rules! group {
    ($($group:ty: $entry:ty),*) => {$(
        impl Group for $group {
            type Entry = $entry;

            fn identity() -> Self {
                Self::default()
            }

            fn times(&self, other: &Self) -> Self {
                self.add(other)
            }

            fn inverse(&self) -> Self {
                self.neg()
            }

            fn decode_entry(bytes: &[u8]) -> Option<$entry> {
                <$entry>::decode(bytes)
            }

            fn product_vartime(entries: &[&$entry]) -> Option<Self> {
                Self::sum_vartime(entries)
            }

            fn multiply_entries(pairs: &[[&$entry; 2]], _: Internal) -> Option<Vec<$entry>> {
                Some(<$entry>::sums(pairs))
            }

            fn trusted_product_vartime(entries: &[&$entry], _: Internal) -> Option<Self> {
                Some(Self::unchecked_sum_vartime(entries))
            }
        }
    )*};
}

impl Product for Gt {
    fn product(&self, other: &Self) -> Self {
        self.times(other)
    }
}

power!(G1, G2, Gt);
group!(G1: Affine1, G2: Affine2);
