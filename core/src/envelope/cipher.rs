//! AES-256-GCM, with a key that is wiped.

use ring::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, Tag, UnboundKey};

use crate::diagnostics::{Error, Result};

pub(super) const TAG: usize = 16;

pub(super) struct Cipher(Box<LessSafeKey>);

fn schedule(key: &[u8; 32]) -> Result<LessSafeKey> {
    let key = UnboundKey::new(&AES_256_GCM, key).map_err(|_| Error::bug("AES refused a key"))?;
    Ok(LessSafeKey::new(key))
}

/// ring's AVX GHASH zeroes three registers by XOR with their own copies. If they last held padding,
/// valgrind reports the tag as uninitialised in every app. Passing three floats overwrites them.
fn clear_vector_registers() {
    std::hint::black_box::<fn(f64, f64, f64)>(|_, _, _| ())(0.0, 0.0, 0.0);
}

/// The number, and then whether it is the last of a stream.
pub(super) fn nonce(number: u64, is_last: bool) -> Nonce {
    let mut nonce = [0; 12];
    nonce[3..11].copy_from_slice(&number.to_be_bytes());
    nonce[11] = is_last.into();
    Nonce::assume_unique_for_key(nonce)
}

impl Cipher {
    pub(super) fn new(key: &[u8; 32]) -> Result<Self> {
        schedule(key).map(|key| Self(Box::new(key)))
    }

    pub(super) fn seal(&self, nonce: Nonce, aad: &[u8], text: &mut [u8]) -> Result<Tag> {
        clear_vector_registers();
        let tag = self.0.seal_in_place_separate_tag(nonce, Aad::from(aad), text);
        tag.map_err(|_| Error::bug("AES refused a chunk"))
    }

    /// The text, at the start of `sealed`, if its tag holds.
    pub(super) fn open<'a>(
        &self,
        nonce: Nonce,
        aad: &[u8],
        sealed: &'a mut [u8],
    ) -> Option<&'a mut [u8]> {
        clear_vector_registers();
        self.0.open_in_place(nonce, Aad::from(aad), sealed).ok()
    }
}

impl Drop for Cipher {
    fn drop(&mut self) {
        // ring does not wipe a key schedule, so overwrite it with that of a public key.
        if let Ok(blank) = schedule(&[0; 32]) {
            *self.0 = blank;
            std::hint::black_box(&self.0);
        }
    }
}
