//! Constant-time exponentiation by signed windows, shared by G1, G2 and GT.
//!
//! No secret chooses a branch or an address: a lookup reads every entry of its row.

use std::hint::black_box;

use zeroize::Zeroize;

use super::scalar::{BITS, Scalar};

/// Limbs that a lookup gathers at a time: few enough to stay in registers.
const BLOCK: usize = 12;
/// The row of the widest window, of 6 bits.
const MOST_ENTRIES: usize = 32;

/// A table entry that is nothing but limbs.
///
/// # Safety
/// The type must be `repr(C)` over `u64` alone, with no padding, and valid for any bits.
pub(crate) unsafe trait Limbs: Copy + Send + Sync {
    fn limbs(&self) -> &[u64] {
        // SAFETY: the trait's contract.
        unsafe { std::slice::from_raw_parts((&raw const *self).cast(), size_of::<Self>() / 8) }
    }

    fn limbs_mut(&mut self) -> &mut [u64] {
        // SAFETY: the trait's contract.
        unsafe { std::slice::from_raw_parts_mut((&raw mut *self).cast(), size_of::<Self>() / 8) }
    }
}

/// The operations that windows need, all in constant time.
pub(crate) trait Windowed: Clone {
    type Entry: Limbs;

    fn one() -> Self;
    fn one_entry() -> Self::Entry;
    fn square(&mut self);
    fn mul(&self, other: &Self) -> Self;
    fn from_entry(entry: &Self::Entry) -> Self;
    fn entries(items: &[Self]) -> Vec<Self::Entry>;
    fn invert_entry_if(entry: &mut Self::Entry, invert: bool);
    /// A curve has a cheaper formula when the entry cannot equal `self`.
    fn mul_entry(&mut self, entry: &Self::Entry, may_be_equal: bool);
}

/// One more bit than the scalar has, so that the top digit is never negative.
fn windows(width: usize) -> usize {
    (BITS + 1).div_ceil(width)
}

/// Booth's recoding of one window: its magnitude, at most 2^(width-1), and whether it is negative.
fn digit(scalar: &[u8; 32], window: usize, width: usize) -> (u64, bool) {
    let bit = |i: usize| scalar.get(i / 8).map_or(0, |byte| u64::from(byte >> (i % 8) & 1));
    let start = window * width;
    let bits = (0..width).fold(0, |bits, i| bits | bit(start + i) << i);
    let value = bits.wrapping_add(start.checked_sub(1).map_or(0, bit));
    let negative = black_box(bits >> (width - 1));
    let mask = negative.wrapping_neg();
    ((value & !mask) | ((1u64 << width).wrapping_sub(value) & mask), negative != 0)
}

/// base^1 ..= base^(2^(width-1))
fn row<G: Windowed>(base: &G, width: usize) -> impl Iterator<Item = G> {
    std::iter::successors(Some(base.clone()), |power| Some(power.mul(base))).take(1 << (width - 1))
}

/// Row entry `magnitude`, counted from 1, or the identity for 0.
fn select<G: Windowed>(row: &[G::Entry], magnitude: u64) -> G::Entry {
    const { assert!(size_of::<G::Entry>().is_multiple_of(8 * BLOCK)) };
    let mut masks = [0; MOST_ENTRIES + 1];
    for (mask, position) in masks[..=row.len()].iter_mut().zip(0u64..) {
        *mask = ((position ^ magnitude).wrapping_sub(1) >> 63).wrapping_neg();
    }
    // The barrier keeps the compiler from turning the masks back into a branch.
    black_box(&mut masks);
    let mut chosen = G::one_entry();
    for (i, block) in chosen.limbs_mut().as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
        let mut sum = block.map(|limb| limb & masks[0]);
        for (entry, mask) in row.iter().zip(&masks[1..]) {
            for (sum, limb) in sum.iter_mut().zip(&entry.limbs().as_chunks::<BLOCK>().0[i]) {
                *sum |= limb & mask;
            }
        }
        *block = sum;
    }
    masks[..=row.len()].zeroize();
    chosen
}

/// Runs `apply` on a row's entry for a digit, and then wipes that.
fn with_digit<G: Windowed, T>(
    row: &[G::Entry],
    (magnitude, is_negative): (u64, bool),
    apply: impl FnOnce(&G::Entry) -> T,
) -> T {
    let mut chosen = select::<G>(row, magnitude);
    G::invert_entry_if(&mut chosen, is_negative);
    let result = apply(&chosen);
    chosen.limbs_mut().zeroize();
    result
}

/// base^exponent with no table kept, for a group where blst has no such routine.
pub(super) fn pow<G: Windowed>(base: &G, exponent: &Scalar) -> G {
    const WIDTH: usize = 5;
    let mut row = G::entries(&row(base, WIDTH).collect::<Vec<_>>());
    let exponent = exponent.canonical();
    let mut product = G::one();
    for window in (0..windows(WIDTH)).rev() {
        (0..WIDTH).for_each(|_| product.square());
        with_digit::<G, _>(&row, digit(&exponent.b, window, WIDTH), |it| {
            product.mul_entry(it, true)
        });
    }
    row.iter_mut().for_each(|entry| entry.limbs_mut().zeroize());
    product
}

/// Every window's powers of one public base, so that exponentiation needs no squaring.
pub(crate) struct PowerTable<G: Windowed> {
    entries: Vec<G::Entry>,
    width: usize,
}

impl<G: Windowed> PowerTable<G> {
    pub(crate) fn new(base: &G, width: usize) -> Self {
        let mut powers = Vec::with_capacity(windows(width) << (width - 1));
        let mut base = base.clone();
        for _ in 0..windows(width) {
            powers.extend(row(&base, width));
            (0..width).for_each(|_| base.square());
        }
        Self { entries: G::entries(&powers), width }
    }

    pub(crate) fn pow(&self, exponent: &Scalar) -> G {
        let exponent = exponent.canonical();
        let digit = |window| digit(&exponent.b, window, self.width);
        let (lowest, rows) = self.entries.split_at(1 << (self.width - 1));
        let mut product = with_digit::<G, _>(lowest, digit(0), G::from_entry);
        for (row, window) in rows.chunks_exact(lowest.len()).zip(1..) {
            // The lower digits sum to less than this window's unit, so the product can equal the
            // entry only where the multiples wrap around the group order.
            let top = (window + 1) * self.width >= BITS - 1;
            with_digit::<G, _>(row, digit(window), |entry| product.mul_entry(entry, top));
        }
        product
    }
}
