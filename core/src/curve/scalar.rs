//! Integers modulo the group order r.

use blst::{
    blst_bendian_from_scalar, blst_fr, blst_fr_add, blst_fr_cneg, blst_fr_from_scalar,
    blst_fr_inverse, blst_fr_mul, blst_scalar, blst_scalar_fr_check, blst_scalar_from_be_bytes,
    blst_scalar_from_bendian, blst_scalar_from_fr,
};
use zeroize::Zeroize;

use crate::support::codec::Element;

/// Bits in the group order.
pub(super) const BITS: usize = 255;

/// An exponent of BLS12-381.
#[derive(Clone, Default)]
pub struct Scalar(blst_fr);

impl Scalar {
    /// A big-endian integer of any length, modulo r.
    pub(crate) fn reduce(bytes: &[u8]) -> Self {
        let mut reduced = blst_scalar::default();
        // SAFETY: the pointer and length describe `bytes`.
        unsafe { blst_scalar_from_be_bytes(&mut reduced, bytes.as_ptr(), bytes.len()) };
        Self::from_canonical(&reduced)
    }

    fn from_canonical(scalar: &blst_scalar) -> Self {
        let mut out = Self::default();
        // SAFETY: both arguments are references.
        unsafe { blst_fr_from_scalar(&mut out.0, scalar) };
        out
    }

    /// The little-endian bytes, which blst wipes on drop.
    pub(super) fn canonical(&self) -> blst_scalar {
        let mut out = blst_scalar::default();
        // SAFETY: both arguments are references.
        unsafe { blst_scalar_from_fr(&mut out, &self.0) };
        out
    }

    pub(crate) fn add(&self, other: &Self) -> Self {
        let mut out = Self::default();
        // SAFETY: all arguments are references.
        unsafe { blst_fr_add(&mut out.0, &self.0, &other.0) };
        out
    }

    pub(crate) fn mul(&self, other: &Self) -> Self {
        let mut out = Self::default();
        // SAFETY: all arguments are references.
        unsafe { blst_fr_mul(&mut out.0, &self.0, &other.0) };
        out
    }

    pub(crate) fn neg(&self) -> Self {
        let mut out = Self::default();
        // SAFETY: both pointers are references.
        unsafe { blst_fr_cneg(&mut out.0, &self.0, true) };
        out
    }

    /// Zero gives zero.
    pub(crate) fn invert(&self) -> Self {
        let mut out = Self::default();
        // SAFETY: both arguments are references.
        unsafe { blst_fr_inverse(&mut out.0, &self.0) };
        out
    }
}

impl Element for Scalar {
    const SIZE: usize = 32;

    fn encode(&self, out: &mut [u8]) {
        // SAFETY: blst writes 32 bytes, and the slice has that many.
        unsafe { blst_bendian_from_scalar(out[..Self::SIZE].as_mut_ptr(), &self.canonical()) };
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; Self::SIZE] = bytes.try_into().ok()?;
        let mut scalar = blst_scalar::default();
        // SAFETY: blst reads 32 bytes, and the array has that many.
        let canonical = unsafe {
            blst_scalar_from_bendian(&mut scalar, bytes.as_ptr());
            blst_scalar_fr_check(&scalar)
        };
        canonical.then(|| Self::from_canonical(&scalar))
    }
}

impl Drop for Scalar {
    fn drop(&mut self) {
        self.0.l.zeroize();
    }
}
