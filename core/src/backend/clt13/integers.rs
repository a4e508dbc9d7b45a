//! Random integers and primes. They take whole bytes from the generator, whatever the word size.

use num_bigint::BigUint;
use rand_core::CryptoRng;

/// Miller and Rabin's test is exact with these bases up to 81 bits, and ample for a longer number
/// that was drawn at random.
const BASES: [u32; 13] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41];
/// Trial division stops here.
const SIEVE: u32 = 2000;

/// Uniform under 2^`bits`.
pub(super) fn up_to_bits(bits: usize, rng: &mut dyn CryptoRng) -> BigUint {
    let mut bytes = vec![0; bits.div_ceil(8)];
    rng.fill_bytes(&mut bytes);
    BigUint::from_bytes_be(&bytes) >> (8 * bytes.len() - bits)
}

/// Uniform among the integers of exactly `bits` bits.
pub(super) fn of_bits(bits: usize, rng: &mut dyn CryptoRng) -> BigUint {
    up_to_bits(bits - 1, rng) | BigUint::ONE << (bits - 1)
}

/// Under `bound`, with a bias of 2^-64.
pub(super) fn below(bound: &BigUint, rng: &mut dyn CryptoRng) -> BigUint {
    up_to_bits(bound.bits() as usize + 64, rng) % bound
}

/// A prime of exactly `bits` bits, where `bits` is 12 or more.
pub(super) fn prime(bits: usize, rng: &mut dyn CryptoRng) -> BigUint {
    loop {
        let candidate = of_bits(bits, rng) | BigUint::ONE;
        if is_prime(&candidate) {
            return candidate;
        }
    }
}

/// For an odd `n` above [`SIEVE`].
pub(super) fn is_prime(n: &BigUint) -> bool {
    if (3..SIEVE).step_by(2).any(|divisor| n % divisor == BigUint::ZERO) {
        return false;
    }
    let minus_one = n - 1u32;
    let twos = minus_one.trailing_zeros().unwrap_or(0);
    BASES.into_iter().all(|base| {
        let start = BigUint::from(base).modpow(&(&minus_one >> twos), n);
        start == BigUint::ONE
            || std::iter::successors(Some(start), |x| Some(x * x % n))
                .take(twos as usize)
                .any(|x| x == minus_one)
    })
}
