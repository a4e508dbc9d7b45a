//! The evaluator: stateless, and as powerful as the root.

use super::handle::{self, Handle, Logarithm};
use crate::backend::{Field, Power};
use crate::curve::{G2, Scalar};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::limits::{MAX_MULTILINEAR_CAPACITY, MAX_PAIRS};
use crate::support::codec::{Element, Reader, Sink, encode_batch};
use crate::support::hash::Secret;
use crate::support::hpke::{self, OpeningKey};

/// tau, alpha, N and the HPKE secret key.
pub struct EvaluatorSecret {
    tau: Scalar,
    alpha: Scalar,
    capacity: u64,
    opening_seed: Secret,
    opening_key: OpeningKey,
}

pub(in crate::backend) fn refusal(reason: &str) -> Error {
    let message =
        format!("the evaluator refused the request: {reason}; the key or update may be forged");
    Error::new(ErrorKind::Evaluator, message)
}

impl EvaluatorSecret {
    pub(super) fn new(tau: Scalar, alpha: Scalar, capacity: u64, opening_seed: Secret) -> Self {
        let opening_key = hpke::key_pair(&opening_seed).0;
        Self { tau, alpha, capacity, opening_seed, opening_key }
    }

    /// Answers a request of [`Multilinear::map`](crate::backend::Multilinear::map).
    pub fn answer(&self, request: &[u8], context: &[u8; 32]) -> Result<Vec<u8>> {
        let (&count, pairs) = request.split_first().unwrap_or((&0, &[]));
        let count = usize::from(count);
        if !(1..=MAX_PAIRS).contains(&count) || pairs.len() != count * (Handle::SIZE + G2::SIZE) {
            return Err(refusal(&format!("it must hold from 1 to {MAX_PAIRS} whole pairs")));
        }
        // A level names each of its two handles twice, and opening one costs a third of a pair.
        let mut exponents: Vec<(Handle, Scalar)> = Vec::with_capacity(count);
        let results = Reader::new(pairs).repeat(count, |reader| {
            let handle = reader.element().map_err(|_| refusal("a handle is malformed"))?;
            let y = decode_point(reader.take(G2::SIZE)?)?;
            let exponent = match exponents.iter().find(|(known, _)| *known == handle) {
                Some((_, exponent)) => exponent.clone(),
                None => self.tau.mul(&self.logarithm(&handle, context)?),
            };
            exponents.push((handle, exponent.clone()));
            // e_{1,1}(handle, y) = y^(tau a)
            Ok(y.pow(&exponent))
        })?;
        Ok(encode_batch(&results))
    }

    fn logarithm(&self, handle: &Handle, context: &[u8; 32]) -> Result<Scalar> {
        match &handle.0 {
            Logarithm::Index(index) => {
                check_index(*index, self.capacity).map(|()| raised(&self.alpha, *index))
            }
            Logarithm::Sealed(sealed) => handle::open(sealed, &self.opening_key, context)
                .ok_or_else(|| refusal("a handle was not sealed to this evaluator")),
        }
    }

    pub(crate) fn capacity(&self) -> u64 {
        self.capacity
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        sink.u64(self.capacity);
        sink.element(&self.tau);
        sink.element(&self.alpha);
        sink.put(&*self.opening_seed);
    }

    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let capacity = read_capacity(reader)?;
        Ok(Self::new(reader.element()?, reader.element()?, capacity, reader.array()?.into()))
    }
}

/// Index N + 1 would give away the master secret.
pub(in crate::backend) fn check_index(index: u64, capacity: u64) -> Result<()> {
    if !(1..=capacity).contains(&index) {
        return Err(refusal(&format!("index {index} is outside 1 to {capacity}")));
    }
    Ok(())
}

/// A point of small order would leak a secret exponent modulo that order.
pub(in crate::backend) fn decode_point(bytes: &[u8]) -> Result<G2> {
    G2::decode(bytes)
        .filter(|point| !point.is_identity())
        .ok_or_else(|| refusal("a point is the identity, or outside the subgroup"))
}

/// alpha^d, for d of 1 or more. It branches on d, which is public.
pub(in crate::backend) fn raised<F: Field>(alpha: &F, index: u64) -> F {
    (0..index.max(1).ilog2()).rev().fold(alpha.clone(), |power, bit| {
        let square = power.times(&power);
        if index >> bit & 1 == 1 { square.times(alpha) } else { square }
    })
}

pub(in crate::backend) fn read_capacity(reader: &mut Reader<'_>) -> Result<u64> {
    Some(reader.u64()?)
        .filter(|capacity| (1..=MAX_MULTILINEAR_CAPACITY).contains(capacity))
        .ok_or_else(|| Error::malformed("the capacity is out of range"))
}
