//! The public part of an instance, and what anyone can compute with it.

use std::sync::Arc;

use num_bigint::BigInt;
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::budget::{SAMPLERS, ZEROS};
use super::encoding::{Encoding, Scalar};
use super::set::Set;
use crate::backend::{Bilinear, Group};
use crate::diagnostics::{Error, Result};
use crate::support::codec::{Reader, Sink, invalid_element};

/// The public part of an instance.
#[derive(Clone)]
pub struct Clt13<S> {
    /// The product of the p_i.
    pub(super) x0: Arc<BigInt>,
    /// p_zt, which is stored as an encoding is.
    pub(super) zero_tester: Arc<Encoding<S, 0>>,
    pub(super) samplers: Arc<[Encoding<S, 0>]>,
    pub(super) zeros1: Arc<[Encoding<S, 1>]>,
    pub(super) zeros2: Arc<[Encoding<S, 2>]>,
}

impl<S: Set> Clt13<S> {
    pub(super) fn reduce<const LEVEL: usize>(&self, value: &BigInt) -> Encoding<S, LEVEL> {
        Encoding::reduced(value, &self.x0)
    }

    /// `start` plus a random subset of `terms`: one bit for each, the most significant first.
    fn add_subset<const LEVEL: usize>(
        &self,
        start: Encoding<S, LEVEL>,
        terms: &[Encoding<S, LEVEL>],
        rng: &mut dyn CryptoRng,
    ) -> Encoding<S, LEVEL> {
        let mut bits = vec![0; terms.len() / 8];
        rng.fill_bytes(&mut bits);
        let chosen = terms.iter().enumerate().filter(|(j, _)| bits[j / 8] << (j % 8) & 0x80 != 0);
        self.reduce(&chosen.fold(start.0, |sum, (_, term)| sum + &term.0))
    }

    pub(super) fn scalar(&self, encoding: Encoding<S, 0>) -> Scalar<S> {
        Scalar { encoding, x0: self.x0.clone() }
    }
}

/// An integer from 1 to x_0 - 1.
pub(super) fn read_residue<S: Set, const LEVEL: usize>(
    reader: &mut Reader<'_>,
    x0: &BigInt,
) -> Result<Encoding<S, LEVEL>> {
    let value: Encoding<S, LEVEL> = reader.element()?;
    if value.0 > BigInt::ZERO && value.0 < *x0 { Ok(value) } else { Err(invalid_element()) }
}

impl<S: Set> Bilinear for Clt13<S> {
    type Scalar = Scalar<S>;
    type Header = Encoding<S, 1>;
    type Level2 = Encoding<S, 2>;
    type Level3 = Encoding<S, 3>;

    fn sample(&self, rng: &mut dyn CryptoRng) -> Scalar<S> {
        self.scalar(self.add_subset(Encoding::identity(), &self.samplers, rng))
    }

    fn pair(&self, terms: &[(&Self::Header, &Self::Level2)]) -> Self::Level3 {
        self.reduce(&terms.iter().map(|(a, b)| &a.0 * &b.0).sum())
    }

    /// The zero test as a fraction of x_0, to nu bits. Rounding puts zero in the middle of a step.
    fn extract(&self, element: &Self::Level3) -> Zeroizing<Vec<u8>> {
        let tested: Encoding<S, 0> = self.reduce(&(&element.0 * &self.zero_tester.0));
        let x0 = self.x0.magnitude();
        let mut bytes = (((tested.magnitude() << S::NU) + (x0 >> 1u8)) / x0).to_bytes_le();
        bytes.resize(S::NU / 8, 0);
        bytes.reverse();
        bytes.into()
    }

    /// The zero test of the difference, which unlike extraction never fails by chance.
    fn equal(&self, a: &Self::Level3, b: &Self::Level3) -> bool {
        self.extract(&a.over(b)).iter().all(|byte| *byte == 0)
    }

    fn rerandomise_header(&self, element: Self::Header, rng: &mut dyn CryptoRng) -> Self::Header {
        self.add_subset(element, &self.zeros1, rng)
    }

    fn rerandomise_level2(&self, element: Self::Level2, rng: &mut dyn CryptoRng) -> Self::Level2 {
        self.add_subset(element, &self.zeros2, rng)
    }

    fn write(&self, sink: &mut dyn Sink) {
        sink.element(&Encoding::<S, 0>::new(BigInt::clone(&self.x0)));
        sink.element(&*self.zero_tester);
        self.samplers.iter().for_each(|sampler| sink.element(sampler));
        self.zeros1.iter().for_each(|zero| sink.element(zero));
        self.zeros2.iter().for_each(|zero| sink.element(zero));
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let x0 = reader.element::<Encoding<S, 0>>()?.0;
        let lengths = S::PRIMES * (S::ETA - 1) + 1..=S::PRIMES * S::ETA;
        if x0 < BigInt::ZERO || !x0.bit(0) || !lengths.contains(&(x0.bits() as usize)) {
            return Err(Error::malformed("the modulus is not of this backend"));
        }
        Ok(Self {
            zero_tester: Arc::new(read_residue(reader, &x0)?),
            samplers: reader.repeat(SAMPLERS, |reader| read_residue(reader, &x0))?.into(),
            zeros1: reader.repeat(ZEROS, |reader| read_residue(reader, &x0))?.into(),
            zeros2: reader.repeat(ZEROS, |reader| read_residue(reader, &x0))?.into(),
            x0: Arc::new(x0),
        })
    }
}
