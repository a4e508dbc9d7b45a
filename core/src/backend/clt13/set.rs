//! The parameter sets. They are frozen: the length of every element follows from them.

use super::budget::{bits, worst_case};
use crate::backend::Shape;

/// How many times in a row a decryption key may be delegated.
const DELEGATIONS: u32 = u32::MAX;
/// Bits by which the budget exceeds the worst case.
pub(super) const MARGIN_BITS: usize = 8;
/// Two encodings of one value extract to different bytes with a chance under 2^-this.
const FAILURE_BITS: usize = 40;

/// The sizes of an instance, under CLT13's names. All but the first are in bits.
pub trait Set: Clone + Send + Sync + 'static {
    /// n, the number of secret primes p_i.
    const PRIMES: usize;
    /// The length of each plaintext prime g_i.
    const ALPHA: usize;
    /// The randomness in a fresh encoding.
    const RHO: usize;
    /// The length of each h_i in the zero tester.
    const BETA: usize;
    /// The length of what is extracted.
    const NU: usize;
    /// The greatest capacity and depth.
    const LIMITS: Shape;

    /// No level-3 numerator is longer than this.
    const BUDGET: usize =
        bits(worst_case(Self::RHO + Self::ALPHA, Self::LIMITS, DELEGATIONS)) + MARGIN_BITS;

    /// The length of each p_i, in whole bytes.
    ///
    /// Two encodings of one value have numerators that differ by r_i g_i. Their zero tests differ
    /// by the sum of h_i r_i x_0 / p_i, which must stay under x_0 / 2^(nu + 40).
    const ETA: usize = {
        let r = Self::BUDGET + 1 - (Self::ALPHA - 1);
        let sum = r + Self::BETA + Self::PRIMES.next_power_of_two().ilog2() as usize;
        (sum + Self::NU + FAILURE_BITS + 1).next_multiple_of(8)
    };
}

/// Few primes, for tests and vectors.
#[derive(Clone)]
pub struct Small;

impl Set for Small {
    const PRIMES: usize = 4;
    const ALPHA: usize = 32;
    const RHO: usize = 16;
    const BETA: usize = 16;
    const NU: usize = 128;
    const LIMITS: Shape = Shape { capacity: 4096, max_depth: 16 };
}

/// As many primes as the smallest set of the CLT13 paper, for measuring.
#[derive(Clone)]
pub struct Large;

impl Set for Large {
    const PRIMES: usize = 540;
    const ALPHA: usize = 80;
    const RHO: usize = 41;
    const BETA: usize = 80;
    const NU: usize = 160;
    const LIMITS: Shape = Shape { capacity: 1024, max_depth: 4 };
}
