//! G1 and G2, written multiplicatively as the paper does.

use blst::*;
use zeroize::Zeroize;

use super::lines::Lines;
use super::scalar::{BITS, Scalar};
use super::window::{Limbs, Windowed};
use crate::support::codec::Element;
use crate::support::when_hot::WhenHot;

/// blst sums a batch on the stack, and a thread may have as little as 128 KiB of it.
const SUM_STACK_BYTES: usize = 40 * 1024;

macro_rules! group {
    (
        $name:ident, $kept:ty, $entry:ident, $size:literal, $point:ident, $affine:ident,
        $generator:ident, $add:ident, $add_affine:ident, $add_distinct_affine:ident,
        $double:ident, $mult:ident, $cneg:ident, $field_cneg:ident, $is_inf:ident,
        $in_group:ident, $from_affine:ident, $all_to_affine:ident,
        $sum:ident, $compress:ident, $uncompress:ident
    ) => {
        #[doc = concat!("A point of the prime-order subgroup ", stringify!($name), ".")]
        #[derive(Default)]
        pub struct $name($point, $kept);

        /// A public point on the curve, not yet known to lie in the subgroup.
        pub struct $entry($affine);

        // SAFETY: blst's points are `repr(C)` arrays of `u64` limbs.
        unsafe impl Limbs for $point {}
        // SAFETY: as above.
        unsafe impl Limbs for $affine {}

        impl Clone for $name {
            fn clone(&self) -> Self {
                Self(self.0, Default::default())
            }
        }

        impl $name {
            pub(crate) fn generator() -> Self {
                // SAFETY: blst returns a pointer to a constant. On 32-bit machines its limbs are
                // `u32`, so it may be less aligned than the Rust type.
                Self(unsafe { $generator().read_unaligned() }, Default::default())
            }

            pub(crate) fn is_identity(&self) -> bool {
                // SAFETY: the argument is a reference.
                unsafe { $is_inf(&self.0) }
            }

            pub(crate) fn add(&self, other: &Self) -> Self {
                let mut out = Self::default();
                // SAFETY: all arguments are references.
                unsafe { $add(&mut out.0, &self.0, &other.0) };
                out
            }

            pub(crate) fn neg(&self) -> Self {
                let mut out = self.clone();
                // SAFETY: the pointer is a reference.
                unsafe { $cneg(&mut out.0, true) };
                out
            }

            pub(crate) fn power(&self, exponent: &Scalar) -> Self {
                let (mut out, exponent) = (Self::default(), exponent.canonical());
                // SAFETY: the scalar has 32 bytes, which hold `BITS` bits.
                unsafe { $mult(&mut out.0, &self.0, exponent.b.as_ptr(), BITS) };
                out
            }

            /// For a change in place, after which whatever was kept would be wrong.
            fn point_mut(&mut self) -> *mut $point {
                self.1 = Default::default();
                &raw mut self.0
            }

            fn checked(self) -> Option<Self> {
                // SAFETY: the argument is a reference.
                unsafe { $in_group(&self.0) }.then_some(self)
            }

            /// The sum of public points, if it lies in the subgroup.
            pub(crate) fn sum_vartime(entries: &[&$entry]) -> Option<Self> {
                Self::unchecked_sum_vartime(entries).checked()
            }

            /// The caller must know that the sum lies in the subgroup.
            pub(crate) fn unchecked_sum_vartime(entries: &[&$entry]) -> Self {
                let points: Vec<_> = entries.iter().map(|entry| &raw const entry.0).collect();
                let mut out = Self::default();
                for points in points.chunks(SUM_STACK_BYTES / size_of::<$point>()) {
                    let mut part = Self::default();
                    // SAFETY: `points` holds that many pointers, each from a reference.
                    unsafe { $sum(&mut part.0, points.as_ptr(), points.len()) };
                    out = out.add(&part);
                }
                out
            }

            fn compress(point: &$affine, out: &mut [u8]) {
                // SAFETY: blst writes this many bytes, and the slice has them.
                unsafe { $compress(out[..$size].as_mut_ptr(), point) };
            }
        }

        impl $entry {
            /// The sum of each pair, with one inversion for them all.
            pub(crate) fn sums(pairs: &[[&Self; 2]]) -> Vec<Self> {
                let sum = |pair: &[&Self; 2]| {
                    let mut sum = $name::default();
                    pair.iter().for_each(|entry| sum.mul_entry(&entry.0, true));
                    sum
                };
                let sums: Vec<_> = pairs.iter().map(sum).collect();
                $name::entries(&sums).into_iter().map(Self).collect()
            }

            pub(crate) fn decode(bytes: &[u8]) -> Option<Self> {
                let bytes: &[u8; $size] = bytes.try_into().ok()?;
                let mut point = $affine::default();
                // SAFETY: blst reads this many bytes, and the array has them.
                let status = unsafe { $uncompress(&mut point, bytes.as_ptr()) };
                (status == BLST_ERROR::BLST_SUCCESS).then_some(Self(point))
            }
        }

        impl Element for $name {
            const SIZE: usize = $size;

            fn encode(&self, out: &mut [u8]) {
                // blst's conversion of a single point branches on whether it is affine already.
                Self::encode_all(std::slice::from_ref(self), out);
            }

            fn decode(bytes: &[u8]) -> Option<Self> {
                let mut entry = $entry::decode(bytes)?;
                let out = Self::from_entry(&entry.0);
                entry.0.limbs_mut().zeroize();
                out.checked()
            }

            fn encode_all(items: &[Self], out: &mut [u8]) {
                for (point, slot) in Self::entries(items).iter_mut().zip(out.chunks_mut($size)) {
                    Self::compress(point, slot);
                    point.limbs_mut().zeroize();
                }
            }
        }

        impl Windowed for $name {
            type Entry = $affine;

            fn one() -> Self {
                Self::default()
            }

            fn one_entry() -> $affine {
                $affine::default()
            }

            fn square(&mut self) {
                let point = self.point_mut();
                // SAFETY: the pointer is a reference, and blst lets output and input alias.
                unsafe { $double(point, point) };
            }

            fn mul(&self, other: &Self) -> Self {
                self.add(other)
            }

            fn from_entry(entry: &$affine) -> Self {
                let mut out = Self::default();
                // SAFETY: both arguments are references.
                unsafe { $from_affine(&mut out.0, entry) };
                out
            }

            fn entries(items: &[Self]) -> Vec<$affine> {
                let points: Vec<_> = items.iter().map(|item| &raw const item.0).collect();
                let mut out = vec![$affine::default(); points.len()];
                // SAFETY: `points` holds that many pointers, each from a reference; `out` is as long.
                unsafe { $all_to_affine(out.as_mut_ptr(), points.as_ptr(), points.len()) };
                out
            }

            fn invert_entry_if(entry: &mut $affine, invert: bool) {
                let y = &raw mut entry.y;
                // SAFETY: the pointer is a reference, and blst lets output and input alias.
                unsafe { $field_cneg(y, y, invert) };
            }

            fn mul_entry(&mut self, entry: &$affine, may_be_equal: bool) {
                let add = if may_be_equal { $add_affine } else { $add_distinct_affine };
                let point = self.point_mut();
                // SAFETY: the pointers are references, and blst lets output and input alias.
                unsafe { add(point, point, entry) };
            }
        }

        impl Drop for $name {
            fn drop(&mut self) {
                self.0.limbs_mut().zeroize();
            }
        }
    };
}

group! {
    G1, (), Affine1, 48, blst_p1, blst_p1_affine,
    blst_p1_generator, blst_p1_add_or_double, blst_p1_add_or_double_affine, blst_p1_add_affine,
    blst_p1_double, blst_p1_mult, blst_p1_cneg, blst_fp_cneg, blst_p1_is_inf,
    blst_p1_in_g1, blst_p1_from_affine, blst_p1s_to_affine,
    blst_p1s_add, blst_p1_affine_compress, blst_p1_uncompress
}

group! {
    G2, WhenHot<Lines>, Affine2, 96, blst_p2, blst_p2_affine,
    blst_p2_generator, blst_p2_add_or_double, blst_p2_add_or_double_affine, blst_p2_add_affine,
    blst_p2_double, blst_p2_mult, blst_p2_cneg, blst_fp2_cneg, blst_p2_is_inf,
    blst_p2_in_g2, blst_p2_from_affine, blst_p2s_to_affine,
    blst_p2s_add, blst_p2_affine_compress, blst_p2_uncompress
}

impl G2 {
    pub(super) fn kept(&self) -> &WhenHot<Lines> {
        &self.1
    }
}
