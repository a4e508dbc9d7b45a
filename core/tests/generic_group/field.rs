//! A field small enough for quick linear algebra, and the backend over it.

use rhibe::backend::{Field, InsecureExponent};
use rhibe::codec::Element;
use rhibe::rand_core::CryptoRng;

/// The prime 2^24 - 3: a `u64` holds the sum of 2^16 products.
pub const P: u64 = (1 << 24) - 3;

pub type Exponents = InsecureExponent<Small>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Small(pub u32);

impl Small {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn new(value: u64) -> Self {
        Self((value % P) as u32)
    }

    /// self^(P - 2), by Fermat.
    pub fn inverse(self) -> Self {
        (0..u64::BITS).rev().fold(Self::ONE, |power, bit| {
            let square = power.times(&power);
            if (P - 2) >> bit & 1 == 1 { square.times(&self) } else { square }
        })
    }
}

impl Element for Small {
    const SIZE: usize = 4;

    fn encode(&self, out: &mut [u8]) {
        out.copy_from_slice(&self.0.to_be_bytes());
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let value = u32::from_be_bytes(bytes.try_into().ok()?);
        (u64::from(value) < P).then_some(Self(value))
    }
}

impl Field for Small {
    fn from_be_bytes(bytes: &[u8]) -> Self {
        bytes.iter().fold(Self::ZERO, |x, &byte| Self::new(u64::from(x.0) << 8 | u64::from(byte)))
    }

    fn plus(&self, other: &Self) -> Self {
        Self::new(u64::from(self.0 + other.0))
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(u64::from(self.0) * u64::from(other.0))
    }

    fn negated(&self) -> Self {
        Self::new(P - u64::from(self.0))
    }

    /// One word for each draw, so that a test can count draws.
    fn random(rng: &mut dyn CryptoRng) -> Self {
        Self::new(rng.next_u64())
    }
}
