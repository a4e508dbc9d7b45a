//! Encodings, as integers.
//!
//! A decoded element does not know x_0, so group operations leave their sums unreduced. A scalar
//! always comes from an instance and carries x_0 with it, so every product is reduced at once.

use std::marker::PhantomData;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint, Sign};

use super::set::Set;
use crate::backend::{Group, Power};
use crate::support::codec::Element;

/// Bytes beyond x_0's, which hold the sign and a sum of up to 2^31 reduced encodings.
const HEADROOM: usize = 4;

/// An integer that is (r_i g_i + m_i) / z^LEVEL modulo each p_i.
#[derive(Clone)]
pub struct Encoding<S, const LEVEL: usize>(pub(super) BigInt, PhantomData<S>);

/// An exponent: a level-0 encoding, with the x_0 of its instance.
#[derive(Clone)]
pub struct Scalar<S> {
    pub(super) encoding: Encoding<S, 0>,
    pub(super) x0: Arc<BigInt>,
}

impl<S, const LEVEL: usize> Encoding<S, LEVEL> {
    pub(super) fn new(value: impl Into<BigInt>) -> Self {
        Self(value.into(), PhantomData)
    }

    /// The encoding from 0 to x_0 - 1 that is congruent to `value`.
    pub(super) fn reduced(value: &BigInt, x0: &BigInt) -> Self {
        let rest = value % x0;
        Self::new(if rest.sign() == Sign::Minus { rest + x0 } else { rest })
    }

    /// The value of an encoding that is reduced.
    pub(super) fn magnitude(&self) -> &BigUint {
        self.0.magnitude()
    }
}

/// Big-endian two's complement.
impl<S: Set, const LEVEL: usize> Element for Encoding<S, LEVEL> {
    const SIZE: usize = S::PRIMES * S::ETA / 8 + HEADROOM;

    fn encode(&self, out: &mut [u8]) {
        out.fill(if self.0.sign() == Sign::Minus { 0xff } else { 0 });
        out.iter_mut().rev().zip(self.0.to_signed_bytes_le()).for_each(|(out, byte)| *out = byte);
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        (bytes.len() == Self::SIZE).then(|| Self::new(BigInt::from_signed_bytes_be(bytes)))
    }
}

impl<S: Set, const LEVEL: usize> Power for Encoding<S, LEVEL> {
    type Scalar = Scalar<S>;

    fn pow(&self, exponent: &Scalar<S>) -> Self {
        Self::reduced(&(&self.0 * &exponent.encoding.0), &exponent.x0)
    }
}

impl<S: Set, const LEVEL: usize> Group for Encoding<S, LEVEL> {
    type Entry = Self;

    fn identity() -> Self {
        Self::new(BigInt::ZERO)
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(&self.0 + &other.0)
    }

    fn inverse(&self) -> Self {
        Self::new(-&self.0)
    }

    fn decode_entry(bytes: &[u8]) -> Option<Self> {
        Self::decode(bytes)
    }

    fn product_vartime(entries: &[&Self]) -> Option<Self> {
        Some(Self::new(entries.iter().map(|entry| &entry.0).sum::<BigInt>()))
    }
}
