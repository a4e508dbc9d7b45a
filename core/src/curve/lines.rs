//! The lines of a Miller loop, which depend on its point of G2 alone.

use blst::{blst_fp6, blst_p2_affine, blst_precompute_lines};
use zeroize::Zeroize;

use super::window::Limbs;

pub(super) const STEPS: usize = 68;

// SAFETY: `blst_fp6` is a `repr(C)` array of `u64` limbs.
unsafe impl Limbs for blst_fp6 {}

/// The line of each step. They are as secret as their point.
#[derive(Clone)]
pub(super) struct Lines(pub(super) Vec<blst_fp6>);

impl Lines {
    pub(super) fn new(point: &blst_p2_affine) -> Self {
        let mut lines = vec![blst_fp6::default(); STEPS];
        // SAFETY: blst writes `STEPS` lines, and the vector has that many.
        unsafe { blst_precompute_lines(lines.as_mut_ptr(), point) };
        Self(lines)
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        self.0.iter_mut().for_each(|line| line.limbs_mut().zeroize());
    }
}
