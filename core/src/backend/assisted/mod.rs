//! `assisted`: a three-level map on BLS12-381, whose e_{1,1} a keyed evaluator computes.
//!
//! With a secret tau: header = P^x, right = Q^x, level 2 = Q^(tau x), level 3 = e(P, Q)^(tau x).
//! A left element is a [`Handle`] on a logarithm a, and e_{1,1}(handle, y) = y^(tau a).

mod evaluator;
mod handle;

use rand_core::CryptoRng;

pub use self::evaluator::EvaluatorSecret;
pub(super) use self::evaluator::{check_index, decode_point, raised, read_capacity, refusal};
pub use self::handle::Handle;
use super::{Bls12, Deferred, Encoder, Field, Multilinear, Pair, Power, Shape};
use crate::curve::{G1, G2, Gt, PowerTable, Scalar};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::support::codec::{Reader, Sink};
use crate::support::hash::Secret;
use crate::support::hpke;
pub use crate::support::hpke::SealingKey;
use crate::support::parallel::Meter;
use crate::support::random;

/// Setup raises each generator thousands of times, which repays a wide window.
const SETUP_WINDOW: usize = 6;

/// BLS12-381, with the public key of its evaluator.
pub type Assisted = Bls12<SealingKey>;

impl Multilinear for Assisted {
    type Left = Handle;
    type Right = G2;
    type Encoder = Trapdoor;
    type Evaluator = EvaluatorSecret;

    fn generate(
        shape: Shape,
        rng: &mut dyn CryptoRng,
        _: &mut Meter<'_>,
    ) -> Result<(Self, Trapdoor)> {
        let trapdoor = Trapdoor {
            tau: Scalar::random(rng),
            opening_seed: random::secret(rng),
            capacity: shape.capacity,
            p: PowerTable::new(&G1::generator(), SETUP_WINDOW),
            q: PowerTable::new(&G2::generator(), SETUP_WINDOW),
        };
        Ok((Self(hpke::key_pair(&trapdoor.opening_seed).1), trapdoor))
    }

    fn left_power(&self, index: u64, _: impl FnOnce() -> Result<G2>) -> Result<Handle> {
        Ok(Handle::index(index))
    }

    fn left_secret(
        &self,
        _: &G2,
        beta: &Scalar,
        context: &[u8; 32],
        rng: &mut dyn CryptoRng,
    ) -> Result<Handle> {
        Handle::seal(beta, &self.0, context, rng)
    }

    fn map(&self, pairs: Vec<Pair<Self>>, rng: &mut dyn CryptoRng) -> Deferred<Vec<G2>> {
        let mut request = Vec::new();
        let sink: &mut dyn Sink = &mut request;
        sink.u8(pairs.len() as u8);
        // The evaluator sees y^rho, which is uniform, and never y.
        let unblinders: Vec<Scalar> = pairs
            .iter()
            .map(|(handle, y)| {
                let rho = Scalar::random(rng);
                sink.element(handle);
                sink.element(&y.pow(&rho));
                rho.invert()
            })
            .collect();
        unblinding(request, unblinders)
    }

    fn write_scalar(&self, scalar: &Scalar, sink: &mut dyn Sink) {
        sink.element(scalar);
    }

    fn read_scalar(&self, reader: &mut Reader<'_>) -> Result<Scalar> {
        reader.element()
    }
}

/// Raises each point of the answer to its unblinder.
pub(super) fn unblinding(request: Vec<u8>, unblinders: Vec<Scalar>) -> Deferred<Vec<G2>> {
    Deferred::asking(request, move |answer| {
        let points =
            Reader::whole(answer, |reader| reader.repeat(unblinders.len(), Reader::element::<G2>))
                .map_err(|_| {
                    let message =
                        "the evaluator's reply does not answer this request; ask it again";
                    Error::new(ErrorKind::Evaluator, message)
                })?;
        Ok(points.iter().zip(&unblinders).map(|(point, unblind)| point.pow(unblind)).collect())
    })
}

/// What setup knows: tau, and the evaluator's HPKE key.
pub struct Trapdoor {
    pub(super) tau: Scalar,
    opening_seed: Secret,
    capacity: u64,
    p: PowerTable<G1>,
    q: PowerTable<G2>,
}

impl Encoder<Assisted> for Trapdoor {
    type Plain = Scalar;

    fn one(&self) -> Scalar {
        Scalar::reduce(&[1])
    }

    fn random(&self, rng: &mut dyn CryptoRng) -> Scalar {
        Scalar::random(rng)
    }

    fn add(&self, a: &Scalar, b: &Scalar) -> Scalar {
        a.add(b)
    }

    fn mul(&self, a: &Scalar, b: &Scalar) -> Scalar {
        a.mul(b)
    }

    fn scalar(&self, x: &Scalar, _: &mut dyn CryptoRng) -> Scalar {
        x.clone()
    }

    fn header(&self, x: &Scalar, _: &mut dyn CryptoRng) -> G1 {
        self.p.pow(x)
    }

    fn right(&self, x: &Scalar, _: &mut dyn CryptoRng) -> G2 {
        self.q.pow(x)
    }

    fn level2(&self, x: &Scalar, _: &mut dyn CryptoRng) -> G2 {
        self.q.pow(&self.tau.mul(x))
    }

    fn level3(&self, x: &Scalar, rng: &mut dyn CryptoRng) -> Gt {
        Gt::pairing(&[(&G1::generator(), &self.level2(x, rng))])
    }

    fn finish(self, alpha: Scalar) -> EvaluatorSecret {
        EvaluatorSecret::new(self.tau, alpha, self.capacity, self.opening_seed)
    }
}
