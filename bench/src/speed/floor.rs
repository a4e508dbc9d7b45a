//! Bare blst: affine points that are already in memory, with no parsing and no checks.

use std::ptr;

use blst::*;

/// A random scalar of 254 bits, and so below the group order.
fn scalar() -> [u8; 32] {
    let mut bytes: [u8; 32] = rand::random();
    bytes[31] &= 0x3f;
    bytes
}

/// Multiplies a point of G2 by a scalar, each time that it is called.
pub fn g2_multiplication() -> impl FnMut() -> blst_p2 {
    // SAFETY: blst returns a pointer to a constant.
    let (mut point, scalar) = (unsafe { *blst_p2_generator() }, scalar());
    move || {
        let base = point;
        // SAFETY: the points are references, and the scalar has 32 bytes.
        unsafe { blst_p2_mult(&mut point, &base, scalar.as_ptr(), 255) };
        point
    }
}

/// Computes a product of `N` pairings, with one Miller loop and one final exponentiation.
pub fn pairings<const N: usize>() -> impl Fn() -> blst_fp12 {
    let (mut left, mut right) = ([blst_p1_affine::default(); N], [blst_p2_affine::default(); N]);
    for (p, q) in left.iter_mut().zip(&mut right) {
        // SAFETY: blst skips a null output, and the other arguments are references.
        unsafe {
            blst_sk_to_pk2_in_g1(ptr::null_mut(), p, &blst_scalar { b: scalar() });
            blst_sk_to_pk2_in_g2(ptr::null_mut(), q, &blst_scalar { b: scalar() });
        }
    }
    move || blst_fp12::miller_loop_n(&right, &left).final_exp()
}

/// Compressed points of G1 and of G2, all different.
fn compressed(count: usize) -> (Vec<[u8; 48]>, Vec<[u8; 96]>) {
    let both = |_| {
        let (mut p, mut q) = Default::default();
        let (secret, mut out) = (blst_scalar { b: scalar() }, ([0; 48], [0; 96]));
        // SAFETY: the points are references, and each array has the size that blst writes.
        unsafe {
            blst_sk_to_pk_in_g1(&mut p, &secret);
            blst_sk_to_pk_in_g2(&mut q, &secret);
            blst_p1_compress(out.0.as_mut_ptr(), &p);
            blst_p2_compress(out.1.as_mut_ptr(), &q);
        }
        out
    };
    (0..count).map(both).unzip()
}

/// Decompresses so many points of G1 and of G2, with no check of the subgroup.
pub fn decompressions(in_g1: usize, in_g2: usize) -> impl Fn() -> bool {
    let (left, right) = (compressed(in_g1).0, compressed(in_g2).1);
    move || {
        let (mut p, mut q) = Default::default();
        // SAFETY: the points are references, and each array has the size that blst reads.
        let left = left.iter().map(|bytes| unsafe { blst_p1_uncompress(&mut p, bytes.as_ptr()) });
        // SAFETY: as above.
        let right = right.iter().map(|bytes| unsafe { blst_p2_uncompress(&mut q, bytes.as_ptr()) });
        left.chain(right).all(|status| status == BLST_ERROR::BLST_SUCCESS)
    }
}

/// An evaluator's curve work for one pair: decompress, check the subgroup, multiply and compress.
pub fn evaluation() -> impl Fn() -> (bool, [u8; 96]) {
    let (bytes, scalar) = (compressed(1).1[0], scalar());
    move || {
        let ((mut affine, mut point, mut product), mut out) = (Default::default(), [0; 96]);
        // SAFETY: the points are references, and each array has the size that blst needs.
        unsafe {
            blst_p2_uncompress(&mut affine, bytes.as_ptr());
            blst_p2_from_affine(&mut point, &affine);
            blst_p2_mult(&mut product, &point, scalar.as_ptr(), 255);
            blst_p2_compress(out.as_mut_ptr(), &product);
            (blst_p2_affine_in_g2(&affine), out)
        }
    }
}
