//! A Schnorr proof of knowing a decryption key, made a signature by Fiat and Shamir's transform.
//!
//! A key satisfies e(g, D_0) = Omega / (prod e(F_i, D_i) * e(H, D_T)). The proof shows the D_i and
//! D_T, which are uniform, and keeps D_0. The construction is ours, and has had no review.

use rand_core::CryptoRng;
use subtle::ConstantTimeEq;

use super::{Elements, Key, Params};
use crate::backend::{Bilinear, Field, Power, Product};
use crate::diagnostics::Result;
use crate::identity::Identity;
use crate::support::codec::{Reader, Sink, collect};
use crate::support::hash::{Label, Secret, hash, prf};
use crate::support::random;

/// c, then Z, the D_i and D_T.
pub struct Proof<B: Bilinear> {
    challenge: B::Scalar,
    elements: Elements<B::Level2>,
}

impl<B: Bilinear<Scalar: Field>> Proof<B> {
    /// Writes c, then the elements in order.
    pub fn write(&self, sink: &mut dyn Sink) {
        sink.element(&self.challenge);
        self.elements.write(sink);
    }

    /// Reads a proof for an identity of `depth` names. It refuses a c that is not reduced, and an
    /// element that is outside its group.
    pub fn read(reader: &mut Reader<'_>, depth: usize) -> Result<Self> {
        Ok(Self { challenge: reader.element()?, elements: Elements::read(reader, depth)? })
    }
}

impl<B: Bilinear<Scalar: Field, Level3: Product>> Params<B> {
    /// Signs `statement`, which must be a hash of the system, the key's identity and period, and
    /// whatever is to be signed.
    pub fn prove(&self, key: &Key<B>, statement: &[u8; 32], rng: &mut dyn CryptoRng) -> Proof<B> {
        // One k with two c gives D_0 away, so k depends on every input of c but A.
        let of_key = Secret::new(hash(Label::NonceKey, |sink| key.write(sink)));
        let k = self.backend.sample(&mut random::from_seed(&prf(&of_key, Label::Nonce, |sink| {
            sink.put(&*random::secret(rng));
            sink.put(statement);
        })));
        // A = e(g, D_0)^k
        let commitment = self.backend.pair(&[(&self.bases.g().pow(&k), &key.first)]);
        let challenge = self.challenge(statement, key, &commitment);
        // Z = D_0^(k + c)
        let first = key.first.pow(&k.plus(&challenge));
        let elements = Elements { first, levels: key.levels.clone(), time: key.time.clone() };
        Proof { challenge, elements }
    }

    /// Whether the holder of a key for `identity` and `period` signed `statement`.
    pub fn accepts(
        &self,
        proof: &Proof<B>,
        identity: &Identity,
        period: u64,
        statement: &[u8; 32],
    ) -> Result<bool> {
        let Proof { challenge: c, elements } = proof;
        // A pairing would leave out the levels that either side lacks.
        if elements.levels.len() != identity.depth() {
            return Ok(false);
        }
        // A = e(g, Z) * prod e(F_i^c, D_i) * e(H^c, D_T) * Omega^-c
        let bases = self.bases.at(identity, period)?;
        let header = Elements {
            first: bases.first.value().clone(),
            levels: bases.levels.iter().map(|base| base.pow(c)).collect(),
            time: bases.time.pow(c),
        };
        let commitment = self.decrypt(&header, elements).product(&self.omega.pow(&c.negated()));
        let expected = self.challenge(statement, elements, &commitment);
        let [found, expected] = [c, &expected].map(|scalar| collect(|sink| sink.element(scalar)));
        Ok(found.ct_eq(&expected).into())
    }

    /// c = hash(statement, D_1..D_l, D_T, A)
    fn challenge(&self, statement: &[u8; 32], key: &Key<B>, commitment: &B::Level3) -> B::Scalar {
        self.backend.sample(&mut random::from_seed(&hash(Label::Challenge, |sink| {
            sink.put(statement);
            key.iter().skip(1).for_each(|element| sink.element(element));
            sink.put(&self.backend.extract(commitment));
        })))
    }
}
