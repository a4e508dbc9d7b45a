//! Left elements: handles on logarithms that only all the factors together can resolve.

use rand_core::CryptoRng;
use x25519_dalek::{PublicKey, SharedSecret, StaticSecret};

use crate::backend::Field;
use crate::curve::Scalar;
use crate::diagnostics::{Error, Result};
use crate::support::codec::Element;
use crate::support::hash::{Label, Secret, hash};
use crate::support::random;

/// What the members are told of a logarithm.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    /// alpha^d, of which factor A has alpha_A^d.
    Index(u64),
    /// E, of which factor A makes its pad beta_A.
    Ephemeral([u8; 32]),
}

/// A handle on c times the product of the factors' parts. In an index's, c is 1.
#[derive(Clone)]
pub struct Handle {
    pub(super) subject: Subject,
    pub(super) c: Scalar,
}

/// beta_A, or `None` if the shared secret is zero.
pub(super) fn pad(
    context: &[u8; 32],
    absent: u8,
    ephemeral: &[u8; 32],
    factor: &PublicKey,
    shared: &SharedSecret,
) -> Option<Scalar> {
    let seed = Secret::new(hash(Label::Pad, |sink| {
        sink.put(context);
        sink.u8(absent);
        [ephemeral, factor.as_bytes(), shared.as_bytes()].into_iter().for_each(|it| sink.put(it));
    }));
    shared.was_contributory().then(|| Scalar::random(&mut random::from_seed(&seed)))
}

/// X25519 clears the cofactor, so any one secret finds every key of small order.
fn has_small_order(key: [u8; 32]) -> bool {
    !StaticSecret::from([1; 32]).diffie_hellman(&key.into()).was_contributory()
}

impl Handle {
    pub(super) fn index(index: u64) -> Self {
        Self { subject: Subject::Index(index), c: Scalar::reduce(&[1]) }
    }

    /// c = beta / prod beta_A, under an E that is never used again.
    pub(super) fn seal<'a>(
        beta: &Scalar,
        factors: impl Iterator<Item = (u8, &'a PublicKey)>,
        context: &[u8; 32],
        rng: &mut dyn CryptoRng,
    ) -> Result<Self> {
        let secret = StaticSecret::from(*random::secret(rng));
        let (ephemeral, mut pads) = (PublicKey::from(&secret).to_bytes(), Scalar::reduce(&[1]));
        for (absent, key) in factors {
            let pad = pad(context, absent, &ephemeral, key, &secret.diffie_hellman(key));
            pads = pads.mul(&pad.ok_or_else(|| Error::malformed("a factor's key is invalid"))?);
        }
        Ok(Self { subject: Subject::Ephemeral(ephemeral), c: beta.mul(&pads.invert()) })
    }
}

/// Only a sealed handle is ever stored, so no update can hold one that honest members would refuse.
impl Element for Handle {
    const SIZE: usize = 32 + Scalar::SIZE;

    fn encode(&self, out: &mut [u8]) {
        let (ephemeral, c) = out.split_at_mut(32);
        match &self.subject {
            Subject::Ephemeral(own) => ephemeral.copy_from_slice(own),
            Subject::Index(_) => ephemeral.fill(0),
        }
        self.c.encode(c);
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let (&ephemeral, c) = bytes.split_first_chunk()?;
        let is_valid = c.iter().any(|byte| *byte != 0) && !has_small_order(ephemeral);
        let c = Scalar::decode(c).filter(|_| is_valid)?;
        Some(Self { subject: Subject::Ephemeral(ephemeral), c })
    }
}
