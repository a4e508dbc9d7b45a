//! GT and the pairing. blst has neither an exponentiation nor a parser for it.

use std::ptr;

use blst::{
    blst_bendian_from_fp12, blst_final_exp, blst_fp_from_bendian, blst_fp2_cneg, blst_fp12,
    blst_fp12_cyclotomic_sqr, blst_fp12_in_group, blst_fp12_is_one, blst_fp12_mul, blst_fp12_one,
};
use zeroize::Zeroize;

use super::miller::miller_loop;
use super::points::{G1, G2};
use super::scalar::Scalar;
use super::window::{self, Limbs, Windowed};
use crate::support::codec::Element;

/// An element of the pairing's target group.
#[derive(Clone)]
pub struct Gt(blst_fp12);

// SAFETY: `blst_fp12` is a `repr(C)` array of `u64` limbs.
unsafe impl Limbs for blst_fp12 {}

/// The shared loop cannot take the identity, whose pairing is 1. `bench/constant-time` allows this
/// function's branch by name.
#[inline(never)]
fn without_identities<'a>(terms: &'a [(&G1, &G2)]) -> Vec<&'a (&'a G1, &'a G2)> {
    let mut kept = Vec::with_capacity(terms.len());
    for term in terms {
        if !term.0.is_identity() && !term.1.is_identity() {
            kept.push(term);
        }
    }
    kept
}

impl Gt {
    /// The product of the terms' pairings, with one Miller loop and one final exponentiation.
    pub(crate) fn pairing(terms: &[(&G1, &G2)]) -> Self {
        let (mut miller, mut out) = (Self::one(), Self::one());
        miller_loop(&mut miller.0, &without_identities(terms));
        // SAFETY: both arguments are references.
        unsafe { blst_final_exp(&mut out.0, &miller.0) };
        out
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Windowed::mul(self, other)
    }

    pub(crate) fn power(&self, exponent: &Scalar) -> Self {
        window::pow(self, exponent)
    }
}

impl Element for Gt {
    const SIZE: usize = 12 * 48;

    fn encode(&self, out: &mut [u8]) {
        // SAFETY: blst writes this many bytes, and the slice has them.
        unsafe { blst_bendian_from_fp12(out[..Self::SIZE].as_mut_ptr(), &self.0) };
    }

    /// Refuses 1 too: only Omega is ever read, and 1 would make every session key public.
    fn decode(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; Self::SIZE] = bytes.try_into().ok()?;
        let mut out = Self::one();
        for (i, coefficient) in bytes.chunks_exact(48).enumerate() {
            let target = &mut out.0.fp6[i / 2 % 2].fp2[i / 4].fp[i % 2];
            // SAFETY: blst reads 48 bytes, and the chunk has that many.
            unsafe { blst_fp_from_bendian(target, coefficient.as_ptr()) };
        }
        let mut canonical = [0; Self::SIZE];
        out.encode(&mut canonical);
        // SAFETY: both arguments are references.
        let valid = unsafe { blst_fp12_in_group(&out.0) && !blst_fp12_is_one(&out.0) };
        (valid && canonical == *bytes).then_some(out)
    }
}

impl Windowed for Gt {
    type Entry = blst_fp12;

    fn one() -> Self {
        Self(Self::one_entry())
    }

    fn one_entry() -> blst_fp12 {
        // SAFETY: blst returns a pointer to a constant. On 32-bit machines it may be less aligned
        // than the Rust type, which `blst_fp12::default` overlooks.
        unsafe { blst_fp12_one().read_unaligned() }
    }

    fn square(&mut self) {
        let value = &raw mut self.0;
        // SAFETY: the pointer is a reference, and blst lets output and input alias.
        unsafe { blst_fp12_cyclotomic_sqr(value, value) };
    }

    fn mul(&self, other: &Self) -> Self {
        let mut out = self.clone();
        out.mul_entry(&other.0, true);
        out
    }

    fn from_entry(entry: &blst_fp12) -> Self {
        Self(*entry)
    }

    fn entries(items: &[Self]) -> Vec<blst_fp12> {
        items.iter().map(|item| item.0).collect()
    }

    /// In GT the inverse is the conjugate.
    fn invert_entry_if(entry: &mut blst_fp12, invert: bool) {
        for coefficient in &mut entry.fp6[1].fp2 {
            let coefficient = ptr::from_mut(coefficient);
            // SAFETY: the pointer is a reference, and blst lets output and input alias.
            unsafe { blst_fp2_cneg(coefficient, coefficient, invert) };
        }
    }

    fn mul_entry(&mut self, entry: &blst_fp12, _may_be_equal: bool) {
        let value = &raw mut self.0;
        // SAFETY: the pointers are references, and blst lets output and input alias.
        unsafe { blst_fp12_mul(value, value, entry) };
    }
}

impl Drop for Gt {
    fn drop(&mut self) {
        self.0.limbs_mut().zeroize();
    }
}
