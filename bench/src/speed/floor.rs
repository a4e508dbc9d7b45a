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
