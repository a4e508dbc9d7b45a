//! `insecure-exponent`: an element is its own logarithm. It keeps no secret.

use std::marker::PhantomData;

use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::{
    Bilinear, Deferred, Encoder, Field, Group, Multilinear, Pair, Power, PrimeOrder, Scalar, Shape,
};
use crate::diagnostics::Result;
use crate::support::codec::{Element, Reader, Sink, collect};
use crate::support::parallel::Meter;

/// The map that multiplies logarithms in the field `F`. For tests and teaching.
#[derive(Clone)]
pub struct InsecureExponent<F = Scalar>(PhantomData<F>);

/// g^x at any level, held as x.
#[derive(Clone)]
pub struct Logarithm<F>(pub F);

impl<F> Default for InsecureExponent<F> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<F: Field> Element for Logarithm<F> {
    const SIZE: usize = F::SIZE;

    fn encode(&self, out: &mut [u8]) {
        self.0.encode(out);
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        F::decode(bytes).map(Self)
    }
}

impl<F: Field> Power for Logarithm<F> {
    type Scalar = F;

    fn pow(&self, exponent: &F) -> Self {
        Self(self.0.times(exponent))
    }
}

impl<F: Field> Group for Logarithm<F> {
    type Entry = Self;

    fn identity() -> Self {
        Self(F::from_be_bytes(&[0]))
    }

    fn times(&self, other: &Self) -> Self {
        Self(self.0.plus(&other.0))
    }

    fn inverse(&self) -> Self {
        Self(self.0.negated())
    }

    fn decode_entry(bytes: &[u8]) -> Option<Self> {
        Self::decode(bytes)
    }

    fn product_vartime(entries: &[&Self]) -> Option<Self> {
        Some(entries.iter().fold(Self::identity(), |product, entry| product.times(entry)))
    }
}

impl<F: Field> Bilinear for InsecureExponent<F> {
    type Scalar = F;
    type Header = Logarithm<F>;
    type Level2 = Logarithm<F>;
    type Level3 = Logarithm<F>;

    fn sample(&self, rng: &mut dyn CryptoRng) -> F {
        F::random(rng)
    }

    fn pair(&self, terms: &[(&Logarithm<F>, &Logarithm<F>)]) -> Logarithm<F> {
        terms.iter().fold(Logarithm::identity(), |product, (a, b)| product.times(&a.pow(&b.0)))
    }

    fn extract(&self, element: &Logarithm<F>) -> Zeroizing<Vec<u8>> {
        collect(|sink| sink.element(element)).into()
    }

    fn write(&self, _: &mut dyn Sink) {}

    fn read(_: &mut Reader<'_>) -> Result<Self> {
        Ok(Self::default())
    }
}

impl<F: Field> PrimeOrder for InsecureExponent<F> {
    fn generators() -> (Logarithm<F>, Logarithm<F>) {
        let g = Logarithm(F::from_be_bytes(&[1]));
        (g.clone(), g)
    }
}

impl<F: Field> Multilinear for InsecureExponent<F> {
    type Left = Logarithm<F>;
    type Right = Logarithm<F>;
    type Encoder = Self;
    type Evaluator = ();

    fn generate(_: Shape, _: &mut dyn CryptoRng, _: &mut Meter<'_>) -> Result<(Self, Self)> {
        Ok((Self::default(), Self::default()))
    }

    fn left_power(
        &self,
        _: u64,
        as_right: impl FnOnce() -> Result<Logarithm<F>>,
    ) -> Result<Logarithm<F>> {
        as_right()
    }

    fn left_secret(
        &self,
        g: &Logarithm<F>,
        beta: &F,
        _: &[u8; 32],
        _: &mut dyn CryptoRng,
    ) -> Result<Logarithm<F>> {
        Ok(g.pow(beta))
    }

    fn map(&self, pairs: Vec<Pair<Self>>, _: &mut dyn CryptoRng) -> Deferred<Vec<Logarithm<F>>> {
        Deferred::ready(pairs.iter().map(|(left, right)| left.pow(&right.0)).collect())
    }

    fn write_scalar(&self, scalar: &F, sink: &mut dyn Sink) {
        sink.element(scalar);
    }

    fn read_scalar(&self, reader: &mut Reader<'_>) -> Result<F> {
        reader.element()
    }
}

impl<F: Field> Encoder<Self> for InsecureExponent<F> {
    type Plain = F;

    fn one(&self) -> F {
        F::from_be_bytes(&[1])
    }

    fn random(&self, rng: &mut dyn CryptoRng) -> F {
        F::random(rng)
    }

    fn add(&self, a: &F, b: &F) -> F {
        a.plus(b)
    }

    fn mul(&self, a: &F, b: &F) -> F {
        a.times(b)
    }

    fn scalar(&self, x: &F, _: &mut dyn CryptoRng) -> F {
        x.clone()
    }

    fn header(&self, x: &F, _: &mut dyn CryptoRng) -> Logarithm<F> {
        Logarithm(x.clone())
    }

    fn right(&self, x: &F, _: &mut dyn CryptoRng) -> Logarithm<F> {
        Logarithm(x.clone())
    }

    fn level2(&self, x: &F, _: &mut dyn CryptoRng) -> Logarithm<F> {
        Logarithm(x.clone())
    }

    fn level3(&self, x: &F, _: &mut dyn CryptoRng) -> Logarithm<F> {
        Logarithm(x.clone())
    }

    fn finish(self, _: F) {}
}
