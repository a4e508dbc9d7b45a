//! Whether one fixed linear combination of the known values gives the target in every run.

use std::collections::HashSet;

use rhibe::backend::Field;

use crate::field::{P, Small};

/// Runs in a row that a combination must predict. A wrong one predicts each by a chance of about
/// its degree in P.
const PREDICTIONS: usize = 8;

/// One run, which is one equation in the combination's coefficients.
pub struct Sample {
    pub known: Vec<Small>,
    pub target: Small,
}

/// Takes runs until their equations contradict each other, or stop saying anything new.
pub fn spans(mut run: impl FnMut() -> Sample) -> bool {
    // Most of the cost would go on values that repeat another, which three runs tell apart.
    let probes = [run().known, run().known, run().known];
    let (count, mut seen) = (probes[0].len(), HashSet::new());
    let distinct: Vec<usize> =
        (0..count).filter(|&i| seen.insert(probes.each_ref().map(|known| known[i]))).collect();
    assert!(distinct.len() < 1 << 16, "the sums in `Echelon::add` would overflow");

    let (mut echelon, mut predicted) = (Echelon::default(), 0);
    while predicted < PREDICTIONS {
        let Sample { known, target } = run();
        assert_eq!(known.len(), count, "every run must show the same elements");
        match echelon.add(distinct.iter().map(|&i| known[i]).chain([target])) {
            None => predicted += 1,
            // The equation came down to 0 = 1.
            Some(column) if column == distinct.len() => return false,
            Some(_) => predicted = 0,
        }
    }
    true
}

/// Each row's first column, and the row from there on, which starts with 1.
#[derive(Default)]
struct Echelon(Vec<(usize, Vec<Small>)>);

impl Echelon {
    /// Reduces `row` by the others. If anything is left, keeps it and returns its first column.
    fn add(&mut self, row: impl Iterator<Item = Small>) -> Option<usize> {
        let mut sums: Vec<u64> = row.map(|value| value.0.into()).collect();
        for (column, other) in &self.0 {
            let factor = u64::from((P - sums[*column] % P) as u32);
            // Nothing wraps; an overflow check would only keep the loop from being vectorised.
            for (sum, value) in sums[*column..].iter_mut().zip(other) {
                *sum = sum.wrapping_add(factor.wrapping_mul(value.0.into()));
            }
        }
        let column = sums.iter().position(|sum| sum % P != 0)?;
        let scale = Small::new(sums[column]).inverse();
        let rest = sums[column..].iter().map(|&sum| Small::new(sum).times(&scale));
        self.0.push((column, rest.collect()));
        Some(column)
    }
}
