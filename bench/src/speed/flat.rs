//! Flat Boneh-Franklin with Fujisaki-Okamoto on bare blst: the peer that people deploy.
//!
//! As in Seal and tlock, names hash to G1 and the master key is in G2. The session key is
//! e(H(name)^r, P), which needs no power in GT. A ciphertext is U, V, and the payload under
//! AES-256-GCM. It has no hierarchy, no period and no revocation, and it wipes nothing.
//!
//! As deployed, it precomputes nothing. The tuned form gets what rhibe has: a table for the generator
//! and the lines of the master key. It also leaves U's subgroup to the comparison that follows.

use blst::*;
use rhibe::backend::{Bls12, Field, G2, Power, Powers, PrimeOrder};
use rhibe::codec::Element;
use ring::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use ring::digest::{SHA256, SHA512, digest};

use crate::Result;

const DOMAIN: &[u8] = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_";
const POINT: usize = 96;

pub struct Master {
    secret: blst_scalar,
    public: blst_p2_affine,
    tuning: Option<Tuning>,
}

struct Tuning {
    generator: Powers<G2>,
    lines: Vec<blst_fp6>,
}

fn scalar(seed: &[u8]) -> blst_scalar {
    let (wide, mut out) = (digest(&SHA512, seed), blst_scalar::default());
    // SAFETY: the digest has 64 bytes.
    unsafe { blst_scalar_from_be_bytes(&mut out, wide.as_ref().as_ptr(), 64) };
    out
}

/// H(name)^exponent
fn name_power(name: &str, exponent: &blst_scalar) -> blst_p1_affine {
    let (mut hashed, mut out) = (blst_p1::default(), blst_p1_affine::default());
    let (name, none) = (name.as_bytes(), std::ptr::null());
    // SAFETY: each pointer comes with its length, or is a reference. blst skips a null output.
    unsafe {
        blst_hash_to_g1(
            &mut hashed,
            name.as_ptr(),
            name.len(),
            DOMAIN.as_ptr(),
            DOMAIN.len(),
            none,
            0,
        );
        blst_sign_pk2_in_g2(std::ptr::null_mut(), &mut out, &hashed, exponent);
    }
    out
}

fn generator_power(exponent: &blst_scalar) -> blst_p2_affine {
    let mut out = blst_p2_affine::default();
    // SAFETY: blst skips a null output, and the other arguments are references.
    unsafe { blst_sk_to_pk2_in_g2(std::ptr::null_mut(), &mut out, exponent) };
    out
}

/// value XOR hash(the pairing whose Miller loop gave `miller`)
fn mask(miller: blst_fp12, value: &[u8; 32]) -> [u8; 32] {
    let pad = digest(&SHA256, &miller.final_exp().to_bendian());
    std::array::from_fn(|i| value[i] ^ pad.as_ref()[i])
}

fn cipher(seed: &[u8]) -> Result<(LessSafeKey, Nonce)> {
    let key =
        UnboundKey::new(&AES_256_GCM, digest(&SHA256, seed).as_ref()).map_err(|_| "no key")?;
    Ok((LessSafeKey::new(key), Nonce::assume_unique_for_key([0; 12])))
}

impl Master {
    pub fn new(is_tuned: bool) -> Self {
        let secret = scalar(&rand::random::<[u8; 32]>());
        let (public, mut lines) = (generator_power(&secret), vec![blst_fp6::default(); 68]);
        // SAFETY: blst writes 68 lines.
        unsafe { blst_precompute_lines(lines.as_mut_ptr(), &public) };
        let generator = Bls12::generators().1.precompute().filter(|_| is_tuned);
        Self { secret, public, tuning: generator.map(|generator| Tuning { generator, lines }) }
    }

    pub fn extract(&self, name: &str) -> blst_p1_affine {
        name_power(name, &self.secret)
    }

    /// U, compressed.
    fn commit(&self, r: &blst_scalar) -> [u8; POINT] {
        let (mut u, big_endian) = ([0; POINT], r.b.iter().rev().copied().collect::<Vec<_>>());
        match &self.tuning {
            Some(tuning) => (tuning.generator)(&Field::from_be_bytes(&big_endian)).encode(&mut u),
            // SAFETY: blst writes `POINT` bytes.
            None => unsafe { blst_p2_affine_compress(u.as_mut_ptr(), &generator_power(r)) },
        }
        u
    }

    pub fn encrypt(&self, name: &str, plaintext: &[u8]) -> Result<Vec<u8>> {
        let seed: [u8; 32] = rand::random();
        let r = scalar(&seed);
        let (point, mut miller) = (name_power(name, &r), blst_fp12::default());
        match &self.tuning {
            // SAFETY: there are 68 lines, and the other arguments are references.
            Some(it) => unsafe { blst_miller_loop_lines(&mut miller, it.lines.as_ptr(), &point) },
            None => miller = blst_fp12::miller_loop(&self.public, &point),
        }
        let ((key, nonce), mut payload) = (cipher(&seed)?, plaintext.to_vec());
        key.seal_in_place_append_tag(nonce, Aad::empty(), &mut payload).map_err(|_| "too long")?;
        Ok([&self.commit(&r)[..], &mask(miller, &seed), &payload].concat())
    }

    pub fn decrypt(&self, key: &blst_p1_affine, ciphertext: &[u8]) -> Result<Vec<u8>> {
        let (encoded, rest) = ciphertext.split_first_chunk::<POINT>().ok_or("too short")?;
        let (v, payload) = rest.split_first_chunk().ok_or("too short")?;
        let mut u = blst_p2_affine::default();
        // SAFETY: blst reads `POINT` bytes, and the other arguments are references.
        let is_point = unsafe {
            blst_p2_uncompress(&mut u, encoded.as_ptr()) == BLST_ERROR::BLST_SUCCESS
                && (self.tuning.is_some() || blst_p2_affine_in_g2(&u))
        };
        let seed = mask(blst_fp12::miller_loop(&u, key), v);
        if !is_point || self.commit(&scalar(&seed)) != *encoded {
            return Err("the ciphertext is forged".into());
        }
        let ((key, nonce), mut payload) = (cipher(&seed)?, payload.to_vec());
        let opened = key.open_in_place(nonce, Aad::empty(), &mut payload).map_err(|_| "altered")?;
        Ok(opened.to_vec())
    }
}
