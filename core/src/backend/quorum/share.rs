//! A member of a quorum: stateless, and of no more use alone than the public service.

use rand_core::CryptoRng;
use x25519_dalek::{PublicKey, StaticSecret};

use super::handle::{Subject, pad};
use super::query::Query;
use super::sharing::Sharing;
use crate::backend::assisted::{check_index, decode_point, raised, read_capacity, refusal};
use crate::backend::{Field, Power};
use crate::curve::{G2, Scalar};
use crate::diagnostics::Result;
use crate::support::codec::{Element, Reader, Sink, encode_batch};
use crate::support::random;

/// tau_A and alpha_A. Each exponent that it gives has tau_A in it: a part of a logarithm without
/// that would lead to the master secret.
#[derive(Clone)]
pub struct Factor<F = Scalar> {
    tau: F,
    alpha: F,
}

impl<F: Field> Factor<F> {
    /// From its two secrets.
    pub fn new(tau: F, alpha: F) -> Self {
        Self { tau, alpha }
    }

    /// tau_A alpha_A^d, for d of 1 or more.
    pub fn for_index(&self, index: u64) -> F {
        self.tau.times(&raised(&self.alpha, index))
    }

    /// tau_A beta_A
    pub fn for_pad(&self, pad: &F) -> F {
        self.tau.times(pad)
    }
}

#[derive(Clone)]
struct Held {
    /// Its bit in a set of factors.
    bit: u64,
    absent: u8,
    factor: Factor,
    secret: StaticSecret,
    public: PublicKey,
}

/// The factors of one member, or the root's, which are all of them.
pub struct Share {
    capacity: u64,
    sharing: Sharing,
    member: usize,
    factors: Vec<Held>,
}

/// What a member makes of a request.
pub enum Answer {
    /// The request for the next member.
    Partial(Vec<u8>),
    /// The answer that [`Multilinear::map`](crate::backend::Multilinear::map) waits for.
    Whole(Vec<u8>),
}

impl Share {
    fn gather(
        capacity: u64,
        sharing: Sharing,
        member: usize,
        mut next: impl FnMut() -> Result<(Factor, StaticSecret)>,
    ) -> Result<Self> {
        // Sized once, since a buffer that grew would strew secrets on the heap.
        let held = sharing.held(member);
        let mut factors = Vec::with_capacity(held.count_ones() as usize);
        for (number, absent) in sharing.absentees().enumerate() {
            let bit = 1 << number;
            if held & bit != 0 {
                let (factor, secret) = next()?;
                factors.push(Held { bit, absent, factor, public: (&secret).into(), secret });
            }
        }
        Ok(Self { capacity, sharing, member, factors })
    }

    /// The root's, with uniform factors and fresh keys.
    pub(super) fn draw(capacity: u64, sharing: Sharing, rng: &mut dyn CryptoRng) -> Result<Self> {
        Self::gather(capacity, sharing, 0, || {
            let factor = Factor::new(Scalar::random(rng), Scalar::random(rng));
            Ok((factor, StaticSecret::from(*random::secret(rng))))
        })
    }

    /// tau and alpha, in the root's.
    pub(super) fn product(&self) -> Factor {
        let one = Factor::new(Scalar::reduce(&[1]), Scalar::reduce(&[1]));
        self.factors.iter().fold(one, |Factor { tau, alpha }, Held { factor, .. }| {
            Factor::new(tau.mul(&factor.tau), alpha.mul(&factor.alpha))
        })
    }

    /// Changes the first factor, so that the product is `whole`. They all stay uniform.
    pub(super) fn fitted(mut self, whole: &Factor) -> Self {
        let Factor { tau, alpha } = self.product();
        if let Some(Held { factor, .. }) = self.factors.first_mut() {
            factor.tau = factor.tau.mul(&whole.tau).mul(&tau.invert());
            factor.alpha = factor.alpha.mul(&whole.alpha).mul(&alpha.invert());
        }
        self
    }

    pub(super) fn public_keys(&self) -> Vec<PublicKey> {
        self.factors.iter().map(|held| held.public).collect()
    }

    /// Each member's, if this is the root's.
    pub fn deal(&self) -> Vec<Self> {
        let share = |member| {
            let (held, mut factors) =
                (self.sharing.held(member), Vec::with_capacity(self.factors.len()));
            factors.extend(self.factors.iter().filter(|it| held & it.bit != 0).cloned());
            Self { member, factors, ..*self }
        };
        (1..=self.sharing.members()).filter(|_| self.member == 0).map(share).collect()
    }

    /// Applies each of its factors that a request still lacks, in one exponentiation for each point.
    pub fn answer(&self, request: &[u8], context: &[u8; 32]) -> Result<Answer> {
        let query = Query::read(request)?;
        if query.sharing != self.sharing {
            return Err(refusal("it is for a quorum of another size"));
        }
        let mut points =
            query.points.chunks(G2::SIZE).map(decode_point).collect::<Result<Vec<_>>>()?;
        // A level names each of its two subjects twice.
        let mut exponents: Vec<Scalar> = Vec::with_capacity(points.len());
        for (subject, point) in query.subjects.iter().zip(&mut points) {
            let known = query.subjects.iter().zip(&exponents).find(|(other, _)| *other == subject);
            let exponent = match known {
                Some((_, exponent)) => exponent.clone(),
                None => self.exponent(subject, query.remaining, context)?,
            };
            *point = point.pow(&exponent);
            exponents.push(exponent);
        }
        let points = encode_batch(&points);
        Ok(match query.remaining & !self.sharing.held(self.member) {
            0 => Answer::Whole(points),
            remaining => Answer::Partial(Query { remaining, points: &points, ..query }.to_bytes()),
        })
    }

    /// prod tau_A a_A, over its factors among `wanted`.
    fn exponent(&self, subject: &Subject, wanted: u64, context: &[u8; 32]) -> Result<Scalar> {
        if let Subject::Index(index) = subject {
            check_index(*index, self.capacity)?;
        }
        let mut factors = self.factors.iter().filter(|held| wanted & held.bit != 0);
        factors.try_fold(Scalar::reduce(&[1]), |product, held| {
            let Held { absent, factor, secret, public, .. } = held;
            Ok(product.mul(&match subject {
                Subject::Index(index) => factor.for_index(*index),
                Subject::Ephemeral(ephemeral) => {
                    let shared = secret.diffie_hellman(&(*ephemeral).into());
                    let pad = pad(context, *absent, ephemeral, public, &shared);
                    factor.for_pad(&pad.ok_or_else(|| refusal("a handle's key has small order"))?)
                }
            }))
        })
    }

    pub(crate) fn capacity(&self) -> u64 {
        self.capacity
    }

    /// Its quorum, and its own number there. The root's is 0.
    pub(crate) fn seat(&self) -> (Sharing, usize) {
        (self.sharing, self.member)
    }

    pub(crate) fn write(&self, sink: &mut dyn Sink) {
        sink.u64(self.capacity);
        self.sharing.write(sink);
        sink.u8(self.member as u8);
        for Held { factor, secret, .. } in &self.factors {
            sink.element(&factor.tau);
            sink.element(&factor.alpha);
            sink.put(secret.as_bytes());
        }
    }

    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let (capacity, sharing) = (read_capacity(reader)?, Sharing::read(reader)?);
        Self::gather(capacity, sharing, sharing.read_member(reader)?, || {
            Ok((Factor::new(reader.element()?, reader.element()?), reader.array::<32>()?.into()))
        })
    }
}
