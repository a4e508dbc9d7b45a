//! One Miller loop for many pairs, over lines that a point of G2 keeps once it is in frequent use.
//!
//! blst can share a loop's squarings or reuse its lines, but not both.

use std::borrow::Cow;

use blst::{
    blst_fp_add, blst_fp_cneg, blst_fp_mul, blst_fp6, blst_fp12, blst_fp12_conjugate,
    blst_fp12_mul_by_xy00z0, blst_fp12_sqr,
};
use zeroize::Zeroize;

use super::lines::{Lines, STEPS};
use super::points::{G1, G2};
use super::window::{Limbs, Windowed};

/// The steps that add, one for each bit of the curve's parameter after the first. The rest double.
const ADDITIONS: [usize; 5] = [1, 4, 8, 18, 51];
/// Lines take 20 KB, which a key that opens a message or two should not hold.
const USES_BEFORE_KEEPING: usize = 4;

fn lines(q: &G2) -> Cow<'_, Lines> {
    let make = || {
        let mut affine = G2::entries(std::slice::from_ref(q));
        let lines = Lines::new(&affine[0]);
        affine[0].limbs_mut().zeroize();
        lines
    };
    q.kept().after(USES_BEFORE_KEEPING, make).map_or_else(|| Cow::Owned(make()), Cow::Borrowed)
}

/// Multiplies the terms' Miller functions into `product`, which is 1. No point is the identity.
pub(super) fn miller_loop(product: &mut blst_fp12, terms: &[&(&G1, &G2)]) {
    let lines: Vec<_> = terms.iter().map(|(_, q)| lines(q)).collect();
    let mut points = G1::entries(&terms.iter().map(|&&(p, _)| p.clone()).collect::<Vec<_>>());
    // blst's lines are evaluated at (-2x, 2y).
    for point in &mut points {
        let p = *point;
        // SAFETY: the pointers are references, and blst lets output and input alias.
        unsafe {
            blst_fp_add(&mut point.x, &p.x, &p.x);
            blst_fp_cneg(&raw mut point.x, &raw const point.x, true);
            blst_fp_add(&mut point.y, &p.y, &p.y);
        }
    }
    let (product, mut value) = (&raw mut *product, blst_fp6::default());
    for step in 0..STEPS {
        if step > 0 && !ADDITIONS.contains(&step) {
            // SAFETY: the pointer is a reference, and blst lets output and input alias.
            unsafe { blst_fp12_sqr(product, product) };
        }
        for (lines, point) in lines.iter().zip(&points) {
            let line = &lines.0[step].fp2;
            value.fp2[0] = line[0];
            // SAFETY: as above.
            unsafe {
                for i in 0..2 {
                    blst_fp_mul(&mut value.fp2[1].fp[i], &line[1].fp[i], &point.x);
                    blst_fp_mul(&mut value.fp2[2].fp[i], &line[2].fp[i], &point.y);
                }
                blst_fp12_mul_by_xy00z0(product, product, &value);
            }
        }
    }
    value.limbs_mut().zeroize();
    // SAFETY: the pointer is a reference. The conjugate is for the parameter's negative sign.
    unsafe { blst_fp12_conjugate(product) };
}
