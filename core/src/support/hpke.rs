//! HPKE (RFC 9180) in base mode, with X25519, HKDF-SHA-256 and ChaCha20-Poly1305.

use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::kem::X25519HkdfSha256 as X25519;
use hpke::{Deserializable, Kem, OpModeR, OpModeS, Serializable};
use rand_core::CryptoRng;
use zeroize::Zeroizing;

use super::codec::Element;

const ENCAPSULATION: usize = 32;
/// What sealing adds: the encapsulation before the ciphertext, and the tag after it.
pub(crate) const OVERHEAD: usize = ENCAPSULATION + 16;

pub(crate) type OpeningKey = <X25519 as Kem>::PrivateKey;

/// An HPKE public key.
#[derive(Clone)]
pub struct SealingKey(<X25519 as Kem>::PublicKey);

pub(crate) fn key_pair(seed: &[u8; 32]) -> (OpeningKey, SealingKey) {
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

/// `None` for a key of low order, whose shared secret anyone would know.
pub(crate) fn seal(
    key: &SealingKey,
    info: &[u8],
    plain: &[u8],
    mut rng: &mut dyn CryptoRng,
) -> Option<Vec<u8>> {
    let seal = hpke::single_shot_seal_with_rng::<ChaCha20Poly1305, HkdfSha256, X25519>;
    let (encapsulation, ciphertext) =
        seal(&OpModeS::Base, &key.0, info, plain, &[], &mut rng).ok()?;
    Some([&encapsulation.to_bytes()[..], &ciphertext].concat())
}

pub(crate) fn open(key: &OpeningKey, info: &[u8], sealed: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
    let (encapsulation, ciphertext) = sealed.split_at_checked(ENCAPSULATION)?;
    let encapsulation = Deserializable::from_bytes(encapsulation).ok()?;
    let open = hpke::single_shot_open::<ChaCha20Poly1305, HkdfSha256, X25519>;
    open(&OpModeR::Base, key, &encapsulation, info, ciphertext, &[]).ok().map(Zeroizing::new)
}
