//! Left elements: public handles on logarithms that only the evaluator can resolve.
//!
//! No handle can be made from a group element. That would give a self-bilinear map.

use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::kem::X25519HkdfSha256 as X25519;
use hpke::{Deserializable, Kem, OpModeR, OpModeS, Serializable};
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use crate::curve::Scalar;
use crate::diagnostics::{Error, Result};
use crate::support::codec::{Element, collect};

const ENCAPSULATION: usize = 32;
const SEALED: usize = ENCAPSULATION + Scalar::SIZE + 16;

pub(super) type OpeningKey = <X25519 as Kem>::PrivateKey;

/// The evaluator's HPKE public key.
#[derive(Clone)]
pub struct SealingKey(<X25519 as Kem>::PublicKey);

pub(super) fn key_pair(seed: &[u8; 32]) -> (OpeningKey, SealingKey) {
    let (opening, sealing) = X25519::derive_keypair(seed);
    (opening, SealingKey(sealing))
}

impl Element for SealingKey {
    const SIZE: usize = 32;

    fn encode(&self, out: &mut [u8]) {
        self.0.write_exact(out);
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        Deserializable::from_bytes(bytes).ok().map(Self)
    }
}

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
        mut rng: &mut dyn CryptoRng,
    ) -> Result<Self> {
        let plain = Zeroizing::new(collect(|sink| sink.element(beta)));
        let (encapsulation, ciphertext) = hpke::single_shot_seal_with_rng::<
            ChaCha20Poly1305,
            HkdfSha256,
            X25519,
        >(
            &OpModeS::Base, &key.0, context, &plain, &[], &mut rng
        )
        .map_err(|_| Error::malformed("the evaluator's public key is invalid"))?;
        let mut sealed = [0; SEALED];
        encapsulation.write_exact(&mut sealed[..ENCAPSULATION]);
        sealed[ENCAPSULATION..].copy_from_slice(&ciphertext);
        Ok(Self(Logarithm::Sealed(sealed)))
    }
}

pub(super) fn open(sealed: &[u8; SEALED], key: &OpeningKey, context: &[u8; 32]) -> Option<Scalar> {
    let (encapsulation, ciphertext) = sealed.split_at(ENCAPSULATION);
    let plain = hpke::single_shot_open::<ChaCha20Poly1305, HkdfSha256, X25519>(
        &OpModeR::Base,
        key,
        &Deserializable::from_bytes(encapsulation).ok()?,
        context,
        ciphertext,
        &[],
    );
    Scalar::decode(&Zeroizing::new(plain.ok()?))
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
