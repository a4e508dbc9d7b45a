//! The worst case of the noise, over everything that the paper's two schemes compute.
//!
//! The noise of an encoding is its largest numerator. A group operation adds noise, whatever its
//! sign, and an exponent or a map multiplies it. So each line is a scheme's equation, over bounds.

use crate::backend::Shape;

/// Public level-0 encodings. A scalar is the sum of a random subset of them.
pub(super) const SAMPLERS: usize = 160;
/// Public encodings of zero at level 1, and as many at level 2.
pub(super) const ZEROS: usize = 64;

/// An encoding of zero is as wide as this many fresh factors: all that the schemes leave room for.
pub(super) const fn zero_factors(level: usize) -> usize {
    level + 1
}

/// The largest numerator that Decrypt can give, when a fresh one has `fresh_bits` bits.
pub(super) const fn worst_case(fresh_bits: usize, shape: Shape, delegations: u32) -> f64 {
    let (depth, fresh) = (shape.max_depth as f64, two_to(fresh_bits));
    let scalar = SAMPLERS as f64 * fresh;
    // What one re-randomisation adds, at each level.
    let zeros1 = ZEROS as f64 * two_to(zero_factors(1) * fresh_bits);
    let zeros2 = ZEROS as f64 * two_to(zero_factors(2) * fresh_bits);
    // g^r, F(CI)^r and H(T)^r, at either level.
    let (g_r, f_r, h_r) = (fresh * scalar, 257.0 * fresh * scalar, 129.0 * fresh * scalar);
    // X_d is a quotient of running products. The receivers take two, and two more for each run.
    let x = 2.0 * fresh;
    let receivers = (2 + 2 * shape.capacity.div_ceil(2)) as f64 * fresh;

    // One level of a private key and of an update. History-preserving's tie adds a g^r to K_0.
    let published_g_r = g_r + zeros1;
    let k0 = (x * scalar + f_r + zeros1) + published_g_r;
    let (k1, u0, u2) = (published_g_r, published_g_r, published_g_r);
    let u1 = (g_r + receivers) * scalar + h_r + zeros1;
    // R_1 = Gamma^beta * R_0^r. It exceeds history-free's Gamma^beta, which the root has twice.
    let r1 = g_r + (g_r + zeros2) * scalar + zeros2;
    let (a0, a1, a2) = (x * u1 + u0 * (k0 + receivers), u0 * k1, x * u2);

    // History-free runs RandKey twice a level, to derive and to update. Delegate runs it once.
    let rand_keys = 2.0 * depth + delegations as f64;
    let d0 = depth * (a0 + r1) + rand_keys * (depth * f_r + h_r + zeros2);
    let d_level = a1 + rand_keys * (g_r + zeros2);
    let d_time = depth * a2 + rand_keys * (g_r + zeros2);

    // e(C_0, D_0) * prod e(C_i, D_i) * e(C_{L+1}, D_{L+1})
    published_g_r * d0 + depth * (f_r + zeros1) * d_level + (h_r + zeros1) * d_time
}

/// The length of `bound` as an integer.
pub(super) const fn bits(bound: f64) -> usize {
    let mut bits = 0;
    while two_to(bits) <= bound {
        bits += 1;
    }
    bits
}

pub(super) const fn two_to(exponent: usize) -> f64 {
    assert!(exponent < f64::MAX_EXP as usize, "the set's noise is too large for an f64");
    f64::from_bits((1023 + exponent as u64) << 52)
}
