//! Left elements: public handles on logarithms that only the evaluator can resolve.
//!
//! No handle can be made from a group element. That would give a self-bilinear map.

use rand_core::CryptoRng;
use zeroize::Zeroizing;

use crate::curve::Scalar;
use crate::diagnostics::{Error, Result};
use crate::support::codec::{Element, collect};
use crate::support::hpke::{self, OpeningKey, SealingKey};

const SEALED: usize = Scalar::SIZE + hpke::OVERHEAD;

/// A handle on a logarithm.
#[derive(Clone, PartialEq)]
pub struct Handle(pub(super) Logarithm);

#[derive(Clone, PartialEq)]
pub(super) enum Logarithm {
    /// alpha^d
    Index(u64),
    /// beta, sealed to the evaluator
    Sealed([u8; SEALED]),
}

impl Handle {
    pub(super) fn index(index: u64) -> Self {
        Self(Logarithm::Index(index))
    }

    pub(super) fn seal(
        beta: &Scalar,
        key: &SealingKey,
        context: &[u8; 32],
        rng: &mut dyn CryptoRng,
    ) -> Result<Self> {
        let plain = Zeroizing::new(collect(|sink| sink.element(beta)));
        let sealed = hpke::seal(key, context, &plain, rng).and_then(|it| it.try_into().ok());
        let invalid = || Error::malformed("the evaluator's public key is invalid");
        Ok(Self(Logarithm::Sealed(sealed.ok_or_else(invalid)?)))
    }
}

pub(super) fn open(sealed: &[u8; SEALED], key: &OpeningKey, context: &[u8; 32]) -> Option<Scalar> {
    Scalar::decode(&hpke::open(key, context, sealed)?)
}

impl Element for Handle {
    const SIZE: usize = 1 + SEALED;

    fn encode(&self, out: &mut [u8]) {
        out.fill(0);
        match &self.0 {
            Logarithm::Index(index) => out[Self::SIZE - 8..].copy_from_slice(&index.to_be_bytes()),
            Logarithm::Sealed(sealed) => {
                out[0] = 1;
                out[1..].copy_from_slice(sealed);
            }
        }
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let (tag, body) = bytes.split_first()?;
        let body: [u8; SEALED] = body.try_into().ok()?;
        let (padding, index) = body.split_last_chunk()?;
        match tag {
            0 if padding.iter().all(|&byte| byte == 0) => {
                Some(Self::index(u64::from_be_bytes(*index)))
            }
            1 => Some(Self(Logarithm::Sealed(body))),
            _ => None,
        }
    }
}
