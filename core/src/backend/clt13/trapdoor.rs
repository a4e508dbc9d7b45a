//! Instance generation, and the secret primes that let setup encode any value.

use std::array;
use std::marker::PhantomData;
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use rand_core::CryptoRng;

use super::budget::{SAMPLERS, ZEROS, zero_factors};
use super::crt::Tree;
use super::encoding::{Encoding, Scalar};
use super::instance::Clt13;
use super::integers::{below, of_bits, prime, up_to_bits};
use super::set::Set;
use crate::backend::Encoder;
use crate::diagnostics::{Error, Result};
use crate::support::parallel::{self, Meter};

/// What belongs to one secret prime.
pub(super) struct Slot {
    pub(super) p: BigUint,
    /// The slot's plaintexts are the integers modulo g.
    pub(super) g: BigUint,
    /// z modulo p.
    pub(super) z: BigUint,
    /// For each level k, the inverse of z^k * x_0 / p, modulo p.
    weights: [BigUint; 4],
}

/// The p_i, the g_i and z.
pub struct Trapdoor<S> {
    pub(super) slots: Vec<Slot>,
    tree: Tree,
    x0: Arc<BigInt>,
    set: PhantomData<S>,
}

/// `count` values made on every core. Each is one of `meter`'s steps.
fn many<T: Send>(
    count: usize,
    rng: &mut dyn CryptoRng,
    meter: &mut Meter<'_>,
    make: impl Fn(&mut dyn CryptoRng) -> T + Sync,
) -> Result<Vec<T>> {
    let mut values: Vec<_> = (0..count).map(|_| None).collect();
    parallel::run(values.iter_mut(), rng, meter, |value, rng| {
        *value = Some(make(rng));
        Ok(1)
    })?;
    Ok(values.into_iter().flatten().collect())
}

fn inverse(value: &BigUint, p: &BigUint) -> Result<BigUint> {
    value.modinv(p).ok_or_else(|| Error::bug("the generator gave the same prime twice"))
}

impl<S: Set> Trapdoor<S> {
    /// InstGen: the public instance, and its trapdoor.
    pub(super) fn generate(
        rng: &mut dyn CryptoRng,
        meter: &mut Meter<'_>,
    ) -> Result<(Clt13<S>, Self)> {
        meter.plan((S::PRIMES + SAMPLERS + 2 * ZEROS) as u64);
        let trapdoor = Self::new(&many(S::PRIMES, rng, meter, |rng| prime(S::ETA, rng))?, rng)?;
        let sampler = |rng: &mut dyn CryptoRng| trapdoor.fresh(&trapdoor.random(rng), rng);
        let instance = Clt13 {
            x0: trapdoor.x0.clone(),
            zero_tester: Arc::new(trapdoor.zero_tester(rng)?),
            samplers: many(SAMPLERS, rng, meter, sampler)?.into(),
            zeros1: many(ZEROS, rng, meter, |rng| trapdoor.zero(rng))?.into(),
            zeros2: many(ZEROS, rng, meter, |rng| trapdoor.zero(rng))?.into(),
        };
        Ok((instance, trapdoor))
    }

    fn new(primes: &[BigUint], rng: &mut dyn CryptoRng) -> Result<Self> {
        let tree = Tree::new(primes);
        // Modulo p_i, the sum of every x_0 / p_j is x_0 / p_i.
        let cofactors = tree.residues(&tree.combine(&vec![BigUint::ONE; primes.len()]));
        let slots = primes.iter().zip(&cofactors).map(|(p, cofactor)| {
            let (g, z) = (prime(S::ALPHA, rng), below(&(p - 1u32), rng) + 1u32);
            let (over_cofactor, over_z) = (inverse(cofactor, p)?, inverse(&z, p)?);
            let weights = array::from_fn(|level| &over_cofactor * over_z.pow(level as u32) % p);
            Ok(Slot { p: p.clone(), g, z, weights })
        });
        let (slots, x0) = (slots.collect::<Result<_>>()?, Arc::new(tree.product().clone().into()));
        Ok(Self { slots, tree, x0, set: PhantomData })
    }

    /// p_zt = sum of h_i * (z^3 / g_i mod p_i) * x_0 / p_i
    fn zero_tester(&self, rng: &mut dyn CryptoRng) -> Result<Encoding<S, 0>> {
        let terms = self.slots.iter().map(|Slot { p, g, z, .. }| {
            Ok(of_bits(S::BETA, rng) * (z.pow(3) * inverse(g, p)? % p))
        });
        Ok(Encoding::new(self.tree.combine(&terms.collect::<Result<Vec<_>>>()?)))
    }

    /// (r_i g_i + m_i) / z^LEVEL modulo each p_i, where each r_i has a sign and `rho` bits.
    fn encode<const LEVEL: usize>(
        &self,
        plain: &[BigUint],
        rho: usize,
        rng: &mut dyn CryptoRng,
    ) -> Encoding<S, LEVEL> {
        let terms = self.slots.iter().zip(plain).map(|(Slot { p, g, weights, .. }, m)| {
            let signed = up_to_bits(rho + 1, rng);
            let noise = (&signed >> 1) * g;
            let numerator = if signed.bit(0) { p - noise + m } else { noise + m };
            numerator * &weights[LEVEL] % p
        });
        Encoding::new(self.tree.combine(&terms.collect::<Vec<_>>()))
    }

    fn fresh<const LEVEL: usize>(
        &self,
        plain: &[BigUint],
        rng: &mut dyn CryptoRng,
    ) -> Encoding<S, LEVEL> {
        self.encode(plain, S::RHO, rng)
    }

    fn zero<const LEVEL: usize>(&self, rng: &mut dyn CryptoRng) -> Encoding<S, LEVEL> {
        let rho = zero_factors(LEVEL) * (S::RHO + S::ALPHA) - S::ALPHA;
        self.encode(&vec![BigUint::ZERO; S::PRIMES], rho, rng)
    }
}

impl<S: Set> Encoder<Clt13<S>> for Trapdoor<S> {
    /// One residue for each g_i.
    type Plain = Vec<BigUint>;

    fn one(&self) -> Self::Plain {
        vec![BigUint::ONE; S::PRIMES]
    }

    fn random(&self, rng: &mut dyn CryptoRng) -> Self::Plain {
        self.slots.iter().map(|slot| below(&slot.g, rng)).collect()
    }

    fn add(&self, a: &Self::Plain, b: &Self::Plain) -> Self::Plain {
        a.iter().zip(b).zip(&self.slots).map(|((a, b), slot)| (a + b) % &slot.g).collect()
    }

    fn mul(&self, a: &Self::Plain, b: &Self::Plain) -> Self::Plain {
        a.iter().zip(b).zip(&self.slots).map(|((a, b), slot)| a * b % &slot.g).collect()
    }

    fn scalar(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> Scalar<S> {
        Scalar { encoding: self.fresh(x, rng), x0: self.x0.clone() }
    }

    fn header(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> Encoding<S, 1> {
        self.fresh(x, rng)
    }

    fn right(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> Encoding<S, 1> {
        self.fresh(x, rng)
    }

    fn level2(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> Encoding<S, 2> {
        self.fresh(x, rng)
    }

    fn level3(&self, x: &Self::Plain, rng: &mut dyn CryptoRng) -> Encoding<S, 3> {
        self.fresh(x, rng)
    }

    fn finish(self, _: Self::Plain) {}
}
